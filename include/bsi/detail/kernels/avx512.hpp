// Primitives for AVX-512 with its byte and bit instructions: Ice Lake, Zen 4 and later.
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

namespace bsi::detail::avx512 {

[[nodiscard]] inline bool is_supported() noexcept {
  return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
         __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vbmi") &&
         __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("avx512vpopcntdq") &&
         __builtin_cpu_supports("gfni") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
         __builtin_cpu_supports("popcnt");
}

using ByteOrder = std::array<std::uint8_t, 64>;

/// The bytes `first + i / ways * step + i % ways * 64`: a run, or two registers' runs taken in turn.
[[nodiscard]] consteval ByteOrder byte_order(std::size_t first, std::size_t step, std::size_t ways) noexcept {
  ByteOrder order{};
  for (std::size_t i = 0; i < 64; ++i)
    order[i] = static_cast<std::uint8_t>(first + i / ways * step + i % ways * 64);
  return order;
}

inline constexpr ByteOrder rising = byte_order(0, 1, 1);
inline constexpr ByteOrder even_bytes = byte_order(0, 2, 1);
inline constexpr ByteOrder odd_bytes = byte_order(1, 2, 1);
inline constexpr ByteOrder zipped_low = byte_order(0, 1, 2);
inline constexpr ByteOrder zipped_high = byte_order(32, 1, 2);

#ifdef __clang__
#pragma clang attribute push(                                                                              \
    __attribute__((                                                                                        \
        target("avx512f,avx512bw,avx512dq,avx512vbmi,avx512vbmi2,avx512vpopcntdq,gfni,bmi,bmi2,popcnt"))), \
    apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f,avx512bw,avx512dq,avx512vbmi,avx512vbmi2,avx512vpopcntdq,gfni,bmi,bmi2,popcnt")
#endif

inline constexpr std::string_view name = "avx512";
/// Whether one instruction counts the bits of a block.
inline constexpr bool has_bit_count = true;

using Block = Word __attribute__((vector_size(64)));

#include "bsi/detail/kernels/generic/block.inl"

[[nodiscard]] inline __m512i native(Block block) noexcept { return reinterpret_cast<__m512i>(block); }
[[nodiscard]] inline Block as_block(__m512i value) noexcept { return reinterpret_cast<Block>(value); }

/// A comparison's mask that becomes a word is widened here. GCC 12 may otherwise spill its few bytes and
/// reload eight, garbage included; the empty assembly moves it to a general register first.
template <std::unsigned_integral Bits>
[[nodiscard]] Word as_word(Bits mask) noexcept {
  asm("" : "+r"(mask));
  return mask;
}

[[nodiscard]] inline bool is_zero(Block block) noexcept {
  return as_word(_mm512_test_epi64_mask(native(block), native(block))) == 0;
}

[[nodiscard]] inline Block count_lanes(Block block) noexcept {
  return as_block(_mm512_popcnt_epi64(native(block)));
}

/// Multiplies signed 16-bit lanes, and adds neighbouring products modulo 2^32.
[[nodiscard]] inline Lanes multiply_pairs(Block a, Block b) noexcept {
  return reinterpret_cast<Lanes>(_mm512_madd_epi16(native(a), native(b)));
}

/// The upper halves of the products of unsigned 16-bit lanes.
[[nodiscard]] inline Block multiply_high(Block a, Block b) noexcept {
  return as_block(_mm512_mulhi_epu16(native(a), native(b)));
}

[[nodiscard]] inline Block shuffle(Block a, Block b, const ByteOrder& order) noexcept {
  return as_block(_mm512_permutex2var_epi8(native(a), native(load(&order)), native(b)));
}

/// Byte b of register r moves to place 8b + r of the eight. Each round rotates that index one bit left.
[[gnu::always_inline]] inline void interleave(Block (&blocks)[8]) noexcept {
  for (std::size_t round = 0; round < 3; ++round) {
    const Block in[8] = {blocks[0], blocks[1], blocks[2], blocks[3],
                         blocks[4], blocks[5], blocks[6], blocks[7]};
#pragma GCC unroll 4
    for (std::size_t i = 0; i < 4; ++i) {
      blocks[2 * i] = shuffle(in[i], in[i + 4], zipped_low);
      blocks[2 * i + 1] = shuffle(in[i], in[i + 4], zipped_high);
    }
  }
}

[[gnu::always_inline]] inline void deinterleave(Block (&blocks)[8]) noexcept {
  for (std::size_t round = 0; round < 3; ++round) {
    const Block in[8] = {blocks[0], blocks[1], blocks[2], blocks[3],
                         blocks[4], blocks[5], blocks[6], blocks[7]};
#pragma GCC unroll 4
    for (std::size_t i = 0; i < 4; ++i) {
      blocks[i] = shuffle(in[2 * i], in[2 * i + 1], even_bytes);
      blocks[i + 4] = shuffle(in[2 * i], in[2 * i + 1], odd_bytes);
    }
  }
}

/// Transposes each word as an 8 x 8 matrix. GFNI multiplies it by the identity, reading its rows last to
/// first.
[[nodiscard]] inline Block transpose_bits(Block block) noexcept {
  const __m512i reversed = _mm512_shuffle_epi8(native(block), native(load(&rising) ^ 0x0707070707070707));
  return as_block(_mm512_gf2p8affine_epi64_epi8(native(Block{} + 0x8040201008040201), reversed, 0));
}

/// Gathers the top bits of 64 bytes, and zeroes the bytes.
[[nodiscard]] inline Word take_flags(std::uint8_t* flags) noexcept {
  const Word bits = _mm512_movepi8_mask(native(load(flags)));
  store(flags, Block{});
  return bits;
}

[[nodiscard]] inline __m512i broadcast(std::size_t offset) noexcept {
  return _mm512_set1_epi16(static_cast<std::int16_t>(offset));
}

/// Writes the offsets of one word's bits, and returns the next place.
[[nodiscard]] inline Offset* list_word(Word bits, std::size_t base, Offset* out) noexcept {
  const __m512i all = native(load(&rising));
  const Block places = as_block(_mm512_mask_compress_epi8(all, bits, all));
  const std::int64_t count = _mm_popcnt_u64(bits);
  store(out, shuffle(places, Block{}, zipped_low) | as_block(broadcast(base)));
  if (count > 32) store(out + 32, shuffle(places, Block{}, zipped_high) | as_block(broadcast(base)));
  return out + count;
}

/// A bit for each word of a line that is not zero.
[[nodiscard]] inline Word live_words(Plane line) noexcept {
  return as_word(_mm512_test_epi64_mask(native(load(line)), native(load(line))));
}

inline std::uint32_t list(Plane plane, std::size_t words, Offset* out) noexcept {
  Offset* next = out;
  // Finding the live words 64 at a time spares a thin plane a mispredicted branch for each.
  for (std::size_t first = 0; first < words; first += 64) {
    Word live = 0;
    for (std::size_t line = 0; line < 64 && first + line < words; line += line_words) {
      live |= live_words(plane + first + line) << line;
    }
    for (; live != 0; live &= live - 1) {
      const std::size_t word = first + lowest_bit(live);
      next = list_word(plane[word], 64 * word, next);
    }
  }
  return static_cast<std::uint32_t>(next - out);
}

inline std::uint32_t pick(const Offset* frame, std::size_t size, Plane plane, Offset* out) noexcept {
  Offset* next = out;
  for (std::size_t first = 0; first < size; first += 64) {
    Word bits = plane[first / 64];
#pragma GCC unroll 2
    for (std::size_t half = 0; half < 64; half += 32, bits >>= 32) {
      const __m512i offsets = native(load(frame + first + half));
      store(next, as_block(_mm512_mask_compress_epi16(offsets, static_cast<__mmask32>(bits), offsets)));
      next += _mm_popcnt_u32(static_cast<std::uint32_t>(bits));
    }
  }
  return static_cast<std::uint32_t>(next - out);
}

template <std::size_t size>
[[nodiscard]] __m512i member_at(__m512i places, __m512i low, __m512i high) noexcept {
  return size == 32 ? _mm512_permutexvar_epi16(places, low) : _mm512_permutex2var_epi16(low, places, high);
}

/// For each of 32 offsets, the last place not above it in a rising window of 32, or with `high` of 64. It is
/// a binary search in every lane at once.
template <std::size_t size>
[[nodiscard]] __m512i locate(__m512i sought, __m512i low, __m512i high) noexcept {
  __m512i place = _mm512_setzero_si512();
#pragma GCC unroll 6
  for (std::size_t step = size / 2; step > 0; step /= 2) {
    const __m512i further = place | broadcast(step);
    place = _mm512_mask_mov_epi16(place, _mm512_cmple_epu16_mask(member_at<size>(further, low, high), sought),
                                  further);
  }
  return place;
}

/// Which of 32 offsets are in such a window.
template <std::size_t size>
[[nodiscard]] Word search(const Offset* offsets, __m512i low, __m512i high) noexcept {
  const __m512i sought = native(load(offsets));
  return as_word(
      _mm512_cmpeq_epi16_mask(member_at<size>(locate<size>(sought, low, high), low, high), sought));
}

/// Matches up to `window` members, which registers hold. The last stands in for those past the end.
template <std::size_t window>
void match_few(const Offset* frame, std::size_t size, const Offset* members, std::size_t count,
               Word* out) noexcept {
  const __m512i last = broadcast(members[count - 1]);
  const Word valid = low_bits(count);
  const __m512i low = _mm512_mask_loadu_epi16(last, static_cast<__mmask32>(valid), members);
  const __m512i high =
      window == 32 ? low : _mm512_mask_loadu_epi16(last, static_cast<__mmask32>(valid >> 32), members + 32);
  for (std::size_t first = 0; first < size; first += 64) {
    Word bits = search<window>(frame + first, low, high);
    if (size > first + 32) bits |= search<window>(frame + first + 32, low, high) << 32;
    out[first / 64] = bits & low_bits(size - first);
  }
}

/// Matches up to 64 windows of members. A search of their first members finds each offset's window, which is
/// then compared with it whole. No branch depends on the offsets.
template <std::size_t window>
void match_many(const Offset* frame, std::size_t size, const Offset* members, std::size_t count,
                Word* out) noexcept {
  std::array<Offset, 64> firsts;
  firsts.fill(0xFFFF);
  for (std::size_t i = 0; i * window < count; ++i) firsts[i] = members[i * window];
  const __m512i low = native(load(firsts.data()));
  const __m512i high = native(load(firsts.data() + 32));
  for (std::size_t first = 0; first < size; first += 64) {
    std::array<Offset, 64> starts;
#pragma GCC unroll 2
    for (std::size_t half = 0; half < 64; half += 32) {
      const __m512i place = locate<64>(native(load(frame + first + half)), low, high);
      // The last window moves back to end at the last member.
      store(&starts[half], as_block(_mm512_min_epu16(_mm512_mullo_epi16(place, broadcast(window)),
                                                     broadcast(count - window))));
    }
    Word bits = 0;
    for (std::size_t slot = std::min<std::size_t>(size - first, 64); slot-- > 0;) {
      const __m512i sought = broadcast(frame[first + slot]);
      const Offset* const start = members + starts[slot];
      const __mmask32 found = _mm512_cmpeq_epi16_mask(native(load(start)), sought) |
                              _mm512_cmpeq_epi16_mask(native(load(start + window - 32)), sought);
      bits = 2 * bits + (found != 0 ? 1 : 0);
    }
    out[first / 64] = bits;
  }
}

[[nodiscard]] inline bool match(const Offset* frame, std::size_t size, const Offset* members,
                                std::size_t count, Word* out) noexcept {
  if ((size > 128 && 3 * size > count) || count > std::min<std::size_t>(256 * size, 64 * 64)) return false;
  if (count <= 32) {
    match_few<32>(frame, size, members, count, out);
  } else if (count <= 64) {
    match_few<64>(frame, size, members, count, out);
  } else if (count <= 64 * 32) {
    match_many<32>(frame, size, members, count, out);
  } else {
    match_many<64>(frame, size, members, count, out);
  }
  return true;
}

inline constexpr std::size_t window_offsets = 32;
inline constexpr std::size_t window_bits = 1024;
inline constexpr std::uint32_t most_probed = 16384;

/// Which of some offsets have a set bit in the window of a bitset that begins at bit `start`.
[[nodiscard]] inline Word probe_window(const Offset* offsets, std::size_t start,
                                       const std::byte* window) noexcept {
  const __m512i places = _mm512_sub_epi16(native(load(offsets)), broadcast(start));
  const __m512i lanes = _mm512_permutex2var_epi16(native(load(window)), _mm512_srli_epi16(places, 4),
                                                  native(load(window + 64)));
  return as_word(_mm512_mask_test_epi16_mask(_mm512_cmplt_epu16_mask(places, broadcast(window_bits)), lanes,
                                             _mm512_sllv_epi16(broadcast(1), places & broadcast(15))));
}

/// A bit for each lane in which a is less than b.
[[nodiscard]] inline Word less_bits(Lanes a, Lanes b) noexcept {
  return as_word(_mm512_cmplt_epi32_mask(reinterpret_cast<__m512i>(a), reinterpret_cast<__m512i>(b)));
}

#include "bsi/detail/kernels/generic/bmi2.inl"
#include "bsi/detail/kernels/generic/kernels.inl"
#include "bsi/detail/kernels/generic/lanes.inl"

// These use those, and the table takes all.
#include "bsi/detail/kernels/avx512_bits.inl"
#include "bsi/detail/kernels/generic/windows.inl"

// Last.
#include "bsi/detail/kernels/generic/table.inl"

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

}  // namespace bsi::detail::avx512

#endif
