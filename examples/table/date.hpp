// One date or time, read in every way that its spelling allows.
#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace examples {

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

/// Reads the spellings that docs/examples.md lists. Returns nothing unless some order gives a real date.
[[nodiscard]] std::optional<WrittenDate> parse_date(std::string_view text);

/// Whether text is made only of the parts of dates, as `2024-13-45`, `Jan-24` and `March` are.
[[nodiscard]] bool resembles_date(std::string_view text);

/// The day of a moment, as `2024-03-01`.
[[nodiscard]] std::string format_day(Moment moment);

}  // namespace examples
