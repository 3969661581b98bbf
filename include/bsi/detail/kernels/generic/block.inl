// Included by each instruction set, inside its namespace, once it has defined `Block`: a register of words.

inline constexpr std::size_t block_words = sizeof(Block) / sizeof(Word);

/// The same register as signed 32-bit numbers, which every instruction set can compare.
using Lanes = std::int32_t __attribute__((vector_size(sizeof(Block))));

[[nodiscard]] inline Block load(const void* from) noexcept {
  Block block;
  std::memcpy(&block, from, sizeof block);
  return block;
}

inline void store(void* to, Block block) noexcept { std::memcpy(to, &block, sizeof block); }

[[nodiscard]] inline std::uint64_t sum_lanes(Block block) noexcept {
  std::uint64_t sum = 0;
#pragma GCC unroll 8
  for (std::size_t lane = 0; lane < block_words; ++lane) sum += block[lane];
  return sum;
}

[[nodiscard]] inline std::uint32_t lowest_bit(Word word) noexcept {
  return static_cast<std::uint32_t>(__builtin_ctzll(word));
}
