// Lists of positions, written once on `Lanes` and `less_bits`.

using PositionLanes = Position __attribute__((vector_size(sizeof(Block))));
using OffsetLanes = Offset __attribute__((vector_size(sizeof(Block) / 2)));
inline constexpr std::size_t lane_count = sizeof(Lanes) / sizeof(Position);

[[nodiscard]] inline PositionLanes load_positions(const Position* from) noexcept {
  return reinterpret_cast<PositionLanes>(load(from));
}

inline void widen(const Offset* offsets, const std::uint32_t* starts, const ChunkId* chunks,
                  std::size_t count, Position* out) noexcept {
  for (std::size_t i = 0; i < count; ++i) {
    const Position base = position_of(chunks[i], 0);
    const std::size_t end = starts[i + 1];
    std::size_t at = starts[i];
    // Most thin chunks take one turn, so the branch is predicted. The next chunk writes over the excess.
    do {
#pragma GCC unroll 4
      for (std::size_t block = 0; block < 4; ++block, at += lane_count) {
        OffsetLanes low;
        std::memcpy(&low, offsets + at, sizeof low);
        store(out + at, reinterpret_cast<Block>(__builtin_convertvector(low, PositionLanes) | base));
      }
    } while (at < end);
  }
}

/// Lane i takes lane i ^ flip.
template <std::size_t flip, std::size_t... lane>
[[nodiscard]] Lanes flipped(Lanes x, std::index_sequence<lane...> /*lanes*/) noexcept {
  return __builtin_shufflevector(x, x, (lane ^ flip)...);
}

[[nodiscard]] inline Lanes least(Lanes a, Lanes b) noexcept { return a < b ? a : b; }
[[nodiscard]] inline Lanes greatest(Lanes a, Lanes b) noexcept { return a > b ? a : b; }

/// Sorts lanes that rise and then fall, or are a rotation of such: Batcher's bitonic merge.
template <std::size_t distance, std::size_t... lane>
[[nodiscard]] Lanes sort_bitonic(Lanes x, std::index_sequence<lane...> lanes) noexcept {
  if constexpr (distance == 0) {
    return x;
  } else {
    const Lanes other = flipped<distance>(x, lanes);
    return sort_bitonic<distance / 2>(
        __builtin_shufflevector(least(x, other), greatest(x, other),
                                ((lane & distance) != 0 ? lane + lane_count : lane)...),
        lanes);
  }
}

/// Doubles each position's distance from the base, and adds the side.
[[nodiscard]] inline Lanes load_tagged(const Position* from, Position side_less_two_bases) noexcept {
  const PositionLanes positions = load_positions(from);
  return reinterpret_cast<Lanes>(positions + positions + side_less_two_bases);
}

/// Merges from some place on, two registers at a time.
struct MergeCursor {
  const Position* a;
  const Position* b;
  std::uint32_t* out;

  /// The next n of a merge are the lesser of each a[i] and b[n - 1 - i]. So a step knows at once how far both
  /// lists move, and the next need not wait for its sort.
  [[gnu::always_inline]] void step(Position base) noexcept {
    constexpr auto lanes = std::make_index_sequence<lane_count>{};
    const Lanes a_low = load_tagged(a, 0 - 2 * base);
    const Lanes a_high = load_tagged(a + lane_count, 0 - 2 * base);
    const Lanes b_low = flipped<lane_count - 1>(load_tagged(b, 1 - 2 * base), lanes);
    const Lanes b_high = flipped<lane_count - 1>(load_tagged(b + lane_count, 1 - 2 * base), lanes);
    const std::size_t from_a = bit_count(less_bits(a_low, b_high) | (less_bits(a_high, b_low) << lane_count));
    a += from_a;
    b += 2 * lane_count - from_a;
    const Lanes first = least(a_low, b_high);
    const Lanes second = least(a_high, b_low);
    store(out, reinterpret_cast<Block>(sort_bitonic<lane_count / 2>(least(first, second), lanes)));
    store(out + lane_count,
          reinterpret_cast<Block>(sort_bitonic<lane_count / 2>(greatest(first, second), lanes)));
    out += 2 * lane_count;
  }
};

/// Each step still waits for the last one's loads and comparison, so the two halves of the merge take turns.
inline void merge_tagged(std::span<const Position> a, std::span<const Position> b, std::size_t words,
                         Position base, std::uint32_t* out) noexcept {
  const std::size_t half = 32 * words;
  // How many of the first half come from a.
  std::size_t low = std::min(half - std::min(half, b.size()), a.size());
  for (std::size_t high = std::min(half, a.size()); low < high;) {
    const std::size_t middle = (low + high) / 2;
    if (a[middle] <= b[half - middle - 1]) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  MergeCursor front{a.data(), b.data(), out};
  MergeCursor back{a.data() + low, b.data() + std::min(half - low, b.size()), out + half};
  for (std::size_t done = 0; done < half; done += 2 * lane_count) {
    front.step(base);
    back.step(base);
  }
}

inline void merge(std::span<const Position> a, std::span<const Position> b, Position base,
                  const Merged& out) noexcept {
  std::uint32_t* const tagged = out.tagged;
  Offset* const offsets = out.offsets;
  const std::size_t words = (a.size() + b.size() + 63) / 64;
  merge_tagged(a, b, words, base, tagged);
  tagged[-1] = 2 * merge_reach;
  Word later = 0;
  for (std::size_t word = words; word-- > 0;) {
    Word second = 0;
    Word repeats = 0;
#pragma GCC unroll 16
    for (std::size_t lane = 0; lane < 64; lane += lane_count) {
      const PositionLanes own = load_positions(tagged + 64 * word + lane);
      const PositionLanes before = load_positions(tagged + 64 * word + lane - 1);
      second |= less_bits(reinterpret_cast<Lanes>(own << 31), Lanes{}) << lane;
      repeats |= less_bits(reinterpret_cast<Lanes>(own ^ before), Lanes{} + 2) << lane;
      const OffsetLanes low = __builtin_convertvector(own >> 1, OffsetLanes);
      if (offsets != nullptr) std::memcpy(offsets + 64 * word + lane, &low, sizeof low);
    }
    out.second[word] = second;
    out.shared[word] = repeats | (repeats >> 1) | (later << 63);
    later = repeats;
  }
}

/// Each number's place is the count of those below it.
inline void sort_few(std::uint32_t* numbers, std::size_t count, std::uint32_t* sorted) noexcept {
  std::fill(numbers + count, numbers + round_up(count, 2 * lane_count), 0x7FFFFFFF);
  for (std::size_t first = 0; first < count; first += 2 * lane_count) {
    const Lanes own[2] = {reinterpret_cast<Lanes>(load(numbers + first)),
                          reinterpret_cast<Lanes>(load(numbers + first + lane_count))};
    Lanes below[2]{};
    for (std::size_t i = 0; i < count; ++i) {
      below[0] -= own[0] > static_cast<std::int32_t>(numbers[i]);
      below[1] -= own[1] > static_cast<std::int32_t>(numbers[i]);
    }
    std::uint32_t places[2 * lane_count];
    std::memcpy(places, below, sizeof places);
    for (std::size_t i = first; i < std::min(count, first + 2 * lane_count); ++i)
      sorted[places[i - first]] = numbers[i];
  }
}
