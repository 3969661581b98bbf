// The codes of a frame as limbs in narrow lanes, a tile at a time. kernels/lanes.hpp describes lanes.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <span>

#include "bsi/detail/base/function_ref.hpp"
#include "bsi/detail/chunk/planes.hpp"

namespace bsi::detail {

/// How much there is to an operand's codes, which is all that their cost depends on.
struct Breadth {
  std::uint32_t width = 0;
  bool is_signed = false;

  /// The digits in each limb. A signed one keeps a bit for the sign.
  [[nodiscard]] std::uint32_t limb_width() const noexcept { return is_signed ? lane_bits - 1 : lane_bits; }
  [[nodiscard]] std::uint32_t limbs() const noexcept {
    return std::max((width + limb_width() - 1) / limb_width(), is_signed ? 1U : 0U);
  }
};

/// Codes in either of their forms, so that those that are only decoded need not be unfolded first.
struct Digits {
  Digits() = default;
  Digits(Planes x) noexcept : planes(x.digits), width(x.width), sign(x.sign) {}
  Digits(Folded x) noexcept : planes(x.layers), width(x.width), sign(x.sign), is_folded(true) {}

  const Plane* planes = nullptr;
  std::uint32_t width = 0;
  Plane sign = zero_plane;
  bool is_folded = false;

  [[nodiscard]] bool is_signed() const noexcept { return sign != zero_plane; }
  [[nodiscard]] bool is_zero() const noexcept { return width == 0 && !is_signed(); }
  [[nodiscard]] std::uint32_t limb_width() const noexcept { return Breadth{width, is_signed()}.limb_width(); }
  [[nodiscard]] std::uint32_t limbs() const noexcept { return Breadth{width, is_signed()}.limbs(); }
  /// Without the digits that `strip` would drop.
  [[nodiscard]] Breadth breadth() const noexcept { return {width - Digits(*this).strip(), is_signed()}; }

  [[nodiscard]] Planes unfolded(const Frame& frame) const {
    return is_folded ? unfold(frame, {planes, width, sign}) : Planes{planes, width, sign};
  }

  /// One slot's code, a digit at a time.
  [[nodiscard]] Int128 at(std::uint32_t slot) const noexcept {
    const bool is_negative = test_bit(sign, slot);
    Int128 code = is_negative && !is_folded ? -1 : 0;
    for (std::uint32_t i = width; i-- > 0;) code = 2 * code + (test_bit(planes[i], slot) ? 1 : 0);
    return is_negative && is_folded ? ~code : code;
  }

  /// Whole numbers in fixed point have many empty digits at the bottom. Drops those, and returns how many.
  [[nodiscard]] std::uint32_t strip() noexcept {
    std::uint32_t zeros = 0;
    while (!(is_folded && is_signed()) && zeros < width && planes[zeros] == zero_plane) ++zeros;
    planes += zeros;
    width -= zeros;
    return zeros;
  }
};

/// Two operands, made as narrow as they can be. If only a few slots have a code that needs more than one
/// limb, those are set apart, to be taken one by one.
struct NarrowPair {
  /// At most one slot in `rarity` is set apart. The slots outside `kept` do not count, unless that is null.
  NarrowPair(const Frame& frame, Digits whole_x, Digits whole_y, Plane kept, std::uint32_t rarity)
      : x(whole_x), y(whole_y), x_weight(x.strip()), y_weight(y.strip()), keep(kept) {
    if (is_one_limb()) return;
    const Plane counted = keep != nullptr ? keep : frame.present();
    Word* const wide = frame.blank();
    const auto is_rare = [&] {
      return frame.kernels().count(wide, counted, frame.words()) <= frame.slots() / rarity;
    };
    for (const Digits& own : {x, y}) {
      for (std::uint32_t i = own.limb_width(); i < own.width; ++i) {
        frame.kernels().xor_or(own.planes[i], own.is_folded ? zero_plane : own.sign, wide, wide,
                               frame.words());
        // The first digit alone shows a column that is wide throughout.
        if (i == own.limb_width() && !is_rare()) return;
      }
    }
    if (!is_rare()) return;
    apart = frame.list(frame.both(wide, counted));
    keep = frame.without(counted, wide);
    x.width = std::min(x.width, x.limb_width());
    y.width = std::min(y.width, y.limb_width());
  }

