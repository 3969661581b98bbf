// The totals of one or two vectors for each of some groups of keys: by circuits for a few groups, and from
// decoded rows for many.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/cell_sums.hpp"
#include "bsi/detail/algorithms/order.hpp"
#include "bsi/detail/base/checked_sort.hpp"

namespace bsi::detail {

/// What is wanted beside the sums of x and of y.
struct Gathering {
  /// Groups are numbered from 0 up to this.
  std::uint64_t groups = 0;
  /// No more keys than this will come.
  std::uint64_t keys = 0;
  bool counts = false;
  /// The sums of x², y² and x·y.
  bool squares = false;
  /// The layout of x, if its least and greatest codes are wanted.
  const Layout* extremes = nullptr;

  /// Whether a circuit for each of some groups costs less than decoding `size` keys of a frame.
  [[nodiscard]] bool prefers_circuits(const Frame& frame, std::uint32_t size, std::uint64_t circuits,
                                      std::uint32_t x_width, std::uint32_t y_width) const noexcept {
    // In quarters of a nanosecond. Finding a group's keys takes a few passes, and starting a pass a few
    // lines.
    const std::uint64_t width = x_width + y_width;
    const std::uint64_t passes =
        16 + 4 * width * (extremes != nullptr ? 3 : 1) + (squares ? width * (width + 8) / 2 : 0);
    const std::uint64_t sums =
        (counts ? 1U : 0U) + (y_width > 0 ? 2U : 1U) * (squares ? 2U : 1U) + (extremes != nullptr ? 2U : 0U);
    return circuits <= most_circuits &&
           circuits * passes * (frame.words() / line_words + 6) * frame.kernels().count_cost <
               size * (3 + 2 * sums);
  }

  static constexpr std::uint64_t most_circuits = 64;
};

class GroupTotals {
 public:
  /// One group's, in codes.
  struct Totals {
    std::uint64_t count = 0;
    Wide x, y, xx, yy, xy;
    Code least = 0;
    Code greatest = 0;
  };

  /// Comes before anything is added, and may be repeated.
  void prepare(const Gathering& gathering) {
    if (wanted_.groups > 0) return;
    wanted_ = gathering;
    // Where most groups can have no key, they get their cells as they come.
    constexpr std::uint64_t most_in_array = 1 << 22;
    is_hashed_ = wanted_.groups > std::min(4096 + 4 * wanted_.keys, most_in_array);
    if (!is_hashed_) grow(wanted_.groups);
  }

  /// Adds some keys of a frame to one group. The plane has no bit but theirs.
  void add(const Frame& frame, std::uint64_t group, Plane keys, Planes x, Planes y) {
    const std::uint32_t count = frame.count(keys);
    if (count == 0) return;
    const std::size_t cell = cell_of(group);
    const Workspace::Mark mark = frame.workspace().mark();
    if (wanted_.counts) counts_[cell] += count;
    x_.add(cell, sum_of(frame, x, keys));
    y_.add(cell, sum_of(frame, y, keys));
    if (wanted_.extremes != nullptr) {
      widen_extremes(cell, static_cast<Code>(extreme_code(frame, x, keys, true)));
      widen_extremes(cell, static_cast<Code>(extreme_code(frame, x, keys, false)));
    }
    if (wanted_.squares) {
      x = choose(frame, keys, x, {});
      xx_.circuit(cell).add_squares(frame, x);
      if (!y.is_zero()) {
        yy_.circuit(cell).add_squares(frame, choose(frame, keys, y, {}));
        xy_.circuit(cell).add(frame, x, y);
      }
    }
    frame.workspace().rewind(mark);
  }

  /// Adds each row to its group. The numbers of the groups are overwritten.
  void add(std::span<std::uint64_t> groups, Rows x, Rows y) {
    if (is_hashed_) {
      for (std::uint64_t& group : groups) group = cell_of(group);
    }
    const Cells cells = groups;
    if (wanted_.counts) {
      std::uint64_t* const counts = counts_.data();
#pragma GCC unroll 4
      for (const std::uint64_t cell : cells) ++counts[cell];
    }
    x_.add(cells, x);
    y_.add(cells, y);
    if (wanted_.extremes != nullptr) {
      for (std::size_t i = 0; i < cells.size(); ++i) widen_extremes(cells[i], x.codes[i]);
    }
    if (!wanted_.squares) return;
    xx_.add_products(cells, x, x);
    yy_.add_products(cells, y, y);
    xy_.add_products(cells, x, y);
  }

