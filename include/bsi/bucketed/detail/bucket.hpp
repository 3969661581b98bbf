// The keys of one bucket: a list by position, and a hash table back from key to position.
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

#include "bsi/detail/base/buffer.hpp"
#include "bsi/detail/base/interruption.hpp"
#include "bsi/detail/base/slow_path.hpp"
#include "bsi/error.hpp"
#include "bsi/murmur3.hpp"

namespace bsi::detail {

template <class Key>
class Bucket {
  static_assert(std::same_as<Key, std::string> || (Integer<Key> && sizeof(Key) >= 4),
                "bsi: the keys of an Encoding are integers of 32 or 64 bits, or std::string. For smaller "
                "keys use bsi::Vector.");

 public:
  using View = std::conditional_t<Integer<Key>, Key, std::string_view>;

  /// `seed` only scatters the table, so that no choice of keys is slow in every run.
  Bucket(std::uint64_t seed, std::uint64_t capacity) noexcept
      : seed_(murmur::avalanche(seed) | 0x8000000000000001),
        capacity_(static_cast<std::uint32_t>(std::min(capacity, most_keys))) {}

  [[nodiscard]] static std::uint64_t hash(View key) noexcept {
    if constexpr (!Integer<Key>) {
      return murmur3_64(key);
    } else if constexpr (sizeof(Key) == 4) {
      return murmur3_32(static_cast<std::uint32_t>(key));
    } else {
      return murmur3_64(static_cast<std::uint64_t>(key));
    }
  }

  [[nodiscard]] const std::vector<Key>& keys() const noexcept { return keys_; }

  [[nodiscard]] std::optional<std::uint32_t> find(View key) const noexcept { return find(key, scatter(key)); }

  /// Finds or adds a key. Throws EncodingError if there is no room for it.
  [[nodiscard]] std::uint32_t place(View key) { return place(key, scatter(key)); }

  /// A position where a key was looked for and not found. No bucket is that long.
  static constexpr std::uint32_t absent = ~std::uint32_t{0};

  /// Finds, or with `adding` places, many keys. Each needs an entry of the table, then the key that it points
  /// to, and for a text then its characters, so each of those is asked of memory for a whole batch before any
  /// is used.
  void look_up(std::span<const View> keys, bool adding, std::uint32_t* positions) {
    constexpr std::size_t batch = 128;
    // Where most lines will be needed, asking for them in order is quicker.
    if (8 * keys.size() >= keys_.size()) {
      request_all(std::as_bytes(std::span(table_)));
      if constexpr (Integer<Key>) request_all(std::as_bytes(std::span(keys_)));
    }
    std::array<std::uint64_t, batch> scattered;
    std::array<std::uint32_t, batch> guesses;
    for (std::size_t first = 0; first < keys.size(); first += batch) {
      const std::span own = keys.subspan(first, std::min(batch, keys.size() - first));
      for (std::size_t i = 0; i < own.size(); ++i) {
        scattered[i] = scatter(own[i]);
        if (!table_.empty()) prefetch_line(&table_[(scattered[i] >> 32) & mask()]);
      }
      for (std::size_t i = 0; i < own.size(); ++i) {
        guesses[i] = keys_.empty() ? absent : guess(scattered[i]);
        prefetch_line(keys_.data() + (guesses[i] != absent ? guesses[i] : 0));
      }
      if constexpr (!Integer<Key>) {
        for (std::size_t i = 0; i < own.size(); ++i) {
          if (guesses[i] == absent) continue;
          prefetch_line(keys_[guesses[i]].data());
          prefetch_line(keys_[guesses[i]].data() + keys_[guesses[i]].size());
        }
      }
      for (std::size_t i = 0; i < own.size(); ++i) {
        const bool is_right = guesses[i] != absent && keys_[guesses[i]] == own[i];
        positions[first + i] = is_right ? guesses[i]
                               : adding ? place(own[i], scattered[i])
                                        : find(own[i], scattered[i]).value_or(absent);
      }
      checkpoint(own.size());
    }
  }

  /// A fingerprint of the first `count` keys and their order. It is part of the stored format.
  [[nodiscard]] std::uint64_t digest(std::size_t count) const noexcept {
    if (count == keys_.size()) return digest_;
    std::uint64_t digest = checkpoints_[count / checkpoint_keys];
    for (std::size_t i = count - count % checkpoint_keys; i < count; ++i)
      digest = chained(digest, hash(keys_[i]));
    return digest;
  }

  [[nodiscard]] std::size_t memory_bytes() const noexcept {
    std::size_t bytes = sizeof(*this) + keys_.capacity() * sizeof(Key) +
                        table_.capacity() * sizeof(std::uint32_t) +
                        checkpoints_.capacity() * sizeof(std::uint64_t);
    if constexpr (!Integer<Key>) {
      for (const Key& key : keys_) bytes += heap_bytes(key);
    }
    return bytes;
  }

 private:
  /// What a table of 2^32 entries holds, three quarters full.
  static constexpr std::uint64_t most_keys = std::uint64_t{3} << 30;
  static constexpr std::size_t checkpoint_keys = 256;

