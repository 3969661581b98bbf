// What the committed files of each format version hold. These definitions must never change.
#pragma once

#include <cstdint>

#include "bsi/io.hpp"

namespace samples {

/// An array, a bitset and runs; zeros, negatives and the ends of both ranges.
inline auto integers() {
  bsi::Builder<bsi::Vector<std::uint32_t, std::int64_t>> builder;
  for (std::int64_t i = 0; i < 40; ++i) builder.add(i * i, i * i * i - 1000);
  for (std::int64_t i = 0; i < 4500; ++i) builder.add(65536 + 2 * i, 1);
  for (std::int64_t i = 0; i < 70000; ++i) builder.add(1'000'000 + i, i / 30000 - 1);
  builder.add(UINT32_MAX - 1, INT64_MIN);
  builder.add(UINT32_MAX, INT64_MAX);
  return builder.finish();
}

inline auto narrow() {
  return bsi::Vector<std::int16_t, std::uint8_t, 5>{{-32768, 31}, {-1, 0}, {0, 5}, {32767, 1}};
}
inline auto reals() { return bsi::Vector<std::int32_t, double>{{-7, -1.5}, {3, 0.1}, {70000, 1e9}}; }
inline auto empty() { return bsi::Vector<std::uint8_t, float>{}; }
inline auto mask() { return bsi::Mask<std::uint32_t>{1, 2, 3, 4, 5, 70000}; }

/// Hands over each file's name and contents, and what reading it needs.
template <class Visit>
void for_each(const Visit& visit) {
  visit("integers.bsi", integers());
  visit("narrow.bsi", narrow());
  visit("reals.bsi", reals());
  visit("empty.bsi", empty());
  visit("mask.bsi", mask());
}

}  // namespace samples
