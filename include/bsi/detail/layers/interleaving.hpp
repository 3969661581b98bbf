// How the buckets of an encoding share one space of positions.
#pragma once

#include <cstdint>

#include "bsi/detail/base/numbers.hpp"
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

/// The bucket of many positions. A fraction of 2^64 stands for the division: the low word of a multiple of it
/// is the remainder's share of the divisor.
class BucketFinder {
 public:
  explicit constexpr BucketFinder(Interleaving interleaving) noexcept
      : buckets_(interleaving.buckets), fraction_(~std::uint64_t{0} / buckets_ + 1) {}

  [[nodiscard]] constexpr std::uint64_t operator()(Position position) const noexcept {
    const std::uint64_t share = fraction_ * (position / 64);
    return static_cast<std::uint64_t>((Uint128{share} * buckets_) >> 64);
  }

 private:
  std::uint64_t buckets_;
  std::uint64_t fraction_;
};

}  // namespace bsi::detail
