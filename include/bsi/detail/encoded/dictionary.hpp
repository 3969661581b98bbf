// The keys of an encoding: a list for each bucket, and one hash table from key to position.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bsi/detail/buffer.hpp"
#include "bsi/detail/interleaving.hpp"
#include "bsi/error.hpp"
#include "bsi/murmur3.hpp"

namespace bsi::detail {

/// Tells encodings apart. A saved and loaded copy keeps it.
using Lineage = std::array<std::uint64_t, 2>;

inline constexpr std::uint32_t most_buckets = 65536;

template <class Key>
class Dictionary {
  static_assert(std::same_as<Key, std::string> || (Integer<Key> && sizeof(Key) >= 4),
                "bsi: the keys of an Encoding are integers of 32 or 64 bits, or std::string. For smaller "
                "keys use bsi::Vector.");

 public:
  using View = std::conditional_t<Integer<Key>, Key, std::string_view>;
  /// Enough keys for their cache misses to overlap, and few enough to stay in the cache.
  static constexpr std::size_t batch_size = 128;

  /// `seed` only scatters the table, so that no choice of keys is slow in every run.
  Dictionary(std::uint32_t buckets, Lineage lineage, std::uint64_t seed)
      : interleaving_{buckets}, lineage_(lineage), seed_(seed | 1), buckets_(buckets) {
    grow();
  }

  [[nodiscard]] Interleaving interleaving() const noexcept { return interleaving_; }
  [[nodiscard]] Lineage lineage() const noexcept { return lineage_; }
  [[nodiscard]] std::uint64_t size() const noexcept { return size_; }
  [[nodiscard]] const std::vector<Key>& keys(std::uint32_t bucket) const noexcept {
    return buckets_[bucket].keys;
  }

  [[nodiscard]] const Key& key_at(Position position) const noexcept {
    const Slot slot = interleaving_.slot(position);
    return keys(slot.bucket)[slot.position];
  }

  [[nodiscard]] std::uint32_t bucket_of(View key) const noexcept { return bucket_of_hash(hash(key)); }

  [[nodiscard]] std::optional<Position> find(View key) const noexcept {
    const Entry entry = entry_for(key, tag_of(hash(key)));
    return entry.tag != 0 ? std::optional(entry.position) : std::nullopt;
  }

  /// Finds or adds a key. Throws EncodingError if there is no room for it.
  [[nodiscard]] Position place(View key) {
    const std::uint64_t hashed = hash(key);
    const std::uint32_t tag = tag_of(hashed);
    if (4 * size_ >= 3 * table_.size()) grow();
    Entry& entry = entry_for(key, tag);
    if (entry.tag == 0) entry = {tag, append(key, hashed)};
    return entry.position;
  }

  /// Brings into the cache what `find` and `place` will read for a batch of keys.
  void prefetch(std::span<const View> batch) const noexcept {
    std::array<std::uint32_t, batch_size> tags;
    for (std::size_t i = 0; i < batch.size(); ++i)
      __builtin_prefetch(table_.data() + home(tags[i] = tag_of(hash(batch[i]))));
    for (std::size_t i = 0; i < batch.size(); ++i) {
      std::size_t at = home(tags[i]);
      while (table_.data()[at].tag != 0 && table_.data()[at].tag != tags[i])
        at = (at + 1) & (table_.size() - 1);
      if (table_.data()[at].tag != 0) __builtin_prefetch(&key_at(table_.data()[at].position));
    }
  }

  /// A fingerprint of a bucket's first `count` keys and their order. It is part of the stored format.
  [[nodiscard]] std::uint64_t digest(std::uint32_t bucket, std::size_t count) const noexcept {
    const Bucket& chosen = buckets_[bucket];
    if (count == chosen.keys.size()) return chosen.digest;
    std::uint64_t digest = chosen.checkpoints[count / checkpoint_keys];
    for (std::size_t i = count - count % checkpoint_keys; i < count; ++i)
      digest = chained(digest, hash(chosen.keys[i]));
    return digest;
  }

  /// Whether this is the other, perhaps with more keys added.
  [[nodiscard]] bool extends(const Dictionary& other) const noexcept {
    if (lineage_ != other.lineage_ || buckets_.size() != other.buckets_.size()) return false;
    for (std::uint32_t bucket = 0; bucket < buckets_.size(); ++bucket) {
      const std::size_t count = other.keys(bucket).size();
      if (count > keys(bucket).size() || digest(bucket, count) != other.digest(bucket, count)) return false;
    }
    return true;
  }

