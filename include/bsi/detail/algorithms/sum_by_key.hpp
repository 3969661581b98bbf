// Sums the rows of each key, for rows whose chunks come in order.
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

/// Takes a chunk's keys, and a row for each slot of their frame.
using ChunkSink = FunctionRef<void(ChunkId, const Frame&, const Code* rows)>;

/// Sums the rows of one chunk at a time in a table, so that their order and repeats within it do not matter.
class ChunkTable {
 public:
  explicit ChunkTable(ChunkSink sink) : sink_(sink) {}

  /// Returns false at a row whose chunk has already been passed.
  [[nodiscard]] bool add(std::span<const Row> rows) {
    while (!rows.empty()) {
      const ChunkId chunk = chunk_of(rows[0].position);
      if (chunk < chunk_) return false;
      if (chunk > chunk_) flush();
      chunk_ = chunk;
      rows = rows.subspan(add_within_chunk(rows));
    }
    return true;
  }

  void flush() {
    if (extent_ == 0) return;
    workspace_.reset();
    const std::uint32_t words = Frame::words_for(extent_);
    const std::uint32_t size = workspace_.kernels().count(present_.data(), present_.data(), words);
    const Frame frame = Frame::over(workspace_, present_.data(), size, extent_);
    Code* const sums = sums_.data();
    if (frame.is_packed()) {
      auto* const rows = workspace_.allocate<Code>(size + kernel_overrun);
      Code* next = rows;
      for (const Offset offset : frame.offsets()) *next++ = std::exchange(sums[offset], 0);
      sink_(chunk_, frame, rows);
    } else {
      sink_(chunk_, frame, sums);
      std::memset(sums, 0, frame.slots() * sizeof(Code));
    }
    std::memset(present_.data(), 0, words * sizeof(Word));
    extent_ = 0;
  }

 private:
  /// Returns how many of the rows, from the first on, were in the current chunk.
  [[nodiscard]] std::size_t add_within_chunk(std::span<const Row> rows) noexcept {
    std::array<Offset, RowSource::batch_rows> offsets;
    Code* const sums = sums_.data();
    const Position base = position_of(chunk_, 0);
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
    workspace_.kernels().spread(offsets.data(), count, present_.data(), nullptr);
    extent_ = std::max(extent_, highest + 1);
    return count;
  }

  /// The table is zeroed as it comes into use, so that a few small keys do not pay for all of it.
  BSI_SLOW_PATH void clear_up_to(std::uint32_t offset) noexcept {
    const std::uint32_t end = 64 * Frame::words_for(offset + 1);
    std::memset(sums_.data() + cleared_, 0, (end - cleared_) * sizeof(Code));
    cleared_ = end;
  }

  alignas(line_bytes) std::array<Word, chunk_words> present_{};
  ChunkSink sink_;
  Workspace workspace_;
  Buffer<Code> sums_{chunk_size};
  std::uint32_t cleared_ = 0;
  std::uint32_t extent_ = 0;
  ChunkId chunk_ = 0;
};

/// Sums some rows by key. Returns false, part of the way through, if their chunks do not come in order.
[[nodiscard]] inline bool sum_by_key(const RowSource& source, std::size_t first, std::size_t end,
                                     ChunkSink sink) {
  ChunkTable table(sink);
  if (!source.read_all(first, end, [&](std::span<const Row> rows) { return table.add(rows); })) return false;
  table.flush();
  return true;
}

}  // namespace bsi::detail
