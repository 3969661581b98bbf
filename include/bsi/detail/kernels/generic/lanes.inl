// The kernels of lanes.hpp, written once on `multiply_pairs`, `multiply_high` and `is_zero`.

using Shorts = std::int16_t __attribute__((vector_size(sizeof(Block))));
using UnsignedShorts = std::uint16_t __attribute__((vector_size(sizeof(Block))));
using UnsignedLanes = std::uint32_t __attribute__((vector_size(sizeof(Block))));

inline constexpr std::size_t block_lanes = sizeof(Block) / sizeof(Lane);
inline constexpr std::size_t block_slots = 64 * block_words;

[[nodiscard]] inline UnsignedShorts load_lanes(const Lane* from) noexcept {
  return reinterpret_cast<UnsignedShorts>(load(from));
}
inline void store_lanes(Lane* to, UnsignedShorts lanes) noexcept {
  store(to, reinterpret_cast<Block>(lanes));
}

/// Exchanges the upper `distance` bits of each run of twice as many in `low` with the lower ones in `high`.
template <std::uint32_t distance>
[[gnu::always_inline]] inline void exchange_bits(Block& low, Block& high) noexcept {
  constexpr Word lower = ~Word{0} / ((Word{1} << distance) + 1);
  const Block moved = ((low >> distance) ^ high) & lower;
  high ^= moved;
  low ^= moved << distance;
}

/// Transposes, within each byte, the 8 x 8 matrix whose rows are the registers. It undoes itself.
[[gnu::always_inline]] inline void transpose_bytes(Block (&blocks)[8]) noexcept {
#pragma GCC unroll 4
  for (std::size_t i = 0; i < 4; ++i) exchange_bits<4>(blocks[i], blocks[i + 4]);
#pragma GCC unroll 4
  for (const std::size_t i : {0U, 1U, 4U, 5U}) exchange_bits<2>(blocks[i], blocks[i + 2]);
#pragma GCC unroll 4
  for (std::size_t i = 0; i < 8; i += 2) exchange_bits<1>(blocks[i], blocks[i + 1]);
}

[[nodiscard]] inline bool is_empty(const LimbSource& source, std::size_t first, std::size_t end) noexcept {
  for (std::size_t digit = 0; digit < (source.is_short ? 8U : 16U); ++digit) {
    Block live{};
    for (std::size_t word = first; word < end; word += block_words) {
      const Block differs =
          load(source.planes[digit] + word) ^ load(source.flip + word) ^ load(source.sign + word);
      live |= source.keep != nullptr ? differs & load(source.keep + word) : differs;
    }
    if (!is_zero(live)) return false;
  }
  return true;
}

/// With `is_plain`, the source neither flips nor keeps.
template <bool is_short, bool is_plain>
void decode_blocks(const LimbSource& source, std::size_t first, std::size_t end, Lane* out) noexcept {
  const bool extends = source.is_signed;
  for (std::size_t word = first; word < end; word += block_words, out += block_slots) {
    const Block flip = is_plain ? Block{} : load(source.flip + word);
    const Block keep = is_plain || source.keep == nullptr ? ~Block{} : load(source.keep + word);
#pragma GCC unroll 2
    for (std::size_t group = 0; group < (is_short ? 1 : 2); ++group) {
      Block blocks[8];
#pragma GCC unroll 8
      for (std::size_t i = 0; i < 8; ++i) {
        const Word* const from = source.planes[8 * group + i] + word;
        // The planes are more streams than the hardware follows. This asks for the tile after the next.
        prefetch_after(from, 2 * tile_lanes / 8);
        blocks[i] = (load(from) ^ flip) & keep;
      }
      transpose_bytes(blocks);
      // Each lane of register i now has 8 digits of slot i in its low byte, and of slot i + 8 in its high
      // one.
#pragma GCC unroll 8
      for (std::size_t i = 0; i < 8; ++i) {
        Lane* const early = out + i * block_lanes;
        Lane* const late = early + 8 * block_lanes;
        const auto own = reinterpret_cast<UnsignedShorts>(blocks[i]);
        if (is_short && extends) {
          store_lanes(early, reinterpret_cast<UnsignedShorts>(reinterpret_cast<Shorts>(own << 8) >> 8));
          store_lanes(late, reinterpret_cast<UnsignedShorts>(reinterpret_cast<Shorts>(own) >> 8));
        } else if (is_short) {
          store_lanes(early, own & 0xFF);
          store_lanes(late, own >> 8);
        } else if (group == 0) {
          store_lanes(early, own);
        } else {
          const UnsignedShorts low = load_lanes(early);
          store_lanes(early, (low & 0xFF) | (own << 8));
          store_lanes(late, (low >> 8) | (own & 0xFF00));
        }
      }
    }
  }
}

