// Loads the columns that a job needs from a table, each in the forms that the job asks for.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/detail/base/interruption.hpp"
#include "bsi/table/detail/column.hpp"
#include "bsi/table/detail/ids.hpp"
#include "bsi/table/detail/source.hpp"

namespace bsi::detail::tabular {

/// Rows are numbered in 32 bits.
inline constexpr std::uint64_t most_rows = std::numeric_limits<std::uint32_t>::max();

/// Use it in three steps: `want` each column, `read`, and once `Ids::finish` has been called, `finish`.
class Table {
 public:
  /// `unit` names the column of ids. Without one, each row is a unit.
  Table(TableSource& source, const std::optional<std::string>& unit, CellOptions options)
      : source_(source), options_(std::move(options)) {
    if (unit) unit_ = source.column(*unit);
  }

  [[nodiscard]] const TableSource& source() const noexcept { return source_; }
  [[nodiscard]] bool is_unit(const Column& column) const noexcept {
    return unit_ && unit_->index == column.place.index;
  }

  /// The column, which is empty until the table is finished. Throws `ColumnError` if there is none.
  [[nodiscard]] Column& want(std::string_view name, Form form) { return want(source_.column(name), form); }
  [[nodiscard]] Column& want(ColumnPlace place, Form form) {
    const auto found =
        std::ranges::find(columns_, place.index, [](const Column& own) { return own.place.index; });
    Column& column = found != columns_.end() ? *found : columns_.emplace_back(Column{std::move(place)});
    column.forms.push_back(form);
    return column;
  }

  /// Those of the columns that it reads, with the ids last.
  [[nodiscard]] std::vector<std::size_t> places() const {
    std::vector<std::size_t> all;
    for (const Column& column : columns_) all.push_back(column.place.index);
    if (unit_) all.push_back(unit_->index);
    // Even a count of the rows needs a column.
    if (all.empty()) all.push_back(0);
    return all;
  }

  /// Reads all the rows, and adds their ids to `ids`.
  void read(Ids& ids, const Options& threading = {}) try {
    ArrowColumns arrow = source_.open(places());
    const std::uint64_t expected = source_.expected_rows();
    check_rows(ids.units().size() + expected);
    make_readers(arrow, expected);
    if (unit_) ids.begin(*unit_, arrow.field(columns_.size()), source_.is_comma_delimited(), expected);

    first_ = ids.units().size();
    arrow.for_each(4 * rows_between_polls, [&](std::span<const ArrowCells> cells) {
      rows_ += cells[0].size;
      check_rows(first_ + rows_);
      const std::size_t known = ids.gaps().size();
      if (unit_) ids.add(cells.back(), threading);
      std::vector<std::size_t> skipped;
      for (const std::size_t row : ids.gaps().subspan(known)) skipped.push_back(row - first_);
      const bool is_shared = part_count(threading, 4 * cells[0].size) > 1;
      run_parts(readers_.size(), is_shared ? threading : Options{},
                [&](std::size_t i) { readers_[i].add(cells[i], skipped); });
      source_.report(rows_);
      checkpoint(cells[0].size);
    });
    if (!unit_) ids.add_row_numbers(rows_);
  } catch (const Error& error) {
    source_.explain(error);
    throw;
  }

  /// Settles what only a whole column shows. In a row with no id, every cell is then absent.
  void finish(const Ids& ids, Notes& notes) {
    units_ = ids.units().subspan(first_, rows_);
    unit_count_ = ids.count() + 1;
    std::vector<std::size_t> gaps;
    for (const std::size_t row : ids.gaps()) {
      if (row >= first_ && row < first_ + rows_) gaps.push_back(row - first_);
    }
    source_.add_notes(notes, [&](std::uint64_t row) { return units_[row] != ids.count(); });
    if (!gaps.empty()) {
      notes.add_left_out(
          gaps.size(), "row",
          (gaps.size() == 1 ? "with no key, " : "with no key, the first ") + unit_.value().at(gaps[0]));
    }
    for (ColumnReader& reader : readers_) {
      reader.finish(unit_ ? units_ : units_.first(0), gaps, notes);
      checkpoint(rows_);
    }
    readers_.clear();
  }

