// Collects a column of cells as exact scaled integers.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/table/detail/amount.hpp"
#include "bsi/table/detail/cell_options.hpp"
#include "bsi/table/detail/code_column.hpp"
#include "bsi/table/detail/date.hpp"
#include "bsi/table/detail/errors.hpp"
#include "bsi/table/detail/missing.hpp"
#include "bsi/table/detail/numeral.hpp"
#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

/// What settles "1.234" or "1,234" when no cell of the column does.
struct NumberHints {
  bool comma_delimited = false;          ///< Such files come from places that write a decimal point.
  std::optional<DecimalMark> earlier{};  ///< That of the column's earlier slabs.
};

/// A column has one decimal mark and at most one unit. Markers such as NA are absent. Costs 9 bytes a row.
class NumberColumn {
 public:
  NumberColumn(ColumnPlace place, CellOptions options, NumberHints hints);

  /// Adds a row. Throws `InputError` unless the cell is absent or a number that fits.
  void append(std::string_view cell, std::uint64_t row);

  /// As `append`, but returns false for a cell that is no number, which leaves the column unusable.
  [[nodiscard]] bool try_append(std::string_view cell, std::uint64_t row);

  /// Call after the last row. Settles the cells that have two readings, or throws `InputError`.
  void finish();

  /// After `finish`: gives up the numbers.
  [[nodiscard]] Numbers take() && {
    Numbers numbers = std::move(codes_).take();
    numbers.present = std::move(present_);
    numbers.type.unit = unit_;
    numbers.type.is_flag = answer_words_.count + answer_letters_.count > 0 || has_booleans_;
    return numbers;
  }
  /// After `finish`: rounds to one decimal fewer. Returns false if there is none to give up.
  [[nodiscard]] bool drop_decimal() { return codes_.drop_decimal(); }

  [[nodiscard]] const ColumnPlace& place() const noexcept { return place_; }
  [[nodiscard]] Scale scale() const noexcept { return codes_.scale(); }
  /// Nothing, if no cell has shown it.
  [[nodiscard]] std::optional<DecimalMark> mark() const noexcept { return mark_; }
  /// Whether some number other than 0 has no unit.
  [[nodiscard]] bool has_bare_numbers() const noexcept { return without_unit_.count != 0; }
  /// One code a row; 0 where the cell is absent.
  [[nodiscard]] std::span<const std::int64_t> codes() const noexcept { return codes_.codes(); }
  /// One byte a row; 0 where the cell is absent.
  [[nodiscard]] std::span<const std::uint8_t> present() const noexcept { return present_; }
  /// What the user should know of how the cells were read.
  [[nodiscard]] std::vector<std::string> notes() const;

 private:
  // A cell such as "1,234", which waits for the column to show its decimal mark.
  struct Undecided {
    std::size_t entry;
    std::int32_t digits;  // 1234
    DecimalMark separator;
  };
  // The cells of one kind, and the first of them.
  struct Witness {
    std::string cell;
    std::uint64_t row = 0;
    std::uint64_t count = 0;

    void add(std::string_view seen, std::uint64_t seen_row);
  };

  [[nodiscard]] std::string describe(const Witness& witness) const {
    return in_quotes(witness.cell) + ' ' + place_.at(witness.row);
  }

  [[nodiscard]] bool store_plain(std::string_view cell, std::uint64_t row);
  [[nodiscard]] bool store_general(std::string_view cell, std::uint64_t row);
  void store(std::size_t entry, const Numeral& number, std::string_view cell, std::uint64_t row);
  void weigh_unit(std::string_view unit, std::string_view cell, std::uint64_t row);
  void settle_undecided();
  void check_answers() const;
  [[nodiscard]] std::optional<DecimalMark> hinted_mark() const;
  [[noreturn]] void fail_on_other_mark(std::string_view cell, std::uint64_t row) const;

