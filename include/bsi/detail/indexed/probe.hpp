// Reads one chunk of a dimension: which keys have some ordinals, or which ordinal each key has.
#pragma once

#include <algorithm>
#include <cstdint>
#include <set>
#include <span>
#include <utility>

#include "bsi/detail/algorithms/order.hpp"
#include "bsi/detail/chunk/rows.hpp"
#include "bsi/detail/indexed/dimension.hpp"

namespace bsi::detail {

/// From `first` up to, and not including, `end`.
struct OrdinalRange {
  std::uint64_t first;
  std::uint64_t end;
};

/// The bitmaps that a query has read.
using ReadLog = std::set<const Slices*>;

class Probe {
 public:
  Probe(const Dimension& dimension, ChunkId chunk, const Frame& frame, ReadLog* log = nullptr) noexcept
      : dimension_(dimension), frame_(frame), log_(log), chunk_(chunk) {
    while (low_bits_ < dimension.digits.size() && dimension.digits[low_bits_].coding == Coding::bit)
      ++low_bits_;
  }

  /// Those of some keys that are not NULL.
  [[nodiscard]] Plane valued(Plane keys) const {
    const Container own = dimension_.valued.keys().find(chunk_);
    return own.cardinality() == chunk_size ? keys : frame_.both(keys, frame_.load(own));
  }

  /// Those of some valued keys that have an ordinal in one of some rising ranges.
  [[nodiscard]] Plane matching(Plane keys, std::span<const OrdinalRange> ranges) const {
    Word* const found = frame_.blank();
    collect(dimension_.digits.size() - 1, 0, keys, ranges, found);
    return found;
  }

  /// Sets the entry of a table by offset for each key of the frame. The dimension is not multi-valued.
  void write_ordinals(Ordinal* table) const {
    const Workspace::Mark start = frame_.workspace().mark();
    write_low_bits(table);
    Offset* const offsets = frame_.workspace().allocate_offsets(chunk_size);
    const Plane keys = valued(frame_.present());
    const Workspace::Mark mark = frame_.workspace().mark();
    for (std::size_t level = low_bits_; level < dimension_.digits.size(); ++level) {
      const Digit& digit = dimension_.digits[level];
      for (std::uint32_t value = 1; value < digit.base; ++value) {
        std::span<const Offset> members;
        // An array needs no plane. Its keys outside the frame touch only entries that nobody reads.
        if (digit.coding == Coding::each && read(digit, value).kind == Container::Kind::array) {
          members = read(digit, value).offsets();
        } else {
          members = {offsets, frame_.list(with_digit(keys, digit, value, value + 1), offsets)};
        }
        const auto step = static_cast<Ordinal>(value * dimension_.weight(level));
        for (const Offset offset : members) table[offset] += step;
        frame_.workspace().rewind(mark);
      }
    }
    for (const Offset offset :
         std::span(offsets, frame_.list(frame_.without(frame_.present(), keys), offsets)))
      table[offset] = null_ordinal;
    frame_.workspace().rewind(start);
  }

 private:
  [[nodiscard]] Container read(const Digit& digit, std::uint64_t index) const {
    const Slices& mask = (*digit.bitmaps)[index];
    if (log_ != nullptr) log_->insert(&mask);
    return mask.keys().find(chunk_);
  }

  /// Some of the lowest digits, which are binary, as a number.
  [[nodiscard]] Folded binary(std::uint32_t bits) const {
    Plane* const planes = allocate_digits(frame_, bits);
    for (std::uint32_t i = 0; i < bits; ++i) planes[i] = frame_.load(read(dimension_.digits[i], 0));
    return {planes, bits};
  }

  /// Those of some keys whose lowest binary digits are in a range, by one borrow for each digit and end.
  [[nodiscard]] Plane binary_within(Plane keys, std::uint32_t bits, std::uint64_t first,
                                    std::uint64_t end) const {
    // Following one key costs about as much as reading this many slots of one digit.
    constexpr std::uint32_t key_cost = 2048;
    if (const std::uint32_t count = frame_.count(keys);
        !frame_.is_packed() && count * key_cost < bits * frame_.slots())
      return few_within(keys, count, bits, first, std::min(end - 1, low_bits(bits)));
    const Folded number = binary(bits);
    // Both ends take each digit while it is in the cache.
    Word* const from_first = frame_.copy(keys);
    Word* const from_end = frame_.copy((end >> bits) == 0 ? keys : zero_plane);
    for (std::uint32_t i = 0; i < bits; ++i) {
      if ((first & low_bits(i + 1)) != 0)
        step_at_least(frame_, from_first, number[i], ((first >> i) & 1) != 0);
      if ((end >> bits) == 0 && (end & low_bits(i + 1)) != 0)
        step_at_least(frame_, from_end, number[i], ((end >> i) & 1) != 0);
    }
    frame_.kernels().masked_xor(from_first, from_end, keys, from_first, frame_.words());
    return from_first;
  }

