// A digit's masks. On hashed keys most of them have nothing in a given chunk, so they are listed by chunk
// too.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bsi/detail/layers/slices.hpp"

namespace bsi::detail {

class DigitBitmaps {
 public:
  struct Entry {
    std::uint32_t mask;
    ChunkId chunk;
    /// An array is listed here, which spares four cache misses on the way to it. Any other container has size
    /// 0.
    std::uint16_t size;
    const void* array;
  };

  explicit DigitBitmaps(std::vector<Slices> masks) : masks_(std::move(masks)) {
    std::size_t size = 0;
    for (const Slices& mask : masks_) size += mask.keys().size();
    entries_.reserve(size);
    for (std::uint32_t mask = 0; mask < masks_.size(); ++mask) {
      const Bitmap& keys = masks_[mask].keys();
      for (std::size_t i = 0; i < keys.size(); ++i) {
        const Container own = keys[i].kind == Container::Kind::array ? keys[i] : Container{};
        entries_.push_back({mask, keys.chunks()[i], static_cast<std::uint16_t>(own.size), own.data});
      }
    }
    std::stable_sort(entries_.begin(), entries_.end(), [](Entry a, Entry b) { return a.chunk < b.chunk; });
  }

  DigitBitmaps(const DigitBitmaps&) = delete;
  DigitBitmaps& operator=(const DigitBitmaps&) = delete;

  [[nodiscard]] const std::vector<Slices>& masks() const noexcept { return masks_; }
  [[nodiscard]] Container container(Entry entry) const noexcept {
    return entry.size > 0 ? Container{entry.array, entry.size} : masks_[entry.mask].keys().find(entry.chunk);
  }

  /// Those of the masks from `first` up to `end` that have a key in a chunk, rising. They are no earlier than
  /// `start`, which moves past them, and the search costs the logarithm of how far it moves.
  [[nodiscard]] std::span<const Entry> in_chunk(ChunkId chunk, std::uint64_t first, std::uint64_t end,
                                                std::size_t& start) const noexcept {
    const auto advance = [&](std::uint64_t mask) {
      const auto is_before = [&](Entry entry) {
        return entry.chunk != chunk ? entry.chunk < chunk : entry.mask < mask;
      };
      std::size_t stride = 1;
      for (; start + stride <= entries_.size() && is_before(entries_[start + stride - 1]); stride *= 2)
        start += stride;
      const Entry* const from = entries_.data() + start;
      start += static_cast<std::size_t>(
          std::partition_point(from, from + std::min(stride - 1, entries_.size() - start), is_before) - from);
      return entries_.data() + start;
    };
    const Entry* const low = advance(first);
    return {low, advance(end)};
  }

  [[nodiscard]] std::span<const Entry> entries() const noexcept { return entries_; }

  [[nodiscard]] std::size_t memory_bytes() const noexcept {
    std::size_t bytes = entries_.capacity() * sizeof(Entry);
    for (const Slices& mask : masks_) bytes += sizeof mask + mask.memory_bytes();
    return bytes;
  }

 private:
  std::vector<Slices> masks_;
  std::vector<Entry> entries_;
};

}  // namespace bsi::detail
