// From a loaded file and a plan to a log, which the study scores.
#pragma once

#include <algorithm>
#include <bsi/bucketed.hpp>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <bsi/study/detail/study.hpp>
#include <bsi/study/detail/times.hpp>
#include "cli/keyed_table.hpp"
#include "cli/scorecard/plan.hpp"
#include "cli/vectors/sliced_table.hpp"
#include "csv/library.hpp"

namespace bsi::apps {

static_assert(no_label == TextColumn::absent);

/// An event log's totals depend on what happened after the exposure, so there a condition tests a number that
/// each unit has only one of. This is the table with the repeats of those taken out.
[[nodiscard]] inline KeyedTable without_repeats(KeyedTable table, const Plan& plan, const Log& log) {
  for (const Clause& clause : plan.clauses) {
    for (const Condition& condition : clause) {
      if (!condition.is_numeric() || !table.number_index.contains(condition.column)) continue;
      NumberColumn& column = table.numbers[table.number_index.at(condition.column)];
      std::vector<std::optional<std::int64_t>> seen(log.unit_count);
      for (std::size_t row = 0; row < log.units.size(); ++row) {
        if (column.present()[row] == 0) continue;
        const auto earlier = std::exchange(seen[log.units[row]], column.codes()[row]);
        if (earlier && earlier != column.codes()[row]) {
          throw InputError(column.place().file + ", " +
                           column.place().about("the id " + log.unit_text(log.units[row]) +
                                                " has two different values. With --date, a condition takes a "
                                                "column that has one value for each unit"));
        }
        if (earlier) column.clear(row);
      }
    }
  }
  return table;
}

/// For each of some ids, whether it passes the plan's conditions, other than those that have chosen the arms.
template <KeyKind Keys>
[[nodiscard]] std::vector<std::uint8_t> kept_units(const KeyedTable& table, const Plan& plan,
                                                   const std::vector<typename Keys::Key>& ids,
                                                   std::set<std::string>& notes) {
  SlicedTable<Keys> sliced(table);
  std::vector<std::uint8_t> kept(ids.size(), 1);
  for (const Clause& clause : plan.clauses) {
    const std::size_t on_group = conditions_on_group(clause, plan, table);
    if (on_group == clause.size()) continue;
    const typename Keys::Mask passed = sliced.matching(clause, &table.text(plan.group));
    for (std::size_t unit = 0; unit < ids.size(); ++unit)
      kept[unit] = kept[unit] != 0 && passed.contains(ids[unit]) ? 1 : 0;
    if (on_group != 0) {
      notes.insert(
          in_quotes(describe_clause(clause)) +
          " selects each group's units in another way, which biases the comparisons and the sample ratio");
    }
  }
  notes.insert(sliced.notes().begin(), sliced.notes().end());
  return kept;
}

inline void add_questions(const KeyedTable& table, const Plan& plan, Log& log) {
  for (const NumberColumn& column : table.numbers)
    log.amounts.push_back({column.place().name, column.codes(), column.present(), column.scale().stored});
  for (const std::string& name : plan.metrics)
    log.questions.push_back({table.number(name).place().name, table.number_index.at(name)});
  for (const PlannedRatio& ratio : plan.ratios)
    log.questions.push_back(
        {ratio.name, table.number_index.at(ratio.numerator), table.number_index.at(ratio.denominator)});
  if (plan.covariate) log.covariate = table.number_index.at(*plan.covariate);
}

template <KeyKind Keys>
[[nodiscard]] Results analyse_with(const KeyedTable& table, const Plan& plan) {
  const TextColumn& groups = table.text(plan.group);
  std::set<std::string> plan_notes;
  Log log{.arms = planned_arms(plan, table, plan_notes)};
  const std::vector<std::uint32_t> codes = group_codes(plan, groups);
  log.groups = {groups.place().name, codes, groups.labels()};
  add_questions(table, plan, log);

  // With one bucket, an encoding numbers the ids from 0.
  const bsi::Encoding<typename Keys::Key> encoding(1);
  std::vector<std::uint32_t> units;
  units.reserve(codes.size());
  for (const bsi::Slot slot : encoding.encode(std::get<std::vector<typename Keys::Key>>(table.keys)))
    units.push_back(slot.position);
  const std::vector<typename Keys::Key>& ids = encoding.keys(0);
  log.units = units;
  log.unit_count = ids.size();
  log.unit_text = [&ids](std::uint32_t unit) { return id_text(ids[unit]); };
  if (!plan.clauses.empty()) {
    log.kept = plan.date ? kept_units<Keys>(without_repeats(table, plan, log), plan, ids, plan_notes)
                         : kept_units<Keys>(table, plan, ids, plan_notes);
  }

  std::vector<std::uint32_t> segment_codes;
  if (plan.by) {
    const TextColumn& column = table.text(*plan.by);
    if (&column == &groups)
      throw UsageError("--by names the column of --group, so each segment would have one group");
    segment_codes = column.value_codes();
    log.segments = {column.place().name, segment_codes, column.values()};
  }

  std::vector<std::string> notes(plan_notes.begin(), plan_notes.end());
  std::vector<const TextColumn*> dated;
  for (const auto& name : {plan.date, plan.exposed}) {
    if (name) dated.push_back(&table.text(*name));
  }
  const FileTimes times = read_times(dated, notes);
  log.has_day_numbers = times.are_day_numbers;
  if (plan.date) log.dates = {times.ticks.front(), times.ticks_in_day()};
  if (plan.exposed) log.exposures = {times.ticks.back(), times.ticks_in_day()};

  const std::string& file = groups.place().file;
  try {
    Results results = study(log, plan.settings);
    // A page is made to be passed on, so it does not give away the file's folder.
    results.title = file.substr(file.rfind('/') + 1);
    results.notes.insert(results.notes.begin(), notes.begin(), notes.end());
    for (const Clause& clause : plan.clauses) results.conditions.push_back(describe_clause(clause));
    return results;
  } catch (const InputError& error) {
    throw InputError(file + ", " + error.what());
  }
}

[[nodiscard]] inline Results analyse(const KeyedTable& table, const Plan& plan) {
  return table.has_narrow_keys() ? analyse_with<NarrowKeys>(table, plan)
                                 : analyse_with<WideKeys>(table, plan);
}

}  // namespace bsi::apps