inline bool decode_limb(const LimbSource& source, std::size_t first, std::size_t count, Lane* out) noexcept {
  const std::size_t end = first + count / 64;
  if (source.is_upper && is_empty(source, first, end)) return false;
  if (source.flip == zero_plane && source.keep == nullptr) {
    (source.is_short ? decode_blocks<true, true> : decode_blocks<false, true>)(source, first, end, out);
  } else {
    (source.is_short ? decode_blocks<true, false> : decode_blocks<false, false>)(source, first, end, out);
  }
  if (!source.is_upper || !source.is_signed) return true;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < count; i += block_lanes)
    store_lanes(out + i, load_lanes(out + i) + (load_lanes(out + i) >> 15));
  return true;
}

template <std::size_t group>
[[gnu::always_inline]] inline void encode_bytes(const Lane* lanes, Word* const* digits, std::size_t width,
                                                std::size_t word) noexcept {
  Block blocks[8];
#pragma GCC unroll 8
  for (std::size_t i = 0; i < 8; ++i) {
    const UnsignedShorts early = load_lanes(lanes + i * block_lanes);
    const UnsignedShorts late = load_lanes(lanes + (i + 8) * block_lanes);
    blocks[i] =
        reinterpret_cast<Block>(group == 0 ? (early & 0xFF) | (late << 8) : (early >> 8) | (late & 0xFF00));
  }
  transpose_bytes(blocks);
#pragma GCC unroll 8
  for (std::size_t i = 0; i < 8; ++i) {
    if (8 * group + i < width) store(digits[8 * group + i] + word, blocks[i]);
  }
}

inline void encode_limb(const Lane* lanes, std::size_t count, Word* const* digits, std::size_t width,
                        std::size_t first) noexcept {
  for (std::size_t done = 0; done < count; done += block_slots) {
    encode_bytes<0>(lanes + done, digits, width, first + done / 64);
    if (width > 8) encode_bytes<1>(lanes + done, digits, width, first + done / 64);
  }
}

inline void select_lanes(const Lane* lanes, Plane slots, std::size_t count, Lane* out) noexcept {
  for (std::size_t done = 0; done < count; done += block_slots) {
    // Register j takes bit j of each lane, which is brought to the top and then spread over the lane.
    auto bits = reinterpret_cast<UnsignedShorts>(load(slots + done / 64));
#pragma GCC unroll 16
    for (std::size_t j = 16; j > 0; --j, bits += bits) {
      const std::size_t at = done + (j - 1) * block_lanes;
      store_lanes(out + at, load_lanes(lanes + at) &
                                reinterpret_cast<UnsignedShorts>(reinterpret_cast<Shorts>(bits) >> 15));
    }
  }
}

inline constexpr Word top_of_each_lane = 0x8000'8000'8000'8000;
inline constexpr Word one_in_each_lane = 0x0001'0001'0001'0001;

/// The sums of neighbouring signed lanes.
[[nodiscard]] inline Lanes add_pairs(Block block) noexcept {
  return multiply_pairs(block, Block{} + one_in_each_lane);
}

/// The total fits 32 bits, as that of a tile's 16-bit numbers does.
[[nodiscard]] inline std::int64_t total_of(Lanes lanes) noexcept {
  const auto words = reinterpret_cast<Block>(lanes);
  return static_cast<std::int32_t>(sum_lanes(words + (words >> 32)));
}

// Flipping the top bit of a full lane takes 2^15 from it, which makes it a signed one.

inline std::int64_t sum_limb(Limb x, std::size_t count) noexcept {
  const Block flip = Block{} + (x.is_full ? top_of_each_lane : 0);
  Lanes sums{};
#pragma GCC unroll 8
  for (std::size_t i = 0; i < count; i += block_lanes) sums += add_pairs(load(x.lanes + i) ^ flip);
  return total_of(sums) + (x.is_full ? static_cast<std::int64_t>(count) << 15 : 0);
}

inline void sum_words(Limb x, std::size_t count, std::int32_t* out) noexcept {
  const Block flip = Block{} + (x.is_full ? top_of_each_lane : 0);
  for (std::size_t done = 0; done < count; done += block_slots) {
    Lanes sums = Lanes{} + (x.is_full ? 32 << 15 : 0);
#pragma GCC unroll 16
    for (std::size_t j = 0; j < 16; ++j) sums += add_pairs(load(x.lanes + done + j * block_lanes) ^ flip);
#pragma GCC unroll 8
    for (std::size_t word = 0; word < block_words; ++word) *out++ = sums[2 * word] + sums[2 * word + 1];
  }
}

