// The job itself: columns become vectors, conditions become a mask, and bsi sums under it.
#pragma once

#include <bsi/bsi.hpp>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "command/condition.hpp"
#include "command/report.hpp"
#include "table/decimal.hpp"
#include "table/keyed_table.hpp"

namespace examples {

/// Decimal amounts are held as whole numbers of their last digit, so every total is exact.
using Amounts = bsi::Vector<std::uint32_t, std::int64_t>;
using Keys = bsi::Mask<std::uint32_t>;

struct Query {
  std::optional<std::string> key;
  std::string value;
  std::optional<std::string> times;
  std::vector<Condition> conditions;

  [[nodiscard]] ColumnRequest columns() const {
    ColumnRequest request{key, {value}};
    if (times) request.numbers.push_back(*times);
    for (const Condition& condition : conditions) request.numbers.push_back(condition.column);
    return request;
  }
};

/// One column's total for each key that has a cell in it.
struct Metric {
  Amounts amounts;
  Scale scale;
};

[[nodiscard]] inline Keys matching_keys(const Metric& metric, const Condition& condition) {
  const CodeRange range = matching_codes(condition, metric.scale);
  Keys inside = bsi::between(metric.amounts, range.low, range.high);
  if (range.inverted) return metric.amounts.keys() - inside;
  return inside;
}

/// The mean of `count` codes that add up to `total`.
[[nodiscard]] inline std::string format_mean(const bsi::Total& total, std::uint64_t count, Scale scale) {
  if (count == 0) return "";
  const long double mean =
      total.as<long double>() / static_cast<long double>(count) / std::pow(10.0L, scale.stored);
  return format_real(static_cast<double>(mean));
}

/// What is summarized for each key: its value, or its value times a factor.
class Measure {
 public:
  Measure(const Metric& value, const Metric* factor, const Keys& selected)
      : value_(value),
        factor_(factor),
        scale_(factor != nullptr ? value.scale * factor->scale : value.scale) {
    if (factor == nullptr) return;
    try {
      products_ = bsi::multiply(bsi::filter(value.amounts, selected), factor->amounts,
                                {.overflow = bsi::Overflow::check});
    } catch (const bsi::OverflowError&) {
      // The sum and the mean are still exact: the total that `dot` returns cannot overflow.
      has_order_ = false;
    }
  }

  [[nodiscard]] bool has_order() const noexcept { return has_order_; }

  /// The cells from `keys` to `max`, for some of the selected keys.
  [[nodiscard]] std::vector<std::string> cells(const Keys& keys) const {
    const bsi::Total total = factor_ != nullptr ? bsi::dot(value_.amounts, factor_->amounts, keys)
                                                : bsi::sum(value_.amounts, keys);
    std::vector<std::string> cells{std::to_string(keys.size()), format_code(bsi::to_string(total), scale_),
                                   format_mean(total, keys.size(), scale_)};
    for (const auto code :
         bsi::quantiles(factor_ != nullptr ? products_ : value_.amounts, {0, 0.5, 1}, keys)) {
      cells.push_back(code ? format_code(std::to_string(*code), scale_) : "");
    }
    return cells;
  }

 private:
  const Metric& value_;
  const Metric* factor_;
  Scale scale_;
  Amounts products_;
  bool has_order_ = true;
};

/// Summarizes the keys that have a value, have a factor if one is named, and meet every condition.
[[nodiscard]] inline Report summarize(const KeyedTable& table, const Query& query) {
  std::vector<Metric> metrics;
  metrics.reserve(table.numbers.size());
  for (const NumberColumn& column : table.numbers) {
    metrics.push_back({Amounts::from_columns(table.keys, column.codes(), column.present()), column.scale()});
  }
  const auto metric = [&](const std::string& name) -> const Metric& {
    return metrics[table.number_index.at(name)];
  };

  Keys selected = metric(query.value).amounts.keys();
  for (const Condition& condition : query.conditions)
    selected &= matching_keys(metric(condition.column), condition);
  if (query.times) selected &= metric(*query.times).amounts.keys();

  const Measure measure(metric(query.value), query.times ? &metric(*query.times) : nullptr, selected);
  Report report{
      .columns = {{"group", Content::text}, {"keys"}, {"sum"}, {"mean"}, {"min"}, {"median"}, {"max"}},
      .rows = {measure.cells(selected)}};
  report.rows[0].insert(report.rows[0].begin(), "all");
  if (!measure.has_order())
    report.notes.emplace_back("a product passes 64 bits, so min, median and max are left empty");
  return report;
}

}  // namespace examples
