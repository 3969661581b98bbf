// Selects a table's keys, and summarizes them as a whole or by group.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <bsi/table.hpp>

#include "cli/summarize/summary.hpp"
#include "csv/library.hpp"

namespace bsi::apps {

struct Query {
  std::optional<std::string> key;
  std::string value;
  std::optional<std::string> times;
  std::optional<std::string> by;
  std::vector<Clause> clauses;

  [[nodiscard]] std::vector<std::string> possible_names() const {
    std::vector<std::string> names;
    for (const auto& name : {key, std::optional(value), times, by}) {
      if (name && !name->empty()) add_possible_names(*name, names);
    }
    for (const Clause& clause : clauses) {
      for (const Condition& condition : clause) add_possible_names(condition.column, names);
    }
    return names;
  }
};

/// Each key's value. Throws `InputError` for one that no code holds.
[[nodiscard]] inline Numbers key_values(const Measure& measure, const Ids& ids, Notes& notes) {
  Reducer reducer(measure, nullptr, false, notes);
  reducer.add({});
  Numbers values = std::move(reducer.values(ids, [](std::uint32_t /*key*/) { return true; }));
  values.clear(ids.count());
  // Some numbers below the count belong to no row.
  if (measure.is_tally()) values.present = units_of(*measure.table);
  const Numbers& rounded = measure.is_total() ? measure.column->numbers.value() : values;
  if (rounded.is_exact()) return values;
  const ColumnPlace& place = measure.column->place;
  const double beyond = 0x1p63 / std::pow(10.0, std::max(rounded.type.scale.stored, 0));
  for (std::size_t at = 0; at < rounded.size(); ++at) {
    if (std::abs(rounded.reals[at]) < beyond || rounded.codes[at] != 0) continue;
    const std::string cause = entry_text(rounded, at) + " is not a number that the 18 digits of 64 bits hold";
    measure.is_total() ? place.fail(at, cause) : place.fail(cause);
  }
  if (values.type.scale.stored < 0) place.fail("its means need more than 13 digits");
  notes.add(place.about("rounded to " +
                        counted(static_cast<std::uint64_t>(values.type.scale.stored), "decimal") +
                        ", the most that fit 64 bits. --round keeps fewer"));
  return values;
}

/// A user may expect a condition or a factor to apply to each row, so a note says if rows were summed.
inline void note_totalled(const Measure& measure, bool is_operand, Notes& notes) {
  if (!measure.is_bare() || !measure.column->numbers) return;
  if (measure.table->is_unit(*measure.column))
    notes.add("the key " + in_quotes(measure.name) +
              " is also used as a number, so an id on several rows counts as their total");
  if (!is_operand || !measure.table->has_repeats()) return;
  Flags is_seen(measure.table->unit_count());
  for (std::size_t row = 0; const std::uint32_t key : measure.table->units()) {
    if (measure.column->numbers->present[row++] == 0 || std::exchange(is_seen[key], 1) == 0) continue;
    return notes.add(in_quotes(measure.name) +
                     " is totalled for each id before it is tested or multiplied by. To use single rows, "
                     "name no column of ids");
  }
}

/// Summarizes the keys that have a value, have a factor if one is named, and meet every condition. With `by`,
/// there is a row for each label that such a key has, in the column's order, and last one for the keys with
/// none.
[[nodiscard]] inline Grid summarize(TableSource& source, const Query& query, const CellOptions& options,
                                    Notes& notes) {
  Table table(source, query.key, options);
  const Tables tables({&table});
  const Measure value = tables.measure(query.value, Form::numbers);
  const auto times = query.times ? std::optional(tables.measure(*query.times, Form::numbers)) : std::nullopt;
  const auto by = query.by ? std::optional(tables.measure(*query.by, Form::labels)) : std::nullopt;
  std::vector<BoundClause> clauses;
  clauses.reserve(query.clauses.size());
  for (const Clause& clause : query.clauses) clauses.push_back(bind_clause(clause, tables));
  Ids ids(options);
  table.read(ids);
  ids.finish(notes);
  table.finish(ids, notes);

  const Numbers values = key_values(value, ids, notes);
  note_totalled(value, false, notes);
  const auto factors = times ? std::optional(key_values(*times, ids, notes)) : std::nullopt;
  if (times) note_totalled(*times, true, notes);
  Flags kept = values.present;
  for (std::size_t key = 0; factors && key < kept.size(); ++key) kept[key] &= factors->present[key];
  UnitFilter filter(tables, ids, BareNumbers::total, nullptr, nullptr, notes);
  for (const BoundClause& clause : clauses) {
    filter.narrow(clause, kept);
    for (const auto& [condition, measure] : clause) {
      if (condition.is_numeric()) note_totalled(measure, true, notes);
    }
  }

  std::vector<std::uint32_t> keys;
  for (std::uint32_t key = 0; key < ids.count(); ++key) {
    if (kept[key] != 0) keys.push_back(key);
  }
  const Summand summand(values, factors ? &*factors : nullptr, keys);
  if (!summand.has_order()) notes.add("a product passes 64 bits, so min, median and max are left empty");
  Grid grid{.columns = {{"group", Content::text}, {"keys"}, {"sum"}, {"mean"}, {"min"}, {"median"}, {"max"}},
            .rows = {}};
  if (!by) {
    grid.rows.push_back(summary_row("all", summand.summary(keys), summand.scale()));
    return grid;
  }
  const UnitLabels groups(
      *by, ids, nullptr, [&kept](std::size_t key) { return kept[key] != 0; }, TextColumn::absent, notes);
  for (const auto& [label, members] : groups.members())
    grid.rows.push_back(summary_row(std::string(label), summand.summary(members), summand.scale()));
  return grid;
}

}  // namespace bsi::apps
