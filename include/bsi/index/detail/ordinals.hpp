// Sets of ordinals, as ranges.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bsi/detail/layers/plane.hpp"

namespace bsi::detail {

/// From `first` up to, and not including, `end`.
struct OrdinalRange {
  std::uint64_t first;
  std::uint64_t end;
};

/// The same ordinals as rising ranges that do not touch. They may be empty, overlap, and come in any order.
[[nodiscard]] inline std::vector<OrdinalRange> merged(std::vector<OrdinalRange> ranges) {
  std::sort(ranges.begin(), ranges.end(), [](OrdinalRange a, OrdinalRange b) { return a.first < b.first; });
  std::vector<OrdinalRange> result;
  for (const OrdinalRange range : ranges) {
    if (range.first >= range.end) continue;
    if (result.empty() || range.first > result.back().end) result.push_back(range);
    result.back().end = std::max(result.back().end, range.end);
  }
  return result;
}

/// The other ordinals below `end`.
[[nodiscard]] inline std::vector<OrdinalRange> gaps(std::vector<OrdinalRange> ranges, std::uint64_t end) {
  std::vector<OrdinalRange> result{{0, end}};
  for (const OrdinalRange range : merged(std::move(ranges))) {
    result.back().end = range.first;
    result.push_back({range.end, end});
  }
  return result;
}

/// Rising ranges that do not touch, and a quick test of whether they hold an ordinal.
class OrdinalSet {
 public:
  explicit OrdinalSet(std::vector<OrdinalRange> ranges) : ranges_(std::move(ranges)) {
    // A table of bits spares a search, where it takes no more than this many words for each range.
    constexpr std::uint64_t most_words = 64;
    if (ranges_.size() <= 2 || ranges_.back().first / 64 > most_words * ranges_.size()) return;
    bits_.resize(ranges_.back().first / 64 + 1);
    for (const OrdinalRange range : ranges_)
      set_bits(bits_.data(), range.first, std::min<std::uint64_t>(range.end, 64 * bits_.size()));
  }

  [[nodiscard]] std::span<const OrdinalRange> ranges() const noexcept { return ranges_; }

  /// There is at least one range.
  [[nodiscard]] bool contains(std::uint64_t ordinal) const noexcept {
    if (ordinal < 64 * bits_.size()) return test_bit(bits_.data(), ordinal);
    const OrdinalRange* last = ranges_.data();
    for (std::size_t size = ranges_.size(); size > 1; size -= size / 2)
      last += last[size / 2].first <= ordinal ? size / 2 : 0;
    return ordinal - last->first < last->end - last->first;
  }

 private:
  std::vector<OrdinalRange> ranges_;
  std::vector<Word> bits_;
};

}  // namespace bsi::detail
