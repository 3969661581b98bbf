// Every arm's exact totals of one or two metrics, from one pass that costs what the metrics' keys do.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bsi/detail/algorithms/compare.hpp"
#include "bsi/detail/algorithms/group_totals.hpp"
#include "bsi/detail/algorithms/masks.hpp"
#include "bsi/detail/chunk/focus.hpp"
#include "bsi/detail/layers/interleaving.hpp"

namespace bsi::detail {

/// What a pass gathers: totals by arm, and totals by bucket and arm, numbered in that order. If only sums are
/// wanted, those by bucket stand for both.
struct ArmTotals {
  GroupTotals by_arm, by_bucket;
  std::uint64_t capped = 0;

  void merge(ArmTotals& other) {
    by_arm.merge(other.by_arm);
    by_bucket.merge(other.by_bucket);
    capped += other.capped;
  }
};

class ArmPass {
 public:
  /// `numbers` has each unit's arm.
  ArmPass(const Slices& numbers, std::size_t arms) noexcept : numbers_(numbers), by_arm_{.groups = arms} {}

  void want_squares() noexcept { by_arm_.squares = true; }
  /// Codes of x above this become it.
  void want_cap(Int128 cap) noexcept { cap_ = cap; }
  void want_buckets(Interleaving interleaving) noexcept {
    interleaving_ = interleaving;
    by_bucket_ = {.groups = by_arm_.groups * interleaving.buckets, .keys = numbers_.size()};
  }

  /// `y` may be empty.
  [[nodiscard]] ArmTotals totals(const Slices& x, const Slices& y, const Options& options) const {
    if (caps_zeros()) return run({&x, &y, &numbers_}, Cover::first, options);
    if (y.size() == 0) return run({&x, nullptr, nullptr}, Cover::all, options);
    // Listing the metrics' keys first pays where the units are many more.
    if (64 * (x.size() + y.size()) > numbers_.size()) return run({&x, &y, &numbers_}, Cover::first, options);
    const Slices keys = combine(x, y, SetOperation::either);
    return run({&x, &y, &keys}, Cover::first, options);
  }

  /// The units by bucket and arm, from a mask of them all.
  [[nodiscard]] GroupTotals units(const Slices& keys, const Options& options) const {
    ArmPass counting = *this;
    counting.by_bucket_.counts = true;
    counting.cap_.reset();
    return counting.run({&keys, nullptr, nullptr}, Cover::all, options).by_bucket;
  }

 private:
  struct Sources {
    const Slices* x;
    const Slices* y;
    /// Those that Cover::first follows.
    const Slices* keys;
  };
  /// Their places among the scan's operands.
  static constexpr std::size_t numbers_at = 1, x_at = 2, y_at = 3;
  /// With this many arms in a full frame, sums for each word cost as much as rows do.
  static constexpr std::uint32_t most_arms_by_word = 32;

  /// Then the units that have no value change too.
  [[nodiscard]] bool caps_zeros() const noexcept { return cap_ && *cap_ < 0; }

  [[nodiscard]] Digits capped(const Frame& frame, Plane keys, Folded x, ArmTotals& totals) const {
    const Plane above = cap_ ? is_within(frame, x, {.low = *cap_ + 1}) : zero_plane;
    if (!frame.any(above)) return x;
    totals.capped += frame.count(frame.both(keys, above));
    const Planes limit = constant(frame, *cap_);
    // Where nothing is negative, nothing is left above the cap's top digit.
    if (x.sign == zero_plane) x.width = std::min(x.width, limit.width);
    return choose(frame, above, limit, unfold(frame, x));
  }

  [[nodiscard]] ArmTotals run(Sources sources, Cover cover, const Options& options) const {
    const std::array operands{sources.keys, &numbers_, sources.x, sources.y};
    ArmTotals all = reduce<ArmTotals>(operands, cover, options, [&](Scan& scan, ArmTotals& totals) {
      add(scan, sources.y != nullptr, totals);
    });
    all.by_arm.settle();
    all.by_bucket.settle();
    return all;
  }

