// The primitives of generic/arithmetic.inl for NEON, which every aarch64 processor has.

[[nodiscard]] inline Block count_lanes(Block block) noexcept {
  return reinterpret_cast<Block>(
      vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vcntq_u8(reinterpret_cast<uint8x16_t>(block))))));
}

[[nodiscard]] inline std::uint32_t bit_count(Word word) noexcept {
  return vaddv_u8(vcnt_u8(vcreate_u8(word)));
}

[[nodiscard]] inline Lanes multiply_pairs(Block a, Block b) noexcept {
  const auto x = reinterpret_cast<int16x8_t>(a);
  const auto y = reinterpret_cast<int16x8_t>(b);
  return reinterpret_cast<Lanes>(
      vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y)));
}

[[nodiscard]] inline Block multiply_high(Block a, Block b) noexcept {
  const auto x = reinterpret_cast<uint16x8_t>(a);
  const auto y = reinterpret_cast<uint16x8_t>(b);
  return reinterpret_cast<Block>(
      vuzp2q_u16(vreinterpretq_u16_u32(vmull_u16(vget_low_u16(x), vget_low_u16(y))),
                 vreinterpretq_u16_u32(vmull_high_u16(x, y))));
}
