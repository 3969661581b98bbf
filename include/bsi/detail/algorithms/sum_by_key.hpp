// Sums the rows of each key, for rows whose chunks come in order, and gathers them into frames.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "bsi/detail/algorithms/chunk_table.hpp"
#include "bsi/detail/chunk/side.hpp"

namespace bsi::detail {

/// Takes some keys, and a row for each slot of their frame.
using FrameSink = FunctionRef<void(const Frame&, const Code* rows)>;

/// A chunk's rows go on the end of a list. If they turn out to be many, or many and in no order, they move to
/// a table.
class RowSummer {
 public:
  /// For at most this many rows.
  RowSummer(FrameSink sink, std::size_t rows)
      : sink_(sink),
        offsets_(std::min<std::size_t>(rows, frame_keys + thin_limit) + kernel_overrun),
        codes_(offsets_.size()) {}

  /// Returns false at a row whose chunk has already been passed.
  [[nodiscard]] bool add(std::span<const Row> rows) {
    while (!rows.empty()) {
      const ChunkId chunk = chunk_of(rows[0].position);
      if (chunk < chunk_) return false;
      if (chunk > chunk_) close_chunk(chunk);
      if (!is_tabled_ && open_rows() == thin_limit) move_to_table();
      rows = rows.subspan(is_tabled_ ? table_.add(chunk, rows) : list(rows));
    }
    return true;
  }

  void finish() {
    close_chunk(chunk_);
    hand_over();
  }

 private:
  [[nodiscard]] std::uint32_t open_rows() const noexcept { return size_ - starts_[pieces_]; }

  /// Returns how many of the rows, from the first on, it took.
  [[nodiscard]] std::size_t list(std::span<const Row> rows) noexcept {
    Offset* const offsets = offsets_.data() + size_;
    Code* const codes = codes_.data() + size_;
    const Position base = position_of(chunk_, 0);
    const std::size_t most = std::min<std::size_t>(rows.size(), thin_limit - open_rows());
    std::uint32_t least = open_rows() > 0 ? offsets[-1] + 1U : 0;
    std::uint32_t falls = 0;
    std::size_t count = 0;
    for (; count < most; ++count) {
      const Position offset = rows[count].position - base;
      if (offset >= chunk_size) break;
      // The top bit is set if the difference is negative.
      falls |= offset - least;
      least = offset + 1;
      offsets[count] = offset_of(offset);
      codes[count] = rows[count].code;
    }
    rises_ = rises_ && (falls >> 31) == 0;
    size_ += static_cast<std::uint32_t>(count);
    return count;
  }

  void move_to_table() {
    std::array<Row, RowSource::batch_rows> rows;
    for (std::uint32_t next = starts_[pieces_]; next < size_;) {
      std::size_t count = 0;
      for (; count < rows.size() && next < size_; ++next)
        rows[count++] = {position_of(chunk_, offsets_.data()[next]), codes_.data()[next]};
      static_cast<void>(table_.add(chunk_, {rows.data(), count}));
    }
    size_ = starts_[pieces_];
    is_tabled_ = true;
  }

  /// Sorts the open rows, of which there are few, and sums those of one key.
  void sort_open_rows() noexcept {
    const std::uint32_t count = open_rows();
    Offset* const offsets = offsets_.data() + starts_[pieces_];
    Code* const codes = codes_.data() + starts_[pieces_];
    std::array<std::uint32_t, few_numbers> numbers;
    std::array<std::uint32_t, few_numbers> sorted;
    std::array<Code, few_numbers> unsorted;
    for (std::uint32_t i = 0; i < count; ++i) {
      numbers[i] = (std::uint32_t{offsets[i]} << 8) | i;
      unsorted[i] = codes[i];
    }
    workspace_.kernels().sort_few(numbers.data(), count, sorted.data());
    std::uint32_t kept = 0;
    for (std::uint32_t i = 0; i < count; ++i) {
      const Code code = unsorted[sorted[i] & 0xFF];
      if (i > 0 && sorted[i] >> 8 == sorted[i - 1] >> 8) {
        codes[kept - 1] += code;
      } else {
        offsets[kept] = offset_of(sorted[i] >> 8);
        codes[kept++] = code;
      }
    }
    size_ -= count - kept;
  }

  void close_chunk(ChunkId next) {
    if (!is_tabled_ && !rises_ && open_rows() > few_numbers) move_to_table();
    if (!is_tabled_ && !rises_) sort_open_rows();
    if (is_tabled_) close_table();
    if (open_rows() > 0) {
      chunks_[pieces_] = chunk_;
      starts_[++pieces_] = size_;
    }
    if (size_ >= frame_keys || pieces_ == frame_pieces ||
        (pieces_ > 0 && std::uint32_t{next} - chunks_[0] >= chunk_reach))
      hand_over();
    chunk_ = next;
    rises_ = true;
  }

  /// After a chunk with many keys, the next starts in the table.
  void close_table() {
    const Frame direct = table_.frame(workspace_, chunk_);
    is_tabled_ = direct.size() > thin_limit;
    if (is_tabled_) {
      hand_over();
      sink_(direct, table_.sums());
      workspace_.reset();
      table_.clear();
    } else {
      table_.drain(offsets_.data() + size_, codes_.data() + size_);
      size_ += direct.size();
    }
  }

  void hand_over() {
    if (pieces_ == 0) return;
    const Pieces pieces(workspace_.kernels(), workspace_.lasting(), {chunks_.data(), pieces_}, starts_.data(),
                        {.offsets = offsets_.data()});
    sink_(Frame(workspace_, pieces), codes_.data());
    workspace_.reset();
    pieces_ = 0;
    size_ = 0;
  }

  ChunkTable table_;
  FrameSink sink_;
  Workspace workspace_;
  /// The list: the pieces of the next frame, and then the open chunk's rows.
  Buffer<Offset> offsets_;
  Buffer<Code> codes_;
  std::array<ChunkId, frame_pieces> chunks_;
  std::array<std::uint32_t, frame_pieces + 1> starts_{};
  std::size_t pieces_ = 0;
  std::uint32_t size_ = 0;
  ChunkId chunk_ = 0;
  bool rises_ = true;
  bool is_tabled_ = false;
};

/// Sums some rows by key. Returns false, part of the way through, if their chunks do not come in order.
[[nodiscard]] inline bool sum_by_key(const RowSource& source, std::size_t first, std::size_t end,
                                     FrameSink sink) {
  RowSummer summer(sink, end - first);
  if (!source.read_all(first, end, [&](std::span<const Row> rows) { return summer.add(rows); })) return false;
  summer.finish();
  return true;
}

}  // namespace bsi::detail