  /// The same for a few keys of a direct frame, from the top digit down. A key is followed only while it
  /// spells the start of `first` or of `last`, so most of the lower digits' memory is never touched.
  [[nodiscard]] Plane few_within(Plane keys, std::uint32_t count, std::uint32_t bits, std::uint64_t first,
                                 std::uint64_t last) const {
    Workspace& workspace = frame_.workspace();
    Offset* const open = workspace.allocate_offsets(count);
    Offset* const inside = workspace.allocate_offsets(count);
    auto* const prefixes = workspace.allocate<Ordinal>(count);
    frame_.list(keys, open);
    std::fill_n(prefixes, count, 0);
    std::uint32_t settled = 0;
    for (std::uint32_t digit = bits; count > 0 && digit-- > 0;) {
      const Plane plane = frame_.load(read(dimension_.digits[digit], 0));
      for (std::uint32_t i = 0; i < count; ++i)
        prefixes[i] = 2 * prefixes[i] + (test_bit(plane, open[i]) ? 1 : 0);
      const std::uint64_t low = first >> digit;
      const std::uint64_t high = last >> digit;
      for (std::uint32_t i = 0, size = std::exchange(count, 0); i < size; ++i) {
        const Ordinal prefix = prefixes[count] = prefixes[i];
        inside[settled] = open[count] = open[i];
        settled += static_cast<std::uint32_t>(prefix > low) & static_cast<std::uint32_t>(prefix < high);
        count += static_cast<std::uint32_t>(prefix == low) | static_cast<std::uint32_t>(prefix == high);
      }
    }
    std::copy_n(open, count, inside + settled);
    Word* const found = frame_.blank();
    frame_.kernels().spread(inside, settled + count, found, nullptr);
    return found;
  }

  /// Starts the table with the lowest binary digits, all in one transpose.
  void write_low_bits(Ordinal* table) const {
    visit_rows(frame_, unfold(frame_, binary(low_bits_)),
               [table](std::span<const Offset> offsets, const Code* codes) {
                 for (std::size_t i = 0; i < offsets.size(); ++i)
                   table[offsets[i]] = static_cast<Ordinal>(codes[i]);
               });
  }

  /// Adds the keys of some equality bitmaps to a plane.
  void paint(const Digit& digit, std::uint64_t first, std::uint64_t end, Word* plane) const {
    const Workspace::Mark mark = frame_.workspace().mark();
    for (std::uint64_t value = first; value < end; ++value) {
      const Container own = read(digit, value);
      if (own.empty()) continue;
      if (frame_.is_packed()) {
        frame_.add_to(plane, frame_.load(own));
        frame_.workspace().rewind(mark);
      } else {
        frame_.paint(own, plane);
      }
    }
  }

  /// Those of some valued keys whose digit is from `first` up to, and not including, `end`.
  [[nodiscard]] Plane with_digit(Plane keys, const Digit& digit, std::uint64_t first,
                                 std::uint64_t end) const {
    if (first == 0 && end == digit.base) return keys;
    const auto bitmap = [&](std::uint64_t index) { return frame_.load(read(digit, index)); };
    if (digit.coding == Coding::bit)
      return first == 1 ? frame_.both(keys, bitmap(0)) : frame_.without(keys, bitmap(0));
    if (digit.coding == Coding::at_most) {
      if (end < digit.base) keys = frame_.both(keys, bitmap(end - 1));
      return first > 0 ? frame_.without(keys, bitmap(first - 1)) : keys;
    }
    if (end == first + 1) return frame_.both(keys, bitmap(first));
    Word* const painted = frame_.blank();
    if (dimension_.multi_valued || 2 * (end - first) <= digit.base) {
      paint(digit, first, end, painted);
      return frame_.both(keys, painted);
    }
    paint(digit, 0, first, painted);
    paint(digit, end, digit.base, painted);
    return frame_.without(keys, painted);
  }

  /// Adds to `found` those of some keys that are in the ranges. Their digits above `level` spell `start`. The
  /// digits that a range covers whole are taken at once. One that it covers in part is settled by the next
  /// digit down, unless no key is left that has it.
  void collect(std::size_t level, std::uint64_t start, Plane keys, std::span<const OrdinalRange> ranges,
               Word* found) const {
    if (level < low_bits_ && ranges.size() == 1) {
      return frame_.add_to(found,
                           binary_within(keys, static_cast<std::uint32_t>(level + 1),
                                         std::max(ranges[0].first, start) - start, ranges[0].end - start));
    }
    const Digit& digit = dimension_.digits[level];
    const std::uint64_t weight = dimension_.weight(level);
    const Workspace::Mark mark = frame_.workspace().mark();
    for (std::uint64_t value = 0; !ranges.empty() && value < digit.base; frame_.workspace().rewind(mark)) {
      value = std::max(value, (std::max(ranges[0].first, start) - start) / weight);
      const std::uint64_t low = start + value * weight;
      if (ranges[0].first <= low && ranges[0].end >= low + weight) {
        const std::uint64_t end = std::min<std::uint64_t>((ranges[0].end - start) / weight, digit.base);
        frame_.add_to(found, with_digit(keys, digit, value, end));
        value = end;
      } else {
        const auto inside = std::partition_point(
            ranges.begin(), ranges.end(), [&](OrdinalRange range) { return range.first < low + weight; });
        const Plane narrowed = with_digit(keys, digit, value, value + 1);
        if (frame_.any(narrowed)) collect(level - 1, low, narrowed, {ranges.begin(), inside}, found);
        ++value;
      }
      while (!ranges.empty() && ranges[0].end <= start + value * weight) ranges = ranges.subspan(1);
    }
  }

  const Dimension& dimension_;
  const Frame& frame_;
  ReadLog* log_;
  ChunkId chunk_;
  /// How many of the lowest digits are binary.
  std::uint32_t low_bits_ = 0;
};

}  // namespace bsi::detail
