// Numbers as people dress them: with a currency or a percent sign, in brackets, or as yes and no.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "bsi/table/detail/numeral.hpp"
#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

inline constexpr std::string_view percent_sign = "%";

struct Amount {
  std::string number;     ///< For `parse_numeral`, which may still refuse it.
  std::string_view unit;  ///< A currency, `percent_sign` or nothing. It lasts for ever.
};

/// A spreadsheet saves a number of twelve digits or more in the short form that it shows.
inline constexpr std::int32_t least_shortened_power = 11;

// A sign comes before any other that it starts or ends with.
inline constexpr auto known_units = std::to_array<std::string_view>(
    {"US$", "AU$", "CA$", "NZ$", "HK$", "MX$", "NT$", "A$",  "C$",  "R$",  "S$",  "$",   "€",   "£",   "¥",
     "￥",  "₹",   "₩",   "₽", "₺",   "₪",   "₫",   "₴",   "₱",   "₦",   "฿",   "元",  "円",  "zł",  "Kč",
     "kr.", "kr",  "Rs.", "Rs",  "Rp",  "USD", "EUR", "GBP", "JPY", "CNY", "INR", "CHF", "CAD", "AUD", "NZD",
     "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "BRL", "MXN", "RUB", "TRY", "KRW", "ZAR", "SGD", "HKD", "%"});

inline bool take_brackets(std::string_view& text) noexcept {
  if (!text.starts_with('(') || !text.ends_with(')')) return false;
  text = trimmed(text.substr(1, text.size() - 2));
  return true;
}

[[nodiscard]] inline std::string_view take_unit(std::string_view& text) noexcept {
  if (text.empty() || (is_digit(text.front()) && is_digit(text.back()))) return {};
  for (const std::string_view unit : known_units) {
    if (text.starts_with(unit)) {
      text = trimmed(text.substr(unit.size()));
      return unit;
    }
    if (text.ends_with(unit)) {
      text = trimmed(text.substr(0, text.size() - unit.size()));
      return unit;
    }
  }
  return {};
}

/// Takes the unit off a cell, and respells an accountant's `(5)` as -5 and `$-` as 0.
[[nodiscard]] inline Amount split_amount(std::string_view cell) {
  const std::string spaced = with_plain_spaces(cell);
  std::string_view text = spaced;
  // Every sign found is kept, so that a cell with two of them is no number.
  std::string signs = take_brackets(text) ? "-" : "";
  for (const std::string_view sign : {"-", "+", "\u2212"}) {
    if (take_prefix(text, sign)) signs += sign;
  }
  const std::string_view unit = take_unit(text);
  if (take_brackets(text)) signs += '-';
  if (!unit.empty() && unit != percent_sign && signs + std::string(text) == "-") return {"0", unit};
  if ((!unit.empty() || !signs.empty()) && std::none_of(text.begin(), text.end(), is_digit)) return {};
  return {signs.append(text), unit};
}

/// Whether some decimal mark makes a number of the cell, with or without a unit.
[[nodiscard]] inline bool is_amount(std::string_view cell) {
  const Amount amount = split_amount(cell);
  return parse_numeral(amount.number, DecimalMark::point) || parse_numeral(amount.number, DecimalMark::comma);
}

/// Whether the comma of "5,320" beside this unit separates thousands wherever the unit is at home.
[[nodiscard]] inline bool groups_with_commas(std::string_view unit) noexcept {
  constexpr auto units =
      std::to_array<std::string_view>({"$", "US$", "USD", "£", "GBP", "¥", "￥", "JPY", "CNY", "元", "円",
                                       "₹", "Rs", "Rs.", "INR", "₩", "KRW"});
  return std::find(units.begin(), units.end(), unit) != units.end();
}

/// Whether the cell is an infinity, as pandas and R write one.
[[nodiscard]] inline bool is_infinity(std::string_view cell) noexcept {
  take_prefix(cell, "-");
  return is_word(cell, "inf") || is_word(cell, "infinity");
}

/// Reads Yes, No, Y and N in any case.
[[nodiscard]] inline std::optional<bool> parse_answer(std::string_view cell) noexcept {
  if (is_word(cell, "yes") || is_word(cell, "y")) return true;
  if (is_word(cell, "no") || is_word(cell, "n")) return false;
  return std::nullopt;
}

/// Whether the cell has that form, as 3.91E+16 does, with an exponent of at least `least_power`.
[[nodiscard]] inline bool is_shortened(std::string_view cell,
                                       std::int32_t least_power = least_shortened_power) {
  const std::size_t plus = cell.find('+');
  if (plus == std::string_view::npos || plus < 2 || !is_word(cell.substr(plus - 1, 1), "e")) return false;
  std::int32_t power = 0;
  std::from_chars(cell.data() + plus + 1, cell.data() + cell.size(), power);
  return power >= least_power && is_amount(cell);
}

/// What to tell the user about such a cell.
[[nodiscard]] inline std::string describe_shortened(std::string_view cell) {
  return in_quotes(cell) +
         " looks like a long number that a spreadsheet rounded, so ids that differed may now be one. Export "
         "the table again with this column as text";
}

}  // namespace bsi::detail::tabular
