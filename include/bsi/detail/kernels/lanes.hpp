// The kernels that compute on narrow lanes.
//
// A *limb* is up to 16 neighbouring digits of a code. Decoding turns a limb's planes into one 16-bit *lane*
// for each slot. Lanes come in the order that is cheapest to make, and not in that of the slots: a product, a
// sum or a group's total does not depend on the order, so long as every operand and the way back use the same
// one.
//
// With registers of n lanes, 16 n slots become 16 registers, and lane i of register j has slot 16 i + j. For
// n = 4:
//
//   register 0:   0 16 32 48
//   register 1:   1 17 33 49
//   ...
//   register 15: 15 31 47 63
//
// Counts of lanes are multiples of a line's 512 slots, up to `tile_lanes`.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "bsi/detail/base/buffer.hpp"
#include "bsi/detail/layers/plane.hpp"

namespace bsi::detail {

using Lane = std::uint16_t;
inline constexpr std::uint32_t lane_bits = 16;

/// The slots that are decoded at a time. A limb of them is 4 KiB, so several stay in the first-level cache.
inline constexpr std::uint32_t tile_lanes = 2048;

/// Where a limb's digits come from. Each is (its plane ^ `flip`) & `keep`.
struct LimbSource {
  std::array<Plane, lane_bits> planes{};
  Plane flip = zero_plane;
  /// Null keeps every slot.
  Plane keep = nullptr;
  /// What the digits of an empty limb are: the sign of the codes.
  Plane sign = zero_plane;
  /// Whether only the first 8 planes count. A signed limb then repeats the last of those.
  bool is_short = false;
  bool is_signed = false;
  /// A limb above the lowest, which may turn out to be empty. A negative code is -f - 1 for its folded digits
  /// f, and the lowest limb carries that -1. So here negative lanes are raised by 1, which also makes an
  /// empty one 0.
  bool is_upper = false;
};

/// A tile of lanes.
struct Limb {
  const Lane* lanes = nullptr;
  /// Whether lanes from 2^15 up are positive. Otherwise they are in two's complement.
  bool is_full = false;
  /// It stands for its lanes times 2^weight.
  std::uint32_t weight = 0;
};

struct LaneKernels {
  /// The unit of `LaneCost`, in quarters of a nanosecond.
  std::uint32_t cost;

  /// Decodes `count` slots from word `first` on. Returns false, and writes nothing, for an upper limb that is
  /// empty.
  bool (*decode)(const LimbSource& source, std::size_t first, std::size_t count, Lane* out) noexcept;
  /// The reverse, for the lowest `width` digits.
  void (*encode)(const Lane* lanes, std::size_t count, Word* const* digits, std::size_t width,
                 std::size_t first) noexcept;
  /// Zeroes the lanes whose slots are clear in a plane, which starts at the tile's first word.
  void (*select)(const Lane* lanes, Plane slots, std::size_t count, Lane* out) noexcept;

  std::int64_t (*sum)(Limb x, std::size_t count) noexcept;
  /// The sum of the lanes of each word's 64 slots.
  void (*sum_words)(Limb x, std::size_t count, std::int32_t* sums) noexcept;
  /// The sum of x * y.
  std::int64_t (*dot)(Limb x, Limb y, std::size_t count) noexcept;

  // These take unsigned numbers of one to four limbs, which lie `count` lanes apart from the lowest up.

  /// Writes the x_limbs + y_limbs limbs of x * y.
  void (*multiply)(const Lane* x, std::size_t x_limbs, const Lane* y, std::size_t y_limbs, std::size_t count,
                   Lane* out) noexcept;
  /// x /= y for single limbs, and 0 where y is 0.
  void (*divide)(Lane* x, const Lane* y, std::size_t count) noexcept;
  /// Turns four limbs into `count` 64-bit numbers where they lie, or those back into limbs.
  void (*exchange_words)(void* limbs, std::size_t count) noexcept;
  /// x = x * 2^shift / y, or 0 where y is 0, and then y = 0. Both are below 2^52, and `shift` is below 64.
  /// Returns how many it divided: it stops before the first line of words that has a quotient of about 2^50
  /// or more.
  std::size_t (*divide_words)(std::uint64_t* x, std::uint64_t* y, std::uint32_t shift,
                              std::size_t count) noexcept;
};

}  // namespace bsi::detail
