// The units that take part in a study, and the notes on those that do not. A table is one cohort, and a store
// has one in each shard.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "bsi/experiment/detail/trial.hpp"
#include "bsi/study/detail/results.hpp"
#include "bsi/table/detail/numbers.hpp"

namespace bsi::detail::tabular {

/// Counts of units, which add across shards.
struct Headcount {
  std::uint64_t overlapping = 0;  ///< In more than one group.
  std::uint64_t dropped = 0;      ///< Of those, the ones that were left out.
  std::uint64_t by_order = 0;  ///< Of the others, the ones whose earliest group only the rows' order shows.
  std::uint64_t open = 0;      ///< Whose window has not closed.
  std::uint64_t early = 0;     ///< Whose window starts before the first day.
  std::uint64_t late = 0;      ///< In a store: those that were exposed only after the last day.

  void add(const Headcount& other) noexcept {
    *this = {overlapping + other.overlapping,
             dropped + other.dropped,
             by_order + other.by_order,
             open + other.open,
             early + other.early,
             late + other.late};
  }
};

/// The end of an error about a unit in two groups.
[[nodiscard]] inline std::string overlap_advice() {
  return ". Each unit must stay in one group, unless you pass " + option("overlap", "drop") + " or " +
         option("overlap", "first");
}

inline void note_overlap(const Headcount& count, const Study& study, Notes& notes) {
  const bool keeps_first = overlap_rule(study) == OverlapRule::first;
  notes.add_left_out(count.dropped, "unit",
                     keeps_first ? "in more than one group on their first day" : "in more than one group");
  if (count.overlapping == count.dropped) return;
  notes.add("kept " + counted(count.overlapping - count.dropped, "unit") +
            " with more than one group in the earliest" +
            (count.by_order == 0 ? ""
                                 : ". For " + std::to_string(count.by_order) +
                                       " of them, only the order of the rows shows which that is"));
}

/// A remark if the last date is so far from the one before it that its year may be mistyped, or nothing.
[[nodiscard]] inline std::string describe_stray_day(std::int64_t first, std::int64_t before,
                                                    std::int64_t last, bool are_numbers) {
  if (last - before <= std::max<std::int64_t>(before - first, 60)) return "";
  return "the last date, " + day_text(last, are_numbers) + ", is far from the one before it, " +
         day_text(before, are_numbers);
}

inline void note_late(std::uint64_t units, const std::string& last_day, Notes& notes) {
  notes.add_left_out(units, "unit", "exposed after the last date, " + last_day);
}

inline constexpr const char* nobody_passes = "no unit passes the conditions";

inline void note_windows(const Headcount& count, const std::string& first_day, Notes& notes) {
  notes.add_left_out(count.open, "unit", "whose window is still open");
  if (count.early == 0) return;
  notes.add("the window of " + counted(count.early, "unit") + " starts before the first date, " + first_day +
            ", and those days count as 0");
}

/// The days that a trend scores, counted from the last: up to 60 that are evenly spaced, and fewer where
/// their figures would not fit a report. `earliest` is the first exposure.
[[nodiscard]] inline std::vector<std::int32_t> trend_days(const Study& study, std::int64_t earliest,
                                                          std::int64_t first_day, std::int64_t last_day,
                                                          std::uint64_t report_rows) {
  const std::int64_t closing = study.window ? std::max<std::int64_t>(study.window->to, 0) : 0;
  const std::int64_t span = last_day - std::clamp(earliest + closing, first_day, last_day);
  const std::int64_t steps =
      std::min({span, std::int64_t{59}, static_cast<std::int64_t>(most_report_rows / report_rows) - 1});
  std::vector<std::int32_t> days;
  for (std::int64_t step = 0; step < steps; ++step)
    days.push_back(static_cast<std::int32_t>(span * step / steps - span));
  days.push_back(0);
  return days;
}

/// Its days are counted from the study's last day, so they are at most 0 and take few binary digits.
struct Cohort {
  Trial trial{};
  /// Each unit's day of exposure. Only a window or an earlier day needs it.
  Slices exposures{};

  /// The units that can be scored at the end of a day: those that were exposed by then, or with a window,
  /// those whose window had closed.
  [[nodiscard]] Trial due(const Study& study, std::int64_t day, const Options& options) const {
    if (!study.window && day == 0) return trial;
    const Period period = study.window ? Period(*study.window, day) : Period(day, day);
    return trial.among(keys_within(exposures, period.scored(code_layout), options), options);
  }

  void count_windows(Window window, std::int64_t first_day, const Options& options, Headcount& count) const {
    const auto closed = Period(window, 0).scored(code_layout);
    count.open = trial.numbers().size() - keys_within(exposures, closed, options).size();
    count.early =
        keys_within(exposures, {.high = std::min<Int128>(closed.high, first_day - window.from - 1)}, options)
            .size();
  }
};

}  // namespace bsi::detail::tabular
