// What each instruction set provides. Kernels never allocate or throw, and know nothing of keys or layouts.
//
// `words` is a multiple of `line_words`. An output plane may be one of the inputs.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "bsi/detail/kernels/lanes.hpp"
#include "bsi/detail/layers/plane.hpp"

namespace bsi::detail {

/// Kernels read and write rows, read frames and write offsets up to this many past the last.
inline constexpr std::size_t kernel_overrun = 64;

/// A count of bits, left spread over a register's lanes so that adding to it is one instruction.
struct alignas(line_bytes) Tally {
  std::array<std::uint64_t, line_words> lanes{};
};

/// A merged position, with a bit for its side, must fit a signed 32-bit lane.
inline constexpr Position merge_reach = (Position{1} << 30) - 1;
inline constexpr std::size_t few_numbers = 128;

/// What a merge writes for each of its slots, and for arbitrary ones up to the end of a word.
struct Merged {
  /// Scratch, with room for one more before it.
  std::uint32_t* tagged;
  /// Null if they are not wanted.
  Offset* offsets;
  /// The slots that came from the second list.
  Word* second;
  /// Both slots of each position that both lists have.
  Word* shared;
};

struct Kernels {
  using Gate = void (*)(Plane a, Plane b, Plane c, Word* out, std::size_t words) noexcept;
  using Adder = void (*)(Plane x, Plane y, Plane gate, Word* carry, Word* sum, std::size_t words) noexcept;

  std::string_view name;
  /// What counting the bits that two lines share takes, in quarters of a nanosecond.
  std::uint32_t count_cost;
  /// Up to this many keys of a chunk, `probe` finds their bits sooner than `extract` does.
  std::uint32_t most_probed;

  // Planes.
  Gate masked_xor;  ///< (a ^ b) & c
  Gate xor_or;      ///< (a ^ b) | c
  Gate choose;      ///< a ? b : c
  Gate borrow;      ///< majority(~a, b, c)
  Adder add;        ///< (carry, sum) = x + y + carry
  Adder subtract;   ///< (carry, sum) = x + ~y + carry
  Adder add_gated;  ///< (carry, sum) = x + (y & gate) + carry
  /// One digit of a negation where `gate` is set: out = x ^ (gate & seen), then seen |= x.
  void (*negate)(Plane x, Plane gate, Word* seen, Word* out, std::size_t words) noexcept;
  /// (carry, sum) = x + carry
  void (*increment)(Plane x, Word* carry, Word* sum, std::size_t words) noexcept;
  /// out = (x ^ sign) & present, then seen |= out. Returns the bits set in out.
  std::uint32_t (*fold)(Plane x, Plane sign, Plane present, Word* seen, Word* out,
                        std::size_t words) noexcept;
  /// The bits set in a & b.
  std::uint32_t (*count)(Plane a, Plane b, std::size_t words) noexcept;
  bool (*intersects)(Plane a, Plane b, std::size_t words) noexcept;
  /// Adds the bits set in x[i] & y[j] to tallies[i + j], for every i and j. Touches 3 tallies past the last.
  /// `words` may end within a line, whose rest is then counted or not.
  void (*tally)(const Plane* x, std::size_t x_count, const Plane* y, std::size_t y_count, Tally* tallies,
                std::size_t words) noexcept;

  // Offsets to planes and back. `frame` holds `size` rising offsets, one for each slot.
  /// Sets the bit of each offset, in any order. That leaves the memory bus idle, so meanwhile it asks for a
  /// line from `ahead` on for every few offsets.
  void (*spread)(const Offset* offsets, std::size_t count, Word* plane, const void* ahead) noexcept;
  /// Writes the offsets of the set bits, and returns how many.
  std::uint32_t (*list)(Plane plane, std::size_t words, Offset* out) noexcept;
  /// Writes the frame's offsets whose slots are set, and returns how many.
  std::uint32_t (*pick)(const Offset* frame, std::size_t size, Plane plane, Offset* out) noexcept;
  /// Sets the slots whose offsets are in a bitset of a whole chunk.
  void (*probe)(const Offset* frame, std::size_t size, Plane bitset, Word* out) noexcept;
  /// Sets the slots whose offsets are in a rising array. Returns false at sizes where `look_up` is faster.
  bool (*match)(const Offset* frame, std::size_t size, const Offset* members, std::size_t count,
                Word* out) noexcept;
  /// The same, through a table from offset to slot + 1, or 0. `flags` is zeroed scratch, a byte for each slot
  /// and one before the first, and is left zeroed.
  void (*look_up)(const Offset* slots, std::size_t size, const Offset* members, std::size_t count,
                  std::uint8_t* flags, Word* out) noexcept;

  // Streams of bits.
  /// Copies `count` bits from bit `first` on to bit `place` on. It keeps the bits before those, clears the
  /// rest of their last word, and touches no other word on either side.
  void (*copy_bits)(Plane from, std::size_t first, Word* to, std::size_t place, std::size_t count) noexcept;
  /// For each of `count` planes, closes up the bits that lie under a mask, and clears the rest of their last
  /// line. An output has room for the mask's words and a line, and is no input.
  void (*extract)(Plane mask, std::size_t words, const Plane* in, Word* const* out,
                  std::size_t count) noexcept;
  /// The reverse: deals each plane's bits, from bit `first` on, out to those of the mask. It reads up to a
  /// line past the last bit's word.
  void (*deposit)(Plane mask, std::size_t words, const Plane* in, std::size_t first, Word* const* out,
                  std::size_t count) noexcept;
  /// For each of `count` rising places, of which the last is at most a chunk, the bits set before it.
  void (*count_before)(Plane plane, const std::uint32_t* places, std::size_t count,
                       std::uint32_t* out) noexcept;

  // Keys of several chunks.
  /// Joins each of `count` chunks to its offsets, which lie from starts[i] up to starts[i + 1].
  void (*widen)(const Offset* offsets, const std::uint32_t* starts, const ChunkId* chunks, std::size_t count,
                Position* out) noexcept;
  /// Merges two rising lists of positions, a's first where both have one. They lie less
  /// than `merge_reach` above `base`, and each list is followed by `kernel_overrun` times base + merge_reach.
  void (*merge)(std::span<const Position> a, std::span<const Position> b, Position base,
                const Merged& out) noexcept;
  /// Sorts up to `few_numbers` distinct numbers below 2^31 - 1. `numbers` has room for that many.
  void (*sort_few)(std::uint32_t* numbers, std::size_t count, std::uint32_t* sorted) noexcept;

  // Planes to rows and back, for `count` slots from the start of the line at word `first`.
  /// The digits from `width` up to 64 are copies of `sign`.
  void (*to_rows)(const Plane* digits, std::size_t width, Plane sign, std::size_t first, std::size_t count,
                  std::uint64_t* rows) noexcept;
  /// Fills whole lines. Slots past `count` get arbitrary bits.
  void (*to_planes)(const std::uint64_t* rows, std::size_t count, Word* const* digits, std::size_t width,
                    std::size_t first) noexcept;
  /// The union of the bits in which signed rows differ from their signs, with bit 63 set if any is negative.
  std::uint64_t (*live_bits)(const std::uint64_t* rows, std::size_t count) noexcept;

  LaneKernels lanes;
};

}  // namespace bsi::detail
