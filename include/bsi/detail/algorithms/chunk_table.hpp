// Sums the rows of one chunk in a table, so that their order and repeats do not matter.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <span>
#include <utility>

#include "bsi/detail/algorithms/row_source.hpp"
#include "bsi/detail/base/slow_path.hpp"
#include "bsi/detail/chunk/frame.hpp"

namespace bsi::detail {

class ChunkTable {
 public:
  /// Takes up to a batch of rows, as far as they are in a chunk, and returns how many.
  [[nodiscard]] std::size_t add(ChunkId chunk, std::span<const Row> rows) {
    if (sums_.size() == 0) sums_ = Buffer<Code>(chunk_size);
    std::array<Offset, RowSource::batch_rows> offsets;
    Code* const sums = sums_.data();
    const Position base = position_of(chunk, 0);
    std::uint32_t highest = 0;
    std::size_t count = 0;
    for (; count < rows.size(); ++count) {
      const Position offset = rows[count].position - base;
      if (offset >= cleared_) {
        if (offset >= chunk_size) break;
        clear_up_to(offset);
      }
      sums[offset] += rows[count].code;
      offsets[count] = offset_of(offset);
      highest = std::max(highest, offset);
    }
    kernels_->spread(offsets.data(), count, present_.data(), nullptr);
    extent_ = std::max(extent_, highest + 1);
    return count;
  }

  /// A direct frame over its keys, for whose slots `sums` has rows.
  [[nodiscard]] Frame frame(Workspace& workspace, ChunkId chunk) const noexcept {
    return {workspace, chunk, present_.data(),
            kernels_->count(present_.data(), present_.data(), words_for(extent_)), extent_};
  }
  [[nodiscard]] const Code* sums() const noexcept { return sums_.data(); }

  void clear() noexcept {
    std::memset(sums_.data(), 0, 64 * words_for(extent_) * sizeof(Code));
    forget_keys();
  }

  /// Lists the keys and their sums, which leaves it clear. It writes up to `kernel_overrun` more offsets.
  void drain(Offset* offsets, Code* codes) noexcept {
    Code* const sums = sums_.data();
    for (const Offset offset :
         std::span(offsets, kernels_->list(present_.data(), words_for(extent_), offsets)))
      *codes++ = std::exchange(sums[offset], 0);
    forget_keys();
  }

 private:
  void forget_keys() noexcept {
    std::memset(present_.data(), 0, words_for(extent_) * sizeof(Word));
    extent_ = 0;
  }

  /// The table is zeroed as it comes into use, so that a few small keys do not pay for all of it.
  BSI_SLOW_PATH void clear_up_to(std::uint32_t offset) noexcept {
    const std::uint32_t end = 64 * words_for(offset + 1);
    std::memset(sums_.data() + cleared_, 0, (end - cleared_) * sizeof(Code));
    cleared_ = end;
  }

  alignas(line_bytes) std::array<Word, chunk_words> present_{};
  const Kernels* kernels_ = &active_kernels();
  Buffer<Code> sums_;
  std::uint32_t cleared_ = 0;
  std::uint32_t extent_ = 0;
};

}  // namespace bsi::detail