  [[nodiscard]] std::size_t memory_bytes() const noexcept {
    std::size_t bytes = sizeof(*this) + table_.size() * sizeof(Entry) + buckets_.size() * sizeof(Bucket);
    for (const Bucket& bucket : buckets_) {
      bytes += bucket.keys.capacity() * sizeof(Key) + bucket.checkpoints.capacity() * sizeof(std::uint64_t);
      if constexpr (!Integer<Key>) {
        for (const Key& key : bucket.keys) bytes += heap_bytes(key);
      }
    }
    return bytes;
  }

 private:
  /// The tag's top bits are the entry's home, so the table grows without reading a key. An empty entry's is
  /// 0.
  struct Entry {
    std::uint32_t tag;
    Position position;
  };

  struct Bucket {
    std::vector<Key> keys;
    /// The digest before every `checkpoint_keys`th key.
    std::vector<std::uint64_t> checkpoints;
    std::uint64_t digest = 0;
  };

  static constexpr std::size_t checkpoint_keys = 256;

  [[nodiscard]] static std::uint64_t hash(View key) noexcept {
    if constexpr (!Integer<Key>) {
      return murmur3_64(key);
    } else if constexpr (sizeof(Key) == 4) {
      return murmur3_32(static_cast<std::uint32_t>(key));
    } else {
      return murmur3_64(static_cast<std::uint64_t>(key));
    }
  }

  [[nodiscard]] static std::uint64_t chained(std::uint64_t digest, std::uint64_t hashed) noexcept {
    return murmur::avalanche(digest + hashed + 1);
  }

  [[nodiscard]] std::uint32_t bucket_of_hash(std::uint64_t hashed) const noexcept {
    const std::uint64_t count = interleaving_.buckets;
    return static_cast<std::uint32_t>(sizeof(Key) == 4 ? hashed * count >> 32 : hashed % count);
  }

  /// Mixed again, since the keys of a few buckets share bits of their hashes.
  [[nodiscard]] std::uint32_t tag_of(std::uint64_t hashed) const noexcept {
    hashed *= seed_;
    return static_cast<std::uint32_t>(((hashed ^ (hashed >> 32)) * murmur::first_factor) >> 32) | 1;
  }
  [[nodiscard]] std::size_t home(std::uint32_t tag) const noexcept { return tag * table_.size() >> 32; }

  /// The key's entry, or the empty one where it belongs.
  [[nodiscard]] Entry& entry_for(View key, std::uint32_t tag) const noexcept {
    for (std::size_t at = home(tag);; at = (at + 1) & (table_.size() - 1)) {
      Entry& entry = table_.data()[at];
      if (entry.tag == 0 || (entry.tag == tag && key_at(entry.position) == key)) return entry;
    }
  }

  [[nodiscard]] Position append(View key, std::uint64_t hashed) {
    const std::uint32_t index = bucket_of_hash(hashed);
    Bucket& bucket = buckets_[index];
    const std::size_t count = bucket.keys.size();
    if (count == interleaving_.capacity() || size_ == most_keys) {
      throw EncodingError(concatenate({"bsi: the encoding has no room for key ", key_text(key),
                                       ": it holds at most ", number_text(most_keys), " keys, and ",
                                       number_text(interleaving_.capacity()), " in a bucket"}));
    }
    if (count == bucket.checkpoints.size() * checkpoint_keys) bucket.checkpoints.push_back(bucket.digest);
    // Buckets fill at one pace, so doubling would leave them all half empty at once.
    if (count == bucket.keys.capacity()) bucket.keys.reserve(count + count / 2 + 4);
    bucket.keys.emplace_back(key);
    bucket.digest = chained(bucket.digest, hashed);
    ++size_;
    return interleaving_.position({index, static_cast<std::uint32_t>(count)});
  }

  [[gnu::noinline]] void grow() {
    if (size_ == most_keys) return;
    Buffer<Entry> old(std::max<std::size_t>(2 * table_.size(), 64));
    std::memset(old.data(), 0, old.size() * sizeof(Entry));
    std::swap(old, table_);
    for (const Entry entry : old.span()) {
      if (entry.tag == 0) continue;
      std::size_t at = home(entry.tag);
      while (table_.data()[at].tag != 0) at = (at + 1) & (table_.size() - 1);
      table_.data()[at] = entry;
    }
  }

  /// What a table of 2^32 entries holds, three quarters full.
  static constexpr std::uint64_t most_keys = std::uint64_t{3} << 30;

  Interleaving interleaving_;
  Lineage lineage_;
  std::uint64_t seed_;
  std::vector<Bucket> buckets_;
  Buffer<Entry> table_;
  std::uint64_t size_ = 0;
};

}  // namespace bsi::detail