/// A sum of a tile of 32-bit numbers. The sum that wraps and the sum of the upper halves
/// together give that of the lower halves.
template <class Numbers>
requires std::same_as<Numbers, Lanes> || std::same_as<Numbers, UnsignedLanes>
struct SplitSum {
  UnsignedLanes wrapped{};
  Numbers upper{};

  [[gnu::always_inline]] void add(Numbers numbers) noexcept {
    wrapped += reinterpret_cast<UnsignedLanes>(numbers);
    upper += numbers >> 16;
  }
  [[nodiscard]] std::int64_t uppers() const noexcept { return total_of(reinterpret_cast<Lanes>(upper)); }
  [[nodiscard]] std::int64_t lowers() const noexcept {
    return total_of(reinterpret_cast<Lanes>(wrapped - (reinterpret_cast<UnsignedLanes>(upper) << 16)));
  }
};

[[nodiscard]] inline std::int64_t dot_of_full(const Lane* x, const Lane* y, std::size_t count) noexcept {
  SplitSum<UnsignedLanes> low;
  SplitSum<UnsignedLanes> high;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < count; i += block_lanes) {
    low.add(reinterpret_cast<UnsignedLanes>(load_lanes(x + i) * load_lanes(y + i)));
    high.add(reinterpret_cast<UnsignedLanes>(multiply_high(load(x + i), load(y + i))));
  }
  return low.lowers() + low.uppers() + 65'536 * (high.lowers() + high.uppers());
}

inline std::int64_t dot_limbs(Limb x, Limb y, std::size_t count) noexcept {
  if (x.is_full && y.is_full) return dot_of_full(x.lanes, y.lanes, count);
  if (y.is_full) std::swap(x, y);
  const Block flip = Block{} + (x.is_full ? top_of_each_lane : 0);
  SplitSum<Lanes> sum;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < count; i += block_lanes) {
    // Two products can add up to 2^31, which would wrap, so each pair is taken less 1.
    sum.add(reinterpret_cast<Lanes>(
        reinterpret_cast<UnsignedLanes>(multiply_pairs(load(x.lanes + i) ^ flip, load(y.lanes + i))) - 1));
  }
  const std::int64_t total = sum.lowers() + 65'536 * sum.uppers() + static_cast<std::int64_t>(count / 2);
  return x.is_full ? total + 32'768 * sum_limb(y, count) : total;
}

/// Multiplies the limbs of x by one limb y, and adds what `sums` holds if it `has_sums`. The last carry
/// becomes one more limb of `sums`. A product with both addends never passes 32 bits.
template <std::size_t x_limbs, bool has_sums>
void multiply_row(const Lane* x, const Lane* y, Lane* sums, std::size_t count) noexcept {
  for (std::size_t i = 0; i < count; i += block_lanes) {
    const UnsignedShorts factor = load_lanes(y + i);
    UnsignedShorts carry{};
#pragma GCC unroll 4
    for (std::size_t limb = 0; limb < x_limbs; ++limb) {
      const std::size_t at = limb * count + i;
      UnsignedShorts low = load_lanes(x + at) * factor;
      auto high =
          reinterpret_cast<UnsignedShorts>(multiply_high(load(x + at), reinterpret_cast<Block>(factor)));
      // A comparison that holds gives -1.
      if constexpr (has_sums) {
        low += load_lanes(sums + at);
        high -= reinterpret_cast<UnsignedShorts>(low < load_lanes(sums + at));
      }
      if (limb > 0) {
        low += carry;
        high -= reinterpret_cast<UnsignedShorts>(low < carry);
      }
      store_lanes(sums + at, low);
      carry = high;
    }
    store_lanes(sums + x_limbs * count + i, carry);
  }
}

template <std::size_t x_limbs>
void multiply_rows(const Lane* x, const Lane* y, std::size_t y_limbs, std::size_t count, Lane* out) noexcept {
  multiply_row<x_limbs, false>(x, y, out, count);
  for (std::size_t j = 1; j < y_limbs; ++j)
    multiply_row<x_limbs, true>(x, y + j * count, out + j * count, count);
}

/// Long multiplication, with limbs for digits.
inline void multiply_limbs(const Lane* x, std::size_t x_limbs, const Lane* y, std::size_t y_limbs,
                           std::size_t count, Lane* out) noexcept {
  constexpr std::array by_limbs{multiply_rows<1>, multiply_rows<2>, multiply_rows<3>, multiply_rows<4>};
  by_limbs[x_limbs - 1](x, y, y_limbs, count, out);
}

