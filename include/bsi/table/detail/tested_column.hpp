// Collects a column that a condition compares with a number, before it is known to hold numbers.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/table/detail/amount.hpp"
#include "bsi/table/detail/errors.hpp"
#include "bsi/table/detail/missing.hpp"
#include "bsi/table/detail/number_column.hpp"
#include "bsi/table/detail/text.hpp"
#include "bsi/table/detail/text_column.hpp"

namespace bsi::detail::tabular {

/// It is text only if no cell is a number. A mixture is an error, so that one stray "?" cannot turn
/// `price<100` into a comparison of spellings.
class TestedColumn {
 public:
  TestedColumn(const ColumnPlace& place, const CellOptions& options, NumberHints hints)
      : missing_(options.missing), numbers_(place, options, hints), texts_(place, options) {}

  /// Adds a row. Throws `InputError`.
  void append(std::string_view cell, std::uint64_t row) {
    // Markers and answers are words too, so they show nothing.
    if (is_missing(cell, missing_) || (!has_number_ && (is_marker(cell) || parse_answer(cell)))) {
      if (!is_text()) numbers_.append(cell, row);
      if (!has_number_) texts_.append(cell);
    } else if (is_text() || (!has_number_ && !is_amount(cell) && !is_infinity(cell))) {
      if (is_amount(cell)) fail_on_mixture(first_text_, first_text_row_);
      if (!is_text()) {
        first_text_ = cell;
        first_text_row_ = row;
      }
      texts_.append(cell);
    } else {
      has_number_ = true;
      if (!numbers_.try_append(cell, row)) fail_on_mixture(cell, row);
    }
  }

  [[nodiscard]] const ColumnPlace& place() const noexcept { return numbers_.place(); }
  [[nodiscard]] bool is_text() const noexcept { return !first_text_.empty(); }

  /// After the last row, take the one that `is_text` names.
  [[nodiscard]] NumberColumn take_numbers() noexcept { return std::move(numbers_); }
  [[nodiscard]] TextColumn take_texts() noexcept { return std::move(texts_); }

 private:
  [[noreturn]] void fail_on_mixture(std::string_view cell, std::uint64_t row) const {
    place().fail(row, in_quotes(cell) + " is not a number, but other cells are" + missing_hint(cell) +
                          ". To test only for equal text, quote the value, as in " +
                          option("where", "\"code='7'\""));
  }

  std::vector<std::string> missing_;
  NumberColumn numbers_;
  TextColumn texts_;
  bool has_number_ = false;
  std::string first_text_;
  std::uint64_t first_text_row_ = 0;
};

}  // namespace bsi::detail::tabular
