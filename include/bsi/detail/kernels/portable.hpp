// Primitives in the compiler's own vector types, which become SSE2 or NEON, and a few in those sets' own
// instructions.
#pragma once

#ifdef __aarch64__
#include <arm_neon.h>
#elif defined(__SSE2__)
#include <emmintrin.h>
#endif

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstring>
#include <utility>

#include "bsi/detail/base/numbers.hpp"
#include "bsi/detail/kernels/table.hpp"

static_assert(std::endian::native == std::endian::little, "bsi needs a little-endian machine");

namespace bsi::detail::portable {

inline constexpr std::string_view name = "portable";
/// Whether one instruction counts the bits of a block.
inline constexpr bool has_bit_count = false;

using Block = Word __attribute__((vector_size(16)));
using Bytes = std::uint8_t __attribute__((vector_size(16)));

#include "bsi/detail/kernels/generic/block.inl"

[[nodiscard]] inline bool is_zero(Block block) noexcept { return (block[0] | block[1]) == 0; }

#ifdef __aarch64__
#include "bsi/detail/kernels/neon.inl"
#elif defined(__SSE2__)
#include "bsi/detail/kernels/sse2.inl"
#else
#include "bsi/detail/kernels/generic/arithmetic.inl"
#endif

[[nodiscard]] inline Block zip_low(Block a, Block b) noexcept {
  return reinterpret_cast<Block>(__builtin_shufflevector(reinterpret_cast<Bytes>(a),
                                                         reinterpret_cast<Bytes>(b), 0, 16, 1, 17, 2, 18, 3,
                                                         19, 4, 20, 5, 21, 6, 22, 7, 23));
}

[[nodiscard]] inline Block zip_high(Block a, Block b) noexcept {
  return reinterpret_cast<Block>(__builtin_shufflevector(reinterpret_cast<Bytes>(a),
                                                         reinterpret_cast<Bytes>(b), 8, 24, 9, 25, 10, 26, 11,
                                                         27, 12, 28, 13, 29, 14, 30, 15, 31));
}

#include "bsi/detail/kernels/generic/shuffles.inl"

/// Byte b of register r moves to place 8b + r of the eight.
[[gnu::always_inline]] inline void interleave(Block (&blocks)[8]) noexcept { rotate_lanes(blocks, 3); }
[[gnu::always_inline]] inline void deinterleave(Block (&blocks)[8]) noexcept { rotate_lanes(blocks, 4); }

/// Gathers the top bits of 64 bytes, and zeroes the bytes.
[[nodiscard]] inline Word take_flags(std::uint8_t* flags) noexcept {
  Word bits = 0;
  for (std::size_t group = 0; group < 8; ++group) {
    Word eight = 0;
    std::memcpy(&eight, flags + 8 * group, sizeof eight);
    // The product has a copy of bit 8i + 7 at bit 56 + i.
    bits |= ((eight * 0x0002040810204081) >> 56) << (8 * group);
  }
  std::memset(flags, 0, 64);
  return bits;
}

inline std::uint32_t list(Plane plane, std::size_t words, Offset* out) noexcept {
  std::uint32_t count = 0;
  for (std::size_t word = 0; word < words; ++word) {
    for (Word bits = plane[word]; bits != 0; bits &= bits - 1) {
      out[count++] = static_cast<Offset>(64 * word + lowest_bit(bits));
    }
  }
  return count;
}

inline std::uint32_t pick(const Offset* frame, std::size_t size, Plane plane, Offset* out) noexcept {
  std::uint32_t count = 0;
  for (std::size_t first = 0; first < size; first += 64) {
    for (Word bits = plane[first / 64]; bits != 0; bits &= bits - 1)
      out[count++] = frame[first + lowest_bit(bits)];
  }
  return count;
}

/// Without wide comparisons the table is faster at every size.
[[nodiscard]] inline bool match(const Offset* /*frame*/, std::size_t /*size*/, const Offset* /*members*/,
                                std::size_t /*count*/, Word* /*out*/) noexcept {
  return false;
}

/// A bit for each lane in which a is less than b.
[[nodiscard]] inline Word less_bits(Lanes a, Lanes b) noexcept {
  const Block weights = reinterpret_cast<Block>((a < b) & Lanes{1, 2, 4, 8});
  const Word halves = weights[0] | weights[1];
  return (halves | (halves >> 32)) & 0xF;
}

#include "bsi/detail/kernels/generic/kernels.inl"
#include "bsi/detail/kernels/generic/lanes.inl"

inline constexpr std::uint32_t most_probed = 4096;
inline constexpr auto probe = probe_each;
inline constexpr auto extract_planes = extract<Network>;
inline constexpr auto deposit_planes = deposit<Network>;

#include "bsi/detail/kernels/generic/table.inl"

}  // namespace bsi::detail::portable