  ColumnPlace place_;
  CellOptions options_;
  NumberHints hints_;
  std::optional<DecimalMark> mark_;
  std::string_view unit_;
  bool unit_showed_mark_ = false;
  bool has_booleans_ = false;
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

// The digits after the separator in a cell that has two readings.
inline constexpr std::int32_t group_digits = 3;

[[nodiscard]] inline DecimalMark opposite(DecimalMark mark) noexcept {
  return mark == DecimalMark::point ? DecimalMark::comma : DecimalMark::point;
}

[[nodiscard]] inline std::string name_of(DecimalMark mark) {
  return mark == DecimalMark::point ? "point" : "comma";
}

inline void NumberColumn::Witness::add(std::string_view seen, std::uint64_t seen_row) {
  if (count++ != 0) return;
  cell = seen;
  row = seen_row;
}

inline NumberColumn::NumberColumn(ColumnPlace place, CellOptions options, NumberHints hints)
    : place_(std::move(place)),
      options_(std::move(options)),
      hints_(hints),
      mark_(options_.mark),
      codes_(options_.round_to) {}

inline void NumberColumn::append(std::string_view cell, std::uint64_t row) {
  if (try_append(cell, row)) return;
  place_.fail(row, in_quotes(cell) + " is not a number" +
                       (parse_date(cell) ? " but a date or a time, which can only be tested or grouped by"
                                         : missing_hint(cell)));
}

inline bool NumberColumn::try_append(std::string_view cell, std::uint64_t row) {
  const bool absent = is_missing(cell, options_.missing);
  codes_.add_row();
  present_.push_back(absent ? 0 : 1);
  if (absent || store_plain(cell, row)) return true;
  if (is_marker(cell)) {
    markers_.add(cell, row);
    present_.back() = 0;
    return true;
  }
  if (const std::optional<bool> answer = parse_answer(cell)) {
    (cell.size() == 1 ? answer_letters_ : answer_words_).add(cell, row);
    store(present_.size() - 1, {.digits = *answer ? "1" : ""}, cell, row);
    return true;
  }
  if (is_infinity(cell)) {
    codes_.store_real(present_.size() - 1,
                      (cell.front() == '-' ? -1 : 1) * std::numeric_limits<double>::infinity());
    return true;
  }
  has_booleans_ = has_booleans_ || is_word(cell, "true") || is_word(cell, "false");
  return store_general(cell, row);
}

// The fast path, for a cell such as -12.50 that tells nothing new about the column's mark or scale.
inline bool NumberColumn::store_plain(std::string_view cell, std::uint64_t row) {
  const bool negative = cell.front() == '-';
  const std::string_view text = cell.substr(negative ? 1 : 0);
  if (text.empty() || text.size() > most_code_decimals) return false;
  std::int64_t digits = 0;
  std::int32_t decimals = 0;
  for (std::size_t index = 0; index < text.size(); ++index) {
    if (is_digit(text[index])) {
      digits = digits * 10 + (text[index] - '0');
    } else if (mark_ && text[index] == static_cast<char>(*mark_) && decimals == 0 &&
               index + 1 < text.size()) {
      decimals = static_cast<std::int32_t>(text.size() - index - 1);
    } else {
      return false;
    }
  }
  if (!codes_.store_last(negative ? -digits : digits, decimals)) return false;
  if (without_unit_.count == 0 && digits != 0) without_unit_.add(cell, row);
  return true;
}

inline bool NumberColumn::store_general(std::string_view cell, std::uint64_t row) {
  const std::size_t entry = present_.size() - 1;
  const auto [text, unit] = split_amount(cell);
  std::optional<Numeral> number = parse_numeral(text, mark_.value_or(DecimalMark::point));
  if (mark_) {
    if (!number && parse_numeral(text, opposite(*mark_))) fail_on_other_mark(cell, row);
  } else if (const std::size_t at = text.find_first_of(".,"); at != std::string::npos) {
    std::optional<Numeral> with_comma = parse_numeral(text, DecimalMark::comma);
    if (number && with_comma) {
      const auto separator = static_cast<DecimalMark>(text[at]);
      const Numeral& grouped = separator == DecimalMark::comma ? *number : *with_comma;
      const std::int64_t digits = to_code(grouped, 0, Rounding::nearest).value_or(0);
      weigh_unit(unit, cell, row);
      first_undecided_.add(cell, row);
      undecided_.push_back({entry, static_cast<std::int32_t>(digits), separator});
      return true;
    }
    mark_ = number ? DecimalMark::point : DecimalMark::comma;
    mark_witness_.add(cell, row);
    if (!number) number = std::move(with_comma);
  }
  if (!number) return false;
  if (!unit.empty() || !number->digits.empty()) weigh_unit(unit, cell, row);
  if (is_shortened(cell)) shortened_.add(cell, row);
  store(entry, *number, cell, row);
  return true;
}

inline void NumberColumn::store(std::size_t entry, const Numeral& number, std::string_view cell,
                                std::uint64_t row) {
  // A float past 18 digits, such as 1e300, is an error only where it is added up.
  if (!options_.round_to && number.exponent > 0 && cell.find_first_of("eE") != std::string_view::npos &&
      !to_code(number, 0, Rounding::nearest)) {
    return codes_.store_real(entry, to_real(number));
  }
  if (codes_.store(entry, number)) return;
  place_.fail(row,
              "with " + in_quotes(cell) + " the column needs more than the 18 digits that 64 bits hold" +
                  (options_.round_to.value_or(0) > 0 ? ". Keep fewer decimals with " + option("round") : ""));
}

inline void NumberColumn::weigh_unit(std::string_view unit, std::string_view cell, std::uint64_t row) {
  (unit.empty() ? without_unit_ : with_unit_).add(cell, row);
  if (unit.empty() || unit == unit_) return;
  if (!unit_.empty()) {
    place_.fail(row, in_quotes(cell) + " is in " + std::string(unit) + ", but " + describe(with_unit_) +
                         " is in " + std::string(unit_) + ". Write the whole column in one of them");
  }
  unit_ = unit;
}

inline std::optional<DecimalMark> NumberColumn::hinted_mark() const {
  if (hints_.earlier) return hints_.earlier;
  const auto all_have = [this](DecimalMark separator) {
    return std::all_of(undecided_.begin(), undecided_.end(),
                       [separator](const Undecided& cell) { return cell.separator == separator; });
  };
  // Money seldom has three decimals, so "$5.320" is as likely to be pesos in thousands.
  const bool is_money = !unit_.empty() && unit_ != percent_sign;
  const bool is_point = is_money ? groups_with_commas(unit_) && all_have(DecimalMark::comma)
                                 : hints_.comma_delimited && all_have(DecimalMark::point);
  return is_point ? std::optional(DecimalMark::point) : std::nullopt;
}

inline void NumberColumn::finish() {
  if (!undecided_.empty()) settle_undecided();
  check_answers();
  if (unit_ == percent_sign && without_unit_.count != 0) {
    place_.fail(without_unit_.row, in_quotes(without_unit_.cell) + " could be a fraction or a percentage, " +
                                       "beside " + describe(with_unit_) +
                                       ". Write the whole column in one way");
  }
}

inline void NumberColumn::settle_undecided() {
  if (!mark_) {
    mark_ = hinted_mark();
    unit_showed_mark_ = groups_with_commas(unit_);
  }
  if (!mark_) {
    const std::string digits = std::to_string(undecided_.front().digits);
    place_.fail(first_undecided_.row,
                in_quotes(first_undecided_.cell) + " is ambiguous: it could be " + digits + " or " +
                    format_code(digits, {group_digits, group_digits}) +
                    ", and no cell of the column shows which. Name the decimal mark with " +
                    option("decimal", "point") + " or " + option("decimal", "comma"));
  }
  for (const Undecided& cell : undecided_) {
    const std::int32_t decimals = cell.separator == mark_ ? group_digits : 0;
    const std::string text = format_code(std::to_string(cell.digits), {decimals, decimals});
    store(cell.entry, parse_numeral(text, DecimalMark::point).value_or(Numeral{}), first_undecided_.cell,
          first_undecided_.row);
  }
  undecided_ = {};
}

// Beside amounts, "N" may be "not known" and "Yes" may be any amount.
inline void NumberColumn::check_answers() const {
  const std::uint64_t answers = answer_words_.count + answer_letters_.count;
  if (answers == 0 || std::cmp_equal(answers, std::ranges::count(present_, 1))) return;
  const bool only_flags =
      scale().stored == 0 && std::ranges::all_of(codes(), [](std::int64_t code) { return code >> 1 == 0; });
  if (only_flags && answer_letters_.count == 0) return;
  const Witness& answer = answer_letters_.count != 0 ? answer_letters_ : answer_words_;
  place_.fail(answer.row, in_quotes(answer.cell) +
                              " is not a number, and counts as 1 or 0 only in a column of yes and no");
}

inline std::vector<std::string> NumberColumn::notes() const {
  std::vector<std::string> notes;
  if (markers_.count != 0)
    notes.push_back(place_.about(describe_markers(markers_.count, in_quotes(markers_.cell))));
  if (unit_ == percent_sign) {
    notes.push_back(place_.about("read percentages such as " + in_quotes(with_unit_.cell) +
                                 " as the number before the sign, not as a fraction"));
  }
  if (unit_showed_mark_) {
    notes.push_back(place_.about("read the comma in " + in_quotes(first_undecided_.cell) +
                                 " as a separator of thousands. If it is not, pass " +
                                 option("decimal", "comma")));
  }
  if (shortened_.count != 0) notes.push_back(place_.about(describe_shortened(shortened_.cell)));
  return notes;
}

inline void NumberColumn::fail_on_other_mark(std::string_view cell, std::uint64_t row) const {
  const DecimalMark mark = mark_.value_or(DecimalMark::point);
  const std::string source =
      options_.mark ? option("decimal") + " asks for" : describe(mark_witness_) + " needs";
  place_.fail(row, in_quotes(cell) + " is a number only where the decimal mark is a " +
                       name_of(opposite(mark)) + ", but " + source + " a " + name_of(mark) +
                       ". Write the whole column in one way");
}

}  // namespace bsi::detail::tabular