  /// For each *slab* of rows, `begin` is called, then `add_ids` for each batch, and then `take`, while the
  /// columns hold the slab's cells.
  struct SlabCalls {
    FunctionRef<void(const ColumnPlace&, const Field&)> begin;
    FunctionRef<void(const ArrowCells&)> add_ids;
    FunctionRef<void()> take;
  };

  /// In place of `read` and `finish`, for a table with ids that may be larger than memory. It holds about
  /// `most` rows at a time, and numbers no unit.
  void read_slabs(std::size_t most, const SlabCalls& calls, Notes& notes) try {
    ArrowColumns arrow = source_.open(places());
    const std::size_t batch = std::min(most, 2 * rows_between_polls);
    const auto begin = [&] {
      unit_.value().first_row += std::exchange(rows_, 0);
      for (Column& column : columns_) {
        column.place.first_row = unit_.value().first_row;
        column.numbers.reset();
        column.labels.reset();
      }
      readers_.clear();
      const std::uint64_t expected = source_.expected_rows();
      make_readers(arrow, expected > 0 ? std::min<std::uint64_t>(expected, most + batch) : 0);
      calls.begin(unit_.value(), arrow.field(columns_.size()));
    };
    const auto finish = [&] {
      for (ColumnReader& reader : readers_) reader.finish({}, {}, notes);
      calls.take();
    };
    begin();
    arrow.for_each(batch, [&](std::span<const ArrowCells> cells) {
      if (rows_ >= most) {
        finish();
        begin();
      }
      rows_ += cells[0].size;
      calls.add_ids(cells.back());
      for (std::size_t i = 0; i < readers_.size(); ++i) readers_[i].add(cells[i], {});
      source_.report(cells[0].row + cells[0].size);
    });
    if (rows_ > 0) finish();
    source_.add_notes(notes, [](std::uint64_t /*row*/) { return true; });
  } catch (const Error& error) {
    source_.explain(error);
    throw;
  }

  [[nodiscard]] std::size_t rows() const noexcept { return rows_; }
  /// Each row's unit.
  [[nodiscard]] std::span<const std::uint32_t> units() const noexcept { return units_; }
  /// The size of a list with an entry for each unit. Its last entry is for the rows that have no id.
  [[nodiscard]] std::size_t unit_count() const noexcept { return unit_count_; }

  /// Whether some unit has several rows.
  [[nodiscard]] bool has_repeats() const {
    if (!has_repeats_) {
      std::vector<bool> is_seen(unit_ ? unit_count_ : 0);
      has_repeats_ = unit_ && std::ranges::any_of(units_, [&](std::uint32_t unit) {
                       const bool repeats = is_seen[unit] && unit + 1 != unit_count_;
                       is_seen[unit] = true;
                       return repeats;
                     });
    }
    return *has_repeats_;
  }

 private:
  void make_readers(const ArrowColumns& arrow, std::size_t rows) {
    for (std::size_t i = 0; i < columns_.size(); ++i)
      readers_.emplace_back(columns_[i], arrow.field(i), options_, source_.is_comma_delimited(), rows);
  }

  static void check_rows(std::uint64_t rows) {
    if (rows > most_rows) throw InputError("the table passes the limit of " + counted(most_rows, "row"));
  }

  TableSource& source_;
  CellOptions options_;
  std::optional<ColumnPlace> unit_;
  std::deque<Column> columns_;
  std::deque<ColumnReader> readers_;
  std::size_t first_ = 0;  // Of its rows, among those of the `Ids`.
  std::size_t rows_ = 0;
  std::span<const std::uint32_t> units_;
  std::size_t unit_count_ = 0;
  mutable std::optional<bool> has_repeats_;
};

}  // namespace bsi::detail::tabular
