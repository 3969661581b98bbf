// Exact sums of one or two vectors, of their squares and of their products, from one pass over narrow lanes.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "bsi/detail/base/wide.hpp"
#include "bsi/detail/chunk/limbs.hpp"
#include "bsi/detail/layers/layout.hpp"

namespace bsi::detail {

/// The totals that a mean, a variance, a covariance or a slope comes from.
template <class T>
struct Quadratic {
  T x{}, y{}, xx{}, yy{}, xy{};
};

/// One frame's sum of terms that have a few different weights.
class LimbTotal {
 public:
  void add(std::int64_t term, std::uint32_t weight) noexcept {
    std::size_t place = 0;
    while (place < count_ && weights_[place] != weight) ++place;
    if (place == count_) {
      weights_[count_] = weight;
      terms_[count_++] = 0;
    }
    terms_[place] += term;
  }

  [[nodiscard]] Wide total() const noexcept {
    Wide total;
    for (std::size_t place = 0; place < count_; ++place) total += Wide{terms_[place]} << weights_[place];
    return total;
  }

 private:
  // A frame has 2^16 slots, and a product of lanes 32 bits, so even all the pairs of limbs together fit a
  // term.
  std::array<std::int64_t, std::size_t{most_limbs} * most_limbs> terms_;
  std::array<std::uint32_t, std::size_t{most_limbs} * most_limbs> weights_;
  std::size_t count_ = 0;
};

class LaneSums {
 public:
  using Wanted = Quadratic<bool>;

  /// The slots outside `keep` count as 0, unless that is null.
  LaneSums(const Frame& frame, Digits x, Digits y, Plane keep, Wanted wanted)
      : frame_(frame),
        kernels_(frame.kernels().lanes),
        wanted_(wanted),
        whole_{x, y},
        narrow_(frame, x, y, keep, rarity),
        x_(frame, narrow_.x, narrow_.keep, narrow_.x_weight),
        // Zeroing one side is enough for products.
        y_(frame, narrow_.y, wanted.y || wanted.yy ? narrow_.keep : nullptr, narrow_.y_weight) {}

  /// For each line, in quarters of a nanosecond. With no groups, it is that of `over_all`.
  [[nodiscard]] static std::uint64_t cost(const Frame& frame, Breadth x, Breadth y, Wanted wanted,
                                          std::uint64_t groups) noexcept {
    const std::uint32_t a = x.limbs();
    const std::uint32_t b = y.limbs();
    const std::uint32_t each = LaneCost::sum * ((wanted.x ? a : 0) + (wanted.y ? b : 0)) +
                               LaneCost::dot * ((wanted.xx ? a * (a + 1) / 2 : 0) +
                                                (wanted.yy ? b * (b + 1) / 2 : 0) + (wanted.xy ? a * b : 0));
    return frame.kernels().lanes.cost * (LaneCost::decoding(x.width) + LaneCost::decoding(y.width) +
                                         (groups == 0 ? each : groups * (each + LaneCost::select * (a + b))));
  }

  [[nodiscard]] Quadratic<Wide> over_all() {
    Quadratic<LimbTotal> totals;
    for_each_lane_tile(frame_, [&](LaneTile tile) { add(x_.read(tile), y_.read(tile), tile.count, totals); });
    return finished(totals, frame_.present());
  }

  /// The totals over the slots of each of some planes.
  void over_groups(std::span<const Plane> groups,
                   FunctionRef<void(std::size_t place, const Quadratic<Wide>&)> take) {
    auto* const totals = frame_.workspace().allocate<Quadratic<LimbTotal>>(groups.size());
    std::uninitialized_default_construct_n(totals, groups.size());
    for_each_selection(groups, [&](std::size_t place, LaneTile tile, Limbs x, Limbs y) {
      add(x, y, tile.count, totals[place]);
    });
    for (std::size_t place = 0; place < groups.size(); ++place)
      take(place, finished(totals[place], groups[place]));
  }