  /// Up to what a second-level cache holds.
  static void request_all(std::span<const std::byte> bytes) noexcept {
    for (std::size_t at = 0; bytes.size() <= 262'144 && at < bytes.size(); at += line_bytes)
      prefetch_line(&bytes[at]);
  }

  [[nodiscard]] static std::uint64_t chained(std::uint64_t digest, std::uint64_t hashed) noexcept {
    return murmur::avalanche(digest + hashed + 1);
  }

  /// A second, seeded hash: the keys of a bucket share bits of the first, and anyone can make texts that
  /// share it all. The top half is where a search starts.
  [[nodiscard]] std::uint64_t scatter(View key) const noexcept {
    const auto mix = [this](std::uint64_t state, std::uint64_t word) {
      const Uint128 product = Uint128{state ^ word} * seed_;
      return (static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64)) *
             murmur::first_factor;
    };
    if constexpr (Integer<Key>) {
      return mix(seed_, static_cast<std::uint64_t>(key));
    } else {
      std::uint64_t state = mix(seed_, key.size());
      for (std::size_t done = 0; done < key.size(); done += 8) {
        std::uint64_t word = 0;
        // The last word overlaps the one before it, since a copy of any other length is a call.
        key.size() >= 8 ? std::memcpy(&word, key.data() + std::min(done, key.size() - 8), 8)
                        : std::memcpy(&word, key.data(), key.size());
        state = mix(state, word);
      }
      return state;
    }
  }

  // An entry is 0, or a position + 1 under `mask` with a tag above it, which spares comparing most other
  // keys.
  [[nodiscard]] std::uint32_t mask() const noexcept { return static_cast<std::uint32_t>(table_.size() - 1); }
  [[nodiscard]] std::uint32_t tag(std::uint64_t scattered) const noexcept {
    return static_cast<std::uint32_t>(scattered) & ~mask();
  }

  /// Where a key's entry is, or belongs.
  [[nodiscard]] std::size_t probe(View key, std::uint64_t scattered) const noexcept {
    for (std::size_t at = (scattered >> 32) & mask();; at = (at + 1) & mask()) {
      const std::uint32_t entry = table_[at];
      if (entry == 0 || ((entry & ~mask()) == tag(scattered) && keys_[(entry & mask()) - 1] == key))
        return at;
    }
  }

  /// The position in the first of a search's first three entries that has its tag, or `absent`. It is nearly
  /// always the key's, if the bucket has the key, and no branch depends on it.
  [[nodiscard]] std::uint32_t guess(std::uint64_t scattered) const noexcept {
    std::uint32_t found = 0;
#pragma GCC unroll 3
    for (std::uint64_t step = 3; step > 0; --step) {
      const std::uint32_t entry = table_[((scattered >> 32) + step - 1) & mask()];
      found ^= (found ^ entry) & (0 - static_cast<std::uint32_t>((entry & ~mask()) == tag(scattered)));
    }
    return (found & mask()) - 1;
  }

  [[nodiscard]] std::optional<std::uint32_t> find(View key, std::uint64_t scattered) const noexcept {
    if (table_.empty()) return std::nullopt;
    const std::uint32_t entry = table_[probe(key, scattered)];
    return entry != 0 ? std::optional((entry & mask()) - 1) : std::nullopt;
  }

  [[nodiscard]] std::uint32_t place(View key, std::uint64_t scattered) {
    if (4 * keys_.size() >= 3 * table_.size() && keys_.size() < most_keys)
      rehash(std::max<std::size_t>(2 * table_.size(), 4));
    std::uint32_t& entry = table_[probe(key, scattered)];
    if (entry == 0) {
      append(key);
      entry = tag(scattered) | static_cast<std::uint32_t>(keys_.size());
    }
    return (entry & mask()) - 1;
  }

  void append(View key) {
    const std::size_t count = keys_.size();
    if (count == capacity_) {
      throw EncodingError(concatenate({"bsi: the encoding has no room for key ", key_text(key),
                                       ": it holds at most ", number_text(capacity_), " in a bucket"}));
    }
    if (count == checkpoints_.size() * checkpoint_keys) checkpoints_.push_back(digest_);
    // The view may be of a key that growing is about to move.
    Key owned(key);
    // Buckets fill at one pace, so doubling would leave them all half empty at once.
    if (count == keys_.capacity()) keys_.reserve(count + count / 3 + 2);
    digest_ = chained(digest_, hash(keys_.emplace_back(std::move(owned))));
  }

  BSI_SLOW_PATH void rehash(std::size_t size) {
    table_ = output_column<std::uint32_t>(size);
    std::uint32_t number = 0;
    for (const Key& key : keys_) {
      const std::uint64_t scattered = scatter(key);
      table_[probe(key, scattered)] = tag(scattered) | ++number;
    }
  }

  std::vector<Key> keys_;
  std::vector<std::uint32_t> table_;
  /// The digest before every `checkpoint_keys`th key.
  std::vector<std::uint64_t> checkpoints_;
  std::uint64_t digest_ = 0;
  std::uint64_t seed_;
  std::uint32_t capacity_;
};

}  // namespace bsi::detail
