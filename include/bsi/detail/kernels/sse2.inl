// The primitives of generic/arithmetic.inl for SSE2, which every x86-64 processor has.

[[nodiscard]] inline __m128i native(Block block) noexcept { return reinterpret_cast<__m128i>(block); }

[[nodiscard]] inline Block count_lanes(Block block) noexcept {
  block -= (block >> 1) & 0x5555555555555555;
  block = (block & 0x3333333333333333) + ((block >> 2) & 0x3333333333333333);
  return reinterpret_cast<Block>(
      _mm_sad_epu8(native((block + (block >> 4)) & 0x0F0F0F0F0F0F0F0F), __m128i{}));
}

[[nodiscard]] inline std::uint32_t bit_count(Word word) noexcept {
  word -= (word >> 1) & 0x5555555555555555;
  word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333);
  return static_cast<std::uint32_t>((((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101) >> 56);
}

[[nodiscard]] inline Lanes multiply_pairs(Block a, Block b) noexcept {
  return reinterpret_cast<Lanes>(_mm_madd_epi16(native(a), native(b)));
}

[[nodiscard]] inline Block multiply_high(Block a, Block b) noexcept {
  return reinterpret_cast<Block>(_mm_mulhi_epu16(native(a), native(b)));
}