  /// The sums of x over each word's slots in each of some planes, in two's complement: `frame.words()` for
  /// the first plane, then for the next. The codes have at most `most_word_digits`, and y is zero.
  [[nodiscard]] const Code* over_words(std::span<const Plane> groups) {
    const std::size_t words = frame_.words();
    Code* const sums = frame_.workspace().allocate<Code>(groups.size() * words);
    std::fill_n(sums, groups.size() * words, 0);
    for_each_selection(groups, [&](std::size_t place, LaneTile tile, Limbs x, Limbs /*y*/) {
      Code* const own = sums + place * words + tile.first_word;
      std::array<std::int32_t, tile_lanes / 64> parts;
      for (const Limb& limb : x) {
        kernels_.sum_words(limb, tile.count, parts.data());
        for (std::size_t i = 0; i < tile.count / 64; ++i)
          own[i] += static_cast<Code>(std::int64_t{parts[i]}) << limb.weight;
      }
    });
    for (const Offset slot : narrow_.apart) {
      const auto code = static_cast<Code>(whole_[0].at(slot));
      for (std::size_t place = 0; place < groups.size(); ++place)
        sums[place * words + slot / 64] += test_bit(groups[place], slot) ? code : 0;
    }
    return sums;
  }

  /// A sum of 64 codes has 6 digits more, and a sign.
  static constexpr std::uint32_t most_word_digits = 57;

 private:
  using Limbs = std::span<const Limb>;

  /// Taking a slot alone costs about as much as further limbs do for this many.
  static constexpr std::uint32_t rarity = 256;

  /// Hands over each tile's limbs once for each of some planes, with the slots outside that plane zeroed.
  template <std::invocable<std::size_t, LaneTile, Limbs, Limbs> Visit>
  void for_each_selection(std::span<const Plane> groups, Visit visit) {
    Lane* const lanes = allocate_limbs(frame_, narrow_.x.limbs() + narrow_.y.limbs());
    std::array<Limb, std::size_t{2} * most_limbs> selected;
    for_each_lane_tile(frame_, [&](LaneTile tile) {
      const Limbs x = x_.read(tile);
      const Limbs y = y_.read(tile);
      for (std::size_t place = 0; place < groups.size(); ++place) {
        for (std::size_t i = 0; i < x.size() + y.size(); ++i) {
          const Limb& limb = i < x.size() ? x[i] : y[i - x.size()];
          kernels_.select(limb.lanes, groups[place] + tile.first_word, tile.count, lanes + i * tile_lanes);
          selected[i] = {lanes + i * tile_lanes, limb.is_full, limb.weight};
        }
        visit(place, tile, Limbs(selected).first(x.size()), Limbs(selected).subspan(x.size(), y.size()));
      }
    });
  }

  /// Adds those of some slots that were set apart.
  [[nodiscard]] Quadratic<Wide> finished(const Quadratic<LimbTotal>& limbs, Plane slots) const noexcept {
    Quadratic<Wide> totals{limbs.x.total(), limbs.y.total(), limbs.xx.total(), limbs.yy.total(),
                           limbs.xy.total()};
    for (const Offset slot : narrow_.apart) {
      if (!test_bit(slots, slot)) continue;
      const Wide x = whole_[0].at(slot);
      const Wide y = whole_[1].at(slot);
      if (wanted_.x) totals.x += x;
      if (wanted_.y) totals.y += y;
      if (wanted_.xx) totals.xx += x * x;
      if (wanted_.yy) totals.yy += y * y;
      if (wanted_.xy) totals.xy += x * y;
    }
    return totals;
  }

  void add(Limbs x, Limbs y, std::size_t count, Quadratic<LimbTotal>& totals) const noexcept {
    add_side(x, count, wanted_.x ? &totals.x : nullptr, wanted_.xx ? &totals.xx : nullptr);
    add_side(y, count, wanted_.y ? &totals.y : nullptr, wanted_.yy ? &totals.yy : nullptr);
    for (std::size_t i = 0; wanted_.xy && i < x.size(); ++i) {
      for (const Limb& other : y) totals.xy.add(kernels_.dot(x[i], other, count), x[i].weight + other.weight);
    }
  }

  void add_side(Limbs limbs, std::size_t count, LimbTotal* sum, LimbTotal* squares) const noexcept {
    for (std::size_t i = 0; i < limbs.size(); ++i) {
      if (sum != nullptr) sum->add(kernels_.sum(limbs[i], count), limbs[i].weight);
      // The product of two different limbs comes twice in a square.
      for (std::size_t j = 0; squares != nullptr && j <= i; ++j)
        squares->add((j < i ? 2 : 1) * kernels_.dot(limbs[i], limbs[j], count),
                     limbs[i].weight + limbs[j].weight);
    }
  }

  const Frame& frame_;
  const LaneKernels& kernels_;
  Wanted wanted_;
  std::array<Digits, 2> whole_;
  NarrowPair narrow_;
  LimbReader x_;
  LimbReader y_;
};

}  // namespace bsi::detail
