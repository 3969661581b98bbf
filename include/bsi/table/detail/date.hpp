// One date or time, read in every way that its spelling allows.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

enum class DateOrder : std::uint8_t { dmy, mdy, ymd };

/// How much is written: `18:00`, `2024`, `2024-03`, `2024-03-01` or `2024-03-01 18:00`.
enum class DateForm : std::uint8_t { time, year, month, day, day_and_time };

inline constexpr std::int64_t seconds_in_day = 86'400;

struct Moment {
  std::int64_t seconds = 0;  ///< From the start of 1970, or from midnight for a time alone.
  std::int32_t nanoseconds = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): it means the 0 that the defaulted operator compares with.
  [[nodiscard]] std::strong_ordering operator<=>(const Moment&) const = default;
};

struct WrittenDate {
  DateForm form = DateForm::day;
  /// Days from the start of 1970 under each `DateOrder`; nothing where that order gives no date.
  std::array<std::optional<std::int32_t>, 3> days{};
  Moment time{};                       ///< From midnight.
  std::optional<std::int32_t> zone{};  ///< Seconds ahead of UTC.
  bool needs_order = false;            ///< Only their places tell the day from the month.
  bool has_dots = false;
  bool has_short_year = false;  ///< 69 to 99 are in the 1900s and the rest in the 2000s, as in POSIX.

  [[nodiscard]] bool fits(DateOrder order) const noexcept {
    return days[static_cast<std::size_t>(order)].has_value();
  }
  /// What the writer's clock showed, under an order that fits.
  [[nodiscard]] Moment local(DateOrder order) const noexcept {
    return {days[static_cast<std::size_t>(order)].value_or(0) * seconds_in_day + time.seconds,
            time.nanoseconds};
  }
  /// The same in UTC, which a date with no zone is taken to be in.
  [[nodiscard]] Moment universal(DateOrder order) const noexcept {
    return {local(order).seconds - zone.value_or(0), time.nanoseconds};
  }
};

inline constexpr auto month_names =
    std::to_array<std::string_view>({"january", "february", "march", "april", "may", "june", "july", "august",
                                     "september", "october", "november", "december"});
