// For instruction sets whose shuffles stay within 16 bytes, written once on `zip_low` and `zip_high`.

/// Rotates the index of each of the 128 bytes in a column of 16-byte lanes one bit to the left.
[[gnu::always_inline]] inline void shuffle_round(Block (&blocks)[8]) noexcept {
  Block mixed[8];
#pragma GCC unroll 4
  for (std::size_t i = 0; i < 4; ++i) {
    mixed[2 * i] = zip_low(blocks[i], blocks[i + 4]);
    mixed[2 * i + 1] = zip_high(blocks[i], blocks[i + 4]);
  }
#pragma GCC unroll 8
  for (std::size_t i = 0; i < 8; ++i) blocks[i] = mixed[i];
}

/// Three rounds bring the register's number, the top 3 of the index's 7 bits, to the bottom.
[[gnu::always_inline]] inline void interleave_lanes(Block (&blocks)[8]) noexcept {
  shuffle_round(blocks);
  shuffle_round(blocks);
  shuffle_round(blocks);
}

/// Four more complete the circle.
[[gnu::always_inline]] inline void deinterleave_lanes(Block (&blocks)[8]) noexcept {
  interleave_lanes(blocks);
  shuffle_round(blocks);
}

/// Exchanges the bits under `mask` with those `distance` above them.
[[nodiscard]] inline Block swap_bits(Block block, Word mask, std::uint32_t distance) noexcept {
  const Block moved = (block ^ (block >> distance)) & mask;
  return block ^ moved ^ (moved << distance);
}

/// Transposes each word as an 8 x 8 matrix: the corners of its 2 x 2, then 4 x 4, then 8 x 8 squares swap.
[[nodiscard]] inline Block transpose_bits(Block block) noexcept {
  block = swap_bits(block, 0x00AA00AA00AA00AA, 7);
  block = swap_bits(block, 0x0000CCCC0000CCCC, 14);
  return swap_bits(block, 0x00000000F0F0F0F0, 28);
}
