// The units that the engine works in: positions, chunks and planes.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "bsi/detail/base/buffer.hpp"

namespace bsi::detail {

/// Where a key lies in the bitmaps.
using Position = std::uint32_t;
/// The top half of a position. The 65,536 positions that share it are a chunk.
using ChunkId = std::uint16_t;
/// The bottom half of a position.
using Offset = std::uint16_t;

using Word = std::uint64_t;
/// One bit for each slot of a chunk's frame, in a whole number of lines.
using Plane = const Word*;

inline constexpr std::uint32_t chunk_size = 65536;
inline constexpr std::uint32_t chunk_words = chunk_size / 64;
inline constexpr std::uint32_t line_words = line_bytes / sizeof(Word);

alignas(line_bytes) inline constexpr std::array<Word, chunk_words> zero_words{};
/// The plane with no bit set. Algorithms recognise it by its address, and skip the work.
inline constexpr Plane zero_plane = zero_words.data();

[[nodiscard]] constexpr ChunkId chunk_of(Position position) noexcept {
  return static_cast<ChunkId>(position >> 16);
}
[[nodiscard]] constexpr Offset offset_of(Position position) noexcept { return static_cast<Offset>(position); }
[[nodiscard]] constexpr Position position_of(ChunkId chunk, Offset offset) noexcept {
  return (Position{chunk} << 16) | offset;
}

[[nodiscard]] constexpr bool test_bit(Plane plane, std::size_t slot) noexcept {
  return ((plane[slot / 64] >> (slot % 64)) & 1) != 0;
}
constexpr void flip_bit(Word* plane, std::size_t slot) noexcept {
  plane[slot / 64] ^= Word{1} << (slot % 64);
}

/// Sets the bits from `first` up to, and not including, `end`.
inline void set_bits(Word* plane, std::size_t first, std::size_t end) noexcept {
  if (first >= end) return;
  const Word head = ~Word{0} << (first % 64);
  const Word tail = ~Word{0} >> (63 - (end - 1) % 64);
  Word* const start = plane + first / 64;
  Word* const last = plane + (end - 1) / 64;
  if (start != last) std::memset(start + 1, 0xFF, static_cast<std::size_t>(last - start - 1) * sizeof(Word));
  *start |= start != last ? head : head & tail;
  *last |= start != last ? tail : 0;
}

}  // namespace bsi::detail
