// Totals for each value of one or two dimensions, in one pass and with no vector for any group.
#pragma once

#include <algorithm>
#include <array>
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
  using Visitor =
      FunctionRef<void(std::uint64_t group, std::uint64_t keys, const GroupTotals::Totals& valued)>;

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

  [[nodiscard]] std::uint64_t low_groups() const noexcept {
    return second_ != nullptr ? second_->values + 1 : 1;
  }

  /// Hands over the groups of the keys of either dimension, within a mask unless that is null, in order.
  void run(const Slices* mask, const Options& options, Visitor visit) const {
    std::uint64_t group = 0;
    std::uint64_t lacking = 0;
    gather(mask, options).for_each([&](std::uint64_t half, const GroupTotals::Totals& totals) {
      if (lacking > 0 && half / 2 != group) visit(group, std::exchange(lacking, 0), {});
      group = half / 2;
      if (half % 2 == 0) {
        lacking = totals.count;
      } else {
        visit(group, std::exchange(lacking, 0) + totals.count, totals);
      }
    });
    if (lacking > 0) visit(group, lacking, {});
  }

 private:
  [[nodiscard]] GroupTotals gather(const Slices* mask, const Options& options) const {
    Slices made;
    const Slices* keys = &first_.keys;
    if (second_ != nullptr) keys = &(made = combine(*keys, second_->keys, SetOperation::either));
    if (mask != nullptr) keys = &(made = combine(*keys, *mask, SetOperation::both));
    const std::array operands{keys, vector_, &first_.keys, second_ != nullptr ? &second_->keys : nullptr};
    return reduce<GroupTotals>(operands, Cover::first, options, [&](Scan& scan, GroupTotals& totals) {
      totals.prepare(wanted_);
      const std::uint32_t width = vector_ != nullptr ? scan.width(1) : 0;
      if (wanted_.prefers_circuits(scan.frame(), scan.frame().size(), wanted_.groups / 2, width, 0)) {
        on_planes(scan, totals);
      } else if (first_.multi_valued || (second_ != nullptr && second_->multi_valued)) {
        on_tagged_rows(scan, totals);
      } else {
        on_rows(scan, totals);
      }
    });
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

  void on_planes(Scan& scan, GroupTotals& totals) const {
    const Frame& frame = scan.frame();
    const Planes x = vector_ != nullptr ? scan.codes(1) : Planes{};
    const Plane valued = vector_ != nullptr ? scan.keys(1) : zero_plane;
    const auto add = [&](std::uint64_t group, Plane keys) {
      totals.add(frame, 2 * group, frame.without(keys, valued), {}, {});
      totals.add(frame, 2 * group + 1, frame.both(keys, valued), x, {});
    };
    split(scan, 2, first_, frame.present(), [&](std::uint64_t high, Plane keys) {
      if (second_ == nullptr) return add(high, keys);
      split(scan, 3, *second_, keys,
            [&](std::uint64_t low, Plane both) { add(high * low_groups() + low, both); });
    });
  }

  /// The vector in a frame that is closed up.
  struct Valued {
    Plane keys = zero_plane;
    Planes codes{};
  };

  [[nodiscard]] Valued close_up(Focus& focus) const {
    focus.narrow(focus.frame().present(), focus.frame().size());
    return vector_ != nullptr ? Valued{focus.keys(1), focus.codes(1)} : Valued{};
  }

  void on_rows(Scan& scan, GroupTotals& totals) const {
    Focus focus(scan);
    const Valued x = close_up(focus);
    const Frame& frame = focus.frame();
    const Planes high = second_ != nullptr ? ordinal_planes(first_, focus, 2) : Planes{};
    // The half is one more digit, below the last ordinal's.
    const Planes last =
        second_ != nullptr ? ordinal_planes(*second_, focus, 3) : ordinal_planes(first_, focus, 2);
    Plane* const digits = allocate_digits(frame, last.width + 1);
    digits[0] = x.keys;
    std::copy_n(last.digits, last.width, digits + 1);
    Code* const halves = allocate_tile(frame);
    Code* const tile = allocate_tile(frame);
    for (std::uint32_t first = 0; first < frame.size(); first += tile_rows) {
      const std::uint32_t count = std::min(tile_rows, frame.size() - first);
      static_cast<void>(decode_tile(frame, {digits, last.width + 1}, first, halves));
      if (high.width > 0) {
        const Rows own = decode_tile(frame, high, first, tile);
        for (std::uint64_t row = 0, weight = 2 * low_groups(); row < count; ++row)
          halves[row] += own.codes[row] * weight;
      }
      totals.add({halves, count}, decode_tile(frame, x.codes, first, tile), {});
    }
  }

  void on_tagged_rows(Scan& scan, GroupTotals& totals) const {
    const Labels high(&first_, scan, 2);
    const Labels low(second_, scan, 3);
    const std::span<const Offset> slots = scan.frame().list(scan.frame().present());
    Focus focus(scan);
    const Valued x = close_up(focus);
    const Frame& frame = focus.frame();
    Code* const tile = allocate_tile(frame);
    Code* const halves = allocate_tile(frame);
    Code* const repeated = allocate_tile(frame);
    for (std::uint32_t first = 0; first < frame.size(); first += tile_rows) {
      const std::span<const Offset> own = slots.subspan(first, std::min(tile_rows, frame.size() - first));
      const Rows rows = decode_tile(frame, x.codes, first, tile);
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
                2 * (high_part * low_groups() + low_part) + (test_bit(x.keys, first + row) ? 1 : 0);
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
