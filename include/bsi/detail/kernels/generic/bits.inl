// Moves streams of bits, written once on `bit_count` and on a way to move the bits of one word:
// `Instructions`, where an instruction set has them, or `Network`.

/// A frame reads a short stretch of each of dozens of layers, which is more streams than the hardware
/// follows.
inline constexpr std::size_t ahead_words = 32 * line_words;

inline void copy_bits(Plane from, std::size_t first, Word* to, std::size_t place,
                      std::size_t count) noexcept {
  to += place / 64;
  for (std::size_t used = place % 64; count > 0; used = 0) {
    const std::size_t shift = first % 64;
    // A block takes bits of the word after it, so it needs more than a block's worth.
    for (; used == 0 && count > 64 * block_words; count -= 64 * block_words) {
      store(to, (load(from + first / 64) >> shift) | (load(from + first / 64 + 1) << 1 << (63 - shift)));
      __builtin_prefetch(from + first / 64 + ahead_words);
      to += block_words;
      first += 64 * block_words;
    }
    const std::size_t taken = std::min(count, 64 - used);
    Word bits = from[first / 64] >> shift;
    if (shift + taken > 64) bits |= from[first / 64 + 1] << (64 - shift);
    *to = (used == 0 ? 0 : *to & low_bits(used)) | ((bits & low_bits(taken)) << used);
    ++to;
    first += taken;
    count -= taken;
  }
}

/// Extracts and deposits without PEXT and PDEP, a block at a time. Each bit moves down by the number of the
/// mask's zeros below it, in six steps, one for each binary digit of that number:
///
///   mask     1 0 0 1 1 0 1 0
///   moves    4     2 2   1      so the step of 1 moves the lowest, that of 2 the next two, and that of 4 the
///   top
///
/// The steps depend on the mask alone, so they are worked out once for all the planes.
class Network {
 public:
  explicit Network(Block mask) noexcept : mask_(mask) {
    Block zeros = ~mask << 1;
#pragma GCC unroll 6
    for (std::size_t step = 0; step < 6; ++step) {
      // Where an odd number of the zeros that are still to count lie below.
      Block odd = zeros;
#pragma GCC unroll 6
      for (std::size_t distance = 1; distance < 64; distance *= 2) odd ^= odd << distance;
      moving_[step] = odd & mask;
      mask = (mask ^ moving_[step]) | (moving_[step] >> (1U << step));
      zeros &= ~odd;
    }
    closed_ = mask;
  }

  /// A bit that moves leaves a copy behind, which no later step takes up.
  [[nodiscard]] Block close_up(Block bits) const noexcept {
#pragma GCC unroll 6
    for (std::size_t step = 0; step < 6; ++step)
      bits = blend(moving_[step] >> (1U << step), bits >> (1U << step), bits);
    return bits & closed_;
  }

  [[nodiscard]] Block deal_out(Block bits) const noexcept {
#pragma GCC unroll 6
    for (std::size_t step = 1; step <= 6; ++step)
      bits = blend(moving_[6 - step], bits << (64U >> step), bits);
    return bits & mask_;
  }

  // That is a pass of its own, which leaves nothing to do for each word.
  [[nodiscard]] static Word extract(Word bits, Word /*mask*/) noexcept { return bits; }
  [[nodiscard]] static Word deposit(Word bits, Word /*mask*/) noexcept { return bits; }

 private:
  Block mask_;
  Block closed_;
  Block moving_[6];
};

/// Extracts from each word of some planes, and lays the results end to end. It may work in place.
template <class Way, std::size_t planes>
void join_words(Plane mask, std::size_t words, const Plane* in, Word* const* out) noexcept {
  Plane from[planes];
  Word* to[planes];
  Word open[planes]{};
  std::copy_n(in, planes, from);
  std::copy_n(out, planes, to);
  std::size_t place = 0;
  for (std::size_t word = 0; word < words; ++word) {
    const Word kept = mask[word];
    const std::size_t shift = place % 64;
    const std::size_t at = place / 64;
    place += bit_count(kept);
    __builtin_prefetch(in[word % planes] + word + ahead_words);
    // Every bit, unless the word has been filled.
    const Word stays = place / 64 - at - 1;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < planes; ++i) {
      const Word turned = std::rotl(Way::extract(from[i][word], kept), static_cast<std::int32_t>(shift));
      const Word fitting = turned & (~Word{0} << shift);
      open[i] |= fitting;
      to[i][at] = open[i];
      open[i] = (open[i] & stays) | (turned ^ fitting);
    }
  }
  for (std::size_t i = 0; i < planes; ++i) {
    for (std::size_t at = place / 64; at < round_up(place / 64 + 1, line_words); ++at)
      to[i][at] = at == place / 64 ? open[i] : 0;
  }
}

/// The words of a stretch of a mask that have bits, and where each one's bits start in a stream. A load from
/// the byte of any bit gives at least 57 bits, so only *long* words, which have more, need a second.
struct Cuts {
  static constexpr std::size_t most = 256;

