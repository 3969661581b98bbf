// Collects a column of cells as exact scaled integers.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "table/decimal.hpp"
#include "table/errors.hpp"

namespace examples {

struct NumberOptions {
  std::optional<DecimalMark> mark;       ///< Without it, each column's cells decide.
  std::optional<std::int32_t> round_to;  ///< Decimals; without it, nothing is rounded.
  std::vector<std::string> missing;      ///< Texts that count as an empty cell.
};

[[nodiscard]] inline bool is_missing(std::string_view cell, std::span<const std::string> missing) noexcept {
  return cell.empty() || std::find(missing.begin(), missing.end(), cell) != missing.end();
}

/// What settles "1.234" or "1,234" when no cell of the column does.
struct NumberHints {
  bool comma_delimited = false;  ///< Such files come from places that write a decimal point.
};

/// Why a cell was not taken. The caller words the message, since it knows what the column is for.
enum class CellFault : std::uint8_t { none, not_a_number, too_many_digits };

/// All codes share the smallest scale that holds every cell. Costs 9 bytes a row.
class NumberColumn {
 public:
  NumberColumn(ColumnPlace place, NumberOptions options, NumberHints hints);

  /// Adds a row. Throws `InputError` unless the cell is empty or a number that fits.
  void append(std::string_view cell, std::uint64_t line);

  /// As `append`, but returns the faults that `CellFault` names. One leaves the column unusable.
  [[nodiscard]] CellFault try_append(std::string_view cell, std::uint64_t line);

  /// Throws the `InputError` for `CellFault::too_many_digits`.
  [[noreturn]] void fail_on_digits(std::string_view cell, std::uint64_t line) const;

  /// Call after the last row. Settles the cells that have two readings, or throws `InputError`.
  void finish();

  [[nodiscard]] const ColumnPlace& place() const noexcept { return place_; }
  [[nodiscard]] Scale scale() const noexcept { return scale_; }
  /// One code a row; 0 where the cell is absent.
  [[nodiscard]] std::span<const std::int64_t> codes() const noexcept { return codes_; }
  /// One byte a row; 0 where the cell is absent.
  [[nodiscard]] std::span<const std::uint8_t> present() const noexcept { return present_; }

 private:
  // A cell such as "1,234", which waits for the column to show its decimal mark.
  struct Undecided {
    std::size_t row;
    std::int32_t digits;  // 1234
    DecimalMark separator;
  };
  struct Witness {
    std::string cell;
    std::uint64_t line = 0;
  };

  [[nodiscard]] bool store_plain(std::string_view cell);
  [[nodiscard]] CellFault store_general(std::string_view cell, std::uint64_t line);
  [[nodiscard]] bool store(std::size_t row, const Decimal& number);
  [[nodiscard]] bool widen_scale(std::int32_t decimals);
  [[nodiscard]] std::optional<DecimalMark> hinted_mark() const;
  [[noreturn]] void fail_on_other_mark(std::string_view cell, std::uint64_t line) const;

  ColumnPlace place_;
  NumberOptions options_;
  NumberHints hints_;
  std::optional<DecimalMark> mark_;
  Witness mark_witness_;  // The cell that showed the mark.
  Scale scale_;
  std::vector<std::int64_t> codes_;
  std::vector<std::uint8_t> present_;
  std::vector<Undecided> undecided_;
  Witness first_undecided_;
};

}  // namespace examples