  void merge(const GroupTotals& other) {
    prepare(other.wanted_);
    other.for_each([this](std::uint64_t group, const Totals& theirs) {
      const std::size_t cell = cell_of(group);
      if (wanted_.counts) counts_[cell] += theirs.count;
      x_.add(cell, theirs.x);
      y_.add(cell, theirs.y);
      if (wanted_.extremes != nullptr) {
        widen_extremes(cell, theirs.least);
        widen_extremes(cell, theirs.greatest);
      }
      if (!wanted_.squares) return;
      xx_.add(cell, theirs.xx);
      yy_.add(cell, theirs.yy);
      xy_.add(cell, theirs.xy);
    });
  }

  /// How many groups have a key, where keys are counted.
  [[nodiscard]] std::size_t filled() const noexcept {
    return counts_.size() - static_cast<std::size_t>(std::count(counts_.begin(), counts_.end(), 0U));
  }

  /// Hands over the groups in rising order: those that have a key, and unless keys are counted, perhaps
  /// others.
  void for_each(FunctionRef<void(std::uint64_t group, const Totals&)> visit) const {
    Totals totals;
    Steps steps;
    const auto visit_cell = [&](std::uint64_t group, std::size_t cell) {
      if (wanted_.counts && (totals.count = counts_[cell]) == 0) return;
      if (x_.is_used()) totals.x = x_.total(cell);
      if (y_.is_used()) totals.y = y_.total(cell);
      if (xx_.is_used()) totals.xx = xx_.total(cell);
      if (yy_.is_used()) totals.yy = yy_.total(cell);
      if (xy_.is_used()) totals.xy = xy_.total(cell);
      if (wanted_.extremes != nullptr) {
        totals.least = extremes_[cell].least ^ sign_flip();
        totals.greatest = extremes_[cell].greatest ^ sign_flip();
      }
      visit(group, totals);
      steps.take();
    };
    for (std::size_t cell = 0; !is_hashed_ && cell < wanted_.groups; ++cell) visit_cell(cell, cell);
    std::vector<std::pair<std::uint64_t, std::size_t>> hashed(cells_.begin(), cells_.end());
    checked_sort(std::span(hashed));
    for (const auto& [group, cell] : hashed) visit_cell(group, cell);
  }

 private:
  /// With the sign bit of a signed layout flipped, so that they compare as unsigned.
  struct Extremes {
    Code least = ~Code{0};
    Code greatest = 0;
  };

  [[nodiscard]] Code sign_flip() const noexcept { return Code{wanted_.extremes->is_signed} << 63; }

  void widen_extremes(std::size_t cell, Code code) noexcept {
    Extremes& own = extremes_[cell];
    own = {std::min(own.least, code ^ sign_flip()), std::max(own.greatest, code ^ sign_flip())};
  }

  [[nodiscard]] std::size_t cell_of(std::uint64_t group) {
    if (!is_hashed_) return group;
    if (cells_.size() == room_) grow(2 * room_ + 64);
    return cells_.try_emplace(group, cells_.size()).first->second;
  }

  void grow(std::size_t cells) {
    if (wanted_.counts) counts_.resize(cells);
    if (wanted_.extremes != nullptr) extremes_.resize(cells);
    for (CellSums* const sums : {&x_, &y_, &xx_, &yy_, &xy_}) sums->grow(cells);
    room_ = cells;
  }

  Gathering wanted_;
  bool is_hashed_ = false;
  std::unordered_map<std::uint64_t, std::size_t> cells_;
  std::size_t room_ = 0;
  std::vector<std::uint64_t> counts_;
  CellSums x_, y_, xx_, yy_, xy_;
  std::vector<Extremes> extremes_;
};

}  // namespace bsi::detail
