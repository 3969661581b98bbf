// What each unit is, from rows in which a unit may repeat: its group, its segment and its first exposure.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "bsi/study/detail/log.hpp"
#include "bsi/study/detail/settings.hpp"
#include "bsi/table/detail/date.hpp"
#include "bsi/table/detail/errors.hpp"
#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

/// Its lists have an entry for each unit, or are empty if the log lacks their column.
struct Roster {
  /// `no_label` for a unit that takes no part.
  std::vector<std::uint32_t> groups;
  std::vector<std::uint32_t> segments;
  /// Days, or `no_time`.
  std::vector<std::int64_t> exposures;
  /// Of the log's dates.
  std::int64_t first_day = no_time;
  std::int64_t last_day = no_time;
  /// The units that were left out for being in two groups.
  std::uint64_t dropped = 0;
};

inline constexpr std::uint32_t several_labels = no_label - 1;

// Each unit's one label, or `several_labels`. An empty cell beside a label is ignored.
[[nodiscard]] inline std::vector<std::uint32_t> label_of_each(const Log& log, const LabelRows& column) {
  std::vector<std::uint32_t> labels(log.unit_count, no_label);
  for (std::size_t row = 0; row < log.units.size(); ++row) {
    const std::uint32_t code = column.codes[row];
    std::uint32_t& own = labels[log.units[row]];
    if (code != no_label) own = own == no_label || own == code ? code : several_labels;
  }
  return labels;
}

inline void refuse_several(const Log& log, const LabelRows& column, std::span<const std::uint32_t> labels,
                           const std::string& advice) {
  const auto found = std::ranges::find(labels, several_labels);
  if (found == labels.end()) return;
  const auto unit = static_cast<std::uint32_t>(found - labels.begin());
  std::vector<std::uint32_t> own;
  for (std::size_t row = 0; own.size() < 2; ++row) {
    const std::uint32_t code = column.codes[row];
    if (log.units[row] == unit && code != no_label && (own.empty() || own[0] != code)) own.push_back(code);
  }
  throw InputError("column " + in_quotes(column.name) + ": the id " + log.unit_text(unit) +
                   " has two different values, " + in_quotes(column.labels[own[0]]) + " and " +
                   in_quotes(column.labels[own[1]]) + ". " + advice);
}

// By the time of exposure, then by the date, then by the order of the rows. A missing time comes last.
inline void keep_earliest_groups(const Log& log, std::vector<std::uint32_t>& groups) {
  const auto time_of = [&log](std::size_t row) {
    const auto or_last = [](std::int64_t tick) {
      return tick == no_time ? std::numeric_limits<std::int64_t>::max() : tick;
    };
    return std::pair(or_last(log.exposures.tick(row)), or_last(log.dates.tick(row)));
  };
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < log.units.size(); ++row) {
    if (groups[log.units[row]] == several_labels && log.groups.codes[row] != no_label) rows.push_back(row);
  }
  std::ranges::stable_sort(rows, {}, time_of);
  for (const std::size_t row : rows) {
    if (groups[log.units[row]] == several_labels) groups[log.units[row]] = log.groups.codes[row];
  }
}

inline void note_count(std::vector<std::string>& notes, std::uint64_t count, std::string_view noun,
                       const std::string& kind) {
  if (count > 0) notes.push_back("left out " + counted(count, noun) + ' ' + kind);
}

[[nodiscard]] inline bool has_value(const Log& log, std::size_t row) noexcept {
  return std::ranges::any_of(log.questions, [&](const Question& question) {
    return log.amounts[question.column].present[row] != 0 ||
           (question.denominator && log.amounts[*question.denominator].present[row] != 0);
  });
}

inline void settle_groups(const Log& log, const Settings& settings, Roster& roster,
                          std::vector<std::string>& notes) {
  roster.groups = label_of_each(log, log.groups);
  std::vector<bool> is_ungrouped(log.unit_count);
  for (std::size_t row = 0; row < log.units.size(); ++row) {
    if (roster.groups[log.units[row]] == no_label && has_value(log, row)) is_ungrouped[log.units[row]] = true;
  }
  note_count(notes, static_cast<std::uint64_t>(std::count(is_ungrouped.begin(), is_ungrouped.end(), true)),
             "unit", "with a value but no group");

  const auto overlapping = static_cast<std::uint64_t>(std::ranges::count(roster.groups, several_labels));
  if (overlapping == 0) return;
  if (settings.overlap == OverlapRule::error) {
    refuse_several(log, log.groups, roster.groups,
                   "Each unit must stay in one group, unless you pass " + settings.option("overlap", "drop") +
                       " or " + settings.option("overlap", "first"));
  } else if (settings.overlap == OverlapRule::drop) {
    std::ranges::replace(roster.groups, several_labels, no_label);
    roster.dropped = overlapping;
    note_count(notes, overlapping, "unit", "in more than one group");
  } else {
    keep_earliest_groups(log, roster.groups);
    notes.push_back("kept " + counted(overlapping, "unit") +
                    " with more than one group in the earliest, by " +
                    (settings.has_date ? "date and then by " : "") + "the order of the rows");
  }
}

