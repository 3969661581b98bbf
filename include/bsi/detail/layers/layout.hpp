// The fixed-point rules: how a value becomes a code, and which codes a vector holds.
#pragma once

#include <compare>
#include <cstdint>
#include <limits>
#include <string>
#include <type_traits>

#include "bsi/detail/base/floating.hpp"
#include "bsi/detail/base/numbers.hpp"
#include "bsi/error.hpp"

namespace bsi::detail {

/// A value times 2^frac_bits in two's complement, extended to 64 bits.
using Code = std::uint64_t;

struct Layout {
  std::uint32_t int_bits = 0;
  std::uint32_t frac_bits = 0;
  bool is_signed = false;
  bool is_floating = false;

  [[nodiscard]] constexpr std::uint32_t bits() const noexcept { return int_bits + frac_bits; }
  /// The bits below the sign.
  [[nodiscard]] constexpr std::uint32_t digits() const noexcept { return bits() - (is_signed ? 1 : 0); }
  [[nodiscard]] constexpr Int128 lowest() const noexcept { return is_signed ? -highest() - 1 : 0; }
  [[nodiscard]] constexpr Int128 highest() const noexcept { return low_bits(digits()); }
  [[nodiscard]] constexpr bool holds(Int128 code) const noexcept {
    return lowest() <= code && code <= highest();
  }

  /// The integer that a code stands for.
  [[nodiscard]] constexpr Int128 widen(Code code) const noexcept {
    return is_signed ? Int128{static_cast<std::int64_t>(code)} : Int128{code};
  }

  /// Reduces modulo 2^bits.
  [[nodiscard]] constexpr Code wrap(Code code) const noexcept {
    const bool negative = is_signed && ((code >> digits()) & 1) != 0;
    return negative ? code | ~low_bits(digits()) : code & low_bits(digits());
  }

  /// The values that fit, for messages: "[-128, 127]", or with a fraction "[-128, 128)".
  [[nodiscard, gnu::cold]] std::string range_text() const {
    const auto top = static_cast<std::uint64_t>(highest() >> frac_bits) + (frac_bits > 0 ? 1 : 0);
    return concatenate({"[", number_text(static_cast<std::int64_t>(lowest() >> frac_bits)), ", ",
                        number_text(top), frac_bits > 0 ? ")" : "]"});
  }

  // NOLINTNEXTLINE(modernize-use-nullptr): it takes the 0 that an ordering is compared with for a pointer.
  friend constexpr auto operator<=>(const Layout&, const Layout&) = default;
};

template <class Value>
inline constexpr std::int32_t default_int_bits =
    std::is_floating_point_v<Value> ? 40 : 8 * std::int32_t{sizeof(Value)};

template <class Value>
inline constexpr std::int32_t default_frac_bits = std::is_floating_point_v<Value> ? 24 : 0;

/// Sets `code` to the number's, truncated toward zero. Returns false if the layout cannot hold it.
template <Layout layout, Number T>
[[nodiscard]] bool try_encode(T number, Code& code) noexcept {
  if constexpr (Integer<T>) {
    code = static_cast<Code>(Int128{number}) << layout.frac_bits;
    return (layout.lowest() >> layout.frac_bits) <= number &&
           number <= (layout.highest() >> layout.frac_bits);
  } else {
    constexpr auto limit = static_cast<T>(layout.highest() + 1);
    const T scaled = number * static_cast<T>(Code{1} << layout.frac_bits);
    // Whatever is above -limit - 1 truncates into the range. Where T would round that bound, it has nothing
    // between there and -limit. Both bounds are constants, which leaves -ffast-math nothing to rearrange.
    constexpr bool bound_is_exact = layout.digits() < std::uint32_t{std::numeric_limits<T>::digits};
    constexpr auto bound = static_cast<T>(-layout.highest() - 2);
    if (!is_finite(number) || scaled >= limit || (bound_is_exact ? scaled <= bound : scaled < -limit))
      return false;
    code = static_cast<Code>(static_cast<std::int64_t>(scaled));
    return true;
  }
}

template <Number Value, Layout layout>
[[nodiscard]] constexpr Value decode_value(Code code) noexcept {
  if constexpr (Integer<Value>) {
    return static_cast<Value>(code);
  } else {
    constexpr Value step = 1 / static_cast<Value>(Code{1} << layout.frac_bits);
    return static_cast<Value>(static_cast<std::int64_t>(code)) * step;
  }
}

[[nodiscard]] inline std::int32_t checked_decimals(std::int32_t decimals) {
  if (decimals < -most_decimals || decimals > most_decimals)
    throw ValueError(concatenate({"bsi: decimals are from -400 to 400, not ", number_text(decimals)}));
  return decimals;
}

[[noreturn, gnu::cold]] inline void throw_outside_layout(const std::string& key, const std::string& value,
                                                         Layout layout) {
  throw ValueError(concatenate(
      {"bsi: key ", key, " has the value ", value, ", outside the vector's range ", layout.range_text()}));
}

}  // namespace bsi::detail
