// Primitives for AVX2: Haswell, Zen and later.
#pragma once

#ifdef __x86_64__

#include <immintrin.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "bsi/detail/kernels/table.hpp"
#include "bsi/detail/numbers.hpp"

namespace bsi::detail::avx2 {

[[nodiscard]] inline bool is_supported() noexcept {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
         __builtin_cpu_supports("popcnt");
}

/// For each byte, the shuffle that packs the 16-bit lanes of its set bits to the front.
struct alignas(line_bytes) PackingShuffles {
  std::uint16_t lanes[256][8]{};

  consteval PackingShuffles() noexcept {
    for (std::uint32_t byte = 0; byte < 256; ++byte) {
      for (std::uint32_t bits = byte, filled = 0; bits != 0; bits &= bits - 1) {
        lanes[byte][filled++] = static_cast<std::uint16_t>(0x0100 + 0x0202 * __builtin_ctz(bits));
      }
    }
  }
};

inline constexpr PackingShuffles packing_shuffles;

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,bmi,bmi2,popcnt"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,bmi,bmi2,popcnt")
#endif

inline constexpr std::string_view name = "avx2";
/// Counting bits takes far longer than loading them, so a taller tile would gain nothing.
inline constexpr std::size_t tile_height = 1;

using Block = Word __attribute__((vector_size(32)));

#include "bsi/detail/kernels/generic/block.inl"

[[nodiscard]] inline __m256i native(Block block) noexcept { return reinterpret_cast<__m256i>(block); }
[[nodiscard]] inline Block as_block(__m256i value) noexcept { return reinterpret_cast<Block>(value); }

[[nodiscard]] inline bool is_zero(Block block) noexcept {
  return _mm256_testz_si256(native(block), native(block)) != 0;
}

/// The bits set in each word, from a table of the 16 half-bytes.
[[nodiscard]] inline Block count_lanes(Block block) noexcept {
  const __m256i counts =
      native(Block{0x0302020102010100, 0x0403030203020201, 0x0302020102010100, 0x0403030203020201});
  const __m256i low = _mm256_shuffle_epi8(counts, native(block & 0x0F0F0F0F0F0F0F0F));
  const __m256i high = _mm256_shuffle_epi8(counts, native((block >> 4) & 0x0F0F0F0F0F0F0F0F));
  return as_block(_mm256_sad_epu8(low + high, _mm256_setzero_si256()));
}

[[nodiscard]] inline Block zip_low(Block a, Block b) noexcept {
  return as_block(_mm256_unpacklo_epi8(native(a), native(b)));
}
[[nodiscard]] inline Block zip_high(Block a, Block b) noexcept {
  return as_block(_mm256_unpackhi_epi8(native(a), native(b)));
}
[[nodiscard]] inline Block low_lanes(Block a, Block b) noexcept {
  return __builtin_shufflevector(a, b, 0, 1, 4, 5);
}
[[nodiscard]] inline Block high_lanes(Block a, Block b) noexcept {
  return __builtin_shufflevector(a, b, 2, 3, 6, 7);
}

#include "bsi/detail/kernels/generic/shuffles.inl"

/// Byte b of register r moves to place 8b + r of the eight.
[[gnu::always_inline]] inline void interleave(Block (&blocks)[8]) noexcept {
  rotate_lanes(blocks, 3);
  const Block lanes[8] = {blocks[0], blocks[1], blocks[2], blocks[3],
                          blocks[4], blocks[5], blocks[6], blocks[7]};
#pragma GCC unroll 4
  for (std::size_t i = 0; i < 4; ++i) {
    blocks[i] = low_lanes(lanes[2 * i], lanes[2 * i + 1]);
    blocks[i + 4] = high_lanes(lanes[2 * i], lanes[2 * i + 1]);
  }
}

[[gnu::always_inline]] inline void deinterleave(Block (&blocks)[8]) noexcept {
  const Block lanes[8] = {blocks[0], blocks[1], blocks[2], blocks[3],
                          blocks[4], blocks[5], blocks[6], blocks[7]};
#pragma GCC unroll 4
  for (std::size_t i = 0; i < 4; ++i) {
    blocks[2 * i] = low_lanes(lanes[i], lanes[i + 4]);
    blocks[2 * i + 1] = high_lanes(lanes[i], lanes[i + 4]);
  }
  rotate_lanes(blocks, 4);
}

