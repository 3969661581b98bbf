// A plane's offsets, written once on `live_words` and `list_word`.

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
