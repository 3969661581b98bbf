// Collects a column of cells as exact scaled integers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "table/cell_options.hpp"
#include "table/code_column.hpp"
#include "table/decimal.hpp"
#include "table/errors.hpp"

namespace examples {

/// What settles "1.234" or "1,234" when no cell of the column does.
struct NumberHints {
  bool comma_delimited = false;  ///< Such files come from places that write a decimal point.
};

/// A column has one decimal mark and at most one unit. Markers such as NA are absent. Costs 9 bytes a row.
class NumberColumn {
 public:
  NumberColumn(ColumnPlace place, CellOptions options, NumberHints hints);

  /// Adds a row. Throws `InputError` unless the cell is absent or a number that fits.
  void append(std::string_view cell, std::uint64_t line);

  /// As `append`, but returns false for a cell that is no number, which leaves the column unusable.
  [[nodiscard]] bool try_append(std::string_view cell, std::uint64_t line);

  /// Call after the last row. Settles the cells that have two readings, or throws `InputError`.
  void finish();

  /// After `finish`: makes a row absent.
  void clear(std::size_t row) noexcept;
  /// After `finish`: rounds to one decimal fewer. Returns false if there is none to give up.
  [[nodiscard]] bool drop_decimal() { return codes_.drop_decimal(); }

  [[nodiscard]] const ColumnPlace& place() const noexcept { return place_; }
  [[nodiscard]] Scale scale() const noexcept { return codes_.scale(); }
  /// One code a row; 0 where the cell is absent.
  [[nodiscard]] std::span<const std::int64_t> codes() const noexcept { return codes_.codes(); }
  /// One byte a row; 0 where the cell is absent.
  [[nodiscard]] std::span<const std::uint8_t> present() const noexcept { return present_; }
  /// A currency, `percent_sign` or nothing.
  [[nodiscard]] std::string_view unit() const noexcept { return unit_; }
  /// Whether it gave up decimals in order to fit.
  [[nodiscard]] bool is_rounded() const noexcept { return codes_.is_rounded(); }
  /// What the user should know of how the cells were read.
  [[nodiscard]] std::vector<std::string> notes() const;

 private:
  // A cell such as "1,234", which waits for the column to show its decimal mark.
  struct Undecided {
    std::size_t row;
    std::int32_t digits;  // 1234
    DecimalMark separator;
  };
  // The cells of one kind, and the first of them.
  struct Witness {
    std::string cell;
    std::uint64_t line = 0;
    std::uint64_t count = 0;

    void add(std::string_view seen, std::uint64_t seen_line);
    [[nodiscard]] std::string describe() const;
  };

  [[nodiscard]] bool store_plain(std::string_view cell, std::uint64_t line);
  [[nodiscard]] bool store_general(std::string_view cell, std::uint64_t line);
  void store(std::size_t row, const Decimal& number, std::string_view cell, std::uint64_t line);
  void weigh_unit(std::string_view unit, std::string_view cell, std::uint64_t line);
  void settle_undecided();
  void check_answers() const;
  [[nodiscard]] std::optional<DecimalMark> hinted_mark() const;
  [[noreturn]] void fail_on_other_mark(std::string_view cell, std::uint64_t line) const;

  ColumnPlace place_;
  CellOptions options_;
  NumberHints hints_;
  std::optional<DecimalMark> mark_;
  std::string_view unit_;
  bool unit_showed_mark_ = false;
  CodeColumn codes_;
  std::vector<std::uint8_t> present_;
  std::vector<Undecided> undecided_;
  Witness first_undecided_;
  Witness mark_witness_;  // The cell that showed the mark.
  Witness with_unit_;
  Witness without_unit_;  // Other than zeros, which mean the same in any unit.
  Witness markers_;
  Witness answer_words_;
  Witness answer_letters_;
  Witness shortened_;
};

}  // namespace examples
