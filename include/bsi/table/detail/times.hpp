// Columns of dates, times or day numbers, in any spelling, as each row's day and instant.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bsi/table/detail/column.hpp"
#include "bsi/table/detail/date_column.hpp"
#include "bsi/table/detail/number_match.hpp"

namespace bsi::detail::tabular {

inline constexpr std::int32_t no_day = std::numeric_limits<std::int32_t>::min();
inline constexpr std::int64_t microseconds_in_day = 1'000'000 * seconds_in_day;
/// A little past the year 9999.
inline constexpr std::int64_t furthest_day = 3'000'000;

struct Times {
  const Column* column = nullptr;
  /// Since 1970 in UTC, or the user's own day numbers, or `no_day`.
  std::vector<std::int32_t> days{};
  /// Microseconds since 1970. Empty if every time is a midnight.
  std::vector<std::int64_t> instants{};
  bool are_day_numbers = false;

  [[nodiscard]] bool has_clock() const noexcept { return !instants.empty(); }
  /// A row with no date comes after all others.
  [[nodiscard]] std::int64_t instant(std::size_t row) const noexcept {
    if (days[row] == no_day) return std::numeric_limits<std::int64_t>::max();
    return has_clock() ? instants[row] : days[row] * microseconds_in_day;
  }
  [[nodiscard]] bool is_empty() const noexcept {
    return std::ranges::all_of(days, [](std::int32_t day) { return day == no_day; });
  }
};

/// `instant_of` gives microseconds since 1970, for a row that `has_time`.
template <std::predicate<std::size_t> HasTime, std::invocable<std::size_t> InstantOf>
[[nodiscard]] Times times_from(const Column& column, std::size_t rows, HasTime has_time,
                               InstantOf instant_of) {
  Times times{&column, output_column<std::int32_t>(rows)};
  bool has_clock = false;
  for (std::size_t row = 0; row < rows; ++row) {
    const std::int64_t instant = has_time(row) ? instant_of(row) : 0;
    const std::int64_t day = floor_divided(instant, microseconds_in_day);
    times.days[row] = has_time(row) ? static_cast<std::int32_t>(day) : no_day;
    has_clock |= day * microseconds_in_day != instant;
  }
  if (has_clock) times.instants = output_column<std::int64_t>(rows);
  for (std::size_t row = 0; row < times.instants.size(); ++row)
    times.instants[row] = has_time(row) ? instant_of(row) : 0;
  return times;
}

[[noreturn]] inline void fail_on_day(const Column& column, const std::string& cell) {
  column.place.fail(
      in_quotes(cell) +
      " names no day. A column of days holds dates, times, whole numbers of days, or seconds or "
      "milliseconds since 1970, and only one of those" +
      missing_hint(cell));
}

[[noreturn, gnu::cold]] inline void fail_on_far_day(const Column& column, const Numbers& numbers,
                                                    std::size_t row) {
  column.place.fail(row, entry_text(numbers, row) + " lies past the year 9999");
}

/// Codes that count ticks of 10^exponent microseconds, or with no exponent, days.
[[nodiscard]] inline Times times_of_ticks(const Column& column, const Numbers& numbers,
                                          std::optional<std::int32_t> exponent) {
  const auto power = static_cast<std::int64_t>(power_of_ten(std::abs(exponent.value_or(0))));
  const auto has_time = [&numbers](std::size_t row) { return numbers.present[row] != 0; };
  if (exponent && *exponent < 0) {
    return times_from(column, numbers.size(), has_time,
                      [&](std::size_t row) { return floor_divided(numbers.codes[row], power); });
  }
  const std::int64_t factor = exponent ? power : microseconds_in_day;
  const std::int64_t furthest = furthest_day * microseconds_in_day / factor;
  const auto checked = [&, codes = numbers.codes.data()](std::size_t row) {
    if (codes[row] > furthest || codes[row] < -furthest) [[unlikely]]
      fail_on_far_day(column, numbers, row);
    return codes[row];
  };
  if (exponent)
    return times_from(column, numbers.size(), has_time,
                      [&](std::size_t row) { return checked(row) * factor; });
  Times times{&column, output_column<std::int32_t>(numbers.size())};
  for (std::size_t row = 0; std::int32_t & day : times.days) {
    day = has_time(row) ? static_cast<std::int32_t>(checked(row)) : no_day;
    ++row;
  }
  return times;
}

/// The day that digits such as 20240301 stand for, from 1900 to 9999.
[[nodiscard]] inline std::optional<std::int64_t> day_of_digits(std::int64_t digits) noexcept {
  if (digits < 1900'01'01 || digits > 9999'12'31) return std::nullopt;
  const auto own = static_cast<std::int32_t>(digits);
  const std::chrono::year_month_day date = std::chrono::year(own / 10'000) / (own / 100 % 100) / (own % 100);
  return date.ok() ? std::optional<std::int64_t>(std::chrono::sys_days(date).time_since_epoch().count())
                   : std::nullopt;
}

/// Reads plain numbers as day numbers, as dates such as 20240301, or as a Unix time. The ranges of these do
/// not meet, so the whole column is one of them or an error.
[[nodiscard]] inline Times times_of_numbers(const Column& column, const Numbers& numbers, Notes& notes) {
  const auto is_present = [&numbers](std::size_t row) { return numbers.present[row] != 0; };
  const auto first =
      static_cast<std::size_t>(std::ranges::find(numbers.present, 1) - numbers.present.begin());
  if (first == numbers.size()) return times_of_ticks(column, numbers, std::nullopt);
  const std::int32_t decimals = numbers.type.scale.stored;
  const auto first_that_fails = [&](const auto& test) {
    std::size_t row = 0;
    while (row < numbers.size() && (!is_present(row) || test(numbers.codes[row]))) ++row;
    return row;
  };
  const auto all_pass = [&](const auto& test) {
    return decimals == 0 && first_that_fails(test) == numbers.size();
  };
  const auto require = [&](const auto& test) {
    if (const std::size_t row = first_that_fails(test); row < numbers.size())
      fail_on_day(column, entry_text(numbers, row));
  };
  const double size = std::abs(real_of(numbers.codes[first], decimals));

  if (size < 1e8) {
    const auto whole = static_cast<std::int64_t>(power_of_ten(std::clamp(decimals, 0, most_code_decimals)));
    require([&](std::int64_t code) { return decimals >= 0 && code % whole == 0; });
    if (decimals != 0 || !numbers.is_exact()) fail_on_day(column, entry_text(numbers, first));
  }
  if (size <= furthest_day) {
    require([](std::int64_t code) { return code >= -furthest_day && code <= furthest_day; });
    // Months such as 202403, and dates such as 240301, would pass for day numbers.
    if (size > 100'000 && (all_pass([](std::int64_t code) { return day_of_digits(100 * code + 1); }) ||
                           all_pass([](std::int64_t code) { return day_of_digits(2000'00'00 + code); })))
      column.place.fail(in_quotes(entry_text(numbers, first)) +
                        " names no day for certain: it could be a month, a date without its century or a day "
                        "number. Write dates such as 20240301, or count the days from 0");
    Times times = times_of_ticks(column, numbers, std::nullopt);
    times.are_day_numbers = true;
    return times;
  }
  if (size < 1e8) {
    require(day_of_digits);
    return times_from(column, numbers.size(), is_present, [&](std::size_t row) {
      return day_of_digits(numbers.codes[row]).value_or(0) * microseconds_in_day;
    });
  }

  // A Unix time from 1990 to 2100, in one of these units.
  constexpr std::array units{"seconds", "milliseconds", "microseconds", "nanoseconds"};
  const auto unit = static_cast<std::int32_t>(std::clamp((std::log10(size) - 8) / 3, 0.0, 3.0));
  const double in_second = std::pow(10.0, 3 * unit + decimals);
  require([&](std::int64_t code) {
    return static_cast<double>(code) >= 6.3e8 * in_second && static_cast<double>(code) <= 4.2e9 * in_second;
  });
  // So would hours such as 2024030118.
  if (unit == 0 && all_pass([](std::int64_t code) {
        return code < 2100'00'00'00 && code % 100 < 24 && day_of_digits(code / 100);
      }))
    fail_on_day(column, entry_text(numbers, first));
  Times times = times_of_ticks(column, numbers, 6 - 3 * unit - decimals);
  notes.add(column.place.about("read numbers such as " + entry_text(numbers, first) + " as " +
                               units[static_cast<std::size_t>(unit)] +
                               " since 1970, which count for their day in UTC"));
  return times;
}

inline constexpr const char* zone_note = "times with a zone count for their day in UTC";

/// Columns of dates as text, which share one order of day and month.
[[nodiscard]] inline std::vector<Times> times_of_texts(std::span<const Column* const> columns, Notes& notes) {
  std::vector<std::string> labels;
  for (const Column* column : columns) {
    for (const std::string& label : column->labels.value().labels()) labels.emplace_back(trimmed(label));
  }
  const DateColumn dates = read_dates(labels, columns.front()->labels.value().options().date_order);
  std::vector<Times> all;
  std::size_t next = 0;
  for (const Column* column : columns) {
    const TextColumn& texts = column->labels.value();
    std::vector<std::optional<std::int64_t>> instants;
    for (const std::size_t end = next + texts.labels().size(); next < end; ++next) {
      const std::string& label = labels[next];
      std::optional<std::int64_t>& instant = instants.emplace_back();
      if (label.empty() || is_marker(label)) continue;
      const WrittenDate date = dates.dates[next].value_or(WrittenDate{.form = DateForm::time});
      if (date.form < DateForm::day) {
        // Among numbers, it is the one word that needs mending.
        const auto word = std::ranges::find_if(texts.values(), [](const std::string& own) {
          return !is_amount(own) && !is_marker(own) && !parse_date(own);
        });
        fail_on_day(*column, word != texts.values().end() ? *word : label);
      }
      if (dates.orders.empty()) column->place.fail(dates.disagreement);
      const Moment moment = date.universal(dates.orders.front());
      if (moment != date.universal(dates.orders.back())) column->place.fail(ask_for_order());
      if (date.zone.value_or(0) != 0) notes.add(zone_note);
      instant = 1'000'000 * moment.seconds + moment.nanoseconds / 1000;
    }
    const std::span<const std::uint32_t> codes = texts.codes();
    all.push_back(times_from(
        *column, codes.size(),
        [&](std::size_t row) { return codes[row] != TextColumn::absent && instants[codes[row]]; },
        [&](std::size_t row) { return *instants[codes[row]]; }));
  }
  return all;
}

/// Of columns that were loaded as `Form::values`. They all hold dates, or all day numbers. Throws
/// `InputError`.
[[nodiscard]] inline std::vector<Times> read_times(std::span<const Column* const> columns, Notes& notes) {
  std::vector<Times> all(columns.size());
  std::vector<const Column*> written;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Column& column = *columns[i];
    if (const std::int64_t in_day = column.numbers ? column.numbers->type.ticks_in_day : 0; in_day > 0) {
      const auto exponent = static_cast<std::int32_t>(
          std::lround(6 - std::log10(in_day / seconds_in_day + (in_day == 1 ? 1 : 0))));
      all[i] = times_of_ticks(column, *column.numbers, in_day == 1 ? std::nullopt : std::optional(exponent));
      if (!column.zone.empty()) notes.add(zone_note);
    } else if (column.numbers) {
      all[i] = times_of_numbers(column, *column.numbers, notes);
    } else if (column.labels.value().kind() == LabelKind::numbers) {
      all[i] = times_of_numbers(column, numbers_of(*column.labels, notes), notes);
    } else {
      written.push_back(&column);
    }
  }
  if (!written.empty()) {
    std::vector<Times> read = times_of_texts(written, notes);
    for (auto next = read.begin(); Times & times : all) {
      if (times.column == nullptr) times = std::move(*next++);
    }
  }
  for (const Times& times : all) {
    if (times.are_day_numbers != all[0].are_day_numbers && !times.is_empty() && !all[0].is_empty()) {
      times.column->place.fail("it and the column " + in_quotes(all[0].column->place.name) +
                               " must both hold dates, or both whole numbers of days");
    }
  }
  return all;
}

}  // namespace bsi::detail::tabular