/// Of numbers below 2^16, where y is not 0. Every product here is exact in single precision.
[[nodiscard]] inline UnsignedLanes quotients(UnsignedLanes x, UnsignedLanes y) noexcept {
  using Floats = float __attribute__((vector_size(sizeof(Block))));
  const Floats dividend = __builtin_convertvector(reinterpret_cast<Lanes>(x), Floats);
  const Floats divisor = __builtin_convertvector(reinterpret_cast<Lanes>(y), Floats);
  // -ffast-math makes the division approximate. Rounded to the nearest, it is still the quotient or one more.
  const Lanes rounded = __builtin_convertvector(dividend / divisor + 0.5F, Lanes);
  return reinterpret_cast<UnsignedLanes>(rounded +
                                         (__builtin_convertvector(rounded, Floats) * divisor > dividend));
}

inline void divide_limbs(Lane* x, const Lane* y, std::size_t count) noexcept {
  for (std::size_t i = 0; i < count; i += block_lanes) {
    // 0 / 1 stands in wherever the divisor is 0.
    const auto is_undefined = reinterpret_cast<UnsignedShorts>(load_lanes(y + i) == 0);
    const auto dividends = reinterpret_cast<UnsignedLanes>(load_lanes(x + i) & ~is_undefined);
    const auto divisors = reinterpret_cast<UnsignedLanes>(load_lanes(y + i) - is_undefined);
    store(x + i, reinterpret_cast<Block>(quotients(dividends & 0xFFFF, divisors & 0xFFFF) |
                                         (quotients(dividends >> 16, divisors >> 16) << 16)));
  }
}

inline void exchange_words(void* limbs, std::size_t count) noexcept {
  auto* const lanes = static_cast<Lane*>(limbs);
  for (std::size_t i = 0; i < count; i += block_lanes) {
    Block blocks[4];
#pragma GCC unroll 4
    for (std::size_t limb = 0; limb < 4; ++limb) blocks[limb] = load(lanes + limb * count + i);
    exchange_bits<32>(blocks[0], blocks[2]);
    exchange_bits<32>(blocks[1], blocks[3]);
    exchange_bits<16>(blocks[0], blocks[1]);
    exchange_bits<16>(blocks[2], blocks[3]);
#pragma GCC unroll 4
    for (std::size_t limb = 0; limb < 4; ++limb) store(lanes + limb * count + i, blocks[limb]);
  }
}

inline std::size_t divide_words(std::uint64_t* x, std::uint64_t* y, std::uint32_t shift,
                                std::size_t count) noexcept {
  using Doubles = double __attribute__((vector_size(sizeof(Block))));
  // A double from 2^52 to 2^53 has the integer that it exceeds 2^52 by as its low bits.
  constexpr double bias = 0x1p52;
  constexpr auto bias_bits = std::bit_cast<std::uint64_t>(bias);
  const auto factor = static_cast<double>(std::uint64_t{1} << shift);
  for (std::size_t line = 0; line < count; line += line_words) {
    Block quotient[line_words / block_words];
    Block excess{};
#pragma GCC unroll 4
    for (std::size_t i = 0; i < line_words; i += block_words) {
      const Block is_undefined = (load(y + line + i) - 1) >> 63;
      const Block dividend = load(x + line + i) & (is_undefined - 1);
      const Block divisor = load(y + line + i) | is_undefined;
      const Doubles ratio = (reinterpret_cast<Doubles>(dividend | bias_bits) - bias) * factor /
                            (reinterpret_cast<Doubles>(divisor | bias_bits) - bias);
      // Below 2^50, the rounded ratio is the quotient or one more, and a negative remainder tells which.
      const Block rounded = reinterpret_cast<Block>(ratio + bias) - bias_bits;
      excess |= rounded;
      quotient[i / block_words] = rounded - (((dividend << shift) - rounded * divisor) >> 63);
    }
    if (!is_zero(excess >> 50)) return line;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < line_words; i += block_words) {
      store(x + line + i, quotient[i / block_words]);
      store(y + line + i, Block{});
    }
  }
  return count;
}

inline constexpr LaneKernels lane_kernels{
    .cost = std::max<std::uint32_t>(16 / block_words, 3),
    .decode = decode_limb,
    .encode = encode_limb,
    .select = select_lanes,
    .sum = sum_limb,
    .sum_words = sum_words,
    .dot = dot_limbs,
    .multiply = multiply_limbs,
    .divide = divide_limbs,
    .exchange_words = exchange_words,
    .divide_words = divide_words,
};
