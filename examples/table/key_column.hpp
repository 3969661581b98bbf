// Collects a column of ids as keys, so that ids that differ never share one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "table/cell_options.hpp"
#include "table/decimal.hpp"
#include "table/errors.hpp"

namespace examples {

/// One key a row: numbers if every id fits `uint32_t`, and otherwise text. In a row that has no id, the key
/// is 0 or empty.
using RowKeys = std::variant<std::vector<std::uint32_t>, std::vector<std::string>>;

/// If every id is a whole number, of any length, ids are compared as numbers: 007 is 7. One id that is not
/// makes the whole column text, which is compared as it is written. Among numbers, a marker such as NULL is
/// no id.
class KeyColumn {
 public:
  KeyColumn(ColumnPlace place, const CellOptions& options, bool comma_delimited)
      : place_(std::move(place)),
        missing_(options.missing),
        point_fits_(options.mark != DecimalMark::comma),
        comma_fits_(options.mark ? options.mark == DecimalMark::comma : !comma_delimited) {}

  /// Adds a row, and returns whether it has an id.
  [[nodiscard]] bool append(std::string_view cell);

  /// Call once, after the last row.
  [[nodiscard]] RowKeys finish();

  [[nodiscard]] const ColumnPlace& place() const noexcept { return place_; }
  /// After `finish`: the rows whose id turned out to be a marker.
  [[nodiscard]] const std::vector<std::size_t>& marker_rows() const noexcept { return marker_rows_; }
  /// After `finish`: what the user should know of how the ids were read.
  [[nodiscard]] const std::vector<std::string>& notes() const noexcept { return notes_; }

 private:
  void weigh_marks(std::string_view cell);
  void settle_markers(bool are_numbers);

  ColumnPlace place_;
  std::vector<std::string> missing_;
  // Whether every id so far is a whole number under that decimal mark.
  bool point_fits_;
  bool comma_fits_;
  bool marks_disagree_ = false;
  // The first rows, for as long as each id can be spelled again from its number.
  std::vector<std::uint32_t> plain_;
  std::vector<bool> plain_present_;
  std::vector<std::string> written_;  // The rows after those.
  std::vector<std::size_t> marker_rows_;
  std::string first_shortened_;
  std::vector<std::string> notes_;
};

}  // namespace examples
