// For instruction sets that include BMI2 and POPCNT.

[[nodiscard]] inline std::uint32_t bit_count(Word word) noexcept {
  return static_cast<std::uint32_t>(_mm_popcnt_u64(word));
}

struct Instructions {
  [[nodiscard]] static Word extract(Word bits, Word mask) noexcept { return _pext_u64(bits, mask); }
  [[nodiscard]] static Word deposit(Word bits, Word mask) noexcept { return _pdep_u64(bits, mask); }
};
