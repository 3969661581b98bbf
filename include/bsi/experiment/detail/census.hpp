// Counts each arm's units in bins of a metric's codes, where a unit with no value has 0. The counts of any
// split of the units add up, so a search for ranks can take its censuses in one process or on many.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "bsi/detail/algorithms/cell_sums.hpp"
#include "bsi/detail/algorithms/compare.hpp"
#include "bsi/detail/chunk/focus.hpp"
#include "bsi/experiment/detail/arm_numbers.hpp"

namespace bsi::detail {

/// A code with a signed layout's top bit flipped, so that they compare as unsigned.
using Level = std::uint64_t;

[[nodiscard]] constexpr Level level_of(Code code, Layout layout) noexcept {
  return code ^ (Code{layout.is_signed} << 63);
}
[[nodiscard]] constexpr Int128 code_at(Level level, Layout layout) noexcept {
  return layout.widen(level_of(level, layout));
}

/// One arm's levels from `low` to `high`, in bins of 2^shift. Its first bin is one more, for all that is
/// below.
struct Sieve {
  std::uint64_t arm;
  Level low;
  Level high;
  std::uint64_t shift;
  /// The place of its first bin in a census.
  std::uint64_t first;

  [[nodiscard]] std::uint64_t end() const noexcept { return first + 2 + ((high - low) >> shift); }
};

struct Bin {
  std::uint64_t count = 0;
  Level least = ~Level{0};
  Level greatest = 0;

  void merge(const Bin& other) noexcept {
    *this = {count + other.count, std::min(least, other.least), std::max(greatest, other.greatest)};
  }
};

class CensusTaker {
 public:
  /// There is a sieve, and they are in the order of their arms and their bins.
  CensusTaker(std::span<const Sieve> sieves, std::size_t arms, Layout layout)
      : sieves_(sieves), starts_(arms + 1), layout_(layout) {
    for (const Sieve& sieve : sieves) {
      ++starts_[sieve.arm + 1];
      low_ = std::min(low_, sieve.low);
      high_ = std::max(high_, sieve.high);
    }
    for (std::size_t arm = 0; arm < arms; ++arm) starts_[arm + 1] += starts_[arm];
  }

  /// `numbers` has each unit's arm, or is a mask if there is one arm. `sizes` has each arm's units.
  [[nodiscard]] std::vector<Bin> take(const Slices& numbers, std::span<const std::uint64_t> sizes,
                                      const Slices& x, const Options& options) const {
    Part all = reduce<Part>(std::array{&numbers, &x}, Cover::all, options,
                            [this](Scan& scan, Part& part) { add(scan, part); });
    prepare(all);
    for (std::size_t arm = 0; arm < sizes.size(); ++arm) {
      const std::uint64_t* const counts = &all.by_arm.counts[arm * classes];
      place(all, arm, level_of(0, layout_), sizes[arm] - counts[valued]);
      place(all, arm, low_ - 1, counts[below]);
      place(all, arm, low_, counts[at_low]);
      place(all, arm, high_, counts[at_high]);
    }
    return std::move(all.bins);
  }

 private:
  /// The keys that are counted on planes. Only those between the outermost ends are decoded.
  static constexpr std::size_t valued = 0, below = 1, at_low = 2, at_high = 3, classes = 4;

  struct Part {
    Bins by_arm;
    std::vector<Bin> bins;

    void merge(const Part& other) {
      by_arm.merge(other.by_arm);
      bins.resize(std::max(bins.size(), other.bins.size()));
      for (std::size_t i = 0; i < other.bins.size(); ++i) bins[i].merge(other.bins[i]);
    }
  };

  void prepare(Part& part) const {
    part.by_arm.widen((starts_.size() - 1) * classes);
    part.bins.resize(sieves_.back().end());
  }

  void place(Part& part, std::uint64_t arm, Level level, std::uint64_t count) const noexcept {
    for (std::size_t i = starts_[arm]; count > 0 && i < starts_[arm + 1]; ++i) {
      const Sieve& sieve = sieves_[i];
      if (level > sieve.high) continue;
      part.bins[sieve.first + (level < sieve.low ? 0 : 1 + ((level - sieve.low) >> sieve.shift))].merge(
          {count, level, level});
    }
  }

  void add(Scan& scan, Part& part) const {
    prepare(part);
    Focus focus(scan);
    const Frame& frame = focus.frame();
    const Folded x = focus.folded(1);
    const auto less_than = [&](Int128 code) {
      return frame.both(frame.present(), is_within(frame, x, {.high = code - 1}));
    };
    const Int128 low = code_at(low_, layout_);
    const Int128 high = code_at(high_, layout_);
    std::array<Plane, classes> planes{frame.present(), less_than(low), zero_plane, zero_plane};
    Plane inside = frame.without(less_than(high + 1), planes[below]);
    // So many are ties, and those are usually at the ends.
    if (8 * frame.count(inside) > frame.size()) {
      planes[at_low] = low == high ? inside : frame.both(inside, less_than(low + 1));
      inside = frame.without(inside, planes[at_low]);
      if (low < high) planes[at_high] = frame.without(inside, less_than(high));
      inside = frame.without(inside, planes[at_high]);
    }
    count_by_arm(frame, focus.codes(0), planes, part.by_arm.counts);
    const std::uint32_t size = frame.count(inside);
    if (size == 0) return;
    focus.narrow(inside, size);
    const Planes arms = focus.codes(0);
    const Planes codes = focus.codes(1);
    const std::array tiles{allocate_tile(frame), allocate_tile(frame)};
    for (std::uint32_t first = 0; first < size; first += tile_rows) {
      const Rows own_arms = decode_tile(frame, arms, first, tiles[0]);
      const Rows own_codes = decode_tile(frame, codes, first, tiles[1]);
      for (std::uint32_t row = 0; row < std::min(tile_rows, size - first); ++row)
        place(part, own_arms.codes[row], level_of(own_codes.codes[row], layout_), 1);
    }
  }

  std::span<const Sieve> sieves_;
  /// Where each arm's sieves begin.
  std::vector<std::size_t> starts_;
  Layout layout_;
  Level low_ = ~Level{0};
  Level high_ = 0;
};

}  // namespace bsi::detail