  /// Moves `place` past the stretch's bits.
  Cuts(Plane mask, std::size_t first, std::size_t end, std::size_t& place) noexcept {
    std::size_t next = place;
    std::size_t shorts = 0;
    std::size_t longs = 0;
    for (std::size_t batch = first; batch < end; batch += 4) {
      // Loads come before stores, as in `look_up`.
      const std::uint32_t bits[]{bit_count(mask[batch]), bit_count(mask[batch + 1]),
                                 bit_count(mask[batch + 2]), bit_count(mask[batch + 3])};
#pragma GCC unroll 4
      for (std::size_t i = 0; i < 4; ++i) {
        const std::uint64_t cut = (next << 32) | (batch + i);
        short_cuts[shorts] = cut;
        long_cuts[longs] = cut;
        shorts += bits[i] - 1 < 57 ? 1 : 0;
        longs += bits[i] > 57 ? 1 : 0;
        next += bits[i];
      }
    }
    short_cuts[shorts] = long_cuts[longs] = 0;
    short_count = shorts;
    long_count = longs;
    place = next;
  }

  /// Each has a word's number in its low half, and the place of its first bit in the high one. Each list has
  /// one more item, which is loaded ahead and not used.
  std::uint64_t short_cuts[most + 1];
  std::uint64_t long_cuts[most + 1];
  std::size_t short_count;
  std::size_t long_count;
};

/// Cuts some planes into as many bits as each word of a mask has, and deposits those.
template <class Way, std::size_t planes, bool are_long>
void split_words(Plane mask, std::span<const std::uint64_t> cuts, const Plane* in,
                 Word* const* out) noexcept {
  Plane from[planes];
  Word* to[planes];
  std::copy_n(in, planes, from);
  std::copy_n(out, planes, to);
  // The next cut is loaded before this one's stores, as in `look_up`.
  for (std::uint64_t at = 0, cut = cuts.data()[0]; at < cuts.size();) {
    const auto word = static_cast<std::uint32_t>(cut);
    const std::size_t place = std::exchange(cut, cuts.data()[++at]) >> 32;
    Word bits[planes];
#pragma GCC unroll 4
    for (std::size_t i = 0; i < planes; ++i) {
      if constexpr (are_long) {
        bits[i] = (from[i][place / 64] >> (place % 64)) | (from[i][place / 64 + 1] << 1 << (63 - place % 64));
      } else {
        std::memcpy(&bits[i], reinterpret_cast<const std::byte*>(from[i]) + place / 8, sizeof(Word));
        bits[i] >>= place % 8;
      }
      bits[i] = Way::deposit(bits[i], mask[word]);
    }
#pragma GCC unroll 4
    for (std::size_t i = 0; i < planes; ++i) to[i][word] = bits[i];
  }
}

template <class Way, std::size_t planes>
void split_words(Plane mask, const Cuts& cuts, const Plane* in, Word* const* out) noexcept {
  split_words<Way, planes, false>(mask, {cuts.short_cuts, cuts.short_count}, in, out);
  split_words<Way, planes, true>(mask, {cuts.long_cuts, cuts.long_count}, in, out);
}

template <class Way>
void extract(Plane mask, std::size_t words, const Plane* in, Word* const* out, std::size_t count) noexcept {
  if constexpr (std::same_as<Way, Network>) {
    for (std::size_t word = 0; word < words; word += block_words) {
      const Network network(load(mask + word));
      for (std::size_t i = 0; i < count; ++i) store(out[i] + word, network.close_up(load(in[i] + word)));
    }
    in = out;
  }
  std::size_t i = 0;
  for (; i + 4 <= count; i += 4) join_words<Way, 4>(mask, words, in + i, out + i);
  for (; i < count; ++i) join_words<Way, 1>(mask, words, in + i, out + i);
}

/// A compiler would make a short `fill_n` a string instruction, which is slow to start.
inline void clear(Word* plane, std::size_t words) noexcept {
  for (std::size_t i = 0; i < words; i += block_words) store(plane + i, load(zero_plane));
}

template <class Way>
void deposit(Plane mask, std::size_t words, const Plane* in, std::size_t first, Word* const* out,
             std::size_t count) noexcept {
  for (std::size_t word = 0; word < words; word += Cuts::most) {
    const std::size_t size = std::min(words - word, Cuts::most);
    const std::size_t start = first;
    const Cuts cuts(mask, word, word + size, first);
    const std::size_t next_lines = (first - start) / (64 * line_words) + 1;
    for (std::size_t i = 0; i < count;) {
      const std::size_t together = count - i >= 4 ? 4 : 1;
      for (std::size_t plane = i; plane < i + together; ++plane) {
        if (cuts.short_count + cuts.long_count < size) clear(out[plane] + word, size);
        for (std::size_t line = 0; line < next_lines; ++line)
          __builtin_prefetch(in[plane] + first / 64 + line * line_words);
      }
      together == 4 ? split_words<Way, 4>(mask, cuts, in + i, out + i)
                    : split_words<Way, 1>(mask, cuts, in + i, out + i);
      i += together;
    }
  }
  if constexpr (std::same_as<Way, Network>) {
    for (std::size_t word = 0; word < words; word += block_words) {
      const Network network(load(mask + word));
      for (std::size_t i = 0; i < count; ++i) store(out[i] + word, network.deal_out(load(out[i] + word)));
    }
  }
}

inline void count_before(Plane plane, const std::uint32_t* places, std::size_t count,
                         std::uint32_t* out) noexcept {
  std::array<std::uint32_t, chunk_words + 1> before;
  const std::size_t end = places[count - 1];
  before[0] = 0;
  for (std::size_t word = 0; word < end / 64; ++word)
    before[word + 1] = before[word] + bit_count(plane[word]);
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t word = places[i] / 64;
    // A place on a word's edge reads nothing of that word, which may lie past the plane.
    const Word bits = plane[places[i] % 64 == 0 ? 0 : word];
    out[i] = before[word] + bit_count(bits & ((Word{1} << (places[i] % 64)) - 1));
  }
}
