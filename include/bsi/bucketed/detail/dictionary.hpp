// The keys of an encoding, bucket by bucket.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bsi/bucketed/detail/bucket.hpp"
#include "bsi/bucketed/detail/keys_by_bucket.hpp"
#include "bsi/detail/base/parallel.hpp"
#include "bsi/detail/layers/interleaving.hpp"

namespace bsi::detail {

/// Tells encodings apart. A saved and loaded copy keeps it.
using Lineage = std::array<std::uint64_t, 2>;

inline constexpr std::uint32_t most_buckets = 65536;

template <class Key>
class Dictionary {
 public:
  using View = typename Bucket<Key>::View;

  Dictionary(std::uint32_t buckets, Lineage lineage, std::uint64_t seed)
      : interleaving_{buckets},
        lineage_(lineage),
        buckets_(buckets, Bucket<Key>(seed, interleaving_.capacity())) {}

  [[nodiscard]] Interleaving interleaving() const noexcept { return interleaving_; }
  [[nodiscard]] Lineage lineage() const noexcept { return lineage_; }
  [[nodiscard]] const Bucket<Key>& operator[](std::uint32_t bucket) const noexcept {
    return buckets_[bucket];
  }

  [[nodiscard]] std::uint64_t size() const noexcept {
    std::uint64_t size = 0;
    for (const Bucket<Key>& bucket : buckets_) size += bucket.keys().size();
    return size;
  }

  [[nodiscard]] std::size_t memory_bytes() const noexcept {
    std::size_t bytes = sizeof(*this);
    for (const Bucket<Key>& bucket : buckets_) bytes += bucket.memory_bytes();
    return bytes;
  }

  [[nodiscard]] const Key& key_at(Position position) const noexcept {
    const Slot slot = interleaving_.slot(position);
    return buckets_[slot.bucket].keys()[slot.position];
  }

  [[nodiscard]] std::uint32_t bucket_of(View key) const noexcept {
    const std::uint64_t hashed = Bucket<Key>::hash(key);
    const std::uint64_t count = interleaving_.buckets;
    if constexpr (sizeof(Key) == 4) return static_cast<std::uint32_t>(hashed * count >> 32);
    // The usual counts spare a division.
    return static_cast<std::uint32_t>((count & (count - 1)) == 0 ? hashed & (count - 1) : hashed % count);
  }

  [[nodiscard]] std::optional<Position> find(View key) const noexcept {
    const std::uint32_t bucket = bucket_of(key);
    const std::optional<std::uint32_t> position = buckets_[bucket].find(key);
    return position ? std::optional(interleaving_.position({bucket, *position})) : std::nullopt;
  }

  /// Finds or adds a key. Throws EncodingError if there is no room for it.
  [[nodiscard]] Position place(View key) {
    const std::uint32_t bucket = bucket_of(key);
    return interleaving_.position({bucket, buckets_[bucket].place(key)});
  }

  static constexpr std::uint32_t absent = Bucket<Key>::absent;

  /// The keys that `look_up` takes at a time. That bounds its scratch memory, and is still several keys for
  /// each page of a dictionary of hundreds of millions.
  static constexpr std::size_t slab_keys = std::size_t{1} << 21;

  /// Finds, or with `adding` places, `count` keys, and hands `visit` each one's index and slot. Threads may
  /// call `key_at` and `visit` for different indexes at once. A look-up at random in a large dictionary
  /// misses every cache, so the keys are sorted by bucket and taken a bucket at a time.
  template <std::invocable<std::size_t> KeyAt, std::invocable<std::size_t, Slot> Visit>
  void look_up(std::size_t count, KeyAt key_at, bool adding, const Options& options, Visit visit) {
    KeysByBucket<View> sorted(std::min(count, slab_keys), buckets_.size(), options);
    const Buffer<std::uint32_t> positions(std::min(count, slab_keys));
    for (std::size_t first = 0; first < count; first += slab_keys) {
      const std::size_t size = std::min(count - first, slab_keys);
      sorted.sort(
          size, [=](std::size_t i) -> View { return key_at(first + i); },
          [this](View key) { return bucket_of(key); });
      const std::size_t parts = std::min(part_count(options, size), buckets_.size());
      run_parts(parts, options, [&](std::size_t part) {
        for (std::size_t bucket = part_start(buckets_.size(), part, parts);
             bucket < part_start(buckets_.size(), part + 1, parts); ++bucket)
          buckets_[bucket].look_up(sorted.keys(bucket), adding, positions.data() + sorted.start(bucket));
      });
      sorted.unsort(positions.data(), [=](std::size_t i, Slot slot) { visit(first + i, slot); });
    }
  }

  /// Whether this is the other, perhaps with more keys added.
  [[nodiscard]] bool extends(const Dictionary& other) const noexcept {
    const auto starts_with = [](const Bucket<Key>& ours, const Bucket<Key>& theirs) {
      const std::size_t count = theirs.keys().size();
      return count <= ours.keys().size() && ours.digest(count) == theirs.digest(count);
    };
    return lineage_ == other.lineage_ && std::equal(buckets_.begin(), buckets_.end(), other.buckets_.begin(),
                                                    other.buckets_.end(), starts_with);
  }

 private:
  Interleaving interleaving_;
  Lineage lineage_;
  std::vector<Bucket<Key>> buckets_;
};

}  // namespace bsi::detail
