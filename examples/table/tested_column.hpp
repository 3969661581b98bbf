// Collects a column that a condition compares with a number, before it is known to hold numbers.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "table/decimal.hpp"
#include "table/errors.hpp"
#include "table/number_column.hpp"
#include "table/text.hpp"
#include "table/text_column.hpp"

namespace examples {

/// It is text only if no cell is a number. A mixture is an error, so that one stray "NA" cannot turn
/// `price<100` into a comparison of spellings.
class TestedColumn {
 public:
  TestedColumn(const ColumnPlace& place, const NumberOptions& options, NumberHints hints)
      : missing_(options.missing), numbers_(place, options, hints), texts_(place, options) {}

  /// Adds a row. Throws `InputError`.
  void append(std::string_view cell, std::uint64_t line) {
    if (is_missing(cell, missing_)) {
      if (!is_text()) numbers_.append(cell, line);
      if (!has_number_) texts_.append(cell);
    } else if (is_text() || (!has_number_ && !is_number(cell))) {
      if (is_number(cell)) fail_on_mixture(first_text_, first_text_line_);
      if (!is_text()) {
        first_text_ = cell;
        first_text_line_ = line;
      }
      texts_.append(cell);
    } else {
      has_number_ = true;
      const CellFault fault = numbers_.try_append(cell, line);
      if (fault == CellFault::not_a_number) fail_on_mixture(cell, line);
      if (fault == CellFault::too_many_digits) numbers_.fail_on_digits(cell, line);
    }
  }

  [[nodiscard]] const ColumnPlace& place() const noexcept { return numbers_.place(); }
  [[nodiscard]] bool is_text() const noexcept { return !first_text_.empty(); }

  /// After the last row, take the one that `is_text` names.
  [[nodiscard]] NumberColumn take_numbers() noexcept { return std::move(numbers_); }
  [[nodiscard]] TextColumn take_texts() noexcept { return std::move(texts_); }

 private:
  [[nodiscard]] static bool is_number(std::string_view cell) {
    return parse_decimal(cell, DecimalMark::point) || parse_decimal(cell, DecimalMark::comma);
  }

  [[noreturn]] void fail_on_mixture(std::string_view cell, std::uint64_t line) const {
    place().fail(
        line, in_quotes(cell) +
                  " is not a number, but other cells are. If it stands for an empty cell, pass --missing " +
                  in_quotes(cell) +
                  ". To compare the column as text, quote the value, as in --where \"code='7'\"");
  }

  std::vector<std::string> missing_;
  NumberColumn numbers_;
  TextColumn texts_;
  bool has_number_ = false;
  std::string first_text_;
  std::uint64_t first_text_line_ = 0;
};

}  // namespace examples
