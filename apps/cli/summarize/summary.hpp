// The figures of one row of the summary, from the vectors or from a group's decoded values.
#pragma once

#include <algorithm>
#include <array>
#include <bsi/expression.hpp>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <bsi/table/detail/grid.hpp>
#include <bsi/table/detail/numbers.hpp>

#include "csv/library.hpp"

namespace bsi::apps {

/// Decimal amounts are held as whole numbers of their last digit, so every total is exact.
using KeyAmounts = Vector<std::uint32_t, std::int64_t>;
using KeyMask = Mask<std::uint32_t>;

/// Of some keys, in codes.
struct Summary {
  std::uint64_t keys = 0;
  Total total{};
  std::array<std::optional<std::int64_t>, 3> order{};  ///< The min, the median and the max.
};

/// The mean of `count` codes that add up to `total`.
[[nodiscard]] inline std::string format_mean(const Total& total, std::uint64_t count, Scale scale) {
  if (count == 0) return "";
  const long double mean =
      total.as<long double>() / static_cast<long double>(count) / std::pow(10.0L, scale.stored);
  return format_real(static_cast<double>(mean));
}

[[nodiscard]] inline std::vector<std::string> summary_row(const std::string& group, const Summary& summary,
                                                          Scale scale) {
  std::vector<std::string> cells{group, std::to_string(summary.keys),
                                 format_code(to_string(summary.total), scale),
                                 format_mean(summary.total, summary.keys, scale)};
  for (const auto code : summary.order)
    cells.push_back(code ? format_code(std::to_string(*code), scale) : "");
  return cells;
}

[[nodiscard]] inline KeyAmounts vector_of(const Numbers& numbers, std::span<const std::uint32_t> keys) {
  return KeyAmounts::from_columns(keys, numbers.gathered(keys).codes);
}

/// What is summarized for each of some keys: its value, or its value times a factor.
class Summand {
 public:
  /// `factors` may be null. The numbers must outlast this.
  Summand(const Numbers& values, const Numbers* factors, std::span<const std::uint32_t> keys)
      : values_(values), factors_(factors), amounts_(vector_of(values, keys)) {
    if (factors == nullptr) return;
    try {
      amounts_ = evaluate(lazy(amounts_) * vector_of(*factors, keys), {.overflow = Overflow::check});
    } catch (const OverflowError&) {
      has_order_ = false;
    }
  }

  [[nodiscard]] Scale scale() const noexcept {
    return factors_ != nullptr ? values_.type.scale * factors_->type.scale : values_.type.scale;
  }
  /// False if a product passes 64 bits. The sum and the mean are still exact then.
  [[nodiscard]] bool has_order() const noexcept { return has_order_; }

  /// For some of the keys.
  [[nodiscard]] Summary summary(std::span<const std::uint32_t> keys) const {
    if (!has_order_) return {keys.size(), dot(vector_of(values_, keys), vector_of(*factors_, keys))};
    // A mask costs a pass over the slices, which only a large group repays.
    if (100 * keys.size() < amounts_.size()) return listed_summary(keys);
    const KeyMask mask = KeyMask::from_keys(keys);
    const auto order = quantiles(amounts_, {0, 0.5, 1}, mask);
    return {keys.size(), sum(amounts_, mask), {order[0], order[1], order[2]}};
  }

 private:
  // There is at least one key.
  [[nodiscard]] Summary listed_summary(std::span<const std::uint32_t> keys) const {
    std::vector<std::int64_t> codes;
    codes.reserve(keys.size());
    for (const std::uint32_t key : keys)
      codes.push_back(values_.codes[key] * (factors_ != nullptr ? factors_->codes[key] : 1));
    const auto median = codes.begin() + (std::ssize(codes) - 1) / 2;
    std::ranges::nth_element(codes, median);
    const auto [least, most] = std::ranges::minmax(codes);
    return {codes.size(), std::accumulate(codes.begin(), codes.end(), Total{}), {least, *median, most}};
  }

  const Numbers& values_;
  const Numbers* factors_;
  KeyAmounts amounts_;
  bool has_order_ = true;
};

}  // namespace bsi::apps
