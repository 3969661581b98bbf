// Totals for each value of one or two dimensions, in one pass and with no vector for any group.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/group_totals.hpp"
#include "bsi/detail/chunk/focus.hpp"
#include "bsi/index/detail/labels.hpp"

namespace bsi::detail {

/// A group is numbered by its ordinals, with NULL one past the last, and the second dimension's as the low
/// part. Its keys are gathered in two halves: those that the vector lacks, and those that it has.
class Grouper {
 public:
  template <std::movable Result>
  using Maker =
      FunctionRef<Result(std::uint64_t group, std::uint64_t keys, const GroupTotals::Totals& valued)>;

  /// The dimensions come from `for_grouping`. The second and the vector may be null. With a layout, it finds
  /// extremes and squares too.
  Grouper(const Dimension& first, const Dimension* second, const Slices* vector,
          const Layout* in_full) noexcept
      : first_(first),
        second_(second),
        vector_(vector),
        wanted_{.groups = 2 * (first.values + 1) * low_groups(),
                .keys = first.keys.size() + (second != nullptr ? second->keys.size() : 0),
                .counts = true,
                .squares = in_full != nullptr,
                .extremes = in_full} {}

  /// A power of two, so that a group's number is the digits of its two ordinals side by side.
  [[nodiscard]] std::uint64_t low_groups() const noexcept {
    return second_ != nullptr ? std::bit_ceil(second_->values + 1) : 1;
  }

  /// The groups of the keys of either dimension, within a mask unless that is null, in order.
  template <std::movable Result>
  [[nodiscard]] std::vector<Result> run(const Slices* mask, const Options& options,
                                        Maker<Result> make) const {
    GroupTotals halves = gather(mask, options);
    halves.settle();
    std::vector<Result> found;
    found.reserve(std::min<std::uint64_t>(halves.filled(), wanted_.groups / 2));
    std::uint64_t group = 0;
    std::uint64_t lacking = 0;
    halves.for_each([&](std::uint64_t half, const GroupTotals::Totals& totals) {
      if (lacking > 0 && half / 2 != group) found.push_back(make(group, std::exchange(lacking, 0), {}));
      group = half / 2;
      if (half % 2 == 0) {
        lacking = totals.count;
      } else {
        found.push_back(make(group, std::exchange(lacking, 0) + totals.count, totals));
      }
    });
    if (lacking > 0) found.push_back(make(group, lacking, {}));
    return found;
  }

 private:
  /// Places among the scan's operands, after the mask.
  static constexpr std::size_t first_at = 1, second_at = 2, vector_at = 3;

  [[nodiscard]] GroupTotals gather(const Slices* mask, const Options& options) const {
    // The scan follows the mask, so one that is longer than the dimensions is cut down first.
    Slices cut;
    if (mask != nullptr && mask->size() > wanted_.keys) {
      if (second_ != nullptr) cut = combine(first_.keys, second_->keys, SetOperation::either);
      mask = &(cut = combine(second_ != nullptr ? cut : first_.keys, *mask, SetOperation::both));
    }
    const std::array operands{mask, &first_.keys, second_ != nullptr ? &second_->keys : nullptr, vector_};
    const Coverage coverage(Cover::first, mask != nullptr ? first_at : vector_at);
    return reduce<GroupTotals>(operands, coverage, options, [&](Scan& scan, GroupTotals& totals) {
      totals.prepare(wanted_);
      const Frame& frame = scan.frame();
      const Plane keys = mask != nullptr ? known_keys(scan) : frame.present();
      const std::uint32_t size = frame.count(keys);
      if (size == 0) return;
      const std::uint32_t width = vector_ != nullptr ? scan.width(vector_at) : 0;
      if (wanted_.prefers_planes(
              frame, size, (first_.values + 1) * (second_ != nullptr ? second_->values + 1 : 1), width, 0)) {
        on_planes(scan, keys, totals);
      } else if (first_.multi_valued || (second_ != nullptr && second_->multi_valued)) {
        on_tagged_rows(scan, keys, totals);
      } else {
        on_cells(scan, keys, size, totals);
      }
    });
  }

  /// The frame's keys that either dimension has.
  [[nodiscard]] Plane known_keys(Scan& scan) const {
    const Frame& frame = scan.frame();
    return frame.both(frame.present(), frame.either(scan.keys(first_at),
                                                    second_ != nullptr ? scan.keys(second_at) : zero_plane));
  }

