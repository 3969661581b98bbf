#include "csv/data_row.hpp"

#include <algorithm>
#include <cstddef>
#include <string>

#include <bsi/table/detail/amount.hpp>
#include <bsi/table/detail/date.hpp>
#include <bsi/table/detail/missing.hpp>
#include "csv/library.hpp"

namespace bsi::apps {
namespace {

[[nodiscard]] bool is_value(CellKind kind) noexcept { return kind > CellKind::text; }

[[nodiscard]] CellKind kind_of(std::string_view cell) {
  if (cell.empty()) return CellKind::empty;
  if (is_marker(cell)) return CellKind::marker;
  if (is_amount(cell)) {
    const bool is_year = cell.size() == 4 && (cell.starts_with("19") || cell.starts_with("20")) &&
                         std::all_of(cell.begin(), cell.end(), is_digit);
    return is_year ? CellKind::counter : CellKind::number;
  }
  // One letter is more often a name, as in "x,y", than an answer.
  if (cell.size() > 1 && parse_answer(cell)) return CellKind::number;
  return parse_date(cell) ? CellKind::date : CellKind::text;
}

// The kind of most of a column's cells that hold something, or `empty`.
[[nodiscard]] CellKind usual_kind(std::span<const RowShape> rows, std::size_t column) {
  const auto count = [&](CellKind kind) {
    return std::count_if(rows.begin(), rows.end(),
                         [&](const RowShape& row) { return column < row.size() && row[column] == kind; });
  };
  CellKind usual = CellKind::empty;
  std::ptrdiff_t most = 0;
  for (const CellKind kind : {CellKind::text, CellKind::number, CellKind::counter, CellKind::date}) {
    if (const std::ptrdiff_t found = count(kind); found > most) {
      usual = kind;
      most = found;
    }
  }
  return usual;
}

}  // namespace

RowShape shape_of(std::span<const std::string_view> cells) {
  RowShape shape(cells.size());
  std::transform(cells.begin(), cells.end(), shape.begin(), kind_of);
  // A data frame with no names is saved under ",0,1,2".
  bool counts_columns = cells.size() > 1 && cells.front().empty();
  for (std::size_t index = 1; counts_columns && index < cells.size(); ++index) {
    counts_columns = cells[index] == std::to_string(index - 1);
  }
  if (counts_columns) std::fill(shape.begin() + 1, shape.end(), CellKind::counter);
  return shape;
}

bool has_value(const RowShape& row) noexcept { return std::any_of(row.begin(), row.end(), is_value); }

bool starts_with_data(std::span<const RowShape> rows) {
  const RowShape& first = rows.front();
  if (rows.size() == 1) return has_value(first);
  bool agrees = false;
  std::size_t counters = 0;
  for (std::size_t column = 0; column < first.size(); ++column) {
    const CellKind own = first[column];
    const CellKind usual = usual_kind(rows.subspan(1), column);
    if (own == CellKind::empty || !is_value(usual)) continue;
    if (own == CellKind::text) return false;
    if (own != CellKind::marker && (own == CellKind::date) != (usual == CellKind::date)) return false;
    if (own == CellKind::counter && usual == CellKind::number) {
      ++counters;
    } else {
      agrees = true;
    }
  }
  // One amount may happen to look like a year; several in a row are names.
  return agrees || counters == 1;
}

}  // namespace bsi::apps
