// Tells NaN and infinity by their bits. Under -ffast-math, std::isnan and std::isinf are always false.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>

#include "bsi/detail/base/numbers.hpp"

namespace bsi::detail {

/// The same bits, of which the optimiser no longer knows that they came from a floating number.
[[nodiscard]] inline std::uint64_t opaque(std::uint64_t bits) noexcept {
  __asm__("" : "+r"(bits));
  return bits;
}

/// A double's bits without the sign. They order as magnitudes do, with NaN above infinity.
[[nodiscard]] inline std::uint64_t magnitude_bits(double number) noexcept {
  return opaque(std::bit_cast<std::uint64_t>(number)) & low_bits(63);
}

inline constexpr std::uint64_t infinity_bits = low_bits(11) << 52;

template <Number T>
[[nodiscard]] bool is_nan(T number) noexcept {
  return Floating<T> && magnitude_bits(static_cast<double>(number)) > infinity_bits;
}

template <Floating T>
[[nodiscard]] bool is_finite(T number) noexcept {
  using Limits = std::numeric_limits<T>;
  if constexpr (Limits::max_exponent <= std::numeric_limits<double>::max_exponent) {
    return magnitude_bits(static_cast<double>(number)) < infinity_bits;
  } else {
    // The x87 and the quadruple formats both end in a sign and 15 bits of exponent.
    std::array<std::uint16_t, sizeof(T) / 2> parts{};
    std::memcpy(parts.data(), &number, sizeof(T));
    constexpr std::size_t last = Limits::digits == 64 ? 4 : 7;
    return (opaque(parts[last]) & low_bits(15)) != low_bits(15);
  }
}

}  // namespace bsi::detail
