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

/// What a pass gathers: totals by arm, and totals by bucket and arm, numbered in that order.
struct ArmTotals {
  GroupTotals by_arm, by_bucket;
  std::uint64_t capped = 0;

  void merge(const ArmTotals& other) {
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

  /// Then the units that have no value change too.
  [[nodiscard]] bool caps_zeros() const noexcept { return cap_ && *cap_ < 0; }

  [[nodiscard]] Planes capped(const Frame& frame, Plane keys, Folded x, ArmTotals& totals) const {
    const Plane above = cap_ ? is_within(frame, x, {.low = *cap_ + 1}) : zero_plane;
    if (!frame.any(above)) return unfold(frame, x);
    totals.capped += frame.count(frame.both(keys, above));
    const Planes limit = constant(frame, *cap_);
    // Where nothing is negative, nothing is left above the cap's top digit.
    if (x.sign == zero_plane) x.width = std::min(x.width, limit.width);
    return choose(frame, above, limit, unfold(frame, x));
  }

  [[nodiscard]] ArmTotals run(Sources sources, Cover cover, const Options& options) const {
    const std::array operands{sources.keys, &numbers_, sources.x, sources.y};
    return reduce<ArmTotals>(operands, cover, options,
                             [&](Scan& scan, ArmTotals& totals) { add(scan, sources.y != nullptr, totals); });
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
    const auto prefers_circuits = [&] {
      return by_arm_.prefers_circuits(frame, size, by_arm_.groups, scan.width(x_at),
                                      has_y ? scan.width(y_at) : 0);
    };
    // Circuits can read well-filled layers where they lie.
    const bool in_place =
        by_bucket_.groups == 0 && 3 * size >= frame.slots() && !scan.is_packed(x_at) && prefers_circuits();
    if (!in_place) {
      focus.narrow(keys, size);
      keys = frame.present();
    }
    const Folded arms = focus.folded(numbers_at);
    const Planes x = capped(frame, keys, focus.folded(x_at), totals);
    const Planes y = has_y ? focus.codes(y_at) : Planes{};
    const bool on_planes = in_place || prefers_circuits();
    totals.by_arm.prepare(by_arm_);
    totals.by_bucket.prepare(by_bucket_);
    const Workspace::Mark mark = frame.workspace().mark();
    for (std::uint64_t arm = 0; on_planes && arm < by_arm_.groups; ++arm, frame.workspace().rewind(mark))
      totals.by_arm.add(frame, arm, frame.without(keys, is_unequal(frame, arms, folded_constant(frame, arm))),
                        x, y);
    if (!on_planes || by_bucket_.groups > 0)
      add_rows(frame, {arms.layers, arms.width}, x, y, !on_planes, totals);
  }

  void add_rows(const Frame& frame, Planes arms, Planes x, Planes y, bool by_arm, ArmTotals& totals) const {
    const std::array tiles{allocate_tile(frame), allocate_tile(frame), allocate_tile(frame),
                           allocate_tile(frame)};
    for (std::uint32_t first = 0; first < frame.size(); first += tile_rows) {
      const std::uint32_t count = std::min(tile_rows, frame.size() - first);
      const Rows own_arms = decode_tile(frame, arms, first, tiles[0]);
      const Rows own_x = decode_tile(frame, x, first, tiles[1]);
      const Rows own_y = y.is_zero() ? Rows{} : decode_tile(frame, y, first, tiles[2]);
      if (by_bucket_.groups > 0) {
        number_cells(frame.pieces().positions().subspan(first, count), own_arms.codes, tiles[3]);
        totals.by_bucket.add({tiles[3], count}, own_x, own_y);
      }
      if (by_arm) totals.by_arm.add({tiles[0], count}, own_x, own_y);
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
