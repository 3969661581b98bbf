// The types of date and time that the library takes.
#pragma once

#include <chrono>
#include <concepts>

#include "bsi/error.hpp"

namespace bsi::detail {

template <class T>
concept Date = std::same_as<T, std::chrono::sys_days> || std::same_as<T, std::chrono::year_month_day>;

/// A time in one of the units that Arrow has.
template <class T>
concept Timestamp = std::same_as<T, std::chrono::sys_seconds> ||
    std::same_as<T, std::chrono::sys_time<std::chrono::milliseconds>> ||
    std::same_as<T, std::chrono::sys_time<std::chrono::microseconds>> ||
    std::same_as<T, std::chrono::sys_time<std::chrono::nanoseconds>>;

/// A date, which is its midnight, or a time in whole units of any length.
template <class T>
concept Instant = Date<T> ||
    (std::same_as<typename T::clock, std::chrono::system_clock>&& std::integral<typename T::rep>);

/// Throws ValueError for 30 February, or for a day outside std::chrono's years.
template <Date T>
[[nodiscard]] std::chrono::sys_days checked_day(T date) {
  const std::chrono::sys_days day = date;
  if (day < std::chrono::sys_days(std::chrono::year::min() / 1 / 1) ||
      day > std::chrono::sys_days(std::chrono::year::max() / 12 / 31) ||
      !std::chrono::year_month_day(date).ok()) {
    throw ValueError("bsi: the date does not exist");
  }
  return day;
}

}  // namespace bsi::detail