  void add(Scan& scan, bool has_y, ArmTotals& totals) const {
    Focus focus(scan);
    const Frame& frame = focus.frame();
    Plane keys = frame.present();
    if (has_y && !caps_zeros())
      keys = frame.both(frame.both(keys, focus.keys(numbers_at)),
                        frame.either(focus.keys(x_at), focus.keys(y_at)));
    const std::uint32_t size = frame.count(keys);
    if (size == 0) return;
    const std::uint32_t x_width = scan.width(x_at);
    const std::uint32_t y_width = has_y ? scan.width(y_at) : 0;
    const auto prefers_planes = [&] {
      return by_arm_.prefers_planes(frame, size, by_arm_.groups, x_width, y_width);
    };
    // Each word of a direct frame is in one bucket, so a few arms need only a sum for each word.
    const bool sums_words = by_bucket_.groups > 0 && !by_bucket_.counts && !frame.is_packed() &&
                            std::max(x_width, y_width) <= LaneSums::most_word_digits && !caps_zeros() &&
                            by_arm_.groups * frame.slots() < std::uint64_t{most_arms_by_word} * size;
    // Well-filled layers are read where they lie. Under planes an idle slot costs less than it does in a
    // cell.
    const bool in_place =
        !scan.is_packed(x_at) && 3 * size >= frame.slots() &&
        (by_bucket_.groups > 0 ? sums_words : 3 * size >= 2 * frame.slots() || prefers_planes());
    if (!in_place) {
      focus.narrow(keys, size);
      keys = frame.present();
    }
    const Folded numbers = focus.folded(numbers_at);
    const Planes arms{numbers.layers, numbers.width};
    const Digits x = capped(frame, keys, focus.folded(x_at), totals);
    const Digits y = has_y ? focus.folded(y_at) : Folded{};
    const bool by_arm = by_arm_.squares || by_bucket_.groups == 0;
    const bool on_planes = by_arm && prefers_planes();
    const bool by_word = in_place && sums_words;
    GroupPlanes planes;
    if (on_planes || by_word)
      halve(frame, arms, 0, keys, [&](std::uint64_t arm, Plane own) { planes.add(frame, arm, own); });
    totals.by_arm.prepare(by_arm_);
    totals.by_bucket.prepare(by_bucket_);
    if (by_arm)
      on_planes ? totals.by_arm.add(frame, planes, x, y) : totals.by_arm.add(frame, keys, arms, x, y);
    if (by_word) {
      add_words(frame, planes, x, y, totals.by_bucket);
    } else if (by_bucket_.groups > 0) {
      add_rows(frame, arms, x.unfolded(frame), y.unfolded(frame), totals.by_bucket);
    }
  }

  void add_words(const Frame& frame, const GroupPlanes& arms, Digits x, Digits y,
                 GroupTotals& by_bucket) const {
    static_assert(chunk_words <= tile_rows);
    const auto sums_of = [&](Digits own) {
      if (own.is_zero()) return Rows{};
      return Rows{LaneSums(frame, own, {}, nullptr, {.x = true}).over_words(arms.planes()), own.width + 6,
                  own.is_signed()};
    };
    std::array sums{sums_of(x), sums_of(y)};
    const BucketFinder bucket_of(interleaving_);
    Code* const first_cells = allocate_tile(frame);
    Code* const cells = allocate_tile(frame);
    const std::uint32_t words = frame.words();
    for (std::uint32_t word = 0; word < words; ++word)
      first_cells[word] = bucket_of(frame.position(64 * word)) * by_arm_.groups;
    for (std::size_t place = 0; place < arms.planes().size(); ++place) {
      for (std::uint32_t word = 0; word < words; ++word) cells[word] = first_cells[word] + arms.group(place);
      by_bucket.add({cells, words}, sums[0], sums[1]);
      for (Rows& own : sums) own.codes += own.is_zero() ? 0 : words;
    }
  }

  void add_rows(const Frame& frame, Planes arms, Planes x, Planes y, GroupTotals& by_bucket) const {
    const std::array tiles{allocate_tile(frame), allocate_tile(frame), allocate_tile(frame),
                           allocate_tile(frame)};
    for (std::uint32_t first = 0; first < frame.size(); first += tile_rows) {
      const std::uint32_t count = std::min(tile_rows, frame.size() - first);
      number_cells(frame.pieces().positions().subspan(first, count),
                   decode_tile(frame, arms, first, tiles[0]).codes, tiles[3]);
      by_bucket.add({tiles[3], count}, decode_tile(frame, x, first, tiles[1]),
                    y.is_zero() ? Rows{} : decode_tile(frame, y, first, tiles[2]));
    }
  }

  void number_cells(std::span<const Position> positions, const Code* arms,
                    std::uint64_t* cells) const noexcept {
    const BucketFinder bucket_of(interleaving_);
    const std::uint64_t arm_count = by_arm_.groups;
    const std::size_t count = positions.size();
#pragma GCC unroll 4
    for (std::size_t i = 0; i < count; ++i) cells[i] = bucket_of(positions[i]) * arm_count + arms[i];
  }

  const Slices& numbers_;
  Gathering by_arm_;
  Gathering by_bucket_;
  Interleaving interleaving_{1};
  std::optional<Int128> cap_;
};

}  // namespace bsi::detail