  [[nodiscard]] bool is_one_limb() const noexcept { return x.limbs() <= 1 && y.limbs() <= 1; }

  /// Each stands for its codes times 2^weight.
  Digits x, y;
  std::uint32_t x_weight, y_weight;
  /// The slots that count and are not apart, or null for all.
  Plane keep;
  std::span<const Offset> apart{};
};

/// Some slots of a frame: whole lines, and at most `tile_lanes`.
struct LaneTile {
  std::uint32_t first_word;
  std::uint32_t count;
};

template <std::invocable<LaneTile> Visit>
void for_each_lane_tile(const Frame& frame, Visit visit) {
  for (std::uint32_t word = 0; word < frame.words(); word += tile_lanes / 64)
    visit(LaneTile{word, std::min(tile_lanes, 64 * (frame.words() - word))});
}

[[nodiscard]] inline Lane* allocate_limbs(const Frame& frame, std::uint32_t limbs) {
  return frame.workspace().allocate<Lane>(std::size_t{limbs} * tile_lanes);
}

/// Codes of 64 digits and a sign, in limbs of 15.
inline constexpr std::uint32_t most_limbs = 5;

/// A code is the sum of its limbs, each times its weight. A negative code is -f - 1 for its folded digits f,
/// so each limb holds its part of -f, and the lowest also the -1. A limb above a tile's widest value is
/// therefore 0 whatever the signs, and is skipped: a rare wide value widens only its own tile.
class LimbReader {
 public:
  /// The slots outside `keep` read as 0. Null keeps them all. The codes have at most 64 digits.
  LimbReader(const Frame& frame, Digits x, Plane keep, std::uint32_t weight = 0)
      : decode_(frame.kernels().lanes.decode), count_(x.limbs()), lanes_(allocate_limbs(frame, count_)) {
    const Plane filler = x.is_folded ? zero_plane : x.sign;
    for (std::uint32_t limb = 0; limb < count_; ++limb) {
      const std::uint32_t first = limb * x.limb_width();
      const std::uint32_t width = std::min(x.width - first, x.limb_width());
      LimbSource& source = sources_[limb];
      source = {.flip = x.is_folded ? x.sign : zero_plane,
                .keep = keep,
                .sign = x.sign,
                .is_short = width <= x.limb_width() - 8,
                .is_signed = x.is_signed(),
                .is_upper = limb > 0};
      std::fill(std::copy_n(x.planes + first, width, source.planes.begin()), source.planes.end(), filler);
      all_[limb] = {lanes_ + std::size_t{limb} * tile_lanes, width == lane_bits, weight + first};
    }
  }

  /// The limbs that are not empty in a tile, which last until the next call.
  [[nodiscard]] std::span<const Limb> read(LaneTile tile) noexcept {
    std::size_t live = 0;
    for (std::size_t limb = 0; limb < count_; ++limb) {
      if (decode_(sources_[limb], tile.first_word, tile.count, lanes_ + limb * tile_lanes))
        live_[live++] = all_[limb];
    }
    return {live_.data(), live};
  }

  /// Writes a magnitude's limbs `tile.count` lanes apart, and returns their number, less the empty ones at
  /// the top. Up to `least` are written in any case.
  [[nodiscard]] std::uint32_t read_adjacent(LaneTile tile, Lane* out,
                                            std::uint32_t least = 0) const noexcept {
    std::uint32_t live = 0;
    for (std::uint32_t limb = std::max(count_, least); limb-- > 0;) {
      Lane* const own = out + std::size_t{limb} * tile.count;
      if (limb < count_ && decode_(sources_[limb], tile.first_word, tile.count, own)) {
        live = std::max(live, limb + 1);
      } else if (live > 0 || limb < least) {
        std::memset(own, 0, tile.count * sizeof(Lane));
      }
    }
    return live;
  }