// One mistyped year would close every window.
inline void note_stray_last_day(const Log& log, const Roster& roster, std::vector<std::string>& notes) {
  std::int64_t before = roster.first_day;
  for (std::size_t row = 0; row < log.units.size(); ++row) {
    if (const std::int64_t day = log.dates.day(row); day < roster.last_day) before = std::max(before, day);
  }
  if (roster.last_day - before > std::max<std::int64_t>(before - roster.first_day, 60)) {
    notes.push_back("the last date, " + day_text(roster.last_day, log.has_day_numbers) +
                    ", is far from the one before it, " + day_text(before, log.has_day_numbers));
  }
}

inline void note_windows(const Log& log, Window window, const Roster& roster,
                         std::vector<std::string>& notes) {
  std::uint64_t open = 0;
  std::uint64_t early = 0;
  for (std::size_t unit = 0; unit < log.unit_count; ++unit) {
    if (roster.groups[unit] == no_label) continue;
    if (roster.exposures[unit] > roster.last_day - window.to) {
      ++open;
    } else if (roster.exposures[unit] < roster.first_day - window.from) {
      ++early;
    }
  }
  note_count(notes, open, "unit", "whose window is still open");
  if (early > 0) {
    notes.push_back("the window of " + counted(early, "unit") + " starts before the first date, " +
                    day_text(roster.first_day, log.has_day_numbers) + ", and those days count as 0");
  }
  note_stray_last_day(log, roster, notes);
}

inline void settle_exposures(const Log& log, const Settings& settings, Roster& roster,
                             std::vector<std::string>& notes) {
  const auto lower = [](std::int64_t& least, std::int64_t day) {
    if (day != no_time && (least == no_time || day < least)) least = day;
  };
  roster.exposures.assign(log.unit_count, no_time);
  std::uint64_t undated = 0;
  for (std::size_t row = 0; row < log.units.size(); ++row) {
    const std::int64_t day = log.dates.day(row);
    lower(roster.first_day, day);
    roster.last_day = std::max(roster.last_day, day);
    lower(roster.exposures[log.units[row]], settings.has_exposed ? log.exposures.day(row) : day);
    undated += day == no_time && has_value(log, row) ? 1U : 0U;
  }
  if (roster.last_day == no_time)
    throw InputError("no row has a value in the column of " + settings.option("date"));
  constexpr std::int64_t furthest_day = 3'000'000;  // Past the year 9999.
  if (roster.first_day < -furthest_day || roster.last_day > furthest_day ||
      roster.last_day - roster.first_day > most_days) {
    throw InputError("the column of " + settings.option("date") +
                     " spans more than 36600 days, or lies past the year 9999");
  }
  note_count(notes, undated, "row", "with a value but no date");

  std::uint64_t unexposed = 0;
  std::uint64_t late = 0;
  for (std::size_t unit = 0; unit < log.unit_count; ++unit) {
    const std::int64_t day = roster.exposures[unit];
    if (roster.groups[unit] == no_label || (day != no_time && day <= roster.last_day)) continue;
    ++(day == no_time ? unexposed : late);
    roster.groups[unit] = no_label;
  }
  note_count(notes, unexposed, "unit", "with no date of exposure");
  note_count(notes, late, "unit",
             "exposed after the last date, " + day_text(roster.last_day, log.has_day_numbers));
}

/// Notes the units and rows that it leaves out. Throws `InputError`.
[[nodiscard]] inline Roster take_roster(const Log& log, const Settings& settings,
                                        std::vector<std::string>& notes) {
  Roster roster;
  settle_groups(log, settings, roster, notes);
  for (std::size_t unit = 0; unit < log.kept.size(); ++unit) {
    if (log.kept[unit] == 0) roster.groups[unit] = no_label;
  }
  if (settings.has_date) settle_exposures(log, settings, roster, notes);
  if (settings.window) note_windows(log, *settings.window, roster, notes);
  if (!log.segments) return roster;

  if (log.segments->labels.size() > most_labels) {
    throw InputError("column " + in_quotes(log.segments->name) + ": " +
                     counted(log.segments->labels.size(), "segment") + " pass the limit of " +
                     std::to_string(most_labels));
  }
  roster.segments = label_of_each(log, *log.segments);
  for (std::size_t unit = 0; unit < log.unit_count; ++unit) {
    if (roster.groups[unit] == no_label) roster.segments[unit] = no_label;
  }
  refuse_several(log, *log.segments, roster.segments,
                 settings.option("by") + " takes a column that has one value for each unit");
  return roster;
}

}  // namespace bsi::detail::tabular
