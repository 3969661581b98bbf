// The quotient of two magnitudes, by either algorithm.
//
// A quotient has at most 65 digits. The last is set where any from there up would be, which is all that
// fitting it to a layout needs to know.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "bsi/detail/algorithms/multiply.hpp"
#include "bsi/detail/algorithms/order.hpp"

namespace bsi::detail {

inline constexpr std::uint32_t quotient_width = 65;

/// Restoring division of x * 2^shift: brings down a digit, and subtracts y where the remainder is at least y.
[[nodiscard]] inline Planes divide_sliced(const Frame& frame, Planes x, std::uint32_t shift, Planes y) {
  const Kernels& kernels = frame.kernels();
  const std::size_t words = frame.words();
  const std::uint32_t width = std::min(x.width + shift, quotient_width);
  Word** const quotient = blank_digits(frame, width);
  Word** const remainder = blank_digits(frame, y.width + 1);
  Word** const difference = fresh_digits(frame, y.width + 1);
  Word* const fits = frame.fresh();

  for (std::uint32_t digit = x.width + shift; digit-- > 0;) {
    Word* const emptied = remainder[y.width];
    std::copy_backward(remainder, remainder + y.width, remainder + y.width + 1);
    remainder[0] = emptied;
    if (digit >= shift) std::memcpy(emptied, x[digit - shift], words * sizeof(Word));
    std::memset(fits, 0xFF, words * sizeof(Word));
    for (std::uint32_t i = 0; i <= y.width; ++i)
      kernels.subtract(remainder[i], y[i], zero_plane, fits, difference[i], words);
    for (std::uint32_t i = 0; i <= y.width; ++i)
      kernels.choose(fits, difference[i], remainder[i], remainder[i], words);
    frame.add_to(quotient[std::min(digit, width - 1)], fits);
  }
  return {quotient, width};
}

/// Long division of x * 2^shift, 64 bits at a time. Leaves the quotient's low word in x and its last digit in
/// y.
inline void divide_wide(std::uint64_t& x, std::uint32_t shift, std::uint64_t& y) noexcept {
  Uint128 dividend = x;
  Uint128 quotient = 0;
  bool beyond = false;
  do {
    const std::uint32_t step = std::min(shift, 64U);
    shift -= step;
    dividend <<= step;
    const Uint128 part = dividend / y;
    dividend -= part * y;
    quotient = (Uint128{static_cast<std::uint64_t>(quotient)} << step) | part;
    beyond = beyond || (quotient >> 64) != 0;
  } while (shift > 0);
  x = static_cast<std::uint64_t>(quotient);
  y = beyond ? 1 : 0;
}

[[nodiscard]] inline Planes divide_decoded(const Frame& frame, Planes x, std::uint32_t shift, Planes y) {
  const std::uint32_t width = x.width + shift;
  if (width <= 64) x = shift_up(frame, x, shift);
  return map_rows(frame, x, &y, std::min(width, quotient_width),
                  [&](std::uint64_t* low, std::uint64_t* high, std::size_t count) {
                    if (std::max(width, y.width) <= 52) return frame.kernels().divide_rows(low, high, count);
                    for (std::size_t i = 0; i < count; ++i) {
                      if (width <= 64) {
                        low[i] /= high[i];
                      } else {
                        divide_wide(low[i], shift, high[i]);
                      }
                    }
                  });
}

/// x * 2^exponent / y, rounded down, and 0 where y is 0.
[[nodiscard]] inline Planes divide(const Frame& frame, Planes x, Planes y, std::int32_t exponent,
                                   Algorithm algorithm) {
  exponent -= strip_zeros(frame, y);
  if (exponent < 0) x = scale(frame, x, exponent);
  if (x.width == 0 || y.width == 0) return {};
  const auto shift = static_cast<std::uint32_t>(std::max(exponent, 0));

  // 0 / 1 stands in wherever the divisor is 0, in the slots that hold no key as well.
  const Plane defined = is_unequal(frame, {y.digits, y.width}, {});
  Word* const lowest = frame.fresh();
  std::memset(lowest, 0xFF, frame.words() * sizeof(Word));
  frame.kernels().choose(defined, y[0], lowest, lowest, frame.words());
  Plane* const divisor = allocate_digits(frame, y.width);
  for (std::uint32_t i = 0; i < y.width; ++i) divisor[i] = i == 0 ? lowest : y[i];
  y.digits = divisor;
  x = choose(frame, defined, x, {});

  // Fitted to the benchmarks' width sweep.
  const std::uint64_t steps = std::uint64_t{x.width + shift} * (2 * y.width + 4);
  const std::uint64_t passes = std::max(x.width + shift, y.width) <= 52 ? 280 : 1200;
  return prefers_sliced(frame, algorithm, steps, passes) ? divide_sliced(frame, x, shift, y)
                                                         : divide_decoded(frame, x, shift, y);
}

}  // namespace bsi::detail
