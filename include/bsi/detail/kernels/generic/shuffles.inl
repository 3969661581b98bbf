// For instruction sets whose shuffles stay within 16 bytes, written once on `zip_low` and `zip_high`.

/// Each round rotates the index of each of the 128 bytes in a column of 16-byte lanes one bit to the left.
/// Three bring the register's number, the top of its 7 bits, to the bottom, and four more complete the
/// circle.
[[gnu::always_inline]] inline void rotate_lanes(Block (&blocks)[8], std::size_t rounds) noexcept {
  for (std::size_t round = 0; round < rounds; ++round) {
    const Block in[8] = {blocks[0], blocks[1], blocks[2], blocks[3],
                         blocks[4], blocks[5], blocks[6], blocks[7]};
#pragma GCC unroll 4
    for (std::size_t i = 0; i < 4; ++i) {
      blocks[2 * i] = zip_low(in[i], in[i + 4]);
      blocks[2 * i + 1] = zip_high(in[i], in[i + 4]);
    }
  }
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
