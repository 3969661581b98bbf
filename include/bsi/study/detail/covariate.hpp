// Each unit's covariate. A column may be a fact about the unit, which a join repeats on each of its rows and
// which must count once, or events, which are totalled.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "bsi/detail/algorithms/compare.hpp"
#include "bsi/detail/algorithms/masks.hpp"
#include "bsi/study/detail/amounts.hpp"
#include "bsi/study/detail/calendar.hpp"

namespace bsi::detail::tabular {

/// The days before a unit's exposure.
inline constexpr Window before_exposure{-2 * furthest_day, -1};

[[nodiscard]] inline std::string covariate_subject(const std::string& name) {
  return "the covariate " + in_quotes(name);
}

[[nodiscard]] inline std::string describe_earlier_rows(const std::string& name, bool is_total) {
  return covariate_subject(name) + (is_total ? " is each unit's total before its exposure"
                                             : " uses only the rows before each unit's exposure");
}

/// Whether a column with one value for each unit was known at the exposure: a unit has it on a row from no
/// later than that day, or on all its rows. Later rows prove nothing if some exposed unit has no row at all,
/// because then having a value is itself an outcome.
[[nodiscard]] inline bool was_known(const Measure& measure, const Calendar& calendar) {
  constexpr std::uint8_t has_cell = 1, has_gap = 2, has_early_cell = 4;
  const std::span<const std::uint8_t> present = measure.column->numbers.value().present;
  Flags seen(measure.table->unit_count());
  bool has_later_cell = false;
  for (std::size_t row = 0; row < present.size(); ++row) {
    const std::uint32_t unit = measure.table->units()[row];
    const std::int32_t day = calendar.days()[row];
    const std::int32_t exposure = calendar.exposures()[unit];
    if (exposure == no_day) continue;
    seen[unit] |= present[row] == 0 ? has_gap : day <= exposure ? has_early_cell : has_cell;
    has_later_cell = has_later_cell || (present[row] != 0 && (day == no_day || day >= exposure));
  }
  for (std::size_t unit = 0; unit < seen.size(); ++unit) {
    if (seen[unit] == 0 && calendar.exposures()[unit] != no_day)
      return has_later_cell && std::ranges::none_of(seen, [](std::uint8_t own) {
               return (own & (has_cell | has_early_cell)) == has_cell;
             });
  }
  // Cells that all come before the exposure are events, even if each is 1.
  return has_later_cell && std::ranges::count(seen, has_cell | has_gap) == 0;
}

[[nodiscard]] inline Amounts reduced_covariate(const StudyInputs& inputs, const Measure& measure,
                                               const Roster& roster, std::span<const std::uint8_t> counted,
                                               const Options& options, Notes& notes) {
  AmountsBuilder builder(inputs, measure, roster, counted, notes);
  builder.add(counted);
  return builder.amounts(builder.values(), options);
}

/// Among events with dates, only those before the exposure may count.
[[nodiscard]] inline Amounts dated_covariate(const StudyInputs& inputs, const Measure& measure,
                                             const Roster& roster, const Calendar& calendar,
                                             const Options& options, Notes& notes) {
  const std::string subject = covariate_subject(measure.name);
  const bool is_metric = std::ranges::any_of(
      inputs.questions, [&](const Question& question) { return question.x.column == measure.column; });
  const bool adds_rows = measure.reduction == Reduction::sum || measure.reduction == Reduction::count;
  if (!is_metric && !adds_rows && measure.column->numbers) {
    const Attribute attribute(*measure.table, inputs.ids, *measure.column->numbers);
    if (attribute.is_single() && was_known(measure, calendar)) {
      notes.add(subject + " has one value for each unit, which counts once");
      return measure.is_bare() ? amounts_of_units(measure.column->numbers->gathered(attribute.rows), measure,
                                                  roster, options)
                               : reduced_covariate(inputs, measure, roster, {}, options, notes);
    }
  }
  const Flags earlier = calendar.rows_in(Period(before_exposure, 0));
  std::size_t row = 0;
  while (row < earlier.size() && (earlier[row] == 0 || !has_cell(measure, row))) ++row;
  if (row == earlier.size()) {
    throw InputError(subject + " has neither one value for each unit nor any before a unit's exposure" +
                     (inputs.exposed ? "" : ". Name the column of exposures with " + option("exposed")));
  }
  notes.add(describe_earlier_rows(measure.name, measure.is_total()));
  return reduced_covariate(inputs, measure, roster, earlier, options, notes);
}

/// Warns if only the units that have the metric have the covariate, as when it is a column of the orders. It
/// then says who ordered, and adjusting for it removes the effect.
inline void note_covariate_of_outcome(const Measure& covariate, const Slices& covariates,
                                      const Measure& metric, const Slices& values, const Slices& units,
                                      const Options& options, Notes& notes) {
  const auto nonzero = [&](const Slices& codes) { return keys_within(codes, {0, 0, true}, options); };
  const auto among_units = [&](const Slices& mask) { return combine(mask, units, SetOperation::both); };
  const Slices adjusted = among_units(nonzero(covariates));
  // A unit with no event may have no value, or its gaps may have been filled with zeros.
  for (const Slices& mask : {Slices::mask_of(values.keys()), nonzero(values)}) {
    const std::uint64_t idle = units.size() - among_units(mask).size();
    // In a small table, an unrelated covariate may well miss all the idle units.
    if (adjusted.size() * idle < std::max<std::uint64_t>(units.size(), 1)) continue;
    if (combine(adjusted, mask, SetOperation::both).size() < adjusted.size()) continue;
    notes.add(std::string(warning_prefix) + covariate_subject(covariate.name) + " is 0 or empty for all " +
              counted(idle, "unit") + " with no " + in_quotes(metric.name) +
              ", so it follows the outcome, and adjusting for it hides the effect. Take it from a table "
              "that has every unit, such as that of " +
              option("exposures"));
    return;
  }
}

/// `calendar` is null without dates.
[[nodiscard]] inline Amounts covariate_of(const StudyInputs& inputs, const Measure& measure,
                                          const Roster& roster, const Calendar* calendar,
                                          const Options& options, Notes& notes) {
  if (calendar != nullptr && measure.table == &inputs.events())
    return dated_covariate(inputs, measure, roster, *calendar, options, notes);
  if (measure.is_bare() && measure.table->has_repeats()) {
    const Attribute attribute(*measure.table, inputs.ids, measure.column->numbers.value());
    if (const auto once = counted_once(measure, attribute, covariate_subject(measure.name), true, notes))
      return amounts_of_units(*once, measure, roster, options);
  }
  return reduced_covariate(inputs, measure, roster, {}, options, notes);
}

}  // namespace bsi::detail::tabular
