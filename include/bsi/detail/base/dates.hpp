// The types of date that the library takes.
#pragma once

#include <chrono>
#include <concepts>

#include "bsi/error.hpp"

namespace bsi::detail {

template <class T>
concept Date = std::same_as<T, std::chrono::sys_days> || std::same_as<T, std::chrono::year_month_day>;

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
