// The figures of one row of the report.
#pragma once

#include <array>
#include <bsi/expression.hpp>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <bsi/table/detail/grid.hpp>
#include <bsi/table/detail/numeral.hpp>
#include "cli/vectors/sliced_table.hpp"
#include "csv/library.hpp"

namespace bsi::apps {

/// Of some keys, in codes.
struct Summary {
  std::uint64_t keys = 0;
  bsi::Total total{};
  std::array<std::optional<std::int64_t>, 3> order{};  ///< The min, the median and the max.
};

/// The mean of `count` codes that add up to `total`.
[[nodiscard]] inline std::string format_mean(const bsi::Total& total, std::uint64_t count, Scale scale) {
  if (count == 0) return "";
  const long double mean =
      total.as<long double>() / static_cast<long double>(count) / std::pow(10.0L, scale.stored);
  return format_real(static_cast<double>(mean));
}

[[nodiscard]] inline std::vector<std::string> report_row(const std::string& group, const Summary& summary,
                                                         Scale scale) {
  std::vector<std::string> cells{group, std::to_string(summary.keys),
                                 format_code(bsi::to_string(summary.total), scale),
                                 format_mean(summary.total, summary.keys, scale)};
  for (const auto code : summary.order)
    cells.push_back(code ? format_code(std::to_string(*code), scale) : "");
  return cells;
}

/// What is summarized for each key: its value, or its value times a factor.
template <KeyKind Keys>
class Measure {
 public:
  using Amounts = typename Keys::Amounts;
  using Mask = typename Keys::Mask;

  Measure(const Metric<Keys>& value, const Metric<Keys>* factor, const Mask& selected)
      : value_(value),
        factor_(factor),
        scale_(factor != nullptr ? value.scale * factor->scale : value.scale) {
    if (factor == nullptr) return;
    try {
      products_ = bsi::evaluate(bsi::filter(bsi::lazy(value.amounts), selected) * factor->amounts,
                                {.overflow = bsi::Overflow::check});
    } catch (const bsi::OverflowError&) {
      // The sum and the mean are still exact: the total that `dot` returns cannot overflow.
      has_order_ = false;
    }
  }

  [[nodiscard]] Scale scale() const noexcept { return scale_; }
  [[nodiscard]] bool has_order() const noexcept { return has_order_; }
  /// The values or the products; empty unless it `has_order`.
  [[nodiscard]] const Amounts& amounts() const noexcept {
    return factor_ != nullptr ? products_ : value_.amounts;
  }
  [[nodiscard]] const Amounts& values() const noexcept { return value_.amounts; }
  /// Only if it has a factor.
  [[nodiscard]] const Amounts& factors() const noexcept { return factor_->amounts; }

  /// For some of the selected keys.
  [[nodiscard]] Summary summary(const Mask& keys) const {
    const auto order = bsi::quantiles(amounts(), {0, 0.5, 1}, keys);
    return {keys.size(),
            factor_ != nullptr ? bsi::dot(values(), factors(), keys) : bsi::sum(values(), keys),
            {order[0], order[1], order[2]}};
  }

 private:
  const Metric<Keys>& value_;
  const Metric<Keys>* factor_;
  Scale scale_;
  Amounts products_;
  bool has_order_ = true;
};

}  // namespace bsi::apps
