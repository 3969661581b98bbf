// Which units pass a study's conditions, and which segment each is in.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "bsi/study/detail/roster.hpp"
#include "bsi/table/detail/unit_labels.hpp"
#include "bsi/table/detail/unit_slices.hpp"

namespace bsi::detail::tabular {

/// Choosing units by what they did after their exposure breaks the comparison, so a note says where that may
/// be.
inline void note_outcome(const StudyInputs& inputs, const Measure& measure, Notes& notes) {
  const bool reads_later_rows = inputs.dates && !measure.is_bare() && measure.reduction != Reduction::first;
  if (measure.table != &inputs.events() || !(inputs.has_exposures() || reads_later_rows)) return;
  notes.add(in_quotes(measure.name) +
            " chooses units by events that may follow their exposure. If the treatment changes those, the "
            "comparison is biased");
}

/// Takes the units that fail a condition out of the roster.
inline void apply_conditions(const StudyInputs& inputs, Roster& roster, Notes& notes) {
  if (inputs.unit_clauses.empty() && inputs.unit_lists.empty()) return;
  Flags kept(roster.arms.size(), 1);
  // An event log's totals depend on what followed the exposure, so there a bare column must be an attribute.
  UnitFilter filter(inputs.tables, inputs.ids, inputs.dates ? BareNumbers::attribute : BareNumbers::inferred,
                    inputs.dates_of(inputs.events()), inputs.group.column, notes);
  for (const BoundClause& clause : inputs.unit_clauses) {
    filter.narrow(clause, kept);
    Clause written;
    bool tests_group = false;
    for (const auto& [condition, measure] : clause) {
      written.push_back(condition);
      tests_group = tests_group || (measure.is_bare() && measure.column == inputs.group.column);
      note_outcome(inputs, measure, notes);
    }
    if (tests_group) {
      notes.add(
          in_quotes(describe_clause(written)) +
          " selects each group's units in another way, which biases the comparisons and the sample ratio");
    }
    checkpoint(kept.size());
  }
  for (const Table* list : inputs.unit_lists) {
    const Flags is_listed = units_of(*list);
    for (std::size_t unit = 0; unit < kept.size(); ++unit) kept[unit] &= is_listed[unit];
  }
  for (std::size_t unit = 0; unit < kept.size(); ++unit)
    roster.arms[unit] = kept[unit] != 0 ? roster.arms[unit] : no_arm;
  if (std::ranges::all_of(roster.arms, [](std::uint32_t arm) { return arm == no_arm; }))
    notes.add(nobody_passes);
}

struct Segment {
  /// Empty for the units that have none.
  std::string label;
  Slices units;
};

/// Those that have a unit in the roster, in the order of their values, with the units that have none last.
[[nodiscard]] inline std::vector<Segment> split_by(const StudyInputs& inputs, const Measure& by,
                                                   const Roster& roster, const Options& options,
                                                   Notes& notes) {
  note_outcome(inputs, by, notes);
  const UnitLabels labels(
      by, inputs.ids, inputs.order_of(*by.table), [&roster](std::size_t unit) { return roster.has(unit); },
      most_labels, notes);
  std::vector<Segment> segments;
  for (const auto& [label, units] : labels.members())
    segments.push_back({std::string(label), listed_mask(units, options)});
  return segments;
}

}  // namespace bsi::detail::tabular
