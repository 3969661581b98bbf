// A log's amounts as vectors: one for all the rows, or one for each day.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bsi/bsi.hpp"
#include "bsi/study/detail/log.hpp"
#include "bsi/study/detail/roster.hpp"
#include "bsi/study/detail/settings.hpp"
#include "bsi/table/detail/errors.hpp"
#include "bsi/table/detail/text.hpp"
#include "bsi/table/detail/wrapping.hpp"

namespace bsi::detail::tabular {

/// Decimal amounts are held as whole numbers of their last digit, so every total is exact.
using UnitAmounts = Vector<std::uint32_t, std::int64_t>;
using DailyAmounts = std::map<std::int64_t, UnitAmounts>;

/// Some of a column's rows.
struct ChosenRows {
  std::vector<std::uint32_t> units;
  std::vector<std::int64_t> codes;

  void add(const Log& log, const AmountRows& column, std::size_t row) {
    units.push_back(log.units[row]);
    codes.push_back(column.codes[row]);
  }

  /// A part of a unit's rows may pass 64 bits though their whole does not.
  [[nodiscard]] UnitAmounts totals(const Log& log, const AmountRows& column, const Options& options) const {
    if (const auto row = overflowing_row(std::span(units), codes)) {
      throw InputError("a total of " + in_quotes(column.name) + " for the id " + log.unit_text(units[*row]) +
                       " overflows 64 bits");
    }
    return UnitAmounts::from_columns(units, codes, options);
  }
};

[[nodiscard]] inline DailyAmounts by_day(const Log& log, const Roster& roster, const AmountRows& column,
                                         const Options& options) {
  std::vector<ChosenRows> rows(static_cast<std::size_t>(roster.last_day - roster.first_day + 1));
  for (std::size_t row = 0; row < log.units.size(); ++row) {
    const std::int64_t day = log.dates.day(row);
    if (day != no_time && column.present[row] != 0)
      rows[static_cast<std::size_t>(day - roster.first_day)].add(log, column, row);
  }
  DailyAmounts days;
  for (std::int64_t day = roster.first_day; const ChosenRows& own : rows) {
    if (!own.units.empty()) days[day] = own.totals(log, column, options);
    ++day;
  }
  return days;
}

/// Whether a column says something of each unit that was known at its exposure: its cells agree, and one is
/// from no later than that day, or every row of the unit has one.
[[nodiscard]] inline bool is_fact(const Log& log, const Roster& roster, const AmountRows& column) {
  struct Seen {
    std::optional<std::int64_t> code;
    bool is_early = false;
    bool has_gap = false;
  };
  std::vector<Seen> units(log.unit_count);
  bool has_later_cell = false;
  for (std::size_t row = 0; row < log.units.size(); ++row) {
    Seen& own = units[log.units[row]];
    own.has_gap = own.has_gap || column.present[row] == 0;
    if (column.present[row] == 0) continue;
    if (own.code.value_or(column.codes[row]) != column.codes[row]) return false;
    const std::int64_t day = log.dates.day(row);
    own.code = column.codes[row];
    own.is_early = own.is_early || day <= roster.exposures[log.units[row]];
    has_later_cell = has_later_cell || day == no_time || day >= roster.exposures[log.units[row]];
  }
  // Cells that all come before the exposure are events, even if each is 1.
  return has_later_cell && std::ranges::none_of(units, [](const Seen& own) {
           return own.code && own.has_gap && !own.is_early;
         });
}

/// In a log with dates, a covariate is either such a fact, which counts once, or events, of which only those
/// before the day of exposure may count.
[[nodiscard]] inline UnitAmounts dated_covariate(const Log& log, const Roster& roster,
                                                 const Settings& settings, std::size_t index,
                                                 std::vector<std::string>& notes) {
  const AmountRows& column = log.amounts[index];
  const bool is_metric =
      std::ranges::any_of(log.questions, [&](const Question& question) { return question.column == index; });
  const bool is_events = is_metric || !is_fact(log, roster, column);
  std::vector<bool> is_taken(log.unit_count);
  ChosenRows chosen;
  for (std::size_t row = 0; row < log.units.size(); ++row) {
    const std::uint32_t unit = log.units[row];
    const std::int64_t day = log.dates.day(row);
    if (column.present[row] == 0 ||
        (is_events ? day == no_time || day >= roster.exposures[unit] : is_taken[unit]))
      continue;
    is_taken[unit] = true;
    chosen.add(log, column, row);
  }
  const std::string subject = "the covariate " + in_quotes(column.name);
  if (is_events && chosen.units.empty()) {
    throw InputError(
        subject + " has neither one value for each unit nor any before a unit's exposure" +
        (settings.has_exposed ? "" : ". Name the column of exposures with " + settings.option("exposed")));
  }
  notes.push_back(subject + (is_events ? " is each unit's total before its exposure"
                                       : " has one value for each unit, which counts once"));
  return chosen.totals(log, column, {.threads = settings.threads});
}

}  // namespace bsi::detail::tabular
