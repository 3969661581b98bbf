// A view of one Roaring container: the members that one bitmap has in one chunk.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>

#include "bsi/detail/layers/plane.hpp"

namespace bsi::detail {

/// Roaring keeps up to this many members as an array, and more as a bitset.
inline constexpr std::uint32_t array_limit = 4096;

/// How many of some rising offsets, or chunks, are below a bound.
[[nodiscard]] inline std::size_t rank(std::span<const Offset> rising, std::uint32_t bound) noexcept {
  if (rising.empty()) return 0;
  const Offset* low = rising.data();
  for (std::size_t size = rising.size(); size > 1; size -= size / 2)
    low += low[size / 2] < bound ? size / 2 : 0;
  return static_cast<std::size_t>(low - rising.data()) + (*low < bound ? 1 : 0);
}

/// The offsets from `first` to `first + extra`, inclusive.
struct Run {
  Offset first;
  Offset extra;

  [[nodiscard]] constexpr std::uint32_t end() const noexcept { return std::uint32_t{first} + extra + 1; }
};

struct Container {
  /// Numbered as CRoaring numbers its type codes. It is wide enough to leave no padding, which GCC would copy
  /// around with overlapping moves that stall.
  enum class Kind : std::uint32_t { bitset = 1, array = 2, runs = 3 };

  const void* data = nullptr;
  /// The number of members, or of runs.
  std::uint32_t size = 0;
  Kind kind = Kind::array;

  [[nodiscard]] bool empty() const noexcept { return size == 0; }
  [[nodiscard]] Plane words() const noexcept { return static_cast<Plane>(data); }
  [[nodiscard]] std::span<const Offset> offsets() const noexcept {
    return {static_cast<const Offset*>(data), size};
  }
  [[nodiscard]] std::span<const Run> runs() const noexcept { return {static_cast<const Run*>(data), size}; }

  [[nodiscard]] std::size_t bytes() const noexcept {
    if (kind == Kind::bitset) return chunk_words * sizeof(Word);
    return size * (kind == Kind::array ? sizeof(Offset) : sizeof(Run));
  }

  [[nodiscard]] std::uint32_t cardinality() const noexcept {
    std::uint32_t count = size;
    if (kind == Kind::runs) {
      for (const Run run : runs()) count += run.extra;
    }
    return count;
  }

  /// One past the last member.
  [[nodiscard]] std::uint32_t extent() const noexcept {
    if (empty()) return 0;
    if (kind == Kind::array) return offsets().back() + 1U;
    if (kind == Kind::runs) return runs().back().end();
    std::uint32_t count = chunk_words;
    while (words()[count - 1] == 0) --count;
    return 64 * count - static_cast<std::uint32_t>(std::countl_zero(words()[count - 1]));
  }

  [[nodiscard]] bool contains(Offset offset) const noexcept {
    if (kind == Kind::bitset) return test_bit(words(), offset);
    if (kind == Kind::array) {
      const std::size_t at = rank(offsets(), offset);
      return at < size && offsets()[at] == offset;
    }
    const auto run = std::partition_point(runs().begin(), runs().end(),
                                          [offset](Run each) { return each.end() <= offset; });
    return run != runs().end() && run->first <= offset;
  }

  /// Writes the members in rising order.
  void list(Offset* out) const noexcept {
    if (kind == Kind::array) {
      std::copy(offsets().begin(), offsets().end(), out);
    } else if (kind == Kind::runs) {
      for (const Run run : runs()) {
        for (std::uint32_t offset = run.first; offset < run.end(); ++offset) *out++ = offset_of(offset);
      }
    } else {
      for (std::uint32_t word = 0; word < chunk_words; ++word) {
        for (Word bits = words()[word]; bits != 0; bits &= bits - 1) {
          *out++ = offset_of(64 * word + static_cast<std::uint32_t>(std::countr_zero(bits)));
        }
      }
    }
  }
};

/// Writes the runs of an array or bitset, and returns their count. Gives up and returns 0 past `limit` runs.
[[nodiscard]] inline std::uint32_t find_runs(Container plain, std::uint32_t limit, Run* out) noexcept {
  std::uint32_t count = 0;
  if (plain.kind == Container::Kind::array) {
    const std::span<const Offset> offsets = plain.offsets();
    for (std::size_t first = 0, last = 0; first < offsets.size(); first = ++last) {
      if (count == limit) return 0;
      while (last + 1 < offsets.size() && offsets[last + 1] == offsets[last] + 1) ++last;
      out[count++] = {offsets[first], static_cast<Offset>(last - first)};
    }
    return count;
  }
  Word previous = 0;
  std::uint32_t first = 0;
  // An edge is a bit that differs from the one below it. A zero word past the end closes the last run.
  for (std::uint32_t word = 0; word <= chunk_words; ++word) {
    const Word bits = word < chunk_words ? plain.words()[word] : 0;
    for (Word edges = bits ^ ((bits << 1) | (previous >> 63)); edges != 0; edges &= edges - 1) {
      const auto bit = static_cast<std::uint32_t>(std::countr_zero(edges));
      if (((bits >> bit) & 1) != 0) {
        if (count == limit) return 0;
        first = 64 * word + bit;
      } else {
        out[count++] = {offset_of(first), offset_of(64 * word + bit - first - 1)};
      }
    }
    previous = bits;
  }
  return count;
}

}  // namespace bsi::detail
