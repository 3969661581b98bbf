// From a list with an entry for each unit to a vector or a mask whose keys are the units' numbers.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

#include "bsi/detail/algorithms/build.hpp"
#include "bsi/table/detail/numbers.hpp"

namespace bsi::detail::tabular {

template <std::predicate<std::size_t> Has, std::invocable<std::size_t> CodeAt>
class UnitRows final : public RowSource {
 public:
  UnitRows(std::size_t count, Has has, CodeAt code_at) : count_(count), has_(has), code_at_(code_at) {}

  [[nodiscard]] std::size_t size() const noexcept override { return count_; }
  [[nodiscard]] ChunkId chunk_at(std::size_t row) const noexcept override {
    return chunk_of(static_cast<Position>(row));
  }

  [[nodiscard]] std::span<const Row> read(std::size_t first, std::size_t count, Row* scratch) const override {
    // Copies, which the stores below cannot be suspected of changing.
    const Has has = has_;
    const CodeAt code_at = code_at_;
    Row* next = scratch;
    for (std::size_t unit = first; unit < first + count; ++unit) {
      *next = {static_cast<Position>(unit), static_cast<Code>(code_at(unit))};
      next += has(unit) ? 1 : 0;
    }
    return {scratch, next};
  }

 private:
  std::size_t count_;
  Has has_;
  CodeAt code_at_;
};

/// The vector of the units below `count` that `has` accepts. `code_at` is called for the others too.
template <std::predicate<std::size_t> Has, std::invocable<std::size_t> CodeAt>
[[nodiscard]] Slices unit_vector(std::size_t count, Has has, CodeAt code_at, const Options& options) {
  return build(UnitRows(count, has, code_at), &code_layout, options);
}

[[nodiscard]] inline Slices unit_vector(const Numbers& values, const Options& options) {
  return unit_vector(
      values.size(), [present = values.present.data()](std::size_t unit) { return present[unit] != 0; },
      [codes = values.codes.data()](std::size_t unit) { return codes[unit]; }, options);
}

template <std::predicate<std::size_t> Has>
[[nodiscard]] Slices unit_mask(std::size_t count, Has has, const Options& options) {
  return build(UnitRows(count, has, [](std::size_t /*unit*/) { return Code{0}; }), nullptr, options);
}

/// The mask of some units, in time that follows their number.
[[nodiscard]] inline Slices listed_mask(std::span<const std::uint32_t> units, const Options& options) {
  StoredRows rows(units.size());
  for (std::size_t i = 0; i < units.size(); ++i) rows.data()[i] = {units[i], 0};
  return build(rows, nullptr, options);
}

}  // namespace bsi::detail::tabular
