// Reads one frame of a dimension: which keys have some ordinals, or which ordinal each key has.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <set>
#include <span>
#include <utility>

#include "bsi/detail/algorithms/decode.hpp"
#include "bsi/detail/algorithms/order.hpp"
#include "bsi/detail/chunk/rows.hpp"
#include "bsi/index/detail/dimension.hpp"
#include "bsi/index/detail/ordinals.hpp"

namespace bsi::detail {

/// The bitmaps that a query has read.
using ReadLog = std::set<const void*>;

class Probe {
 public:
  /// The dimension's keys are one of the scan's operands.
  Probe(const Dimension& dimension, Scan& scan, std::size_t operand, ReadLog* log = nullptr) noexcept
      : dimension_(dimension),
        scan_(scan),
        frame_(scan.frame()),
        operand_(operand),
        log_(log),
        low_bits_(dimension.binary_digits()) {}

  /// Those of some keys that are not NULL.
  [[nodiscard]] Plane valued(Plane keys) const {
    const bool has_nulls = dimension_.valued.size() < dimension_.keys.size();
    const Plane own = has_nulls ? frame_.load(dimension_.valued.keys()) : scan_.keys(operand_);
    return own == frame_.present() ? keys : frame_.both(keys, own);
  }

  /// Those of some valued keys that have an ordinal in a set.
  [[nodiscard]] Plane matching(Plane keys, const OrdinalSet& ordinals) const {
    const std::span<const OrdinalRange> ranges = ordinals.ranges();
    Word* const found = frame_.blank();
    const Digit& top = dimension_.digits.back();
    if (ranges.size() > few_bitmaps && dimension_.digits.size() == 1 && top.coding == Coding::each) {
      paint(
          top, 0, top.base, [&](std::uint32_t value) { return ordinals.contains(value); }, found);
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

  /// A table with the ordinal of each slot's key. The dimension is not multi-valued.
  [[nodiscard]] Ordinal* ordinals() const {
    Workspace& workspace = frame_.workspace();
    auto* const table = workspace.allocate<Ordinal>(frame_.slots());
    const Workspace::Mark start = workspace.mark();
    write_low_bits(table);
    const Plane keys = valued(frame_.present());
    const Workspace::Mark mark = workspace.mark();
    for (std::size_t level = low_bits_; level < dimension_.digits.size(); ++level) {
      const Digit& digit = dimension_.digits[level];
      const auto add = [table, weight = dimension_.weight(level)](std::uint32_t value,
                                                                  std::span<const Offset> slots) {
        for (const Offset slot : slots) table[slot] += static_cast<Ordinal>(value * weight);
      };
      if (digit.coding == Coding::each) {
        for_each_bitmap(digit, 1, digit.base, every_value, add);
        continue;
      }
      for (std::uint32_t value = 1; value < digit.base; ++value, workspace.rewind(mark))
        add(value, frame_.list(with_digit(keys, level, value, value + 1)));
    }
    for (const Offset slot : frame_.list(frame_.without(frame_.present(), keys))) table[slot] = null_ordinal;
    workspace.rewind(start);
    return table;
  }

  using SlotVisitor = FunctionRef<void(std::uint32_t value, std::span<const Offset> slots)>;

  /// Hands over the slots that have each tag, in one call or several.
  void for_each_tag(SlotVisitor visit) const {
    for_each_bitmap(dimension_.digits[0], 0, dimension_.digits[0].base, every_value, visit);
  }

 private:
  using Filter = FunctionRef<bool(std::uint32_t value)>;
  static constexpr auto every_value = [](std::uint32_t /*value*/) { return true; };
  /// Up to this many equality bitmaps are each loaded whole. Of more, only those that have a key are read.
  static constexpr std::size_t few_bitmaps = 8;

  void note(const void* bitmap) const {
    if (log_ != nullptr) log_->insert(bitmap);
  }

  /// One of a digit's bitmaps.
  [[nodiscard]] Plane load(std::size_t level, std::uint64_t index) const {
    const Digit& digit = dimension_.digits[level];
    note(level < low_bits_ ? static_cast<const void*>(&digit) : &digit.masks()[index]);
    return level < low_bits_ ? scan_.plane(operand_, Slices::first_layer + level)
                             : frame_.load(digit.masks()[index].keys());
  }

  /// Hands over the containers in a chunk of the wanted bitmaps from `first` up to `end`.
  template <std::invocable<std::uint32_t, Container> Visit>
  void for_each_container(const Digit& digit, ChunkId chunk, std::uint64_t first, std::uint64_t end,
                          Filter wanted, std::size_t& start, Visit visit) const {
    for (const DigitBitmaps::Entry entry : digit.bitmaps->in_chunk(chunk, first, end, start)) {
      if (!wanted(entry.mask)) continue;
      note(&digit.masks()[entry.mask]);
      visit(entry.mask, digit.bitmaps->container(entry));
    }
  }

  /// Hands over the slots of some equality bitmaps. In a direct frame, some may hold no key.
  void for_each_bitmap(const Digit& digit, std::uint64_t first, std::uint64_t end, Filter wanted,
                       SlotVisitor visit) const {
    Workspace& workspace = frame_.workspace();
    const Workspace::Mark mark = workspace.mark();
    Offset* const slots = workspace.allocate_offsets(chunk_size);
    std::size_t entry = 0;
    if (!frame_.is_packed()) {
      for_each_container(
          digit, frame_.chunk(), first, end, wanted, entry, [&](std::uint32_t value, Container own) {
            if (own.kind != Container::Kind::array) {
              list_members(frame_.kernels(), own, slots);
              own = {slots, own.cardinality()};
            }
            visit(value, own.offsets().first(
                             own.extent() > frame_.slots() ? rank(own.offsets(), frame_.slots()) : own.size));
          });
    }
    for (std::size_t piece = 0; frame_.is_packed() && piece < frame_.pieces().count(); ++piece) {
      const Pieces& pieces = frame_.pieces();
      const std::uint32_t start = pieces.starts()[piece];
      const std::span<const Offset> keys = pieces.offsets().subspan(start, pieces.size(piece));
      if (keys.empty()) continue;
      for_each_container(digit, pieces.chunks()[piece], first, end, wanted, entry,
                         [&](std::uint32_t value, Container own) {
                           std::size_t count = 0;
                           if (own.kind == Container::Kind::array && own.size <= 8 * keys.size()) {
                             const Offset* const places = workspace.places_in(keys);
                             for (const Offset offset : own.offsets()) {
                               slots[count] = offset_of(start + places[offset] - 1);
                               count += places[offset] != 0 ? 1U : 0U;
                             }
                           } else {
                             for (std::uint32_t i = 0; i < keys.size(); ++i) {
                               slots[count] = offset_of(start + i);
                               count += own.contains(keys[i]) ? 1U : 0U;
                             }
                           }
                           visit(value, {slots, count});
                         });
    }
    workspace.rewind(mark);
  }

  /// A range costs a few passes for each digit, and a pass starts at the cost of 64 words.
  [[nodiscard]] bool prefers_decoding(std::size_t ranges) const noexcept {
    return ranges > 2 &&
           ranges * dimension_.digits.size() * (frame_.words() + 64) > 32 * frame_.slots() + 2048;
  }

  /// Looks each key's ordinal up in the set.
  void decode_matching(Plane keys, const OrdinalSet& ordinals, Word* found) const {
    const Ordinal* const table = this->ordinals();
    for (const Offset slot : frame_.list(keys))
      found[slot / 64] |= Word{ordinals.contains(table[slot])} << (slot % 64);
  }

  /// Some of the lowest digits, which are binary, as a number.
  [[nodiscard]] Folded binary(std::uint32_t bits) const {
    for (std::uint32_t i = 0; i < bits; ++i) note(&dimension_.digits[i]);
    return {scan_.planes(operand_, Slices::first_layer, bits), bits};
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
    frame_.kernels().list(keys, frame_.words(), open);
    std::fill_n(prefixes, count, 0);
    std::uint32_t settled = 0;
    for (std::uint32_t digit = bits; count > 0 && digit-- > 0;) {
      const Plane plane = load(digit, 0);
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
    if (low_bits_ == 0) return static_cast<void>(std::fill_n(table, frame_.slots(), 0));
    const Folded number = binary(low_bits_);
    auto* const rows = frame_.workspace().allocate<Code>(tile_rows);
    for (std::uint32_t done = 0; done < frame_.slots(); done += tile_rows) {
      const std::uint32_t count = std::min(tile_rows, frame_.slots() - done);
      frame_.kernels().to_rows(number.layers, number.width, zero_plane, done / 64, count, rows);
      convert(rows, count, table + done, [](Code code) { return static_cast<Ordinal>(code); });
    }
  }

  /// Adds the keys of some equality bitmaps to a plane.
  void paint(const Digit& digit, std::uint64_t first, std::uint64_t end, Filter wanted, Word* plane) const {
    if (std::size_t entry = 0; !frame_.is_packed())
      return for_each_container(digit, frame_.chunk(), first, end, wanted, entry,
                                [&](std::uint32_t /*value*/, Container own) { frame_.paint(own, plane); });
    for_each_bitmap(digit, first, end, wanted, [&](std::uint32_t /*value*/, std::span<const Offset> slots) {
      frame_.kernels().spread(slots.data(), slots.size(), plane, nullptr);
    });
  }

  void paint(std::size_t level, std::uint64_t first, std::uint64_t end, Word* plane) const {
    if (!frame_.is_packed() || end - first > few_bitmaps)
      return paint(dimension_.digits[level], first, end, every_value, plane);
    for (std::uint64_t value = first; value < end; ++value) frame_.add_to(plane, load(level, value));
  }

  /// Those of some valued keys whose digit is from `first` up to, and not including, `end`.
  [[nodiscard]] Plane with_digit(Plane keys, std::size_t level, std::uint64_t first,
                                 std::uint64_t end) const {
    const Digit& digit = dimension_.digits[level];
    if (first == 0 && end == digit.base) return keys;
    const auto bitmap = [&](std::uint64_t index) { return load(level, index); };
    if (digit.coding == Coding::bit)
      return first == 1 ? frame_.both(keys, bitmap(0)) : frame_.without(keys, bitmap(0));
    if (digit.coding == Coding::at_most) {
      if (end < digit.base) keys = frame_.both(keys, bitmap(end - 1));
      return first > 0 ? frame_.without(keys, bitmap(first - 1)) : keys;
    }
    if (end == first + 1) return frame_.both(keys, bitmap(first));
    Word* const painted = frame_.blank();
    if (dimension_.multi_valued || 2 * (end - first) <= digit.base) {
      paint(level, first, end, painted);
      return frame_.both(keys, painted);
    }
    paint(level, 0, first, painted);
    paint(level, end, digit.base, painted);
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
        frame_.add_to(found, with_digit(keys, level, value, end));
        value = end;
      } else {
        const auto inside = std::partition_point(
            ranges.begin(), ranges.end(), [&](OrdinalRange range) { return range.first < low + weight; });
        const Plane narrowed = with_digit(keys, level, value, value + 1);
        if (frame_.any(narrowed)) collect(level - 1, low, narrowed, {ranges.begin(), inside}, found);
        ++value;
      }
      while (!ranges.empty() && ranges[0].end <= start + value * weight) ranges = ranges.subspan(1);
    }
  }

  const Dimension& dimension_;
  Scan& scan_;
  const Frame& frame_;
  std::size_t operand_;
  ReadLog* log_;
  /// How many of the lowest digits are binary.
  std::uint32_t low_bits_;
};

}  // namespace bsi::detail
