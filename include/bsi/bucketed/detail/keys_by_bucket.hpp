// A counting sort of keys by their buckets, and the way back to their first order.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/detail/base/parallel.hpp"
#include "bsi/detail/layers/interleaving.hpp"

namespace bsi::detail {

/// Each thread takes a stretch of the keys, and a bucket's keys keep their order whatever the number of
/// threads. Texts are copied, so those of a bucket lie together, and none depends on the caller's memory.
template <std::regular View>
class KeysByBucket {
 public:
  KeysByBucket(std::size_t most_keys, std::size_t buckets, const Options& options)
      : options_(options),
        buckets_(buckets),
        homes_(most_keys),
        ranks_(most_keys),
        keys_(most_keys),
        starts_(buckets + 1) {}

  template <std::invocable<std::size_t> KeyAt, std::invocable<View> BucketOf>
  void sort(std::size_t size, KeyAt key_at, BucketOf bucket_of) {
    size_ = size;
    parts_ = std::min(part_count(options_, size), thread_count(options_));
    places_.assign(parts_ * buckets_, {});
    for_each_part([&](std::size_t first, std::size_t end, Place* counts) {
      std::uint16_t* const homes = homes_.data();
      for (std::size_t i = first; i < end; ++i) homes[i] = static_cast<std::uint16_t>(bucket_of(key_at(i)));
      for (std::size_t i = first; i < end; ++i) counts[homes[i]].pass(key_at(i));
    });
    Place total;
    for (std::size_t bucket = 0; bucket < buckets_; ++bucket) {
      starts_[bucket] = total.key;
      for (std::size_t part = 0; part < parts_; ++part) {
        const Place count = std::exchange(places_[part * buckets_ + bucket], total);
        total = {total.key + count.key, total.byte + count.byte};
      }
    }
    starts_[buckets_] = size;
    if (total.byte > bytes_.size()) bytes_ = Buffer<char>(total.byte + total.byte / 16);
    for_each_part([&](std::size_t first, std::size_t end, Place* places) {
      const std::uint16_t* const homes = homes_.data() + first;
      std::uint32_t* const ranks = ranks_.data() + first;
      View* const keys = keys_.data();
      std::array<char*, is_text ? stretch : 0> copies;
      for (std::size_t i = 0; i < end - first; ++i) {
        Place& place = places[homes[i]];
        ranks[i] = static_cast<std::uint32_t>(place.key);
        if constexpr (is_text) copies[i] = bytes_.data() + place.byte;
        place.pass(key_at(first + i));
      }
      // The buckets are more streams than the hardware follows.
      const auto request = [&](std::size_t i) {
        prefetch_line(keys + ranks[i]);
        if constexpr (is_text) prefetch_line(copies[i] + key_at(first + i).size());
      };
      for_each_requested(end - first, request, [&](std::size_t i) {
        const View key = key_at(first + i);
        if constexpr (is_text) {
          std::copy(key.begin(), key.end(), copies[i]);
          keys[ranks[i]] = {copies[i], key.size()};
        } else {
          keys[ranks[i]] = key;
        }
      });
    });
  }

  /// Where a bucket's keys start among all the sorted ones.
  [[nodiscard]] std::size_t start(std::size_t bucket) const noexcept { return starts_[bucket]; }
  [[nodiscard]] std::span<const View> keys(std::size_t bucket) const noexcept {
    return {keys_.data() + starts_[bucket], starts_[bucket + 1] - starts_[bucket]};
  }

  /// Takes a position for each sorted key, and hands over each key's first index with its slot.
  template <std::invocable<std::size_t, Slot> Visit>
  void unsort(const std::uint32_t* positions, Visit visit) {
    for_each_part([&](std::size_t first, std::size_t end, Place* /*places*/) {
      const std::uint16_t* const homes = homes_.data() + first;
      const std::uint32_t* const ranks = ranks_.data() + first;
      for_each_requested(
          end - first, [=](std::size_t i) { prefetch_line(positions + ranks[i]); },
          [=](std::size_t i) {
            visit(first + i, Slot{homes[i], positions[ranks[i]]});
          });
    });
  }

 private:
  static constexpr bool is_text = std::same_as<View, std::string_view>;
  static constexpr std::size_t stretch = 2048;

  /// Among the sorted keys, and among the bytes of their texts.
  struct Place {
    std::size_t key = 0;
    std::size_t byte = 0;

    void pass([[maybe_unused]] View own) noexcept {
      ++key;
      if constexpr (is_text) byte += own.size();
    }
  };

  /// Hands over stretches of each part in order, with that part's place for each bucket.
  void for_each_part(FunctionRef<void(std::size_t first, std::size_t end, Place* places)> work) {
    run_parts(parts_, options_, [&](std::size_t part) {
      const std::size_t end = part_start(size_, part + 1, parts_);
      for (std::size_t first = part_start(size_, part, parts_); first < end; first += stretch) {
        work(first, std::min(first + stretch, end), places_.data() + part * buckets_);
        checkpoint(stretch);
      }
    });
  }

  const Options& options_;
  std::size_t buckets_;
  std::size_t size_ = 0;
  std::size_t parts_ = 1;
  /// Each key's bucket, in the first order.
  Buffer<std::uint16_t> homes_;
  /// And its place among the sorted keys.
  Buffer<std::uint32_t> ranks_;
  Buffer<View> keys_;
  Buffer<char> bytes_;
  std::vector<std::size_t> starts_;
  std::vector<Place> places_;
};

}  // namespace bsi::detail
