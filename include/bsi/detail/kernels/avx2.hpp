// Primitives for AVX2: Haswell, Zen and later.
#pragma once

#ifdef __x86_64__

#include <immintrin.h>

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstring>
#include <utility>

#include "bsi/detail/base/numbers.hpp"
#include "bsi/detail/kernels/table.hpp"

namespace bsi::detail::avx2 {

[[nodiscard]] inline bool is_supported() noexcept {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
         __builtin_cpu_supports("popcnt");
}

/// Before Zen 3, AMD's processors and Hygon's copies run PDEP and PEXT in microcode, a bit at a time.
[[nodiscard]] inline bool has_fast_pdep() noexcept {
  constexpr std::uint32_t zen_3 = 0x19;
  if (__builtin_cpu_is("intel")) return true;
  // <cpuid.h> would leak hundreds of macros.
  std::uint32_t signature = 1;
  asm("cpuid" : "+a"(signature) : : "rbx", "rcx", "rdx");
  return ((signature >> 8) & 0xF) + ((signature >> 20) & 0xFF) >= zen_3;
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
/// Whether one instruction counts the bits of a block.
inline constexpr bool has_bit_count = false;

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

/// Multiplies signed 16-bit lanes, and adds neighbouring products modulo 2^32.
[[nodiscard]] inline Lanes multiply_pairs(Block a, Block b) noexcept {
  return reinterpret_cast<Lanes>(_mm256_madd_epi16(native(a), native(b)));
}

/// The upper halves of the products of unsigned 16-bit lanes.
[[nodiscard]] inline Block multiply_high(Block a, Block b) noexcept {
  return as_block(_mm256_mulhi_epu16(native(a), native(b)));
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

[[nodiscard]] inline __m128i packing_shuffle(Word byte) noexcept {
  return _mm_load_si128(reinterpret_cast<const __m128i*>(packing_shuffles.lanes[byte]));
}

/// Stores eight offsets, of which as many count as a byte has bits, and returns the next place.
[[nodiscard]] inline Offset* append(__m128i offsets, Word byte, Offset* out) noexcept {
  _mm_storeu_si128(reinterpret_cast<__m128i*>(out), offsets);
  return out + _mm_popcnt_u64(byte);
}

/// The places of a byte's bits, plus `base`, which is a multiple of 8.
[[nodiscard]] inline __m128i places(Word byte, std::size_t base) noexcept {
  return _mm_srli_epi16(packing_shuffle(byte), 9) | _mm_set1_epi16(static_cast<std::int16_t>(base));
}

/// Lists the bytes that are not zero, and then their bits, so that no branch depends on how they lie.
inline std::uint32_t list(Plane plane, std::size_t words, Offset* out) noexcept {
  std::array<Offset, chunk_size / 8 + 8> live;
  Offset* end = live.data();
  for (std::size_t word = 0; word < words; word += line_words) {
    const auto empty = [](Plane at) { return top_bits(_mm256_cmpeq_epi8(native(load(at)), __m256i{})); };
    Word bits = ~(empty(plane + word) | (empty(plane + word + block_words) << 32));
    if (bits == 0) continue;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < 8; ++i, bits >>= 8)
      end = append(places(bits & 0xFF, 8 * (word + i)), bits & 0xFF, end);
  }

  const auto* const bytes = reinterpret_cast<const std::uint8_t*>(plane);
  Offset* next = out;
  const Offset* at = live.data();
  // Loads come before stores, as in `look_up`.
  for (constexpr std::ptrdiff_t batch = 4; end - at >= batch; at += batch) {
    Word bits[batch];
    __m128i offsets[batch];
#pragma GCC unroll 4
    for (std::size_t i = 0; i < batch; ++i) {
      bits[i] = bytes[at[i]];
      offsets[i] = places(bits[i], 8U * at[i]);
    }
#pragma GCC unroll 4
    for (std::size_t i = 0; i < batch; ++i) next = append(offsets[i], bits[i], next);
  }
  for (; at < end; ++at) next = append(places(bytes[*at], 8U * *at), bytes[*at], next);
  return static_cast<std::uint32_t>(next - out);
}

inline std::uint32_t pick(const Offset* frame, std::size_t size, Plane plane, Offset* out) noexcept {
  Offset* next = out;
  const auto* const bytes = reinterpret_cast<const std::uint8_t*>(plane);
  for (std::size_t first = 0; first < size; first += 32) {
#pragma GCC unroll 4
    for (std::size_t slot = first; slot < first + 32; slot += 8) {
      const __m128i offsets = _mm_loadu_si128(reinterpret_cast<const __m128i*>(frame + slot));
      next = append(_mm_shuffle_epi8(offsets, packing_shuffle(bytes[slot / 8])), bytes[slot / 8], next);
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

/// A bit for each lane in which a is less than b.
[[nodiscard]] inline Word less_bits(Lanes a, Lanes b) noexcept {
  return static_cast<std::uint32_t>(_mm256_movemask_ps(reinterpret_cast<__m256>(a < b)));
}

inline constexpr std::size_t window_offsets = 8;
inline constexpr std::size_t window_bits = 512;
inline constexpr std::uint32_t most_probed = 4096;

/// Which of some offsets have a set bit in the window of a bitset that begins at bit `start`.
[[nodiscard]] inline Word probe_window(const Offset* offsets, std::size_t start,
                                       const std::byte* window) noexcept {
  const Lanes places = reinterpret_cast<Lanes>(_mm256_cvtepu16_epi32(
                           _mm_loadu_si128(reinterpret_cast<const __m128i*>(offsets)))) -
                       static_cast<std::int32_t>(start);
  const auto indexes = reinterpret_cast<__m256i>(places >> 5);
  const auto low = reinterpret_cast<Lanes>(_mm256_permutevar8x32_epi32(native(load(window)), indexes));
  const auto high = reinterpret_cast<Lanes>(_mm256_permutevar8x32_epi32(native(load(window + 32)), indexes));
  const Lanes lanes = (low & ((places >> 8) == 0)) | (high & ((places >> 8) == 1));
  const __m256i at_top =
      _mm256_sllv_epi32(reinterpret_cast<__m256i>(lanes), reinterpret_cast<__m256i>(~places & 31));
  return static_cast<std::uint32_t>(_mm256_movemask_ps(reinterpret_cast<__m256>(at_top)));
}

#include "bsi/detail/kernels/generic/bmi2.inl"
#include "bsi/detail/kernels/generic/kernels.inl"
#include "bsi/detail/kernels/generic/lanes.inl"
#include "bsi/detail/kernels/generic/windows.inl"

inline constexpr auto extract_planes = extract<Instructions>;
inline constexpr auto deposit_planes = deposit<Instructions>;

#include "bsi/detail/kernels/generic/table.inl"

/// For processors whose PDEP and PEXT are slow.
inline constexpr Kernels table_without_pdep = [] {
  Kernels kernels = table;
  kernels.extract = extract<Network>;
  kernels.deposit = deposit<Network>;
  return kernels;
}();

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

}  // namespace bsi::detail::avx2

#endif
