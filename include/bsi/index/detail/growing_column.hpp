// An indexed column that takes more rows.
//
// A new value shifts the ordinals, and new keys copy the bitmaps, so making either change costs what the
// whole column does. Appended rows are therefore only checked, and wait until the column is next read.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <iterator>
#include <mutex>
#include <set>
#include <utility>
#include <vector>

#include "bsi/index/detail/indexed_column.hpp"

namespace bsi::detail {

/// Any number of threads may call its const members. One that was moved from is empty.
template <Item T>
class GrowingColumn {
  using Column = IndexedColumn<T>;
  using Cell = typename Column::Cell;
  using Cells = std::vector<Cell>;
  using Refusal = typename Column::Refusal;

 public:
  GrowingColumn(IndexOptions options, bool is_boolean, Column column = {})
      : options_(std::move(options)),
        is_boolean_(is_boolean),
        size_(column.dimension ? column.dimension->keys.size() : 0),
        state_{std::move(column)} {}

  GrowingColumn(const GrowingColumn& other)
      : options_(other.options_),
        is_boolean_(other.is_boolean_),
        size_(other.size_),
        state_{other.settled()} {}
  GrowingColumn(GrowingColumn&& other) noexcept { *this = std::move(other); }
  GrowingColumn& operator=(const GrowingColumn& other) {
    *this = GrowingColumn(other);
    return *this;
  }
  GrowingColumn& operator=(GrowingColumn&& other) noexcept {
    // The default options, but for the bases, which those do not use and which would take an allocation.
    options_ = std::exchange(other.options_, {.bases = {}});
    is_boolean_ = other.is_boolean_;
    size_ = std::exchange(other.size_, 0);
    state_ = std::exchange(other.state_, {});
    return *this;
  }

  [[nodiscard]] const IndexOptions& options() const noexcept { return options_; }
  [[nodiscard]] std::uint64_t size() const noexcept { return size_; }

  /// With every row in it, until the next call that is not const.
  [[nodiscard]] const Column& settled() const {
    const std::scoped_lock lock(mutex_);
    if (!state_.column.dimension) state_.column = Column::build({}, options_, is_boolean_);
    if (state_.runs.empty()) return state_.column;
    Cells cells;
    cells.reserve(state_.waiting + (state_.new_values.empty() ? 0 : state_.column.dimension->keys.size()));
    if (!state_.new_values.empty()) state_.column.add_own_cells(cells);
    for (const Cells& run : state_.runs) {
      cells.insert(cells.end(), run.begin(), run.end());
      checkpoint(run.size());
    }
    state_ = {state_.new_values.empty() ? state_.column.with_known_values(cells)
                                        : Column::build(CodedCells<T>(cells), options_, is_boolean_)};
    return state_.column;
  }

  /// If it throws, nothing changed.
  void append(Cells cells, Refusal refuse) {
    // Rows with known values join the bitmaps in far less memory than they wait in.
    constexpr std::size_t least_waiting = std::size_t{1} << 22;
    if (!state_.column.dimension ||
        (state_.new_values.empty() && state_.waiting > std::max<std::size_t>(least_waiting, size_ / 4)))
      static_cast<void>(settled());
    if (!std::is_sorted(cells.begin(), cells.end(), by_position))
      checked_stable_sort(std::span(cells), by_position);
    const std::size_t added = check_keys(cells, refuse);
    Values values = take_values(cells);
    if (options_.encoding == IndexEncoding::range)
      static_cast<void>(
          choose_digits(state_.column.domain->size + state_.new_values.size() + values.size(), options_));
    if (cells.empty()) return;
    const std::size_t count = cells.size();
    add_run(std::move(cells));
    state_.new_values.merge(values);
    state_.waiting += count;
    size_ += added;
  }

 private:
  using Values = std::set<T, std::less<>>;

  struct State {
    Column column{};
    /// The waiting cells. Each run is in order of position.
    std::vector<Cells> runs{};
    std::size_t waiting = 0;
    /// Those of their values that the column lacks. Texts are views of these, or of the column's.
    Values new_values{};
  };

  static constexpr auto by_position = [](const Cell& a, const Cell& b) { return a.position < b.position; };

