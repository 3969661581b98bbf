// Each unit's arm, from rows in which a unit may repeat.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bsi/study/detail/arms.hpp"
#include "bsi/study/detail/cohort.hpp"
#include "bsi/study/detail/inputs.hpp"

namespace bsi::detail::tabular {

struct Roster {
  /// For each unit: its arm, or `no_arm` if it takes no part.
  std::vector<std::uint32_t> arms{};
  Headcount count{};
  /// If it is set, the unit of every row takes part.
  bool has_every_row = false;

  [[nodiscard]] bool has(std::size_t unit) const noexcept { return arms[unit] != no_arm; }
};

/// Whether a row has anything for a measure to use.
[[nodiscard]] inline bool has_cell(const Measure& measure, std::size_t row) {
  if (measure.column == nullptr) return true;
  const Column& column = *measure.column;
  return column.numbers ? column.numbers->present[row] != 0 : column.labels.value().codes()[row] != no_label;
}

/// Whether a row of the events has anything for some metric.
[[nodiscard]] inline bool has_metric(const StudyInputs& inputs, std::size_t row) {
  bool found = false;
  inputs.for_each_metric([&](const Measure& measure) {
    found = found || (measure.table == &inputs.events() && has_cell(measure, row));
  });
  return found;
}

inline void note_unexposed_events(const StudyInputs& inputs, const Flags& is_listed, Notes& notes) {
  const Table& events = inputs.events();
  Flags is_other(is_listed.size());
  std::uint64_t rows = 0;
  bool has_match = false;
  for (const std::uint32_t unit : events.units()) {
    if (unit + 1 == is_listed.size()) continue;
    has_match = has_match || is_listed[unit] != 0;
    is_other[unit] = is_listed[unit] ^ 1U;
    rows += is_other[unit];
  }
  const auto units = static_cast<std::uint64_t>(std::ranges::count(is_other, 1));
  notes.add_left_out(rows, "event", "of " + counted(units, "unit") + " with no exposure");
  if (has_match || rows == 0 || inputs.group.table->rows() == 0) return;
  const auto first_of = [&inputs](const Flags& flags) {
    return inputs.ids.describe(static_cast<std::uint32_t>(std::ranges::find(flags, 1) - flags.begin()));
  };
  notes.add(std::string(warning_prefix) + "the two tables have no id in common. The exposures have " +
            first_of(is_listed) + ", and the events " + first_of(is_other));
}

/// `is_listed` flags the units of the table of exposures, if there is one. `labels` has each unit's group.
inline void note_ungrouped(const StudyInputs& inputs, const Flags& is_listed,
                           std::span<const std::uint32_t> labels, Notes& notes) {
  Flags is_ungrouped(labels.size());
  inputs.for_each_metric([&](const Measure& measure) {
    for (std::size_t row = 0; const std::uint32_t unit : measure.table->units()) {
      if (labels[unit] == no_label && has_cell(measure, row) && (is_listed.empty() || is_listed[unit] != 0))
        is_ungrouped[unit] = 1;
      ++row;
    }
  });
  notes.add_left_out(static_cast<std::uint64_t>(std::count(is_ungrouped.begin(), is_ungrouped.end() - 1, 1)),
                     "unit", "with a value but no group");
}

/// Gives each unit that has `several_labels` its earliest: by the time of exposure, then by the date, then by
/// the order of the rows. Returns for how many it took the order.
[[nodiscard]] inline std::uint64_t keep_earliest(const StudyInputs& inputs,
                                                 std::span<const std::uint32_t> codes,
                                                 std::vector<std::uint32_t>& labels) {
  const Table& table = *inputs.group.table;
  const Times* const exposed = inputs.exposed && inputs.exposed_table == &table ? &*inputs.exposed : nullptr;
  const Times* const dates = inputs.dates_of(table);
  struct Sighting {
    std::uint32_t unit;
    std::pair<std::int64_t, std::int64_t> time;
    std::uint32_t row;
  };
  std::vector<Sighting> sightings;
  for (std::uint32_t row = 0; row < table.rows(); ++row) {
    const std::uint32_t unit = table.units()[row];
    if (labels[unit] != several_labels || codes[row] == no_label) continue;
    sightings.push_back(
        {unit,
         {exposed != nullptr ? exposed->instant(row) : 0, dates != nullptr ? dates->instant(row) : 0},
         row});
  }
  std::ranges::sort(sightings, {}, [](const Sighting& own) { return std::tie(own.unit, own.time, own.row); });
  std::uint64_t by_order = 0;
  for (auto next = sightings.begin(); next != sightings.end();) {
    const Sighting first = *next;
    labels[first.unit] = codes[first.row];
    bool is_tied = false;
    for (; next != sightings.end() && next->unit == first.unit; ++next)
      is_tied = is_tied || (next->time == first.time && codes[next->row] != codes[first.row]);
    by_order += is_tied ? 1 : 0;
  }
  return by_order;
}

/// Notes the units that it leaves out. Throws `InputError` for a unit in two groups, unless the study allows
/// it.
[[nodiscard]] inline Roster take_roster(const StudyInputs& inputs, const Study& study, const ArmPlan& plan,
                                        Notes& notes) {
  const Table& table = *inputs.group.table;
  const TextColumn& groups = inputs.group.column->labels.value();
  std::span<const std::uint32_t> codes = groups.codes();
  std::vector<std::uint32_t> unmarked;
  if (std::ranges::count(plan.is_group, 0) > 0) {
    unmarked.assign(codes.begin(), codes.end());
    for (std::uint32_t& code : unmarked)
      code = code != no_label && plan.is_group[code] != 0 ? code : no_label;
    codes = unmarked;
  }
  Roster roster{label_of_each(table, codes)};
  std::vector<std::uint32_t>& labels = roster.arms;
  const bool has_gaps = std::ranges::find(codes, no_label) != codes.end();
  const Flags is_listed = inputs.has_exposures() ? units_of(table) : Flags{};
  if (inputs.has_exposures()) note_unexposed_events(inputs, is_listed, notes);
  if (has_gaps) note_ungrouped(inputs, is_listed, labels, notes);

  roster.count.overlapping = static_cast<std::uint64_t>(std::ranges::count(labels, several_labels));
  if (roster.count.overlapping > 0) {
    const OverlapRule rule = overlap_rule(study);
    if (rule == OverlapRule::error)
      groups.place().fail(describe_several(table, inputs.ids, groups, codes, labels) + overlap_advice());
    if (rule == OverlapRule::first) roster.count.by_order = keep_earliest(inputs, codes, labels);
    if (rule == OverlapRule::drop) roster.count.dropped = roster.count.overlapping;
    note_overlap(roster.count, study, notes);
  }
  roster.has_every_row = !inputs.has_exposures() && !inputs.dates && inputs.unit_clauses.empty() &&
                         inputs.unit_lists.empty() && roster.count.dropped == 0 &&
                         std::ranges::count(plan.arm_of, no_arm) == 0 && !has_gaps;
  for (std::uint32_t& own : labels) own = own < plan.arm_of.size() ? plan.arm_of[own] : no_arm;
  return roster;
}

}  // namespace bsi::detail::tabular