  /// Hands over each ordinal that some keys have, NULL's included, with those that have it.
  static void split(Scan& scan, std::size_t operand, const Dimension& dimension, Plane keys,
                    FunctionRef<void(std::uint64_t, Plane)> visit) {
    const Frame& frame = scan.frame();
    if (!dimension.multi_valued)
      return halve(frame, ordinal_planes(dimension, Focus(scan), operand), 0, keys, visit);
    const Probe probe(dimension, scan, operand);
    const Plane valued = probe.valued(keys);
    const Workspace::Mark mark = frame.workspace().mark();
    for (std::uint64_t ordinal = 0; ordinal <= dimension.values; ++ordinal) {
      const Plane own =
          ordinal < dimension.values ? probe.matching(valued, ordinal) : frame.without(keys, valued);
      if (frame.any(own)) visit(ordinal, own);
      frame.workspace().rewind(mark);
    }
  }

  void on_planes(Scan& scan, Plane known, GroupTotals& totals) const {
    const Frame& frame = scan.frame();
    const Folded x = vector_ != nullptr ? scan.folded(vector_at) : Folded{};
    GroupPlanes lacking;
    GroupPlanes having;
    const Plane valued = vector_ != nullptr ? scan.keys(vector_at) : zero_plane;
    const auto add = [&](std::uint64_t group, Plane keys) {
      if (const Plane own = frame.without(keys, valued); frame.any(own)) lacking.add(frame, 2 * group, own);
      if (const Plane own = frame.both(keys, valued); frame.any(own)) having.add(frame, 2 * group + 1, own);
    };
    split(scan, first_at, first_, known, [&](std::uint64_t high, Plane keys) {
      if (second_ == nullptr) return add(high, keys);
      split(scan, second_at, *second_, keys,
            [&](std::uint64_t low, Plane both) { add(high * low_groups() + low, both); });
    });
    totals.add(frame, lacking, {}, {});
    totals.add(frame, having, x, {});
  }

  void on_cells(Scan& scan, Plane keys, std::uint32_t size, GroupTotals& totals) const {
    Focus focus(scan);
    const Frame& frame = focus.frame();
    if (3 * size < 2 * frame.slots()) {
      focus.narrow(keys, size);
      keys = frame.present();
    }
    const Planes high = ordinal_planes(first_, focus, first_at);
    const Planes low = second_ != nullptr ? ordinal_planes(*second_, focus, second_at) : Planes{};
    const auto low_width = static_cast<std::uint32_t>(std::countr_zero(low_groups()));
    // The half is one more digit, below the ordinals'.
    const std::uint32_t width = 1 + low_width + high.width;
    Plane* const digits = allocate_digits(frame, width);
    digits[0] = vector_ != nullptr ? focus.keys(vector_at) : zero_plane;
    for (std::uint32_t i = 0; i + 1 < width; ++i)
      digits[i + 1] = i < low_width ? low[i] : high[i - low_width];
    totals.add(frame, keys, {digits, width}, vector_ != nullptr ? focus.folded(vector_at) : Folded{}, {});
  }

  void on_tagged_rows(Scan& scan, Plane keys, GroupTotals& totals) const {
    const Labels high(&first_, scan, first_at);
    const Labels low(second_, scan, second_at);
    const std::span<const Offset> slots = scan.frame().list(keys);
    Focus focus(scan);
    focus.narrow(keys, static_cast<std::uint32_t>(slots.size()));
    const Plane valued = vector_ != nullptr ? focus.keys(vector_at) : zero_plane;
    const Planes x = vector_ != nullptr ? focus.codes(vector_at) : Planes{};
    const Frame& frame = focus.frame();
    Code* const tile = allocate_tile(frame);
    Code* const halves = allocate_tile(frame);
    Code* const repeated = allocate_tile(frame);
    for (std::uint32_t first = 0; first < frame.size(); first += tile_rows) {
      const std::span<const Offset> own = slots.subspan(first, std::min(tile_rows, frame.size() - first));
      const Rows rows = decode_tile(frame, x, first, tile);
      // A row comes once for each of its groups.
      std::size_t count = 0;
      const auto flush = [&] {
        totals.add({halves, std::exchange(count, 0)}, {repeated, rows.width, rows.may_be_negative}, {});
      };
      for (std::size_t row = 0; row < own.size(); ++row) {
        high.for_each(own[row], [&](std::uint64_t high_part) {
          low.for_each(own[row], [&](std::uint64_t low_part) {
            if (count == tile_rows) flush();
            halves[count] =
                2 * (high_part * low_groups() + low_part) + (test_bit(valued, first + row) ? 1 : 0);
            repeated[count++] = tile[row];
          });
        });
      }
      flush();
    }
  }

  const Dimension& first_;
  const Dimension* second_;
  const Slices* vector_;
  Gathering wanted_;
};

}  // namespace bsi::detail
