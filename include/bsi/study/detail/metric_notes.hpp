// Notes on a metric whose figures are right, but may not be what was meant.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>

#include "bsi/study/detail/amounts.hpp"

namespace bsi::detail::tabular {

/// A bare metric is always summed, which misleads if it is a flag or if a join has repeated it. `totals` are
/// the units'.
inline void note_repeats(const StudyInputs& inputs, const Measure& measure, const Numbers& totals,
                         const Roster& roster, bool is_in_ratio, Notes& notes) {
  if (!measure.is_bare() || !measure.table->has_repeats()) return;
  const Numbers& rows = measure.column->numbers.value();
  const std::string name = in_quotes(measure.name);
  const auto offer = [&](const char* how) { return in_quotes(how + ('(' + measure.name + ')')); };
  const bool is_binary = rows.is_exact() && rows.type.scale.stored == 0 &&
                         std::ranges::all_of(rows.codes, [](std::int64_t code) { return code >> 1 == 0; });
  if (is_binary) {
    // A column of ones is a way to count rows, and a ratio of flags is a rate.
    const bool is_all_ones = std::ranges::equal(rows.codes, rows.present);
    if (is_in_ratio || (is_all_ones && !rows.type.is_flag)) return;
    std::uint64_t above_one = 0;
    for (std::size_t unit = 0; unit < totals.size(); ++unit)
      above_one += roster.has(unit) && totals.codes[unit] > 1 ? 1U : 0U;
    if (above_one == 0) return;
    notes.add(name + " is a flag, and is summed, so it is above 1 for " + counted(above_one, "unit") +
              ". For the share of units that have it, write " + offer("any"));
    return;
  }
  const Attribute attribute(*measure.table, inputs.ids, rows);
  if (!attribute.is_single() || !attribute.is_repeated || attribute.is_constant) return;
  notes.add(
      name +
      " is the same on all of each unit's rows, and is summed. If a join or a duplicate repeated it, write " +
      offer("first"));
}

/// A left join gives a unit with no event one row whose cells are empty, and `count()` counts it.
inline void note_blank_rows(const StudyInputs& inputs, const Measure& measure, Notes& notes) {
  if (measure.column != nullptr || inputs.has_exposures() || inputs.dates) return;
  inputs.for_each_metric([&](const Measure& other) {
    if (other.column == nullptr || !other.column->numbers) return;
    Flags is_blank = units_of(*other.table);
    for (std::size_t row = 0; const std::uint32_t unit : other.table->units())
      is_blank[unit] = has_cell(other, row++) ? 0 : is_blank[unit];
    if (std::ranges::count(is_blank, 1) == 0) return;
    const std::string& name = other.column->place.name;
    notes.add(in_quotes(measure.name) + " also counts the rows of units with no " + in_quotes(name) +
              ", such as those that a left join adds. To leave those out, write " +
              in_quotes("count(" + name + ")"));
  });
}

inline void note_no_values(const Measure& measure, Notes& notes) {
  if (!measure.is_total() || std::ranges::count(measure.column->numbers.value().present, 1) > 0) return;
  notes.add(in_quotes(measure.name) + " has no value in any row");
}

/// Throws `InputError` for a metric whose values are dates, since their mean would be a count of ticks.
inline void refuse_dates(const Measure& measure) {
  if (measure.is_tally() || measure.column->numbers.value().type.ticks_in_day == 0) return;
  measure.column->place.fail(
      "a cell is not a number but a date or a time, which can only be tested or grouped by");
}

/// A total of no rows is 0, but a mean or a maximum of none is not.
inline void note_absent(const std::string& name, std::uint64_t absent, Notes& notes) {
  if (absent == 0) return;
  notes.add(in_quotes(name) + " counts as 0 for " + counted(absent, "unit") +
            " with no value. To leave those out, pass " + option("skip_missing"));
}

inline void note_absent(const Measure& measure, const Numbers& values, const Roster& roster, Notes& notes) {
  if (measure.is_total() || measure.is_tally()) return;
  std::uint64_t absent = 0;
  for (std::size_t unit = 0; unit < values.size(); ++unit)
    absent += roster.has(unit) && values.present[unit] == 0 ? 1U : 0U;
  note_absent(measure.name, absent, notes);
}

/// Warns if the rounding of floats could reach a printed digit of some group's figure.
inline void note_rounding(const Measure& measure, const Amounts& amounts, const Scorecard& card,
                          Notes& notes) {
  const double step = std::pow(10.0, -amounts.decimals);
  const auto shows_it = [&](const ArmScore& arm) {
    return std::abs(arm.mean) < step * std::pow(10.0, mean_digits);
  };
  const Coarseness& coarseness = amounts.coarseness;
  if (!(card.is_ratio ? coarseness.has_many
                      : coarseness.has_faint && std::ranges::any_of(card.arms, shows_it)))
    return;
  notes.add(std::string(warning_prefix) + in_quotes(measure.name) + " has a value as large as " +
            format_real(coarseness.largest) + ", so its small values are rounded to multiples of 1e" +
            std::to_string(-amounts.decimals) +
            ", which may change the printed digits. Leave the large ones out with " + option("where"));
}

}  // namespace bsi::detail::tabular
