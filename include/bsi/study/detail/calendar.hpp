// In a table with dates: when each unit was exposed, and which rows count.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "bsi/study/detail/roster.hpp"

namespace bsi::detail::tabular {

class Calendar {
 public:
  /// Takes the units that were not exposed by the last date out of the roster. Throws `InputError`.
  Calendar(const StudyInputs& inputs, const Study& study, Roster& roster, Notes& notes)
      : inputs_(inputs), dates_(inputs.dates.value()), roster_(roster), days_(dates_.days) {
    find_span(notes);
    find_exposures(study, notes);
    leave_out_unexposed(roster, notes);
    if (inputs.exposed && inputs.exposed->has_clock())
      settle_instants(*inputs.exposed, counts_from_instant(study), notes);
  }
  Calendar(const Calendar&) = delete;
  Calendar& operator=(const Calendar&) = delete;

  [[nodiscard]] std::int32_t first_day() const noexcept { return first_day_; }
  [[nodiscard]] std::int32_t last_day() const noexcept { return last_day_; }
  [[nodiscard]] std::string text(std::int64_t day) const { return day_text(day, dates_.are_day_numbers); }
  /// Each row's day, or `no_day`.
  [[nodiscard]] std::span<const std::int32_t> days() const noexcept { return days_; }
  /// Each unit's day of exposure, or `no_day`.
  [[nodiscard]] std::span<const std::int32_t> exposures() const noexcept { return exposures_; }

  /// For each row, whether its unit takes part and its day counts in a period.
  [[nodiscard]] Flags rows_in(const Period& period) const {
    const std::span<const std::uint32_t> units = inputs_.events().units();
    Flags counts = output_column<std::uint8_t>(units.size());
    for_each_row_of(
        units, exposures_.data(),
        [period, days = days_.data(), out = counts.data()](std::size_t row, std::int32_t exposure) {
          // `no_day` is the least number, so one comparison tests both.
          out[row] = std::min(days[row], exposure) != no_day && period.counts(days[row], exposure) ? 1 : 0;
        });
    return counts;
  }

  /// For each of some rising days, counted from the last: the `counted` rows up to it that no earlier one
  /// has.
  [[nodiscard]] std::vector<std::vector<std::uint32_t>> rows_through(std::span<const std::int32_t> days,
                                                                     const Flags& counted) const {
    std::vector<std::uint32_t> part_of(static_cast<std::size_t>(last_day_ - first_day_ + 1));
    for (std::int32_t day = first_day_; std::uint32_t & part : part_of)
      part = static_cast<std::uint32_t>(std::ranges::lower_bound(days, day++ - last_day_) - days.begin());
    std::vector<std::vector<std::uint32_t>> parts(days.size());
    for (std::uint32_t row = 0; row < counted.size(); ++row) {
      if (counted[row] != 0) parts[part_of[static_cast<std::size_t>(days_[row] - first_day_)]].push_back(row);
    }
    return parts;
  }

  /// One mistyped year would close every window.
  void note_stray_last_day(Notes& notes) const {
    std::int32_t before = first_day_;
    for (const std::int32_t day : dates_.days) before = day < last_day_ ? std::max(before, day) : before;
    notes.add(describe_stray_day(first_day_, before, last_day_, dates_.are_day_numbers));
  }

 private:
  void find_span(Notes& notes) {
    std::uint64_t undated = 0;
    std::int32_t first = first_day_;
    std::int32_t last = last_day_;
    for (std::size_t row = 0; row < days_.size(); ++row) {
      if (days_[row] == no_day) {
        undated += has_metric(inputs_, row) && inputs_.events().units()[row] != inputs_.ids.count() ? 1U : 0U;
        continue;
      }
      first = std::min(first, days_[row]);
      last = std::max(last, days_[row]);
    }
    first_day_ = first;
    last_day_ = last;
    if (last_day_ == no_day) dates_.column->place.fail("no row has a value, so no row has a date");
    if (last_day_ - first_day_ > most_days) fail_on_span();
    notes.add_left_out(undated, "row", "with a value but no date");
  }

