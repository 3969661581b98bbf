// The exact product of two magnitudes, by either algorithm.
#pragma once

#include <cstdint>
#include <utility>

#include "bsi/detail/algorithms/add.hpp"
#include "bsi/detail/chunk/limbs.hpp"
#include "bsi/options.hpp"

namespace bsi::detail {

/// Whether a circuit of `steps` full adders is to be used, against a `LaneCost`. An adder takes about as long
/// as two units of that, since its planes do not stay in registers.
[[nodiscard]] inline bool prefers_sliced(Algorithm algorithm, std::uint64_t steps,
                                         std::uint64_t lane_cost) noexcept {
  return algorithm == Algorithm::automatic ? 2 * steps <= lane_cost : algorithm == Algorithm::sliced;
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

/// The digits below `lowest` are not wanted.
[[nodiscard]] inline Planes multiply_decoded(const Frame& frame, Planes x, Planes y, std::uint32_t lowest) {
  const LimbReader left(frame, x, nullptr);
  const LimbReader right(frame, y, nullptr);
  const LimbWriter writer(frame, x.width + y.width, lowest);
  const std::uint32_t limbs = Digits(x).limbs() + Digits(y).limbs();
  Lane* const factors = allocate_limbs(frame, limbs);
  Lane* const product = allocate_limbs(frame, limbs);
  for_each_lane_tile(frame, [&](LaneTile tile) {
    const std::uint32_t x_limbs = left.read_adjacent(tile, factors);
    Lane* const second = factors + std::size_t{x_limbs} * tile.count;
    const std::uint32_t y_limbs = right.read_adjacent(tile, second);
    frame.kernels().lanes.multiply(factors, x_limbs, second, y_limbs, tile.count, product);
    writer.write(tile, product, x_limbs + y_limbs);
  });
  return writer.planes();
}

/// x * y * 2^exponent, rounded down.
[[nodiscard]] inline Planes multiply(const Frame& frame, Planes x, Planes y, std::int32_t exponent,
                                     Algorithm algorithm) {
  exponent += strip_zeros(frame, x) + strip_zeros(frame, y);
  if (x.width == 0 || y.width == 0) return {};
  std::uint64_t steps = 0;
  for (std::uint32_t j = 0; j < y.width; ++j) steps += y[j] != zero_plane ? x.width : 0;
  const std::uint32_t passes =
      2 * LaneCost::decoding(x.width + y.width) + LaneCost::dot * Digits(x).limbs() * Digits(y).limbs();
  return scale(frame,
               prefers_sliced(algorithm, steps, passes)
                   ? multiply_sliced(frame, x, y)
                   : multiply_decoded(frame, x, y, static_cast<std::uint32_t>(std::max(-exponent, 0))),
               exponent);
}

}  // namespace bsi::detail
