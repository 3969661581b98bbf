// A vector or a mask from Arrow columns.
#pragma once

#include <cstdint>
#include <exception>
#include <optional>
#include <span>
#include <vector>

#include "bsi/arrow/columns.hpp"
#include "bsi/arrow/detail/batch_sums.hpp"
#include "bsi/arrow/detail/keying.hpp"
#include "bsi/detail/algorithms/choose_rows.hpp"

namespace bsi::detail {

/// Is told how many rows have been read.
using Progress = FunctionRef<void(std::uint64_t rows)>;
inline constexpr auto no_progress = [](std::uint64_t /*rows*/) {};

/// A vector has the rows whose value is not null. A mask has them all, or those whose value is true.
class ArrowRows final : public RowSource {
 public:
  ArrowRows(std::span<const ArrowCells> columns, const Keying& keying, const Coder& coder) noexcept
      : columns_(columns), keying_(keying), coder_(coder) {}

  [[nodiscard]] std::size_t size() const noexcept override { return columns_[0].size; }

  [[nodiscard]] ChunkId chunk_at(std::size_t row) const noexcept override {
    try {
      Tile key(columns_[0].part(row, 1));
      return chunk_of(static_cast<Position>(*keying_.numbers(key)) ^ keying_.flip);
    } catch (const std::exception&) {
      return 0;  // Reading the row will say what is wrong.
    }
  }

  [[nodiscard]] std::span<const Row> read(std::size_t first, std::size_t count, Row* scratch) const override {
    Tile keys(columns_[0].part(first, count));
    const Code* const numbers = keying_.numbers(keys);
    const Position flip = keying_.flip;
    std::size_t kept = 0;
    with_values(first, count, [&](auto code_at) {
      std::size_t next = 0;
      for (std::size_t i = 0; i < count; ++i) {
        Code code = 0;
        const bool is_kept = code_at(i, code);
        scratch[next] = {static_cast<Position>(numbers[i]) ^ flip, code};
        next += is_kept ? 1 : 0;
      }
      kept = next;
    });
    return {scratch, kept};
  }

  /// The same for keys that need an encoding, all at once. A bad row adds none of them to it.
  [[nodiscard]] const StoredRows& encoded(ListedKeys& listed, const Options& options) const {
    keying_.make_room(listed, size());
    std::vector<std::size_t> counts(part_count(options, size()));
    const auto start = [&](std::size_t part) { return part_start(size(), part, counts.size()); };
    run_parts(counts.size(), options, [&](std::size_t part) {
      std::size_t first = start(part);
      std::size_t place = first;
      for_each_tile(columns_[0].part(first, start(part + 1) - first), [&](Tile& keys) {
        with_values(first, keys.size(),
                    [&](auto code_at) { place += keying_.list(keys, code_at, listed, place); });
        first += keys.size();
      });
      counts[part] = place - start(part);
    });
    // Rows that were not kept leave a gap at the end of each part.
    std::size_t kept = 0;
    for (std::size_t part = 0; part < counts.size(); kept += counts[part++]) {
      if (kept == start(part)) continue;
      const auto close_gap = [&](auto* items) {
        std::copy_n(items + start(part), counts[part], items + kept);
      };
      close_gap(listed.rows.data());
      keying_.is_text() ? close_gap(listed.texts.data()) : close_gap(listed.numbers.data());
    }
    listed.rows.resize(kept);
    keying_.encode(listed);
    return listed.rows;
  }

 private:
  /// Hands over a function that gives a row's code, and returns whether the row is kept.
  template <class Use>
  void with_values(std::size_t first, std::size_t count, Use use) const {
    if (columns_.size() == 1) return use([](std::size_t /*i*/, Code& /*code*/) { return true; });
    Tile values(columns_[1].part(first, count));
    if (coder_.layout.bits() == 0)
      return use([flags = values.words().data()](std::size_t i, Code& /*code*/) { return flags[i] != 0; });
    const Code* const codes = value_codes(values, coder_);
    if (!values.has_nulls()) {
      return use([codes](std::size_t i, Code& code) {
        code = codes[i];
        return true;
      });
    }
    use([codes, &values](std::size_t i, Code& code) {
      code = codes[i];
      return values.is_valid(i);
    });
  }

  std::span<const ArrowCells> columns_;
  const Keying& keying_;
  const Coder& coder_;
};

[[nodiscard]] inline std::uint64_t count_valid(const ArrowCells& cells) {
  std::uint64_t count = 0;
  for_each_tile(cells, [&count](const Tile& tile) {
    count += tile.size();
    for (std::size_t i = 0; tile.has_nulls() && i < tile.size(); ++i) count -= tile.is_valid(i) ? 0U : 1U;
  });
  return count;
}

/// A mask if the target's layout has no bits. With `decimals`, values are kept times ten to that, and
/// rounded.
[[nodiscard]] inline Slices read_slices(ArrowColumns& columns, const Keying& keying,
                                        std::optional<std::int32_t> decimals, const Target& target,
                                        Progress progress = no_progress, Combine combine = Combine::sum) {
  keying.check(columns.field(0));
  if (target.layout.bits() > 0) {
    if (columns.size() < 2) throw ValueError("bsi: a vector needs a column of values");
    if (columns.field(1).is_text()) columns.field(1).refuse("a vector needs numbers; an index takes text");
  } else if (columns.size() > 1 && columns.field(1).type != Field::Type::boolean &&
             columns.field(1).type != Field::Type::null) {
    columns.field(1).refuse("a mask needs booleans");
  }
  const Coder coder{target.layout, checked_decimals(decimals.value_or(0)), decimals.has_value()};
  const bool is_vector = target.layout.bits() > 0;
  const bool is_summed = !is_vector || combine == Combine::sum;
  const bool sums_times = is_vector && is_summed && columns.field(1).ticks_in_day > 0;
  BatchSums sums(target);
  BatchChoices choices(combine, target.layout, target.options);
  const auto add = [&](const RowSource& rows) { is_summed ? sums.add(rows) : choices.add(rows); };
  ListedKeys listed;
  std::uint64_t times = 0;
  // Direct keys are read where they lie. Their limit keeps the halves of a key's total within a word.
  columns.for_each(keying.encode ? listed_rows : std::size_t{1} << 30,
                   [&](std::span<const ArrowCells> cells) {
                     const ArrowRows rows(cells, keying, coder);
                     keying.encode ? add(rows.encoded(listed, target.options)) : add(rows);
                     times += sums_times ? count_valid(cells[1]) : 0;
                     progress(cells[0].row + cells[0].size);
                   });
  Slices slices = is_summed ? sums.finish() : choices.finish();
  if (times > slices.size()) {
    columns.field(1).refuse(concatenate(
        {"a sum means nothing, and some keys repeat: ", number_text(times), " rows have ",
         number_text(slices.size()), slices.size() == 1 ? " key" : " keys",
         R"(. Keep one row of each key with combine="min", "max", "first" or "last" (in C++, bsi::Combine))"}));
  }
  return slices;
}

}  // namespace bsi::detail
