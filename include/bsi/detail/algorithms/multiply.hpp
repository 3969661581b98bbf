// The exact product of two magnitudes, by either algorithm.
#pragma once

#include <cstdint>
#include <utility>

#include "bsi/detail/algorithms/add.hpp"
#include "bsi/detail/chunk/rows.hpp"
#include "bsi/options.hpp"

namespace bsi::detail {

/// Whether a circuit of `steps` passes over a plane is to be used, against decoding at a cost of `passes`.
[[nodiscard]] inline bool prefers_sliced(const Frame& frame, Algorithm algorithm, std::uint64_t steps,
                                         std::uint64_t passes) noexcept {
  // A pass covers a line at least, but decoding only the slots in use.
  if (frame.slots() <= 64) passes /= 6;
  return algorithm == Algorithm::automatic ? steps <= passes : algorithm == Algorithm::sliced;
}

/// Long multiplication: for each digit of y, adds x, shifted, where that digit is set.
[[nodiscard]] inline Planes multiply_sliced(const Frame& frame, Planes x, Planes y) {
  Word** const product = blank_digits(frame, x.width + y.width);
  for (std::uint32_t j = 0; j < y.width; ++j) {
    // Nothing has reached the digit above this partial sum yet, so it takes the last carry.
    for (std::uint32_t i = 0; y[j] != zero_plane && i < x.width; ++i) {
      frame.kernels().add_gated(product[i + j], x[i], y[j], product[j + x.width], product[i + j],
                                frame.words());
    }
  }
  return {product, x.width + y.width};
}

[[nodiscard]] inline Planes multiply_decoded(const Frame& frame, Planes x, Planes y) {
  const std::uint32_t width = x.width + y.width;
  return map_rows(frame, x, &y, width, [&](std::uint64_t* low, std::uint64_t* high, std::size_t count) {
    if (width <= 64) return frame.kernels().multiply_rows(low, high, count);
    for (std::size_t i = 0; i < count; ++i) {
      const Uint128 product = Uint128{low[i]} * high[i];
      low[i] = static_cast<std::uint64_t>(product);
      high[i] = static_cast<std::uint64_t>(product >> 64);
    }
  });
}

/// x * y * 2^exponent, rounded down.
[[nodiscard]] inline Planes multiply(const Frame& frame, Planes x, Planes y, std::int32_t exponent,
                                     Algorithm algorithm) {
  exponent += strip_zeros(frame, x) + strip_zeros(frame, y);
  if (x.width == 0 || y.width == 0) return {};
  std::uint64_t steps = 0;
  for (std::uint32_t j = 0; j < y.width; ++j) steps += y[j] != zero_plane ? x.width : 0;
  // Fitted to the benchmarks' width sweep.
  const std::uint64_t passes = 110 + 3 * (x.width + y.width) + (x.width + y.width > 64 ? 400 : 0);
  return scale(frame,
               prefers_sliced(frame, algorithm, steps, passes) ? multiply_sliced(frame, x, y)
                                                               : multiply_decoded(frame, x, y),
               exponent);
}

}  // namespace bsi::detail
