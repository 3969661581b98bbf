// The quotient of two magnitudes, by either algorithm.
//
// A quotient has at most 65 digits. The last is set where any from there up would be, which is all that
// fitting it to a layout needs to know.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <utility>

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

/// x * 2^shift / y for words, as `divide_wide` leaves it, and 0 where y is 0.
inline void divide_words(const Kernels& kernels, std::uint64_t* x, std::uint32_t shift, std::uint64_t* y,
                         std::size_t count, bool fit_doubles) noexcept {
  for (std::size_t done = 0; done < count;) {
    if (fit_doubles) done += kernels.lanes.divide_words(x + done, y + done, shift, count - done);
    for (const std::size_t end = fit_doubles ? std::min(done + line_words, count) : count; done < end;
         ++done) {
      if (y[done] == 0) {
        x[done] = 0;
      } else if (shift == 0) {
        x[done] /= std::exchange(y[done], 0);
      } else {
        divide_wide(x[done], shift, y[done]);
      }
    }
  }
}

[[nodiscard]] inline Planes divide_decoded(const Frame& frame, Planes x, std::uint32_t shift, Planes y) {
  constexpr std::uint32_t double_bits = 52;
  const std::uint32_t width = std::min(x.width + shift, quotient_width);
  const LimbReader dividends(frame, x, nullptr);
  const LimbReader divisors(frame, y, nullptr);
  const LimbWriter writer(frame, width);
  const WordTiles words(frame);
  for_each_lane_tile(frame, [&](LaneTile tile) {
    Lane* const quotient = words.limbs(0, tile);
    Lane* const divisor = words.limbs(1, tile);
    const std::uint32_t x_limbs = dividends.read_adjacent(tile, quotient);
    const std::uint32_t y_limbs = divisors.read_adjacent(tile, divisor);
    if (x_limbs == 1 && y_limbs == 1 && shift == 0) {
      frame.kernels().lanes.divide(quotient, divisor, tile.count);
      return writer.write(tile, quotient, 1);
    }
    std::fill(quotient + std::size_t{x_limbs} * tile.count, divisor, 0);
    std::fill_n(divisor + std::size_t{y_limbs} * tile.count, std::size_t{word_limbs - y_limbs} * tile.count,
                0);
    const bool fit_doubles = shift < 64 && std::min(x.width, lane_bits * x_limbs) <= double_bits &&
                             std::min(y.width, lane_bits * y_limbs) <= double_bits;
    const auto divide_tile = [&](std::uint64_t* low, std::uint64_t* high, std::size_t count) {
      divide_words(frame.kernels(), low, shift, high, count, fit_doubles);
    };
    writer.write(tile, quotient, words.apply(tile, divide_tile, true, width));
  });
  return writer.planes();
}

/// x * 2^exponent / y, rounded down, and 0 where y is 0.
[[nodiscard]] inline Planes divide(const Frame& frame, Planes x, Planes y, std::int32_t exponent,
                                   Algorithm algorithm) {
  exponent -= strip_zeros(frame, y);
  if (exponent < 0) x = scale(frame, x, exponent);
  if (x.width == 0 || y.width == 0) return {};
  const auto shift = static_cast<std::uint32_t>(std::max(exponent, 0));
  const std::uint64_t steps = std::uint64_t{x.width + shift} * (2 * y.width + 4);
  // Fitted to the benchmarks' width sweep.
  const bool is_narrow = shift == 0 && std::max(x.width, y.width) <= lane_bits;
  const std::uint64_t passes = 3 * LaneCost::decoding(x.width + shift) + (is_narrow ? 60 : 400);
  if (!prefers_sliced(algorithm, steps, passes)) return divide_decoded(frame, x, shift, y);
  return choose(frame, is_unequal(frame, {y.digits, y.width}, {}), divide_sliced(frame, x, shift, y), {});
}

}  // namespace bsi::detail
