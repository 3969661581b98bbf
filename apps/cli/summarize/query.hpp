// The job itself: columns become vectors, conditions become a mask, and bsi sums under it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <bsi/table/detail/grid.hpp>
#include "cli/clauses.hpp"
#include "cli/keyed_table.hpp"
#include "cli/summarize/groups.hpp"
#include "cli/summarize/measure.hpp"
#include "cli/vectors/sliced_table.hpp"
#include "csv/library.hpp"

namespace bsi::apps {

struct Query {
  std::optional<std::string> key;
  std::string value;
  std::optional<std::string> times;
  std::optional<std::string> by;
  std::vector<Clause> clauses;

  [[nodiscard]] ColumnRequest columns() const {
    ColumnRequest request{key, {value}};
    if (times) request.numbers.push_back(*times);
    if (by) request.texts.push_back(*by);
    request_columns(clauses, request);
    return request;
  }
};

/// Summarizes the keys that have a value, have a factor if one is named, and meet every condition.
template <KeyKind Keys>
[[nodiscard]] Grid summarize_with(const KeyedTable& table, const Query& query) {
  SlicedTable<Keys> sliced(table);
  const Metric<Keys>& value = sliced.metric(query.value);
  const Metric<Keys>* const factor = query.times ? &sliced.operand(*query.times) : nullptr;

  typename Keys::Mask selected = value.amounts.keys();
  for (const Clause& clause : query.clauses) selected &= sliced.matching(clause);
  if (factor != nullptr) selected &= factor->amounts.keys();

  const Measure<Keys> measure(value, factor, selected);
  Grid report{
      .columns = {{"group", Content::text}, {"keys"}, {"sum"}, {"mean"}, {"min"}, {"median"}, {"max"}},
      .rows = {}};
  if (query.by) {
    const TextColumn& column = table.text(*query.by);
    add_groups(sliced, measure, column, selected, report);
    if (!column.order_doubt().empty()) report.notes.push_back(column.place().about(column.order_doubt()));
  } else {
    report.rows.push_back(report_row("all", measure.summary(selected), measure.scale()));
  }
  report.notes.insert(report.notes.end(), sliced.notes().begin(), sliced.notes().end());
  if (!measure.has_order())
    report.notes.emplace_back("a product passes 64 bits, so min, median and max are left empty");
  return report;
}

[[nodiscard]] inline Grid summarize(const KeyedTable& table, const Query& query) {
  return table.has_narrow_keys() ? summarize_with<NarrowKeys>(table, query)
                                 : summarize_with<WideKeys>(table, query);
}

}  // namespace bsi::apps
