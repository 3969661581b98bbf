// The totals of one or two vectors for each of some groups of keys. A few groups each get a plane, and are
// summed under it. With many, each key is added to its group's cell: from narrow lanes, or if its values are
// wide, from rows.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/cell_sums.hpp"
#include "bsi/detail/algorithms/lane_cells.hpp"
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

  [[nodiscard]] LaneSums::Wanted sums(bool has_y) const noexcept {
    return {true, has_y, squares, squares && has_y, squares && has_y};
  }

  /// Whether a plane for each of some groups costs less than adding `size` keys of a frame to their cells.
  [[nodiscard]] bool prefers_planes(const Frame& frame, std::uint32_t size, std::uint64_t planes,
                                    std::uint32_t x_width, std::uint32_t y_width) const noexcept {
    if (planes > most_planes) return false;
    // Costs are in quarters of a nanosecond. Finding a group's keys takes a few passes, and starting a pass a
    // few lines.
    const Breadth x{x_width};
    const Breadth y{y_width};
    const LaneSums::Wanted wanted = sums(y_width > 0);
    const std::uint64_t passes = 12 + (extremes != nullptr ? 8 * x_width : 0);
    const std::uint64_t each_line =
        planes * passes * frame.kernels().count_cost +
        std::min(planes * counting_cost(frame, x, y, wanted), LaneSums::cost(frame, x, y, wanted, planes));
    const std::uint64_t terms =
        (y_width > 0 ? 2U : 1U) * (squares ? 2U : 1U) + (extremes != nullptr ? 2U : 0U);
    const bool is_narrow = extremes == nullptr && std::max(x_width, y_width) <= lane_bits;
    return each_line * (frame.words() / line_words + 2) <
           size * (is_narrow ? 2 + terms : 5 + 2 * terms * x.limbs());
  }

  static constexpr std::uint64_t most_planes = 64;
};

/// Some groups of a frame's keys, each with a plane that has no bit but theirs.
class GroupPlanes {
 public:
  /// Keeps a copy of the plane that outlasts a rewinding of the workspace. There is room for
  /// `Gathering::most_planes`.
  void add(const Frame& frame, std::uint64_t group, Plane keys) {
    groups_[size_] = group;
    planes_[size_++] = static_cast<Word*>(std::memcpy(
        allocate_plane(frame.workspace().lasting(), frame.words()), keys, frame.words() * sizeof(Word)));
  }

  [[nodiscard]] std::span<const Plane> planes() const noexcept { return {planes_.data(), size_}; }
  [[nodiscard]] std::uint64_t group(std::size_t place) const noexcept { return groups_[place]; }

 private:
  std::array<Plane, Gathering::most_planes> planes_;
  std::array<std::uint64_t, Gathering::most_planes> groups_;
  std::size_t size_ = 0;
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

  /// Adds a few groups, each under its plane.
  void add(const Frame& frame, const GroupPlanes& groups, Digits x, Digits y) {
    const std::span<const Plane> planes = groups.planes();
    const LaneSums::Wanted wanted = wanted_.sums(!y.is_zero());
    const bool on_lanes = !prefers_counts(frame, x, y, wanted, planes.size());
    if (on_lanes && !planes.empty()) {
      LaneSums(frame, x, y, nullptr, wanted)
          .over_groups(planes, [&](std::size_t place, const Quadratic<Wide>& totals) {
            add_sums(cell_of(groups.group(place)), totals);
          });
    }
    const Planes own_x = !on_lanes || wanted_.extremes != nullptr ? x.unfolded(frame) : Planes{};
    const Planes own_y = !on_lanes ? y.unfolded(frame) : Planes{};
    const Workspace::Mark mark = frame.workspace().mark();
    for (std::size_t place = 0; place < planes.size(); ++place, frame.workspace().rewind(mark)) {
      const std::size_t cell = cell_of(groups.group(place));
      if (wanted_.counts) counts_[cell] += frame.count(planes[place]);
      if (!on_lanes) add_counted_bits(frame, cell, planes[place], own_x, own_y);
      if (wanted_.extremes == nullptr) continue;
      widen_extremes(cell, static_cast<Code>(extreme_code(frame, own_x, planes[place], true)));
      widen_extremes(cell, static_cast<Code>(extreme_code(frame, own_x, planes[place], false)));
    }
  }