 private:
  decltype(LaneKernels::decode) decode_;
  std::uint32_t count_;
  Lane* lanes_;
  std::array<LimbSource, most_limbs> sources_;
  std::array<Limb, most_limbs> all_;
  std::array<Limb, most_limbs> live_;
};

/// Collects a magnitude's planes from its limbs.
class LimbWriter {
 public:
  /// The digits below `lowest` are not wanted, and may be left arbitrary.
  LimbWriter(const Frame& frame, std::uint32_t width, std::uint32_t lowest = 0)
      : encode_(frame.kernels().lanes.encode),
        digits_(fresh_digits(frame, width)),
        width_(width),
        lowest_(lowest) {}

  /// The limbs lie `tile.count` lanes apart, and those above them are 0.
  void write(LaneTile tile, const Lane* limbs, std::uint32_t count) const noexcept {
    for (std::uint32_t limb = lowest_ / lane_bits; limb < count && limb * lane_bits < width_; ++limb) {
      encode_(limbs + std::size_t{limb} * tile.count, tile.count, digits_ + limb * lane_bits,
              std::min(width_ - limb * lane_bits, lane_bits), tile.first_word);
    }
    for (std::uint32_t digit = count * lane_bits; digit < width_; ++digit)
      std::memset(digits_[digit] + tile.first_word, 0, tile.count / 8);
  }

  [[nodiscard]] Planes planes() const noexcept { return {digits_, width_}; }

 private:
  decltype(LaneKernels::encode) encode_;
  Word** digits_;
  std::uint32_t width_;
  std::uint32_t lowest_;
};

/// The limbs in a 64-bit word.
inline constexpr std::uint32_t word_limbs = 64 / lane_bits;

/// Takes a tile of codes from each operand, in the order of lanes. Leaves each result's low word in `x`, and
/// its next digit in `y`.
using WordFunction = FunctionRef<void(std::uint64_t* x, std::uint64_t* y, std::size_t count)>;

/// Room for a tile of each of two operands, as limbs or as words.
class WordTiles {
 public:
  explicit WordTiles(const Frame& frame)
      : exchange_(frame.kernels().lanes.exchange_words),
        words_(frame.workspace().allocate<std::uint64_t>(2 * tile_lanes)) {}

  /// The second operand's limbs follow the first's, so that a result's fifth limb does too.
  [[nodiscard]] Lane* limbs(std::size_t operand, LaneTile tile) const noexcept {
    return reinterpret_cast<Lane*>(words_ + operand * tile.count);
  }

  /// From four limbs of each operand to the limbs of a result of `width` digits, which it counts.
  [[nodiscard]] std::uint32_t apply(LaneTile tile, WordFunction function, bool has_y,
                                    std::uint32_t width) const {
    std::uint64_t* const y = words_ + tile.count;
    exchange_(words_, tile.count);
    if (has_y) exchange_(y, tile.count);
    function(words_, y, tile.count);
    exchange_(words_, tile.count);
    if (width > 64) exchange_(y, tile.count);
    return width > 64 ? word_limbs + 1 : word_limbs;
  }

 private:
  decltype(LaneKernels::exchange_words) exchange_;
  std::uint64_t* words_;
};

/// Decodes the lowest 64 digits, computes and encodes. The result is unsigned, and has up to 65 digits.
[[nodiscard]] inline Planes map_words(const Frame& frame, Planes x, std::uint32_t width,
                                      WordFunction function) {
  if (x.may_be_negative() || x.width > 64) {
    Plane* const digits = allocate_digits(frame, 64);
    for (std::uint32_t i = 0; i < 64; ++i) digits[i] = x[i];
    x = {digits, 64};
  }
  const LimbReader reader(frame, x, nullptr);
  const LimbWriter writer(frame, width);
  const WordTiles words(frame);
  for_each_lane_tile(frame, [&](LaneTile tile) {
    static_cast<void>(reader.read_adjacent(tile, words.limbs(0, tile), word_limbs));
    writer.write(tile, words.limbs(0, tile), words.apply(tile, function, false, width));
  });
  return writer.planes();
}

/// What work on lanes costs for each line, in multiples of `LaneKernels::cost`.
struct LaneCost {
  static constexpr std::uint32_t eight_planes = 14, select = 7, sum = 6, dot = 18;

  [[nodiscard]] static std::uint32_t decoding(std::uint32_t width) noexcept {
    return eight_planes * ((width + 7) / 8);
  }
};

}  // namespace bsi::detail
