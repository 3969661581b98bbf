// The types of value that an index takes, and the items that stand for them in a domain.
#pragma once

#include <bit>
#include <chrono>
#include <concepts>
#include <cstdint>
#include <limits>
#include <ratio>
#include <string>
#include <string_view>
#include <utility>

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
  static_assert(!sizeof(Value),
                "bsi: an Index holds integers, bool, float, double, std::string, or std::chrono's sys_days, "
                "year_month_day, "
                "or sys_time in seconds, milliseconds, microseconds or nanoseconds.");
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

/// An item counts the numbers of the type from minus infinity. The two zeros are one.
template <Floating Value>
requires(sizeof(Value) <= sizeof(std::uint64_t)) struct Values<Value> {
  using Item = std::uint64_t;
  using Argument = double;
  using Bits = std::conditional_t<sizeof(Value) == sizeof(std::uint32_t), std::uint32_t, std::uint64_t>;
  template <class T>
  static constexpr bool is_value = Number<T>;
  template <class T>
  static constexpr bool is_operand = Number<T>;

  static constexpr std::uint32_t sign_bit = 8 * sizeof(Value) - 1;
  /// The item of zero, and the bits of infinity.
  static constexpr Item zero = low_bits(sign_bit) & ~low_bits(std::numeric_limits<Value>::digits - 1);

  bool by_calendar;

  [[nodiscard]] static constexpr Item last_item() noexcept { return 2 * zero; }

  template <Number T>
  [[nodiscard]] static Item item(T value) {
    const auto [nearest, order] = place(value);
    if (order != 0)
      throw ValueError(
          concatenate({"bsi: the index's type cannot hold the value ", number_text(value), " exactly"}));
    return nearest;
  }
  [[nodiscard]] static Value value(Item item) noexcept {
    return std::bit_cast<Value>(
        static_cast<Bits>(item >= zero ? item - zero : (zero - item) | (Item{1} << sign_bit)));
  }

  template <Number T>
  [[nodiscard]] static OrdinalRange equal_to(const Domain<Item>& domain, T operand) {
    const auto [nearest, order] = place(operand);
    return {domain.below(nearest + (order > 0 ? 1 : 0)), domain.below(nearest + (order < 0 ? 0 : 1))};
  }

 private:
  /// The nearest item, and the sign of the number less that one's.
  template <Number T>
  [[nodiscard]] static std::pair<Item, std::int32_t> place(T number) {
    if (is_nan(number))
      throw ValueError("bsi: an index has no place for NaN; NULL stands for a missing value");
    const auto nearest = static_cast<Value>(number);
    const Item bits = opaque(std::bit_cast<Bits>(nearest));
    const Item item = (bits >> sign_bit) != 0 ? zero - (bits & low_bits(sign_bit)) : zero + bits;
    if (std::same_as<T, Value>) return {item, 0};
    const auto exact = static_cast<long double>(number);
    return {item, exact < nearest ? -1 : exact > nearest ? 1 : 0};
  }
};

/// An item is that of the count of ticks.
template <Timestamp Value>
struct Values<Value> {
  using Item = std::uint64_t;
  using Argument = Value;
  using Ticks = Values<std::int64_t>;
  template <class T>
  static constexpr bool is_value = Instant<T>;
  template <class T>
  static constexpr bool is_operand = Instant<T>;

  bool by_calendar;

  [[nodiscard]] static constexpr Item last_item() noexcept { return Ticks::last_item(); }

  template <Instant T>
  [[nodiscard]] static Item item(T value) {
    const auto [floor, ceiling] = ticks_around(value);
    if (floor != ceiling || floor != static_cast<std::int64_t>(floor))
      throw ValueError("bsi: a time is too fine or too far off for the index's type");
    return Ticks::item(static_cast<std::int64_t>(floor));
  }
  [[nodiscard]] static Value value(Item item) noexcept {
    return Value(typename Value::duration(Ticks::value(item)));
  }

  template <Instant T>
  [[nodiscard]] static OrdinalRange equal_to(const Domain<Item>& domain, T operand) {
    const auto [floor, ceiling] = ticks_around(operand);
    return {domain.below(ceiling - Ticks::lowest), domain.below(floor + 1 - Ticks::lowest)};
  }

 private:
  template <Instant T>
  [[nodiscard]] static std::pair<Int128, Int128> ticks_around(T time) {
    if constexpr (std::same_as<T, std::chrono::year_month_day>) {
      return ticks_around(checked_day(time));
    } else {
      using Ratio = std::ratio_divide<typename T::period, typename Value::period>;
      const Int128 scaled = Int128{time.time_since_epoch().count()} * Ratio::num;
      const Int128 rest = scaled % Ratio::den;
      return {scaled / Ratio::den - (rest < 0 ? 1 : 0), scaled / Ratio::den + (rest > 0 ? 1 : 0)};
    }
  }
};

/// What an operand is for. A bound of `<` or `between` must have a place in the order, where an operand of
/// `==` that is unknown merely matches nothing.
enum class OperandUse : std::uint8_t { equality, bound };

/// Turns the range that `equal_to` gives, which counts values as numbers or bytes, into the ordinals of a
/// domain that may be ordered. `operand_text` names the operand in an error.
template <Item T>
[[nodiscard]] OrdinalRange ordinals_in(const Domain<T>& domain, OrdinalRange equal, OperandUse use,
                                       FunctionRef<std::string()> operand_text) {
  if (!domain.is_ordered()) return equal;
  if (equal.first < equal.end)
    return {domain.rising[equal.first], domain.rising[equal.first] + std::uint64_t{1}};
  if (use == OperandUse::bound) domain.refuse_unlisted(operand_text());
  return {0, 0};
}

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
  } else if constexpr (Floating<Value>) {
    return number_text(value);
  } else if constexpr (Timestamp<Value>) {
    return number_text(value.time_since_epoch().count()) + " ticks after 1970";
  } else {
    return key_text(value);
  }
}

template <class Value, class Cell = typename Domain<typename Values<Value>::Item>::Cell>
[[noreturn]] void throw_two_values(const std::string& key, Values<Value> traits, const Cell& first,
                                   const Cell& second) {
  const auto text = [traits](const Cell& cell) {
    return cell.is_null ? std::string("NULL") : value_text(traits.value(cell.value));
  };
  throw ValueError(concatenate({"bsi: key ", key, " has two different values, ", text(first), " and ",
                                text(second), ", in an index that is not multi-valued"}));
}

}  // namespace bsi::detail
