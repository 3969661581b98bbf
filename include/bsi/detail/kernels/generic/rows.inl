// The bit-matrix transpose between planes and rows in the order of their slots, written once on `interleave`,
// `deinterleave` and `transpose_bits`.
//
// Planes become rows in three steps, eight registers at a time:
//   1. interleave 8 planes, so that each word holds their bytes for the same 8 slots;
//   2. transpose each word as an 8 x 8 matrix, so that each byte holds 8 digits of one slot;
//   3. interleave the 8 bytes of each slot, from as many groups of planes, into its row.

/// Up to 64 planes are read side by side, more streams than the hardware follows.
inline constexpr std::size_t prefetch_words = 4 * line_words;

inline void to_rows(const Plane* digits, std::size_t width, Plane sign, std::size_t first, std::size_t count,
                    std::uint64_t* rows) noexcept {
  // The groups above the digits are all alike, so one is computed at most.
  const std::size_t groups = std::min<std::size_t>((width + 7) / 8 + (sign == zero_plane ? 0 : 1), 8);
  Block bytes[9][8];
  std::memset(bytes[groups], 0, sizeof bytes[groups]);
  const std::size_t filler = sign == zero_plane ? groups : groups - 1;
  for (std::size_t done = 0; done < count; first += block_words) {
    for (std::size_t group = 0; group < groups; ++group) {
      Block blocks[8];
#pragma GCC unroll 8
      for (std::size_t i = 0; i < 8; ++i) {
        const Plane plane = 8 * group + i < width ? digits[8 * group + i] : sign;
        __builtin_prefetch(plane + first + prefetch_words);
        blocks[i] = load(plane + first);
      }
      interleave(blocks);
#pragma GCC unroll 8
      for (std::size_t i = 0; i < 8; ++i) bytes[group][i] = transpose_bits(blocks[i]);
    }
    for (std::size_t part = 0; part < 8 && done < count; ++part, done += sizeof(Block)) {
      Block blocks[8];
#pragma GCC unroll 8
      for (std::size_t group = 0; group < 8; ++group) blocks[group] = bytes[std::min(group, filler)][part];
      interleave(blocks);
#pragma GCC unroll 8
      for (std::size_t i = 0; i < 8; ++i) store(rows + done + i * block_words, blocks[i]);
    }
  }
}

inline void to_planes(const std::uint64_t* rows, std::size_t count, Word* const* digits, std::size_t width,
                      std::size_t first) noexcept {
  Block bytes[8][8]{};
  const std::size_t end = first + round_up(count, 64 * line_words) / 64;
  for (std::size_t done = 0; first < end; first += block_words) {
    for (std::size_t part = 0; part < 8 && done < count; ++part, done += sizeof(Block)) {
      Block blocks[8];
#pragma GCC unroll 8
      for (std::size_t i = 0; i < 8; ++i) blocks[i] = load(rows + done + i * block_words);
      deinterleave(blocks);
#pragma GCC unroll 8
      for (std::size_t group = 0; group < 8; ++group) bytes[group][part] = blocks[group];
    }
    for (std::size_t group = 0; 8 * group < width; ++group) {
      Block blocks[8];
#pragma GCC unroll 8
      for (std::size_t i = 0; i < 8; ++i) blocks[i] = transpose_bits(bytes[group][i]);
      deinterleave(blocks);
#pragma GCC unroll 8
      for (std::size_t i = 0; i < 8; ++i) {
        if (8 * group + i < width) store(digits[8 * group + i] + first, blocks[i]);
      }
    }
  }
}

[[nodiscard]] inline std::uint64_t live_bits(const std::uint64_t* rows, std::size_t count) noexcept {
  Block seen{};
  std::size_t i = 0;
  for (; i + block_words <= count; i += block_words) {
    const Block block = load(rows + i);
    seen |= block ^ ((0 - (block >> 63)) >> 1);
  }
  std::uint64_t bits = 0;
  for (; i < count; ++i) bits |= rows[i] ^ ((0 - (rows[i] >> 63)) >> 1);
  for (std::size_t lane = 0; lane < block_words; ++lane) bits |= seen[lane];
  return bits;
}
