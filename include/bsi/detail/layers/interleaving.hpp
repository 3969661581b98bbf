// How the buckets of an encoding share one space of positions.
#pragma once

#include <cstdint>

#include "bsi/detail/layers/plane.hpp"

namespace bsi::detail {

/// A key's bucket, and its place there, from 0.
struct Slot {
  std::uint32_t bucket = 0;
  std::uint32_t position = 0;

  friend constexpr bool operator==(Slot, Slot) noexcept = default;
};

/// Buckets take turns, a word of 64 positions each. They grow at nearly the same pace, so their vectors
/// together are one dense vector whatever their number, and each word of a plane still belongs to one bucket.
struct Interleaving {
  std::uint32_t buckets;

  /// The keys that one bucket can hold.
  [[nodiscard]] constexpr std::uint64_t capacity() const noexcept {
    return (std::uint64_t{1} << 26) / buckets * 64;
  }

  [[nodiscard]] constexpr Position position(Slot slot) const noexcept {
    return (slot.position / 64 * buckets + slot.bucket) * 64 + slot.position % 64;
  }
  [[nodiscard]] constexpr Slot slot(Position position) const noexcept {
    return {position / 64 % buckets, position / 64 / buckets * 64 + position % 64};
  }
};

}  // namespace bsi::detail
