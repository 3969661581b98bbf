// Rows on their way into a vector, whatever types they came in.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <utility>

#include "bsi/detail/base/buffer.hpp"
#include "bsi/detail/base/function_ref.hpp"
#include "bsi/detail/base/interruption.hpp"
#include "bsi/detail/base/slow_path.hpp"
#include "bsi/detail/layers/layout.hpp"
#include "bsi/detail/layers/plane.hpp"

namespace bsi::detail {

/// A position and its code in 12 bytes.
struct [[gnu::packed]] Row {
  Position position;
  Code code;
};

class RowSource {
 public:
  /// The most rows that one `read` is asked for. They stay in the first-level cache.
  static constexpr std::size_t batch_rows = 1024;

  [[nodiscard]] virtual std::size_t size() const noexcept = 0;

  /// A row's chunk, if the row is valid and kept. It only guides where the rows are cut into parts.
  [[nodiscard]] virtual ChunkId chunk_at(std::size_t row) const noexcept = 0;

  /// Returns those of `count` rows from `first` on that are kept, in `scratch` or where they lie.
  /// Throws ValueError at the first that is not valid.
  [[nodiscard]] virtual std::span<const Row> read(std::size_t first, std::size_t count,
                                                  Row* scratch) const = 0;

  /// Hands the rows from `first` up to `end` to `visit` in batches, until it returns false.
  [[nodiscard]] bool read_all(std::size_t first, std::size_t end,
                              FunctionRef<bool(std::span<const Row>)> visit) const {
    std::array<Row, batch_rows> scratch;
    for (; first < end; first += batch_rows) {
      if (!visit(read(first, std::min(batch_rows, end - first), scratch.data()))) return false;
      checkpoint(batch_rows);
    }
    return true;
  }

 protected:
  RowSource() = default;
  RowSource(const RowSource&) = default;
  RowSource& operator=(const RowSource&) = default;
  ~RowSource() = default;
};

/// Rows that have been checked and copied.
class StoredRows final : public RowSource {
 public:
  StoredRows() noexcept = default;
  /// Uninitialised rows.
  explicit StoredRows(std::size_t size) : rows_(size), size_(size) {}
  StoredRows(StoredRows&& other) noexcept
      : rows_(std::move(other.rows_)), size_(std::exchange(other.size_, 0)) {}
  StoredRows& operator=(StoredRows&& other) noexcept {
    rows_ = std::move(other.rows_);
    size_ = std::exchange(other.size_, 0);
    return *this;
  }

  [[nodiscard]] std::size_t size() const noexcept override { return size_; }
  [[nodiscard]] Row* data() const noexcept { return rows_.data(); }
  [[nodiscard]] ChunkId chunk_at(std::size_t row) const noexcept override {
    return chunk_of(data()[row].position);
  }
  [[nodiscard]] std::span<const Row> read(std::size_t first, std::size_t count,
                                          Row* /*scratch*/) const override {
    return {data() + first, count};
  }

  /// Rows that it adds are uninitialised.
  void resize(std::size_t size) {
    if (size > rows_.size()) grow(size);
    size_ = size;
  }

  void push_back(Row row) {
    resize(size_ + 1);
    data()[size_ - 1] = row;
  }

 private:
  BSI_SLOW_PATH void grow(std::size_t size) {
    Buffer<Row> larger(std::bit_ceil(std::max<std::size_t>(size, 64)));
    if (size_ > 0) std::memcpy(larger.data(), data(), size_ * sizeof(Row));
    rows_ = std::move(larger);
  }

  Buffer<Row> rows_;
  std::size_t size_ = 0;
};

}  // namespace bsi::detail