  // The culprit is the end that is further from the median, and it is usually a placeholder such as
  // 9999-12-31.
  [[noreturn]] void fail_on_span() const {
    std::vector<std::int32_t> days = dates_.days;
    std::erase(days, no_day);
    const auto median = days.begin() + (std::ssize(days) - 1) / 2;
    std::ranges::nth_element(days, median);
    const std::int32_t stray = last_day_ - *median >= *median - first_day_ ? last_day_ : first_day_;
    const auto row = static_cast<std::size_t>(std::ranges::find(days_, stray) - days_.begin());
    const Column& column = *dates_.column;
    const std::string cell =
        in_quotes(column.numbers ? entry_text(*column.numbers, row)
                                 : column.labels.value().labels()[column.labels.value().codes()[row]]);
    column.place.fail(row, cell + " makes the dates span more than " + std::to_string(most_days) +
                               " days. Correct it, or if it stands for no date, pass " +
                               option("missing", cell));
  }

  void find_exposures(const Study& study, Notes& notes) {
    if (inputs_.has_exposures() && !inputs_.exposed) {
      const std::string advice = ". Name the column of their dates with " + option("exposed");
      if (study.window) throw InputError(option("window") + " counts from each unit's exposure" + advice);
      notes.add(
          "every event counts, even one from before its unit's exposure, since the exposures have no dates" +
          advice);
      exposures_.assign(roster_.arms.size(), first_day_);
      return;
    }
    const std::span<const std::int32_t> days = inputs_.exposed ? inputs_.exposed->days : dates_.days;
    const std::span<const std::uint32_t> units =
        (inputs_.exposed ? *inputs_.exposed_table : inputs_.events()).units();
    exposures_ = filled_column(roster_.arms.size(), no_day);
    // One less than `no_day` wraps round to the latest day, which needs no branch.
    const auto order = [](std::int32_t day) {
      return static_cast<std::int32_t>(static_cast<std::uint32_t>(day) - 1);
    };
    for_each_row_of(units, exposures_.data(), [=](std::size_t row, std::int32_t& own) {
      own = order(days[row]) < order(own) ? days[row] : own;
    });
  }

  void leave_out_unexposed(Roster& roster, Notes& notes) {
    std::uint64_t unexposed = 0;
    std::uint64_t late = 0;
    for (std::size_t unit = 0; unit < exposures_.size(); ++unit) {
      std::int32_t& day = exposures_[unit];
      if (roster.has(unit) && day != no_day && day <= last_day_) continue;
      if (roster.has(unit)) ++(day == no_day ? unexposed : late);
      roster.arms[unit] = no_arm;
      day = no_day;
    }
    notes.add_left_out(unexposed, "unit", "with no date of exposure");
    note_late(late, text(last_day_), notes);
  }

  // With `from_instant`, a row from earlier on the day of the exposure moves to the day before.
  void settle_instants(const Times& exposed, bool from_instant, Notes& notes) {
    if (!dates_.has_clock()) {
      if (from_instant)
        dates_.column->place.fail("it has no times of day, which " + option("since", "time") + " needs");
      return;
    }
    std::vector<std::int64_t> instants =
        filled_column(exposures_.size(), std::numeric_limits<std::int64_t>::max());
    for (std::size_t row = 0; const std::uint32_t unit : inputs_.exposed_table->units())
      instants[unit] = std::min(instants[unit], exposed.instant(row++));
    if (from_instant) days_ = moved_days_ = dates_.days;
    std::uint64_t early = 0;
    const std::span<const std::uint32_t> units = inputs_.events().units();
    for (std::size_t row = 0; row < units.size(); ++row) {
      if (days_[row] == no_day || days_[row] != exposures_[units[row]] ||
          dates_.instant(row) >= instants[units[row]])
        continue;
      if (from_instant) --moved_days_[row];
      early += has_metric(inputs_, row) ? 1U : 0U;
    }
    if (from_instant || early == 0) return;
    notes.add("counted " + counted(early, "row") +
              " from earlier on the day of the unit's exposure. To count from its instant, pass " +
              option("since", "time"));
  }

  const StudyInputs& inputs_;
  const Times& dates_;
  const Roster& roster_;
  std::span<const std::int32_t> days_;
  std::vector<std::int32_t> moved_days_;
  std::vector<std::int32_t> exposures_;  // Also `no_day` for a unit that takes no part.
  std::int32_t first_day_ = std::numeric_limits<std::int32_t>::max();
  std::int32_t last_day_ = no_day;
};

}  // namespace bsi::detail::tabular