inline constexpr auto weekday_names = std::to_array<std::string_view>(
    {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"});
inline constexpr auto ordinal_endings = std::to_array<std::string_view>({"st", "nd", "rd", "th"});
inline constexpr auto universal_zones = std::to_array<std::string_view>({"z", "utc", "gmt"});

inline constexpr std::size_t nanosecond_digits = 9;

// The place of a name from 1, given three or more of its letters; 0 for any other word.
[[nodiscard]] inline std::int32_t place_among(std::span<const std::string_view> names,
                                              std::string_view word) {
  for (std::size_t index = 0; word.size() >= 3 && index < names.size(); ++index) {
    if (is_word(word, names[index].substr(0, word.size()))) return static_cast<std::int32_t>(index + 1);
  }
  return 0;
}

[[nodiscard]] inline std::int32_t value_of(std::string_view digits) noexcept {
  std::int32_t value = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

[[nodiscard]] inline std::string_view take_any(std::string_view& text, std::string_view characters) noexcept {
  return take_while(text,
                    [characters](char next) { return characters.find(next) != std::string_view::npos; });
}

// A day, a month or a year.
struct DateField {
  std::int32_t value = 0;
  std::size_t digits = 0;  // 0 for a month's name.

  [[nodiscard]] bool is_name() const noexcept { return digits == 0; }
};

[[nodiscard]] inline std::optional<DateField> take_field(std::string_view& text) {
  if (const std::string_view digits = take_while(text, is_digit); !digits.empty()) {
    if (is_any_word(text.substr(0, 2), ordinal_endings)) text.remove_prefix(2);
    return DateField{value_of(digits), digits.size()};
  }
  const std::int32_t month = place_among(month_names, take_while(text, is_letter));
  return month == 0 ? std::nullopt : std::optional(DateField{month, 0});
}

[[nodiscard]] inline std::optional<std::int32_t> days_of(DateField year, DateField month, DateField day) {
  if ((year.digits != 2 && year.digits != 4) || month.digits > 2 || day.digits > 2 || day.is_name()) {
    return std::nullopt;
  }
  constexpr std::int32_t first_old_year = 69;
  const std::int32_t century = year.digits == 4 ? 0 : year.value >= first_old_year ? 1900 : 2000;
  const std::chrono::year_month_day date = std::chrono::year(century + year.value) / month.value / day.value;
  if (!date.ok()) return std::nullopt;
  return static_cast<std::int32_t>(std::chrono::sys_days(date).time_since_epoch().count());
}

[[nodiscard]] inline WrittenDate in_any_order(DateForm form, std::optional<std::int32_t> days) noexcept {
  return {.form = form, .days = {days, days, days}};
}

[[nodiscard]] inline WrittenDate from_fields(DateField first, DateField second, DateField third,
                                             bool has_dots) {
  if (first.digits == 4) return in_any_order(DateForm::day, days_of(first, second, third));
  WrittenDate date;
  if (first.is_name()) {
    date = in_any_order(DateForm::day, days_of(third, first, second));
  } else if (second.is_name()) {
    date = in_any_order(DateForm::day, days_of(third, second, first));
  } else {
    date = {.days = {days_of(third, second, first), days_of(third, first, second), std::nullopt},
            .needs_order = true,
            .has_dots = has_dots};
  }
  date.has_short_year = third.digits == 2;
  if (date.has_short_year && !first.is_name()) date.days.back() = days_of(first, second, third);
  return date;
}

[[nodiscard]] inline std::optional<WrittenDate> take_date(std::string_view& text) {
  if (std::string_view rest = text; place_among(weekday_names, take_while(rest, is_letter)) != 0) {
    static_cast<void>(take_any(rest, "., "));
    text = rest;
  }
  constexpr DateField one{1, 1};
  const std::optional<DateField> first = take_field(text);
  if (!first) return std::nullopt;
  if (first->digits == 8) {
    return in_any_order(DateForm::day, days_of({first->value / 10'000, 4}, {first->value / 100 % 100, 2},
                                               {first->value % 100, 2}));
  }
  if (text.empty() && first->digits == 4) return in_any_order(DateForm::year, days_of(*first, one, one));

  const std::string_view gap = trimmed(take_any(text, "/.-, "));
  const std::optional<DateField> second = take_field(text);
  if (!second) return std::nullopt;
  const bool has_name = first->is_name() || second->is_name();
  if (!has_name && gap != "/" && gap != "." && gap != "-") return std::nullopt;
  if (text.empty()) {
    // 2024.03 is a number, and Mar-24 could be a day.
    if ((gap == "." && !has_name) || (first->digits != 4 && second->digits != 4)) return std::nullopt;
    return in_any_order(DateForm::month,
                        first->digits == 4 ? days_of(*first, *second, one) : days_of(*second, *first, one));
  }

  const std::string_view next_gap = trimmed(take_any(text, "/.-, "));
  const std::optional<DateField> third = take_field(text);
  if (!third || (!has_name && next_gap != gap)) return std::nullopt;
  return from_fields(*first, *second, *third, gap == ".");
}

// Minutes or seconds.
[[nodiscard]] inline std::optional<std::int32_t> sixtieths_of(std::string_view digits) noexcept {
  return digits.size() == 2 && value_of(digits) < 60 ? std::optional(value_of(digits)) : std::nullopt;
}

// Returns the hours that AM or PM adds.
[[nodiscard]] inline std::optional<std::int32_t> take_half_of_day(std::string_view& text) noexcept {
  for (const std::string_view word : {"am", "pm", "a.m.", "p.m."}) {
    if (is_word(text.substr(0, word.size()), word)) {
      text.remove_prefix(word.size());
      return word.front() == 'p' ? 12 : 0;
    }
  }
  return std::nullopt;
}

[[nodiscard]] inline std::optional<Moment> take_time(std::string_view& text) {
  const std::string_view hour_digits = take_while(text, is_digit);
  if (hour_digits.empty() || hour_digits.size() > 2) return std::nullopt;
  const bool has_minutes = take_prefix(text, ":");
  const auto minutes = has_minutes ? sixtieths_of(take_while(text, is_digit)) : 0;
  const bool has_seconds = take_prefix(text, ":");
  const auto seconds = has_seconds ? sixtieths_of(take_while(text, is_digit)) : 0;
  std::string fraction;
  if (has_seconds && (take_prefix(text, ".") || take_prefix(text, ",")))
    fraction = take_while(text, is_digit);
  fraction.resize(nanosecond_digits, '0');

  text = trimmed(text);
  const std::optional<std::int32_t> half = take_half_of_day(text);
  std::int32_t hours = value_of(hour_digits);
  if (!minutes || !seconds || (half ? hours > 12 : !has_minutes)) return std::nullopt;
  if (half) hours = hours % 12 + *half;
  return Moment{(hours * 60 + *minutes) * 60 + *seconds, value_of(fraction)};
}

// Returns whether all of `text` is a zone, or nothing.
[[nodiscard]] inline bool read_zone(std::string_view text, WrittenDate& date) {
  if (const std::string_view name = take_while(text, is_letter); !name.empty()) {
    if (!is_any_word(name, universal_zones)) return false;
    date.zone = 0;
  }
  if (text.empty()) return true;
  const bool behind = take_prefix(text, "-");
  if (!behind && !take_prefix(text, "+")) return false;
  const std::string_view hours = take_while(text, is_digit);
  std::string_view rest = take_prefix(text, ":") ? take_while(text, is_digit) : "00";
  if (hours.size() == 4) rest = hours.substr(2);
  const std::optional<std::int32_t> minutes = sixtieths_of(rest);
  const std::int32_t whole = value_of(hours.substr(0, 2));
  if (!text.empty() || !minutes || hours.empty() || hours.size() == 3 || hours.size() > 4 || whole > 23) {
    return false;
  }
  date.zone = (whole * 60 + *minutes) * (behind ? -60 : 60);
  return true;
}

[[nodiscard]] inline bool read_time(std::string_view text, WrittenDate& date) {
  const std::optional<Moment> time = take_time(text);
  date.time = time.value_or(Moment{});
  return time && read_zone(trimmed(text), date);
}

/// Reads the spellings that docs/tables.md lists. Returns nothing unless some order gives a real date.
[[nodiscard]] inline std::optional<WrittenDate> parse_date(std::string_view text) {
  if (WrittenDate time = in_any_order(DateForm::time, 0); read_time(text, time)) return time;
  std::optional<WrittenDate> date = take_date(text);
  if (!date || std::count(date->days.begin(), date->days.end(), std::nullopt) == std::ssize(date->days)) {
    return std::nullopt;
  }
  if (text.empty()) return date;
  if (take_any(text, "Tt:, ").empty()) return std::nullopt;
  take_prefix(text, "at ");
  date->form = DateForm::day_and_time;
  return read_time(text, *date) && date->time.seconds <= seconds_in_day ? date : std::nullopt;
}

/// Whether text is made only of the parts of dates, as `2024-13-45`, `Jan-24` and `March` are.
[[nodiscard]] inline bool resembles_date(std::string_view text) {
  // Two groups of digits, as in "1/2" or "2024-03-01 18:00 CET", settle it whatever follows.
  if (std::string_view rest = text; !take_while(rest, is_digit).empty() && !take_any(rest, "/.-:").empty() &&
                                    !take_while(rest, is_digit).empty()) {
    return true;
  }
  bool has_name = false;
  while (!text.empty()) {
    static_cast<void>(take_any(text, "0123456789/.-:, "));
    if (text.empty()) break;
    const std::string_view word = take_while(text, is_letter);
    const bool is_name = place_among(month_names, word) != 0 || place_among(weekday_names, word) != 0;
    if (!is_name && !is_any_word(word, ordinal_endings)) return false;
    has_name |= is_name;
  }
  return has_name;
}

/// The day of a moment, as `2024-03-01`.
[[nodiscard]] inline std::string format_day(Moment moment) {
  const std::chrono::year_month_day date(
      std::chrono::floor<std::chrono::days>(std::chrono::sys_seconds(std::chrono::seconds(moment.seconds))));
  const auto padded = [](std::uint32_t number) {
    return (number < 10 ? "-0" : "-") + std::to_string(number);
  };
  return std::to_string(static_cast<std::int32_t>(date.year())) +
         padded(static_cast<std::uint32_t>(date.month())) + padded(static_cast<std::uint32_t>(date.day()));
}

/// As `2024-03-01`, or as `day 7`.
[[nodiscard]] inline std::string day_text(std::int64_t day, bool is_number) {
  return is_number ? "day " + std::to_string(day) : format_day({day * seconds_in_day});
}

}  // namespace bsi::detail::tabular
