// The primitives that need an instruction of their own to be fast, in plain arithmetic on a `Block` of any
// size.

/// The bits set in each word.
[[nodiscard]] inline Block count_lanes(Block block) noexcept {
  block -= (block >> 1) & 0x5555555555555555;
  block = (block & 0x3333333333333333) + ((block >> 2) & 0x3333333333333333);
  block = (block + (block >> 4)) & 0x0F0F0F0F0F0F0F0F;
  block += block >> 8;
  block += block >> 16;
  return (block + (block >> 32)) & 0x7F;
}

[[nodiscard]] inline std::uint32_t bit_count(Word word) noexcept {
  return static_cast<std::uint32_t>(count_lanes(Block{word})[0]);
}

/// Multiplies signed 16-bit lanes, and adds neighbouring products modulo 2^32.
[[nodiscard]] inline Lanes multiply_pairs(Block a, Block b) noexcept {
  using Wrapping = std::uint32_t __attribute__((vector_size(sizeof(Block))));
  const Lanes even = (reinterpret_cast<Lanes>(a << 16) >> 16) * (reinterpret_cast<Lanes>(b << 16) >> 16);
  const Lanes odd = (reinterpret_cast<Lanes>(a) >> 16) * (reinterpret_cast<Lanes>(b) >> 16);
  return reinterpret_cast<Lanes>(reinterpret_cast<Wrapping>(even) + reinterpret_cast<Wrapping>(odd));
}

/// The upper halves of the products of unsigned 16-bit lanes.
[[nodiscard]] inline Block multiply_high(Block a, Block b) noexcept {
  using Pairs = std::uint32_t __attribute__((vector_size(sizeof(Block))));
  const auto x = reinterpret_cast<Pairs>(a);
  const auto y = reinterpret_cast<Pairs>(b);
  return reinterpret_cast<Block>((((x & 0xFFFF) * (y & 0xFFFF)) >> 16) |
                                 (((x >> 16) * (y >> 16)) & 0xFFFF0000));
}
