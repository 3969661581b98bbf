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

  [[nodiscard]] std::uint64_t low_groups() const noexcept {
    return second_ != nullptr ? second_->values + 1 : 1;
  }

  /// The groups of the keys of either dimension, within a mask unless that is null, in order.
  template <std::movable Result>
  [[nodiscard]] std::vector<Result> run(const Slices* mask, const Options& options,
                                        Maker<Result> make) const {
    const GroupTotals halves = gather(mask, options);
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
      if (wanted_.prefers_circuits(frame, size, wanted_.groups / 2, width, 0)) {
        on_planes(scan, keys, totals);
      } else if (first_.multi_valued || (second_ != nullptr && second_->multi_valued)) {
        on_tagged_rows(scan, keys, totals);
      } else {
        on_rows(scan, keys, totals);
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
    const Planes x = vector_ != nullptr ? scan.codes(vector_at) : Planes{};
    const Plane valued = vector_ != nullptr ? scan.keys(vector_at) : zero_plane;
    const auto add = [&](std::uint64_t group, Plane keys) {
      totals.add(frame, 2 * group, frame.without(keys, valued), {}, {});
      totals.add(frame, 2 * group + 1, frame.both(keys, valued), x, {});
    };
    split(scan, first_at, first_, known, [&](std::uint64_t high, Plane keys) {
      if (second_ == nullptr) return add(high, keys);
      split(scan, second_at, *second_, keys,
            [&](std::uint64_t low, Plane both) { add(high * low_groups() + low, both); });
    });
  }

  /// The vector in a frame that is closed up.
  struct Valued {
    Plane keys = zero_plane;
    Planes codes{};
  };

  [[nodiscard]] Valued close_up(Focus& focus, Plane keys) const {
    focus.narrow(keys, focus.frame().count(keys));
    return vector_ != nullptr ? Valued{focus.keys(vector_at), focus.codes(vector_at)} : Valued{};
  }

  void on_rows(Scan& scan, Plane keys, GroupTotals& totals) const {
    Focus focus(scan);
    const Valued x = close_up(focus, keys);
    const Frame& frame = focus.frame();
    const Planes high = second_ != nullptr ? ordinal_planes(first_, focus, first_at) : Planes{};
    // The half is one more digit, below the last ordinal's.
    const Planes last = second_ != nullptr ? ordinal_planes(*second_, focus, second_at)
                                           : ordinal_planes(first_, focus, first_at);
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

  void on_tagged_rows(Scan& scan, Plane keys, GroupTotals& totals) const {
    const Labels high(&first_, scan, first_at);
    const Labels low(second_, scan, second_at);
    const std::span<const Offset> slots = scan.frame().list(keys);
    Focus focus(scan);
    const Valued x = close_up(focus, keys);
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
