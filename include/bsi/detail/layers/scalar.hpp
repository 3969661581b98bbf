// A caller's scalar of any arithmetic type, held without narrowing.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <compare>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "bsi/detail/base/floating.hpp"
#include "bsi/detail/base/numbers.hpp"
#include "bsi/error.hpp"

namespace bsi::detail {

/// Further from zero than any code, and than any sum of two.
inline constexpr Int128 beyond_codes = Int128{1} << 66;

/// The number ±magnitude × 2^exponent, where the magnitude is odd or zero.
struct Scalar {
  std::uint64_t magnitude = 0;
  std::int32_t exponent = 0;
  bool negative = false;
  bool infinite = false;

  /// An order of the fields, not of the numbers.
  // NOLINTNEXTLINE(modernize-use-nullptr): it takes the 0 that an ordering is compared with for a pointer.
  friend constexpr auto operator<=>(const Scalar&, const Scalar&) = default;

  /// Throws ValueError for a NaN.
  template <Number T>
  [[nodiscard]] static Scalar of(T number) {
    Scalar scalar;
    if constexpr (std::is_signed_v<T>) scalar.negative = number < 0;
    if constexpr (Integer<T>) {
      const auto bits = static_cast<std::uint64_t>(Int128{number});
      scalar.magnitude = scalar.negative ? 0 - bits : bits;
    } else if (is_nan(number)) {
      throw ValueError("bsi: the scalar is NaN");
    } else if (!is_finite(number)) {
      return {.magnitude = 1, .exponent = 1 << 20, .negative = scalar.negative, .infinite = true};
    } else if constexpr (sizeof(T) <= sizeof(std::uint64_t)) {
      scalar = from_fields(number);
    } else {
      const T fraction = std::frexp(std::abs(number), &scalar.exponent);
      scalar.magnitude = static_cast<std::uint64_t>(std::ldexp(fraction, 64));
      scalar.exponent -= 64;
    }
    if (scalar.magnitude == 0) return {};
    const std::int32_t zeros = std::countr_zero(scalar.magnitude);
    scalar.magnitude >>= zeros;
    scalar.exponent += zeros;
    return scalar;
  }

  [[nodiscard]] bool is_whole() const noexcept { return exponent >= 0; }

  [[nodiscard]] double absolute() const noexcept {
    return std::ldexp(static_cast<double>(magnitude), exponent);
  }

  /// The scalar times 2^frac_bits, truncated toward zero. One that is past `beyond_codes` comes back just
  /// past it with its low 64 bits intact, which compares, wraps and saturates as the true value would.
  [[nodiscard]] Int128 code(std::uint32_t frac_bits) const noexcept {
    const std::int32_t shift = exponent + static_cast<std::int32_t>(frac_bits);
    if (magnitude == 0 || shift <= -64) return 0;
    Int128 result = beyond_codes;
    if (shift < 0) {
      result = magnitude >> -shift;
    } else if (shift + 64 - std::countl_zero(magnitude) <= 66) {
      result = Int128{magnitude} << shift;
    } else if (shift < 64) {
      result += magnitude << shift;
    }
    return negative ? -result : result;
  }

 private:
  /// Reads a finite float or double without arithmetic, which in a program linked with -ffast-math takes a
  /// subnormal number for zero.
  template <Floating T>
  [[nodiscard]] static Scalar from_fields(T number) noexcept {
    using Bits = std::conditional_t<sizeof(T) == sizeof(std::uint32_t), std::uint32_t, std::uint64_t>;
    using Limits = std::numeric_limits<T>;
    constexpr std::uint32_t sign_bit = 8 * sizeof(T) - 1;
    constexpr std::uint32_t fraction_bits = Limits::digits - 1;
    const std::uint64_t bits = opaque(std::bit_cast<Bits>(number));
    const auto biased = static_cast<std::int32_t>((bits & low_bits(sign_bit)) >> fraction_bits);
    const std::uint64_t leading_one = biased == 0 ? 0 : std::uint64_t{1} << fraction_bits;
    return {.magnitude = leading_one | (bits & low_bits(fraction_bits)),
            .exponent = std::max(biased, 1) - 1 + Limits::min_exponent - Limits::digits,
            .negative = (bits >> sign_bit) != 0};
  }
};

}  // namespace bsi::detail
