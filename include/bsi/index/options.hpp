// How an index lays out its bitmaps.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace bsi {

/// All give the same answers.
enum class IndexEncoding : std::uint8_t {
  automatic,  ///< Equality up to 256 values, and then multi-component in base 2.
  equality,   ///< One bitmap for each value.
  range,      ///< Bitmap v holds the keys at or below v, so any range reads two. At most 4,096 values.
  interval,   ///< One bitmap for each bin of values, and binary digits that check the edge bins exactly.
  multi_component,  ///< A group of range bitmaps for each digit. Base 2 is a bit-sliced vector.
  calendar,         ///< For dates: a group of equality bitmaps for each of the year, the month and the day.
};

struct IndexOptions {
  IndexEncoding encoding = IndexEncoding::automatic;
  /// For `interval`: the most bins.
  std::uint32_t bins = 64;
  /// For `multi_component`: from 2 to 4,096 each, the lowest digit's first. The last repeats as needed.
  std::vector<std::uint32_t> bases = {2};
  /// A key may have several values, as tags. It needs the equality encoding.
  bool multi_valued = false;
  /// For text: every label that the index may hold, from the least to the greatest. Comparisons and groups
  /// then follow this order in place of that of the bytes.
  std::vector<std::string> order{};
};

}  // namespace bsi