[[nodiscard]] inline Word top_bits(__m256i bytes) noexcept {
  return static_cast<std::uint32_t>(_mm256_movemask_epi8(bytes));
}

/// Gathers the top bits of 64 bytes, and zeroes the bytes.
[[nodiscard]] inline Word take_flags(std::uint8_t* flags) noexcept {
  const Word bits = top_bits(native(load(flags))) | (top_bits(native(load(flags + 32))) << 32);
  store(flags, Block{});
  store(flags + 32, Block{});
  return bits;
}

/// Stores those of eight offsets whose bits are set, and returns the next place.
[[nodiscard]] inline Offset* pack(__m128i offsets, Word bits, Offset* out) noexcept {
  const __m128i shuffle = _mm_load_si128(reinterpret_cast<const __m128i*>(packing_shuffles.lanes[bits]));
  _mm_storeu_si128(reinterpret_cast<__m128i*>(out), _mm_shuffle_epi8(offsets, shuffle));
  return out + _mm_popcnt_u64(bits);
}

/// Writes the offsets of one word's bits, and returns the next place.
[[nodiscard]] inline Offset* list_word(Word bits, std::size_t base, Offset* out) noexcept {
  // Up to this many are written whether or not they exist, which is cheaper than a mispredicted loop.
  constexpr std::int64_t few = 8;
  const std::int64_t count = _mm_popcnt_u64(bits);
  if (count <= few) {
#pragma GCC unroll 8
    for (std::int64_t i = 0; i < few; ++i, bits = _blsr_u64(bits))
      out[i] = static_cast<Offset>(base + _tzcnt_u64(bits));
    return out + count;
  }
  __m128i offsets = _mm_set1_epi16(static_cast<std::int16_t>(base)) | _mm_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7);
  for (std::size_t byte = 0; byte < 8; ++byte, bits >>= 8) {
    out = pack(offsets, bits & 0xFF, out);
    offsets = _mm_add_epi16(offsets, _mm_set1_epi16(8));
  }
  return out;
}

/// A bit for each word of a line that is not zero.
[[nodiscard]] inline Word live_words(Plane line) noexcept {
  const auto low = _mm256_movemask_pd(reinterpret_cast<__m256d>(load(line) == 0));
  const auto high = _mm256_movemask_pd(reinterpret_cast<__m256d>(load(line + block_words) == 0));
  return static_cast<Word>((low | (high << 4)) ^ 0xFF);
}

#include "bsi/detail/kernels/generic/list.inl"

inline std::uint32_t pick(const Offset* frame, std::size_t size, Plane plane, Offset* out) noexcept {
  Offset* next = out;
  const auto* const bytes = reinterpret_cast<const std::uint8_t*>(plane);
  for (std::size_t first = 0; first < size; first += 32) {
#pragma GCC unroll 4
    for (std::size_t slot = first; slot < first + 32; slot += 8) {
      next = pack(_mm_loadu_si128(reinterpret_cast<const __m128i*>(frame + slot)), bytes[slot / 8], next);
    }
  }
  return static_cast<std::uint32_t>(next - out);
}

/// Compares each member with the whole frame, while that fits four registers.
[[nodiscard]] inline bool match(const Offset* frame, std::size_t size, const Offset* members,
                                std::size_t count, Word* out) noexcept {
  if (size > 64 || count > 64) return false;
  __m256i found[4]{};
  for (std::size_t i = 0; i < count; ++i) {
    const __m256i member = _mm256_set1_epi16(static_cast<std::int16_t>(members[i]));
#pragma GCC unroll 4
    for (std::size_t j = 0; j < 4; ++j) found[j] |= _mm256_cmpeq_epi16(native(load(frame + 16 * j)), member);
  }
  constexpr std::int32_t lane_order = 0b11'01'10'00;
  const Word low = top_bits(_mm256_permute4x64_epi64(_mm256_packs_epi16(found[0], found[1]), lane_order));
  const Word high = top_bits(_mm256_permute4x64_epi64(_mm256_packs_epi16(found[2], found[3]), lane_order));
  out[0] = (low | (high << 32)) & low_bits(size);
  return true;
}

#include "bsi/detail/kernels/generic/kernels.inl"

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

}  // namespace bsi::detail::avx2

#endif
