// Reads one chunk of a dimension: which keys have some ordinals, or which ordinal each key has.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <set>
#include <span>
#include <utility>

#include "bsi/detail/algorithms/order.hpp"
#include "bsi/detail/chunk/rows.hpp"
#include "bsi/index/detail/dimension.hpp"
#include "bsi/index/detail/ordinals.hpp"

namespace bsi::detail {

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

  /// Those of some valued keys that have an ordinal in a set.
  [[nodiscard]] Plane matching(Plane keys, const OrdinalSet& ordinals) const {
    const std::span<const OrdinalRange> ranges = ordinals.ranges();
    Word* const found = frame_.blank();
    const Digit& top = dimension_.digits.back();
    if (ranges.size() > 2 && dimension_.digits.size() == 1 && top.coding == Coding::each &&
        top.bitmaps->in_chunk(chunk_, 0, top.base).size() < 4 * ranges.size()) {
      for (const DigitBitmaps::Entry entry : top.bitmaps->in_chunk(chunk_, 0, top.base)) {
        if (ordinals.contains(entry.mask)) paint(top, entry, found);
      }
      frame_.keep_in(found, keys);
    } else if (dimension_.digits.size() > 1 && prefers_decoding(ranges.size())) {
      decode_matching(keys, ordinals, found);
    } else {
      collect(dimension_.digits.size() - 1, 0, keys, ranges, found);
    }
    return found;
  }

  /// The same for one ordinal.
  [[nodiscard]] Plane matching(Plane keys, std::uint64_t ordinal) const {
    Word* const found = frame_.blank();
    collect(dimension_.digits.size() - 1, 0, keys, std::array{OrdinalRange{ordinal, ordinal + 1}}, found);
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
      const auto add = [&, weight = dimension_.weight(level)](std::uint32_t value, Container own) {
        // An array needs no plane. Its keys outside the frame touch only entries that nobody reads.
        if (own.empty() || own.kind != Container::Kind::array || own.size > 8 * frame_.size())
          own = {offsets, frame_.list(with_digit(keys, digit, value, value + 1), offsets)};
        const auto step = static_cast<Ordinal>(value * weight);
        for (const Offset offset : own.offsets()) table[offset] += step;
        frame_.workspace().rewind(mark);
      };
      if (digit.coding == Coding::each) {
        for (const DigitBitmaps::Entry entry : digit.bitmaps->in_chunk(chunk_, 1, digit.base))
          add(entry.mask, read(digit, entry));
      } else {
        for (std::uint32_t value = 1; value < digit.base; ++value) add(value, {});
      }
    }
    for (const Offset offset :
         std::span(offsets, frame_.list(frame_.without(frame_.present(), keys), offsets)))
      table[offset] = null_ordinal;
    frame_.workspace().rewind(start);
  }

 private:
  [[nodiscard]] Container read(const Digit& digit, std::uint64_t index) const {
    const Slices& mask = digit.masks()[index];
    if (log_ != nullptr) log_->insert(&mask);
    return mask.keys().find(chunk_);
  }

  [[nodiscard]] Container read(const Digit& digit, DigitBitmaps::Entry entry) const {
    if (log_ != nullptr) log_->insert(&digit.masks()[entry.mask]);
    return digit.bitmaps->container(entry);
  }

  /// A range costs a few passes for each digit, and a pass starts at the cost of 64 words.
  [[nodiscard]] bool prefers_decoding(std::size_t ranges) const noexcept {
    return ranges > 2 &&
           ranges * dimension_.digits.size() * (frame_.words() + 64) > 32 * frame_.slots() + 2048;
  }

  /// Looks each key's ordinal up in the set.
  void decode_matching(Plane keys, const OrdinalSet& ordinals, Word* found) const {
    auto* const table = frame_.workspace().allocate<Ordinal>(chunk_size);
    write_ordinals(table);
    std::size_t slot = 0;
    for (const Offset offset : frame_.offsets()) {
      const std::size_t bit = frame_.is_packed() ? slot++ : offset;
      found[bit / 64] |= Word{ordinals.contains(table[offset])} << (bit % 64);
    }
    frame_.keep_in(found, keys);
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
    if (!frame_.is_packed()) {
      const std::uint32_t count = frame_.count(keys);
      if (count * key_cost < bits * frame_.slots())
        return few_within(keys, count, bits, first, std::min(end - 1, low_bits(bits)));
    }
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

  /// Adds the keys of an equality bitmap to a plane.
  void paint(const Digit& digit, DigitBitmaps::Entry entry, Word* plane) const {
    if (!frame_.is_packed()) return frame_.paint(read(digit, entry), plane);
    const Workspace::Mark mark = frame_.workspace().mark();
    frame_.add_to(plane, frame_.load(read(digit, entry)));
    frame_.workspace().rewind(mark);
  }

  void paint(const Digit& digit, std::uint64_t first, std::uint64_t end, Word* plane) const {
    for (const DigitBitmaps::Entry entry : digit.bitmaps->in_chunk(chunk_, first, end))
      paint(digit, entry, plane);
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
