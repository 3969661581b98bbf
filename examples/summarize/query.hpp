// The job itself: columns become vectors, conditions become a mask, and bsi sums under it.
#pragma once

#include <bsi/bsi.hpp>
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

/// Counts and sums the keys that have a value, have a factor if one is named, and meet every condition.
[[nodiscard]] inline Report summarize(const KeyedTable& table, const Query& query) {
  std::vector<Metric> metrics;
  metrics.reserve(table.numbers.size());
  for (const NumberColumn& column : table.numbers) {
    metrics.push_back({Amounts::from_columns(table.keys, column.codes(), column.present()), column.scale()});
  }
  const auto metric = [&](const std::string& name) -> const Metric& {
    return metrics[table.number_index.at(name)];
  };

  const Metric& value = metric(query.value);
  Keys selected = value.amounts.keys();
  for (const Condition& condition : query.conditions) {
    selected = selected & matching_keys(metric(condition.column), condition);
  }

  std::string sum;
  if (query.times) {
    const Metric& factor = metric(*query.times);
    selected = selected & factor.amounts.keys();
    // A product vector could wrap at 64 bits; the total that `dot` returns cannot.
    sum = format_code(bsi::to_string(bsi::dot(value.amounts, factor.amounts, selected)),
                      value.scale * factor.scale);
  } else {
    sum = format_code(bsi::to_string(bsi::sum(value.amounts, selected)), value.scale);
  }
  return {.columns = {{"group", Content::text}, {"keys"}, {"sum"}},
          .rows = {{"all", std::to_string(selected.size()), sum}}};
}

}  // namespace examples
