#include "table/number_column.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "table/text.hpp"

namespace examples {
namespace {

constexpr auto powers_of_ten = [] {
  std::array<std::int64_t, most_decimals + 1> powers{1};
  for (std::size_t index = 1; index < powers.size(); ++index) {
    powers.at(index) = powers.at(index - 1) * 10;
  }
  return powers;
}();

// The digits after the separator in a cell that has two readings.
constexpr std::int32_t group_digits = 3;

[[nodiscard]] bool shift_left(std::int64_t& code, std::int32_t decimals) {
  return !__builtin_mul_overflow(code, powers_of_ten.at(static_cast<std::size_t>(decimals)), &code);
}

[[nodiscard]] DecimalMark opposite(DecimalMark mark) noexcept {
  return mark == DecimalMark::point ? DecimalMark::comma : DecimalMark::point;
}

[[nodiscard]] std::string name_of(DecimalMark mark) { return mark == DecimalMark::point ? "point" : "comma"; }

}  // namespace

NumberColumn::NumberColumn(ColumnPlace place, NumberOptions options, NumberHints hints)
    : place_(std::move(place)), options_(std::move(options)), hints_(hints), mark_(options_.mark) {}

void NumberColumn::append(std::string_view cell, std::uint64_t line) {
  const CellFault fault = try_append(cell, line);
  if (fault == CellFault::not_a_number) {
    place_.fail(line, in_quotes(cell) + " is not a number. If it stands for an empty cell, pass " +
                          "--missing " + in_quotes(cell));
  }
  if (fault == CellFault::too_many_digits) {
    fail_on_digits(cell, line);
  }
}

CellFault NumberColumn::try_append(std::string_view cell, std::uint64_t line) {
  const bool absent = is_missing(cell, options_.missing);
  codes_.push_back(0);
  present_.push_back(absent ? 0 : 1);
  return absent || store_plain(cell) ? CellFault::none : store_general(cell, line);
}

// The fast path, for a cell such as -12.50 that tells nothing new about the column's mark or scale.
bool NumberColumn::store_plain(std::string_view cell) {
  const bool negative = cell.front() == '-';
  cell.remove_prefix(negative ? 1 : 0);
  if (cell.empty() || cell.size() > most_decimals) {
    return false;
  }
  std::int64_t code = 0;
  std::int32_t decimals = 0;
  for (std::size_t index = 0; index < cell.size(); ++index) {
    if (is_digit(cell[index])) {
      code = code * 10 + (cell[index] - '0');
    } else if (mark_ && cell[index] == static_cast<char>(*mark_) && decimals == 0 &&
               index + 1 < cell.size()) {
      decimals = static_cast<std::int32_t>(cell.size() - index - 1);
    } else {
      return false;
    }
  }
  if (decimals > std::max(scale_.shown, 1)) {
    return false;
  }
  for (; decimals > scale_.stored && code % 10 == 0; --decimals) {
    code /= 10;
  }
  if (decimals > scale_.stored || !shift_left(code, scale_.stored - decimals)) {
    return false;
  }
  codes_.back() = negative ? -code : code;
  return true;
}

CellFault NumberColumn::store_general(std::string_view cell, std::uint64_t line) {
  const std::size_t row = codes_.size() - 1;
  std::optional<Decimal> number = parse_decimal(cell, mark_.value_or(DecimalMark::point));
  if (mark_) {
    if (!number && parse_decimal(cell, opposite(*mark_))) {
      fail_on_other_mark(cell, line);
    }
  } else if (const std::size_t at = cell.find_first_of(".,"); at != std::string_view::npos) {
    std::optional<Decimal> with_comma = parse_decimal(cell, DecimalMark::comma);
    if (number && with_comma) {
      const auto separator = static_cast<DecimalMark>(cell[at]);
      const Decimal& grouped = separator == DecimalMark::comma ? *number : *with_comma;
      const std::int64_t digits = to_code(grouped, 0, Rounding::nearest).value_or(0);
      if (undecided_.empty()) {
        first_undecided_ = {std::string(cell), line};
      }
      undecided_.push_back({row, static_cast<std::int32_t>(digits), separator});
      return CellFault::none;
    }
    mark_ = number ? DecimalMark::point : DecimalMark::comma;
    mark_witness_ = {std::string(cell), line};
    if (!number) {
      number = std::move(with_comma);
    }
  }
  if (!number) {
    return CellFault::not_a_number;
  }
  return store(row, *number) ? CellFault::none : CellFault::too_many_digits;
}

bool NumberColumn::store(std::size_t row, const Decimal& number) {
  const std::int32_t decimals = std::min(number.decimals(), options_.round_to.value_or(number.decimals()));
  if (decimals > scale_.stored && !widen_scale(decimals)) {
    return false;
  }
  // "12.00" asks for cents, but "12.0" is only how many programs write a whole number.
  const std::int32_t written =
      number.written_decimals == 1
          ? 0
          : std::min(number.written_decimals, options_.round_to.value_or(most_decimals));
  scale_.shown = std::max({scale_.shown, scale_.stored, written});
  const std::optional<std::int64_t> code = to_code(number, scale_.stored, Rounding::nearest);
  codes_[row] = code.value_or(0);
  return code.has_value();
}

// A pass over the rows so far, which can happen only `most_decimals` times.
bool NumberColumn::widen_scale(std::int32_t decimals) {
  if (decimals > most_decimals) {
    return false;
  }
  const std::int32_t added = decimals - std::exchange(scale_.stored, decimals);
  bool fits = true;
  for (std::int64_t& code : codes_) {
    fits &= shift_left(code, added);
  }
  return fits;
}

std::optional<DecimalMark> NumberColumn::hinted_mark() const {
  const bool only_points = std::all_of(undecided_.begin(), undecided_.end(), [](const Undecided& cell) {
    return cell.separator == DecimalMark::point;
  });
  return hints_.comma_delimited && only_points ? std::optional(DecimalMark::point) : std::nullopt;
}

void NumberColumn::finish() {
  if (undecided_.empty()) {
    return;
  }
  if (!mark_) {
    mark_ = hinted_mark();
  }
  if (!mark_) {
    const std::string digits = std::to_string(undecided_.front().digits);
    place_.fail(first_undecided_.line,
                in_quotes(first_undecided_.cell) + " is ambiguous: it could be " + digits + " or " +
                    format_code(digits, {group_digits, group_digits}) +
                    ", and no cell of the column shows which. Name the decimal mark with " +
                    "--decimal point or --decimal comma");
  }
  for (const Undecided& cell : undecided_) {
    const std::int32_t decimals = cell.separator == mark_ ? group_digits : 0;
    const std::string text = format_code(std::to_string(cell.digits), {decimals, decimals});
    if (!store(cell.row, parse_decimal(text, DecimalMark::point).value_or(Decimal{}))) {
      fail_on_digits(first_undecided_.cell, first_undecided_.line);
    }
  }
  undecided_ = {};
}

void NumberColumn::fail_on_other_mark(std::string_view cell, std::uint64_t line) const {
  const DecimalMark mark = mark_.value_or(DecimalMark::point);
  const std::string source = options_.mark ? "--decimal asks for"
                                           : in_quotes(mark_witness_.cell) + " on line " +
                                                 std::to_string(mark_witness_.line) + " needs";
  place_.fail(line, in_quotes(cell) + " is a number only where the decimal mark is a " +
                        name_of(opposite(mark)) + ", but " + source + " a " + name_of(mark) +
                        ". Write the whole column in one way");
}

void NumberColumn::fail_on_digits(std::string_view cell, std::uint64_t line) const {
  place_.fail(line, "with " + in_quotes(cell) + " the column needs more than the 18 digits that " +
                        "64 bits hold, from its largest number to its last decimal. If decimals " +
                        "are the cause, keep fewer with --round");
}

}  // namespace examples
