// An exact sum for each of many cells, from decoded rows or from planes.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/sum.hpp"
#include "bsi/detail/chunk/rows.hpp"

namespace bsi::detail {

/// At most a tile of codes, as wide as the planes that they came from.
struct Rows {
  const Code* codes = nullptr;
  std::uint32_t width = 0;
  bool may_be_negative = false;

  [[nodiscard]] bool is_zero() const noexcept { return width == 0 && !may_be_negative; }
  [[nodiscard]] bool is_negative(std::size_t row) const noexcept {
    return may_be_negative && (codes[row] >> 63) != 0;
  }
};

[[nodiscard]] inline Code* allocate_tile(const Frame& frame) {
  return frame.workspace().allocate<Code>(tile_rows + line_words);
}

/// The tile of a packed frame that starts at a slot.
[[nodiscard]] inline Rows decode_tile(const Frame& frame, Planes x, std::uint32_t first,
                                      Code* tile) noexcept {
  frame.kernels().to_rows(x.digits, x.width, x.sign, first / 64, std::min(tile_rows, frame.size() - first),
                          tile);
  return {tile, x.width, x.may_be_negative()};
}

/// Each row's cell.
using Cells = std::span<const std::uint64_t>;

inline constexpr std::size_t batch_rows = 8;

/// Calls `add` with the place and the cell of each row of a batch. Some processors start no load until they
/// know the address of every earlier store, so all the cells are loaded first.
template <std::invocable<std::size_t, std::uint64_t> Add>
[[gnu::always_inline]] inline void add_batch(Cells cells, std::size_t first, Add add) noexcept {
  std::array<std::uint64_t, batch_rows> own;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < batch_rows; ++i) own[i] = cells[first + i];
#pragma GCC unroll 8
  for (std::size_t i = 0; i < batch_rows; ++i) add(i, own[i]);
}

class CellSums {
 public:
  void grow(std::size_t cells) {
    cells_ = cells;
    if (!narrow_.empty()) narrow_.resize(cells);
    if (!wide_.empty()) wide_.resize(cells);
  }

  /// Whether anything but zeros may have been added.
  [[nodiscard]] bool is_used() const noexcept {
    return !narrow_.empty() || !wide_.empty() || !circuits_.empty();
  }

  void add(Cells cells, Rows x) {
    if (x.is_zero()) return;
    if (makes_room(x.width)) return add_narrow(cells, [codes = x.codes](std::size_t i) { return codes[i]; });
    for (std::size_t i = 0; i < cells.size(); ++i)
      wide_[cells[i]].low += Int128{x.codes[i]} - (Int128{x.is_negative(i)} << 64);
  }

  void add_products(Cells cells, Rows x, Rows y) {
    if (x.is_zero() || y.is_zero()) return;
    if (makes_room(x.width + y.width))
      return add_narrow(cells, [a = x.codes, b = y.codes](std::size_t i) { return a[i] * b[i]; });
    for (std::size_t i = 0; i < cells.size(); ++i) {
      // A negative code is its word less 2^64.
      const Uint128 product = Uint128{x.codes[i]} * y.codes[i];
      const Code x_sign = 0 - Code{x.is_negative(i)};
      const Code y_sign = 0 - Code{y.is_negative(i)};
      Halves& sum = wide_[cells[i]];
      sum.low += static_cast<Code>(product);
      sum.high += static_cast<Int128>(product >> 64) - (x_sign & y.codes[i]) - (y_sign & x.codes[i]) +
                  (Int128{x_sign & y_sign & 1} << 64);
    }
  }

  void add(std::size_t cell, const Wide& term) {
    if (term == 0) return;
    wide_.resize(cells_);
    wide_[cell].low += term.low();
    wide_[cell].high += static_cast<Int128>((Uint128{(term >> 128).low()} << 64) | (term >> 64).low());
  }

  /// For adding products from planes. It is large, so it suits only a few cells.
  [[nodiscard]] Products& circuit(std::size_t cell) {
    if (cell >= circuits_.size()) circuits_.resize(cell + 1);
    return circuits_[cell];
  }

  [[nodiscard]] Wide total(std::size_t cell) const noexcept {
    Wide total = narrow_.empty() ? 0 : static_cast<std::int64_t>(narrow_[cell]);
    if (!wide_.empty()) total += (Wide{wide_[cell].high} << 64) + wide_[cell].low;
    if (cell < circuits_.size()) total += circuits_[cell].total();
    return total;
  }

 private:
  /// The number high · 2^64 + low.
  struct Halves {
    Int128 low = 0;
    Int128 high = 0;
  };

  template <std::invocable<std::size_t> Term>
  void add_narrow(Cells cells, Term term) noexcept {
    std::uint64_t* const sums = narrow_.data();
    const std::size_t count = cells.size();
    std::size_t done = 0;
    // With few cells each addition would wait for the one before, so rows take turns among copies of them.
    constexpr std::size_t few_cells = 16;
    constexpr std::size_t copies = batch_rows;
    if (narrow_.size() <= few_cells) {
      std::array<std::array<std::uint64_t, few_cells>, copies> parts{};
      for (; done + copies <= count; done += copies) {
        add_batch(cells, done, [&](std::size_t i, std::uint64_t cell) { parts[i][cell] += term(done + i); });
      }
      for (std::size_t cell = 0; cell < narrow_.size(); ++cell) {
        for (const auto& part : parts) sums[cell] += part[cell];
      }
    }
    for (; done + copies <= count; done += copies)
      add_batch(cells, done, [&](std::size_t i, std::uint64_t cell) { sums[cell] += term(done + i); });
    for (; done < count; ++done) sums[cells[done]] += term(done);
  }

  /// Readies the sums for a tile of terms of up to 2^bits. Returns whether those go in single words, which is
  /// so where emptying the words would be a small part of the work.
  [[nodiscard]] bool makes_room(std::uint32_t bits) {
    constexpr std::uint32_t word_bits = 62;
    const std::size_t rows_between = 8 * std::max<std::size_t>(cells_, tile_rows);
    if (bits + 64 - static_cast<std::uint32_t>(std::countl_zero(rows_between)) > word_bits) {
      wide_.resize(cells_);
      return false;
    }
    narrow_.resize(cells_);
    const std::uint64_t most = std::uint64_t{tile_rows} << bits;
    if (load_ + most > std::uint64_t{1} << word_bits) {
      wide_.resize(cells_);
      for (std::size_t cell = 0; cell < narrow_.size(); ++cell)
        wide_[cell].low += static_cast<std::int64_t>(std::exchange(narrow_[cell], 0));
      load_ = 0;
    }
    load_ += most;
    return true;
  }

  std::size_t cells_ = 0;
  /// In two's complement. None is further from zero than `load_`.
  std::vector<std::uint64_t> narrow_;
  std::uint64_t load_ = 0;
  /// Like `narrow_`, empty until it is needed.
  std::vector<Halves> wide_;
  std::vector<Products> circuits_;
};

}  // namespace bsi::detail
