// The types of value that an index takes, and the items that stand for them in a domain.
#pragma once

#include <chrono>
#include <concepts>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>

#include "bsi/detail/base/dates.hpp"
#include "bsi/detail/layers/relation.hpp"
#include "bsi/index/detail/domain.hpp"
#include "bsi/index/detail/probe.hpp"

namespace bsi::detail {

/// Specialised for each type of value, with:
///   Item, Argument   what its domain holds, and what a braced list of values does
///   is_value<T>      whether a column may hold T; is_operand<T>, whether a predicate may
///   item, value      from a value to its item, which throws ValueError if there is none, and back
///   equal_to         the ordinals that equal an operand: an empty range, in its place, if none does
template <class Value>
struct Values {
  static_assert(
      !sizeof(Value),
      "bsi: an Index holds integers, bool, std::string, or std::chrono's sys_days or year_month_day. "
      "For floating values use the comparisons of a bsi::Vector.");
};

template <>
struct Values<std::string> {
  using Item = std::string;
  using Argument = std::string_view;
  template <class T>
  static constexpr bool is_value = std::convertible_to<const T&, std::string_view>;
  template <class T>
  static constexpr bool is_operand = is_value<T>;

  bool by_calendar;

  [[nodiscard]] static std::string_view item(std::string_view value) noexcept { return value; }
  [[nodiscard]] static std::string value(std::string_view item) { return std::string(item); }

  [[nodiscard]] static OrdinalRange equal_to(const Domain<Item>& domain, std::string_view operand) noexcept {
    const std::uint64_t first = domain.below(operand);
    return {first, first + (domain.find(operand) ? 1 : 0)};
  }
};

template <Integer Value>
struct Values<Value> {
  using Item = std::uint64_t;
  using Argument = std::conditional_t<std::same_as<Value, std::uint64_t>, Value, std::int64_t>;
  template <class T>
  static constexpr bool is_value = Integer<T>;
  template <class T>
  static constexpr bool is_operand = Number<T>;

  static constexpr Int128 lowest = std::numeric_limits<Value>::min();

  bool by_calendar;

  [[nodiscard]] static constexpr Item last_item() noexcept {
    return Int128{std::numeric_limits<Value>::max()} - lowest;
  }

  template <Integer T>
  [[nodiscard]] static Item item(T value) {
    if (Int128{value} < lowest || Int128{value} - lowest > last_item()) {
      throw ValueError(
          concatenate({"bsi: the value ", number_text(value), " is outside the range of the index's type"}));
    }
    return static_cast<Item>(Int128{value} - lowest);
  }
  [[nodiscard]] static Value value(Item item) noexcept { return static_cast<Value>(lowest + item); }

  template <Number T>
  [[nodiscard]] static OrdinalRange equal_to(const Domain<Item>& domain, T operand) {
    const CodeRange range = codes_where(Relation::equal, Scalar::of(operand), {});
    return {domain.below(range.low - lowest), domain.below(range.high + 1 - lowest)};
  }
};

/// An item counts days from the start of std::chrono's first year. By the calendar every month has 31.
template <Date Value>
struct Values<Value> {
  using Item = std::uint64_t;
  using Argument = std::chrono::year_month_day;
  template <class T>
  static constexpr bool is_value = Date<T>;
  template <class T>
  static constexpr bool is_operand = Date<T>;

  static constexpr std::int32_t first_year = static_cast<std::int32_t>(std::chrono::year::min());
  static constexpr std::chrono::sys_days first_day = std::chrono::year::min() / 1 / 1;

  bool by_calendar;

  [[nodiscard]] Item last_item() const { return item(std::chrono::year::max() / 12 / 31); }

  template <Date T>
  [[nodiscard]] Item item(T value) const {
    const std::chrono::sys_days day = checked_day(value);
    if (!by_calendar) return static_cast<Item>((day - first_day).count());
    const std::chrono::year_month_day date = day;
    return static_cast<Item>(static_cast<std::int32_t>(date.year()) - first_year) * days_in_year +
           (static_cast<std::uint32_t>(date.month()) - 1) * days_in_month +
           static_cast<std::uint32_t>(date.day()) - 1;
  }

  [[nodiscard]] Value value(Item item) const noexcept {
    if (!by_calendar) return first_day + std::chrono::days(item);
    const std::chrono::year_month month =
        std::chrono::year::min() / 1 + std::chrono::months(item / days_in_month);
    return std::chrono::sys_days(month / 1) + std::chrono::days(item % days_in_month);
  }

  template <Date T>
  [[nodiscard]] OrdinalRange equal_to(const Domain<Item>& domain, T operand) const {
    return {domain.below(item(operand)), domain.below(item(operand) + 1)};
  }
};

/// A value as a message shows it.
template <class Value>
[[nodiscard]] std::string value_text(const Value& value) {
  if constexpr (std::same_as<Value, bool>) {
    return value ? "true" : "false";
  } else if constexpr (Date<Value>) {
    const std::chrono::year_month_day date = value;
    const auto two_digits = [](std::uint32_t number) { return number_text(100 + number).substr(1); };
    return concatenate({number_text(static_cast<std::int32_t>(date.year())), "-",
                        two_digits(static_cast<std::uint32_t>(date.month())), "-",
                        two_digits(static_cast<std::uint32_t>(date.day()))});
  } else {
    return key_text(value);
  }
}

}  // namespace bsi::detail
