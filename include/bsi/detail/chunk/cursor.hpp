// Reads a bitmap's containers in rising order of chunk.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "bsi/detail/layers/roaring.hpp"

namespace bsi::detail {

/// The index of the first of `chunks`, from `at` on, that is not below `chunk`.
[[nodiscard]] inline std::size_t advance_to(std::span<const ChunkId> chunks, std::size_t at,
                                            ChunkId chunk) noexcept {
  if (at == chunks.size() || chunks[at] >= chunk || ++at == chunks.size() || chunks[at] >= chunk) return at;
  // Chunks rise by at least one, so the answer is no further off than the difference.
  return at + rank(chunks.subspan(at, std::min<std::size_t>(chunks.size() - at, chunk - chunks[at])), chunk);
}

class Cursor {
 public:
  explicit Cursor(const Bitmap& bitmap) noexcept : bitmap_(&bitmap) {}

  /// The container of a chunk, which is empty if there is none. The chunk is not below the last one asked
  /// for.
  [[nodiscard]] Container seek(ChunkId chunk) noexcept {
    const std::span<const ChunkId> chunks = bitmap_->chunks();
    next_ = advance_to(chunks, next_, chunk);
    if (next_ == chunks.size() || chunks[next_] != chunk) return {};
    const Container container = (*bitmap_)[next_];
    bitmap_->prefetch_after(next_);
    // The containers of thin chunks follow each other in memory, too small for the hardware to see a stream.
    __builtin_prefetch(static_cast<const std::byte*>(container.data) + 2048);
    return container;
  }

 private:
  const Bitmap* bitmap_;
  std::size_t next_ = 0;
};

}  // namespace bsi::detail
