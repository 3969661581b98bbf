// Counts and sums for each value of one or two dimensions, in one pass and with no vector for any group.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "bsi/index/detail/group_table.hpp"
#include "bsi/index/detail/probe.hpp"

namespace bsi::detail {

/// The ordinals of each key of a frame, with NULL as one past the last. With no dimension, every key's is 0.
class Labels {
 public:
  Labels(const Dimension* dimension, Scan& scan, std::size_t operand) : dimension_(dimension) {
    if (dimension == nullptr) return;
    const Probe probe(*dimension, scan, operand);
    if (!dimension->multi_valued) {
      table_ = probe.ordinals();
      return;
    }
    table_ = scan.frame().workspace().allocate<Ordinal>(scan.frame().slots());
    std::fill_n(table_, scan.frame().slots(), null_ordinal);
    probe.for_each_tag([this](Ordinal tag, std::span<const Offset> slots) {
      for (const Offset slot : slots)
        links_.push_back({tag, std::exchange(table_[slot], static_cast<Ordinal>(links_.size()))});
    });
  }

  template <std::invocable<std::uint64_t> Visit>
  void for_each(std::size_t slot, Visit visit) const {
    if (dimension_ == nullptr) return visit(0);
    Ordinal entry = table_[slot];
    if (entry == null_ordinal || !dimension_->multi_valued)
      return visit(std::min<std::uint64_t>(entry, dimension_->values));
    for (; entry != null_ordinal; entry = links_[entry].next) visit(links_[entry].tag);
  }

 private:
  struct Link {
    Ordinal tag;
    Ordinal next;
  };

  const Dimension* dimension_;
  /// By slot: a key's ordinal, or the first link of its list of tags.
  Ordinal* table_ = nullptr;
  std::vector<Link> links_;
};

class Grouper {
 public:
  /// The second dimension and the vector may be null.
  Grouper(const Dimension& first, const Dimension* second, const Slices* vector, Layout layout) noexcept
      : first_(first), second_(second), vector_(vector), layout_(layout) {}

  [[nodiscard]] std::uint64_t low_groups() const noexcept {
    return second_ != nullptr ? second_->values + 1 : 1;
  }

  /// Over the keys of either dimension, within a mask unless that is null.
  [[nodiscard]] GroupTable run(const Slices* mask, const Options& options) const {
    Slices keys = second_ != nullptr ? combine(first_.keys, second_->keys, SetOperation::either)
                                     : Slices::mask_of(first_.keys.keys());
    if (mask != nullptr) keys = combine(keys, *mask, SetOperation::both);
    const std::uint64_t groups = (first_.values + 1) * low_groups();
    return reduce<GroupTable>(std::array<const Slices*, 4>{&keys, vector_, &first_.keys,
                                                           second_ != nullptr ? &second_->keys : nullptr},
                              Cover::first, options, [&](Scan& scan, GroupTable& table) {
                                table.prepare(groups);
                                // A group costs a pass over each layer, and decoding the rows about as much
                                // as this many groups do.
                                const std::uint64_t most_on_planes = scan.frame().is_packed() ? 8 : 64;
                                if (groups <= most_on_planes) {
                                  on_planes(scan, table);
                                } else {
                                  on_rows(scan, table);
                                }
                              });
  }

 private:
  /// Hands over each ordinal that some keys have, NULL's included, with those that have it.
  static void split(Scan& scan, std::size_t operand, const Dimension& dimension, Plane keys,
                    FunctionRef<void(std::uint64_t, Plane)> visit) {
    const Frame& frame = scan.frame();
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

  void on_planes(Scan& scan, GroupTable& table) const {
    const Frame& frame = scan.frame();
    const Planes x = vector_ != nullptr ? scan.codes(1) : Planes{};
    const Plane counted = vector_ != nullptr ? scan.keys(1) : zero_plane;
    const auto add = [&](std::uint64_t group, Plane keys) {
      const auto count = [&](Plane plane) {
        return plane == zero_plane ? 0 : frame.kernels().count(plane, keys, frame.words());
      };
      Int128 sum = -Int128{count(x.sign)};
      for (std::uint32_t i = x.width; i-- > 0;) sum = 2 * sum + count(x[i]);
      GroupTotals& totals = table[group];
      totals = {totals.sum + sum, totals.keys + count(keys), totals.counted + count(counted)};
    };
    split(scan, 2, first_, frame.present(), [&](std::uint64_t high, Plane keys) {
      if (second_ == nullptr) return add(high, keys);
      split(scan, 3, *second_, keys,
            [&](std::uint64_t low, Plane both) { add(high * low_groups() + low, both); });
    });
  }

  void on_rows(Scan& scan, GroupTable& table) const {
    const Frame& frame = scan.frame();
    const Labels high(&first_, scan, 2);
    const Labels low(second_, scan, 3);
    const Plane counted = vector_ != nullptr ? scan.keys(1) : zero_plane;
    std::size_t rank = 0;
    visit_rows(
        frame, vector_ != nullptr ? scan.codes(1) : Planes{},
        [&](std::span<const Position> positions, const Code* codes) {
          for (std::size_t i = 0; i < positions.size(); ++i, ++rank) {
            const std::size_t slot = frame.is_packed() ? rank : offset_of(positions[i]);
            const std::uint64_t has_value = test_bit(counted, slot) ? 1 : 0;
            high.for_each(slot, [&](std::uint64_t first) {
              low.for_each(slot, [&](std::uint64_t second) {
                GroupTotals& totals = table[first * low_groups() + second];
                totals = {totals.sum + layout_.widen(codes[i]), totals.keys + 1, totals.counted + has_value};
              });
            });
          }
        });
  }

  const Dimension& first_;
  const Dimension* second_;
  const Slices* vector_;
  Layout layout_;
};

}  // namespace bsi::detail