  /// Returns how many of the keys are new. Unless a key may have several values, drops the cells of the
  /// others.
  [[nodiscard]] std::size_t check_keys(Cells& cells, Refusal refuse) const {
    const bool is_single = !options_.multi_valued;
    std::vector<bool> repeats(cells.size());
    const auto meet = [&](const Cell& earlier, std::size_t row) {
      const Cell& cell = cells[row];
      if (is_single && (earlier.is_null != cell.is_null || earlier.value != cell.value))
        refuse(earlier, cell);
      repeats[row] = true;
    };
    std::vector<Position> positions;
    for (std::size_t row = 0; row < cells.size(); ++row) {
      if (row > 0 && cells[row - 1].position == cells[row].position) {
        meet(cells[row - 1], row);
      } else {
        positions.push_back(cells[row].position);
      }
    }

    auto next = cells.cbegin();
    const auto meet_stored = [&](Member member) {
      while (next->position < member.position) ++next;
      meet(Column::cell_of(member, *state_.column.domain), static_cast<std::size_t>(next - cells.cbegin()));
    };
    const Dimension& stored = *state_.column.dimension;
    Workspace workspace;
    const Slices keys = mask_of_rising(workspace, positions);
    if (is_single) {
      for_each_member(stored, &keys, meet_stored);
    } else {
      for_each_row(combine(stored.keys, keys, SetOperation::both), [&](Row row) {
        meet_stored({row.position, null_ordinal});
      });
    }

    for (const Cells& run : state_.runs) {
      auto found = run.begin();
      for (std::size_t row = 0;
           row < cells.size() && (found = gallop(found, run.end(), cells[row])) != run.end(); ++row) {
        if (found->position == cells[row].position) meet(*found, row);
      }
      checkpoint(cells.size());
    }

    std::size_t added = 0;
    for (std::size_t row = 0; row < cells.size(); ++row) {
      if (is_single) cells[added] = cells[row];
      added += repeats[row] ? 0U : 1U;
    }
    if (is_single) cells.resize(added);
    return added;
  }

  /// std::lower_bound, in time that follows how far the answer is from the start.
  template <std::random_access_iterator Iterator>
  [[nodiscard]] static Iterator gallop(Iterator first, Iterator end, const Cell& sought) noexcept {
    std::ptrdiff_t step = 1;
    for (; step < end - first && by_position(first[step - 1], sought); step *= 2) first += step;
    return std::lower_bound(first, first + std::min(step, end - first), sought, by_position);
  }

  /// Points the cells away from the caller's memory, and returns the values that are new.
  [[nodiscard]] Values take_values(Cells& cells) const {
    const Domain<T>& domain = *state_.column.domain;
    Values values;
    for_each_checked(std::span(cells), [&](Cell& cell) {
      if (cell.is_null) return;
      if (const std::optional<Ordinal> ordinal = domain.find(cell.value)) {
        cell.value = domain.at(*ordinal);
      } else if (domain.is_ordered()) {
        static_cast<void>(domain.category_of(cell.value));
      } else if (const auto known = state_.new_values.find(cell.value); known != state_.new_values.end()) {
        cell.value = *known;
      } else {
        const auto place = values.lower_bound(cell.value);
        cell.value =
            place != values.end() && *place == cell.value ? *place : *values.emplace_hint(place, cell.value);
      }
    });
    return values;
  }

  /// Each run stays over twice as long as the next, so there are few to search.
  void add_run(Cells cells) {
    std::vector<Cells>& runs = state_.runs;
    std::size_t kept = runs.size();
    for (; kept > 0 && runs[kept - 1].size() <= 2 * cells.size(); --kept) {
      Cells both;
      both.reserve(runs[kept - 1].size() + cells.size());
      std::merge(runs[kept - 1].begin(), runs[kept - 1].end(), cells.begin(), cells.end(),
                 std::back_inserter(both), by_position);
      cells = std::move(both);
      checkpoint(cells.size());
    }
    runs.resize(kept + 1);
    runs.back() = std::move(cells);
  }

  IndexOptions options_{.bases = {}};
  bool is_boolean_ = false;
  std::uint64_t size_ = 0;
  mutable std::mutex mutex_;
  mutable State state_;
};

}  // namespace bsi::detail
