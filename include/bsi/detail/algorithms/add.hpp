// Exact addition, subtraction and negation: ripple circuits from the lowest digit up.
#pragma once

#include <algorithm>
#include <cstdint>

#include "bsi/detail/chunk/planes.hpp"

namespace bsi::detail {

/// Drops a sign that no key has, and then the top digits that no key has.
[[nodiscard]] inline Planes trim(const Frame& frame, Planes x) noexcept {
  if (frame.any(x.sign)) return x;
  x.sign = zero_plane;
  while (x.width > 0 && !frame.any(x.digits[x.width - 1])) --x.width;
  return x;
}

/// x + y, or x - y, which is x + ~y + 1.
[[nodiscard]] inline Planes add(const Frame& frame, Planes x, Planes y, bool subtract) {
  const Kernels::Adder adder = subtract ? frame.kernels().subtract : frame.kernels().add;
  const bool is_signed = subtract || x.may_be_negative() || y.may_be_negative();
  const std::uint32_t width = std::max(x.width, y.width) + 1;
  Word** const digits = fresh_digits(frame, width + (is_signed ? 1 : 0));
  // Unsigned, the last carry is the top digit. Signed, the top digit and the sign take a step each.
  Word* const carry = is_signed ? frame.fresh() : digits[width - 1];
  std::memset(carry, subtract ? 0xFF : 0, frame.words() * sizeof(Word));
  for (std::uint32_t i = 0; i < (is_signed ? width + 1 : width - 1); ++i) {
    adder(x[i], y[i], zero_plane, carry, digits[i], frame.words());
  }
  return {digits, width, is_signed && frame.any(digits[width]) ? digits[width] : zero_plane};
}

/// -x where `gate` is set. Negating keeps the lowest set bit and flips all above it: 0110100 becomes 1001100.
[[nodiscard]] inline Planes negate_where(const Frame& frame, Planes x, Plane gate) {
  if (!frame.any(gate)) return x;
  Word* const seen = frame.blank();
  Word** const digits = fresh_digits(frame, x.width + 2);
  for (std::uint32_t i = 0; i < x.width + 2; ++i)
    frame.kernels().negate(x[i], gate, seen, digits[i], frame.words());
  return {digits, x.width + 1, digits[x.width + 1]};
}

[[nodiscard]] inline Planes magnitude(const Frame& frame, Planes x) {
  return trim(frame, negate_where(frame, x, x.sign));
}

/// A negative code's folded digits are one less than its magnitude, so this adds its sign to them.
[[nodiscard]] inline Planes magnitude(const Frame& frame, Folded x) {
  if (!frame.any(x.sign)) return trim(frame, {x.layers, x.width});
  Word** const digits = fresh_digits(frame, x.width + 1);
  Word* const carry = digits[x.width] = frame.copy(x.sign);
  for (std::uint32_t i = 0; i < x.width; ++i)
    frame.kernels().increment(x[i], carry, digits[i], frame.words());
  return trim(frame, {digits, x.width + 1});
}

/// Multiplies a magnitude by 2^exponent, rounding down. From 2^65 up every layout wraps and overflows alike.
[[nodiscard]] inline Planes scale(const Frame& frame, Planes x, std::int32_t exponent) {
  return exponent <= 0 ? shift_down(x, static_cast<std::uint32_t>(-exponent))
                       : shift_up(frame, x, static_cast<std::uint32_t>(std::min(exponent, 65)));
}

/// Divides a magnitude by the largest power of two that all its keys share, and returns the exponent.
[[nodiscard]] inline std::int32_t strip_zeros(const Frame& frame, Planes& x) noexcept {
  std::uint32_t zeros = 0;
  while (zeros < x.width && !frame.any(x.digits[zeros])) ++zeros;
  x = shift_down(x, zeros);
  return static_cast<std::int32_t>(zeros);
}

}  // namespace bsi::detail