  /// Adds some keys of a frame, each to the group that `numbers` spells. The plane has no bit but theirs.
  void add(const Frame& frame, Plane keys, Planes numbers, Digits x, Digits y) {
    if (is_hashed_ || wanted_.groups > LaneCells::most_groups || wanted_.extremes != nullptr)
      return add_rows(frame, keys, numbers, x, y);
    // Taking a key alone costs about as much as rows do for this many.
    constexpr std::uint32_t rarity = 64;
    const NarrowPair pair(frame, x, y, keys, rarity);
    if (!pair.is_one_limb()) return add_rows(frame, keys, numbers, x, y);
    if (!lanes_.takes(pair)) settle();
    lanes_.add(frame, numbers, wanted_.groups, pair, wanted_.squares);
    if (pair.apart.empty()) return;
    static_assert(chunk_size / rarity <= tile_rows);
    const std::array tiles{allocate_tile(frame), allocate_tile(frame), allocate_tile(frame)};
    for (std::size_t row = 0; const Offset slot : pair.apart) {
      for (std::size_t i = 0; const Digits& own : {Digits(numbers), x, y})
        tiles[i++][row] = static_cast<Code>(own.at(slot));
      ++row;
    }
    add({tiles[0], pair.apart.size()}, {tiles[1], x.width, x.is_signed()},
        {tiles[2], y.width, y.is_signed()});
  }

  /// Comes after the last keys have been added, and before the totals are read.
  void settle() {
    lanes_.drain([this](std::uint64_t group, std::uint64_t count, const Quadratic<Wide>& totals) {
      if (wanted_.counts) counts_[group] += count;
      add_sums(group, totals);
    });
  }

  /// Adds each row to its group. The numbers of the groups are overwritten.
  void add(std::span<std::uint64_t> groups, Rows x, Rows y) {
    if (is_hashed_) {
      for (std::uint64_t& group : groups) group = cell_of(group);
    }
    const Cells cells = groups;
    if (wanted_.counts) {
      std::uint64_t* const counts = counts_.data();
      std::size_t done = 0;
      for (; done + batch_rows <= cells.size(); done += batch_rows)
        add_batch(cells, done, [counts](std::size_t /*row*/, std::uint64_t cell) { ++counts[cell]; });
      for (const std::uint64_t cell : cells.subspan(done)) ++counts[cell];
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

  void merge(GroupTotals& other) {
    prepare(other.wanted_);
    other.settle();
    other.for_each([this](std::uint64_t group, const Totals& theirs) {
      const std::size_t cell = cell_of(group);
      if (wanted_.counts) counts_[cell] += theirs.count;
      add_sums(cell, {theirs.x, theirs.y, theirs.xx, theirs.yy, theirs.xy});
      if (wanted_.extremes == nullptr) return;
      widen_extremes(cell, theirs.least);
      widen_extremes(cell, theirs.greatest);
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

  void add_sums(std::size_t cell, const Quadratic<Wide>& totals) {
    x_.add(cell, totals.x);
    y_.add(cell, totals.y);
    xx_.add(cell, totals.xx);
    yy_.add(cell, totals.yy);
    xy_.add(cell, totals.xy);
  }

  void add_counted_bits(const Frame& frame, std::size_t cell, Plane keys, Planes x, Planes y) {
    x_.add(cell, sum_of(frame, x, keys));
    y_.add(cell, sum_of(frame, y, keys));
    if (!wanted_.squares || (x.is_zero() && y.is_zero())) return;
    x = choose(frame, keys, x, {});
    xx_.circuit(cell).add_squares(frame, x);
    if (y.is_zero()) return;
    yy_.circuit(cell).add_squares(frame, choose(frame, keys, y, {}));
    xy_.circuit(cell).add(frame, x, y);
  }

  void add_rows(const Frame& frame, Plane keys, Planes numbers, Digits x, Digits y) {
    std::array planes{numbers, x.unfolded(frame), y.unfolded(frame)};
    const Frame closed(frame.workspace(), frame.count(keys));
    for (Planes& own : planes)
      own = closed.size() < frame.slots() ? moved(frame, Move::extract, keys, own) : own;
    const std::array tiles{allocate_tile(frame), allocate_tile(frame), allocate_tile(frame)};
    for (std::uint32_t first = 0; first < closed.size(); first += tile_rows) {
      static_cast<void>(decode_tile(closed, planes[0], first, tiles[0]));
      add({tiles[0], std::min(tile_rows, closed.size() - first)},
          decode_tile(closed, planes[1], first, tiles[1]),
          y.is_zero() ? Rows{} : decode_tile(closed, planes[2], first, tiles[2]));
    }
  }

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
  /// Totals that are not yet among those above.
  LaneCells lanes_;
};

}  // namespace bsi::detail
