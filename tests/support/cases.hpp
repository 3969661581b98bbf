// Seeded random rows, in shapes that reach every kind of container and frame.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <random>

#include "support/model.hpp"

namespace cases {

using model::Int;
using Random = std::mt19937_64;

enum class Shape {
  none,
  few,
  thin,
  medium,
  at_array_limit,
  light_bitset,
  dense,
  low_cluster,
  short_runs,
  runs,
  full
};

inline constexpr std::array shapes{
    Shape::none,           Shape::few,          Shape::thin,  Shape::medium,
    Shape::at_array_limit, Shape::light_bitset, Shape::dense, Shape::low_cluster,
    Shape::short_runs,     Shape::runs,         Shape::full};

inline std::int64_t below(Random& random, std::int64_t bound) {
  return static_cast<std::int64_t>(random() % static_cast<std::uint64_t>(bound));
}

/// Appends one chunk's keys, rising.
inline void add_keys(model::Keys& keys, std::int64_t base, Shape shape, Random& random) {
  const auto scatter = [&](std::int64_t gap, std::int64_t end, std::int64_t length) {
    for (std::int64_t at = below(random, gap); at < end; at += length + below(random, 2 * gap)) {
      for (std::int64_t i = at; i < std::min(at + length, end); ++i) keys.push_back(base + i);
    }
  };
  switch (shape) {
    case Shape::none:
      return;
    case Shape::few:
      for (const std::int64_t offset : {0, 1, 63, 64, 511, 512, 4096, 32767, 32768, 65534, 65535}) {
        if (below(random, 3) > 0) keys.push_back(base + offset);
      }
      return;
    case Shape::thin:
      return scatter(500 + below(random, 1500), 65536, 1);
    case Shape::medium:
      return scatter(20 + below(random, 100), 65536, 1);
    case Shape::at_array_limit:
      for (std::int64_t i = 0, size = 4095 + below(random, 3); i < size; ++i) keys.push_back(base + 15 * i);
      return;
    case Shape::light_bitset:
      return scatter(7, 65536, 1);
    case Shape::dense:
      return scatter(2, 65536, 1);
    case Shape::low_cluster:
      return scatter(1, 1 + below(random, 9000), 1);
    case Shape::short_runs:
      return scatter(3000, 65536, 90);
    case Shape::runs:
      return scatter(4000, 65536, 3000);
    case Shape::full:
      return scatter(1, 65536, 65536);
  }
}

/// Short chunks, of which about `missing` percent are left out. With `odd`, a few have any other shape.
inline model::Keys patchy_keys(Random& random, std::int64_t missing, bool odd = false) {
  model::Keys keys;
  const std::int64_t gap = 2 + below(random, 12);
  for (std::int64_t chunk = below(random, 3), end = 1400 + below(random, 200); chunk < end; ++chunk) {
    if (below(random, 100) < missing) continue;
    if (odd && below(random, 400) == 0) {
      add_keys(keys, chunk * 65536, shapes[random() % (shapes.size() - 1)], random);
      continue;
    }
    for (std::int64_t at = below(random, gap); at < 64; at += 1 + below(random, gap))
      keys.push_back(chunk * 65536 + at * 1021);
  }
  return keys;
}

/// Keys of a type: at its ends and around zero. `heavy` lets in the shapes with thousands of keys.
template <class Key>
model::Keys random_keys(Random& random, bool heavy = false) {
  constexpr std::int64_t min = std::numeric_limits<Key>::min();
  constexpr std::int64_t max = std::numeric_limits<Key>::max();
  model::Keys keys;
  std::int64_t next = min >> 16;
  for (const std::int64_t chunk :
       {min >> 16, std::int64_t{-1}, std::int64_t{0}, std::int64_t{1}, max >> 16}) {
    if (chunk < next) continue;
    next = chunk + 1;
    const Shape shape = shapes[static_cast<std::size_t>(below(random, heavy ? std::ssize(shapes) : 4))];
    add_keys(keys, chunk * 65536, sizeof(Key) == 1 && shape != Shape::none ? Shape::dense : shape, random);
  }
  std::erase_if(keys, [](std::int64_t key) { return key < min || key > max; });
  return keys;
}

/// Codes of one random character: narrow or wide, constant, even, signed or not, with zeros and the range's
/// ends.
inline model::Rows random_rows(const model::Keys& keys, model::Layout layout, Random& random) {
  const std::int64_t width = below(random, 3) == 0 ? layout.bits : 1 + below(random, layout.bits);
  const std::int64_t low_zeros = below(random, 4) == 0 ? below(random, width) : 0;
  const bool negatives = layout.is_signed && below(random, 4) > 0;
  const bool extremes = below(random, 3) == 0;
  const bool stretches = below(random, 4) == 0;
  model::Rows rows;
  Int code = 1;
  for (const std::int64_t key : keys) {
    if (!stretches || below(random, 2000) == 0) {
      const std::int64_t bits = below(random, 2) == 0 ? width : below(random, width + 1);
      code = (Int{random()} % (Int{1} << bits)) >> low_zeros << low_zeros;
      if (negatives && below(random, 2) == 0) code = -code;
      if (extremes && below(random, 8) == 0) code = below(random, 2) == 0 ? layout.min() : layout.max();
    }
    rows.emplace_back(key, std::clamp(code, layout.min(), layout.max()));
  }
  return rows;
}

/// Two vectors whose keys hold every pair of codes of an 8-bit layout.
inline std::array<model::Rows, 2> all_pairs(model::Layout layout) {
  std::array<model::Rows, 2> rows;
  for (std::int64_t key = 0; key < 65536; ++key) {
    rows[0].emplace_back(key, layout.min() + key / 256);
    rows[1].emplace_back(key, layout.min() + key % 256);
  }
  return rows;
}

}  // namespace cases
