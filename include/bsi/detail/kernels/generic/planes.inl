// Boolean circuits and counts over planes, written once on `Block`, `count_lanes` and `is_zero`.

inline void masked_xor(Plane a, Plane b, Plane c, Word* out, std::size_t words) noexcept {
  for (std::size_t i = 0; i < words; i += block_words)
    store(out + i, (load(a + i) ^ load(b + i)) & load(c + i));
}

inline void xor_or(Plane a, Plane b, Plane c, Word* out, std::size_t words) noexcept {
  for (std::size_t i = 0; i < words; i += block_words)
    store(out + i, (load(a + i) ^ load(b + i)) | load(c + i));
}

[[nodiscard]] inline Block blend(Block condition, Block yes, Block no) noexcept {
  return no ^ (condition & (yes ^ no));
}

inline void choose(Plane a, Plane b, Plane c, Word* out, std::size_t words) noexcept {
  for (std::size_t i = 0; i < words; i += block_words) {
    store(out + i, blend(load(a + i), load(b + i), load(c + i)));
  }
}

inline void borrow(Plane a, Plane b, Plane c, Word* out, std::size_t words) noexcept {
  for (std::size_t i = 0; i < words; i += block_words) {
    const Block subtrahend = load(b + i);
    store(out + i, blend(load(a + i) ^ subtrahend, subtrahend, load(c + i)));
  }
}

template <bool inverted, bool gated>
void full_add(Plane x, Plane y, Plane gate, Word* carry, Word* sum, std::size_t words) noexcept {
  for (std::size_t i = 0; i < words; i += block_words) {
    const Block left = load(x + i);
    const Block incoming = load(carry + i);
    Block right = inverted ? ~load(y + i) : load(y + i);
    if constexpr (gated) right &= load(gate + i);
    store(sum + i, left ^ right ^ incoming);
    store(carry + i, blend(left ^ right, incoming, left));
  }
}

inline void negate(Plane x, Plane gate, Word* seen, Word* out, std::size_t words) noexcept {
  for (std::size_t i = 0; i < words; i += block_words) {
    const Block digit = load(x + i);
    const Block below = load(seen + i);
    store(out + i, digit ^ (load(gate + i) & below));
    store(seen + i, below | digit);
  }
}

inline void increment(Plane x, Word* carry, Word* sum, std::size_t words) noexcept {
  for (std::size_t i = 0; i < words; i += block_words) {
    const Block digit = load(x + i);
    const Block incoming = load(carry + i);
    store(sum + i, digit ^ incoming);
    store(carry + i, digit & incoming);
  }
}

[[nodiscard]] inline std::uint32_t fold(Plane x, Plane sign, Plane present, Word* seen, Word* out,
                                        std::size_t words) noexcept {
  Block counts{};
  for (std::size_t i = 0; i < words; i += block_words) {
    const Block folded = (load(x + i) ^ load(sign + i)) & load(present + i);
    store(seen + i, load(seen + i) | folded);
    store(out + i, folded);
    // `out` is mostly a result's memory, which no cache holds yet.
    __builtin_prefetch(out + i + chunk_words / 2, 1);
    counts += count_lanes(folded);
  }
  return static_cast<std::uint32_t>(sum_lanes(counts));
}

/// Adds two bits to a digit in every slot, and returns the carries.
[[nodiscard]] inline Block carry_out(Block& digit, Block a, Block b) noexcept {
  const Block differ = a ^ b;
  const Block carry = (a & b) | (differ & digit);
  digit ^= differ;
  return carry;
}

/// Whether to count by Harley and Seal's method: adders reduce eight blocks to one, and only that is counted.
[[nodiscard]] inline bool prefers_adders(std::size_t words) noexcept {
  return !has_bit_count && words >= 32 * block_words;
}

/// The bits set in a & b, lane by lane.
[[nodiscard]] inline Block count_common(Plane a, Plane b, std::size_t words) noexcept {
  Block counts{};
  std::size_t i = 0;
  if (prefers_adders(words)) {
    Block ones{};
    Block twos{};
    Block fours{};
    for (; i + 8 * block_words <= words; i += 8 * block_words) {
      Block pairs[4];
#pragma GCC unroll 4
      for (std::size_t pair = 0; pair < 4; ++pair) {
        const std::size_t at = i + 2 * pair * block_words;
        pairs[pair] = carry_out(ones, load(a + at) & load(b + at),
                                load(a + at + block_words) & load(b + at + block_words));
      }
      const Block low = carry_out(twos, pairs[0], pairs[1]);
      counts += count_lanes(carry_out(fours, low, carry_out(twos, pairs[2], pairs[3])));
    }
    counts = (counts << 3) + (count_lanes(fours) << 2) + (count_lanes(twos) << 1) + count_lanes(ones);
  }
  for (; i < words; i += block_words) counts += count_lanes(load(a + i) & load(b + i));
  return counts;
}

[[nodiscard]] inline std::uint32_t count(Plane a, Plane b, std::size_t words) noexcept {
  return static_cast<std::uint32_t>(sum_lanes(count_common(a, b, words)));
}

[[nodiscard]] inline bool intersects(Plane a, Plane b, std::size_t words) noexcept {
  for (std::size_t i = 0; i < words; i += block_words) {
    if (!is_zero(load(a + i) & load(b + i))) return true;
  }
  return false;
}

/// `height` planes against four, so that each load serves several products.
template <std::size_t height>
void tally_tile(const Plane* x, const std::array<Plane, 4>& y, Tally* tallies, std::size_t words) noexcept {
  Block counts[height + 3]{};
  for (std::size_t word = 0; word < words; word += block_words) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < height; ++i) {
      const Block left = load(x[i] + word);
#pragma GCC unroll 4
      for (std::size_t j = 0; j < 4; ++j) counts[i + j] += count_lanes(left & load(y[j] + word));
    }
  }
#pragma GCC unroll 7
  for (std::size_t i = 0; i < height + 3; ++i) store(&tallies[i], load(&tallies[i]) + counts[i]);
}

inline void tally(const Plane* x, std::size_t x_count, const Plane* y, std::size_t y_count, Tally* tallies,
                  std::size_t words) noexcept {
  if (prefers_adders(words)) {
    for (std::size_t i = 0; i < x_count; ++i) {
      for (std::size_t j = 0; j < y_count; ++j)
        store(&tallies[i + j], load(&tallies[i + j]) + count_common(x[i], y[j], words));
    }
    return;
  }
  for (std::size_t j = 0; j < y_count; j += 4) {
    std::array<Plane, 4> columns{zero_plane, zero_plane, zero_plane, zero_plane};
    for (std::size_t k = 0; k < 4 && j + k < y_count; ++k) columns[k] = y[j + k];
    std::size_t i = 0;
    for (; has_bit_count && i + 4 <= x_count; i += 4) tally_tile<4>(x + i, columns, tallies + i + j, words);
    for (; i < x_count; ++i) tally_tile<1>(x + i, columns, tallies + i + j, words);
  }
}
