// Exact decimal numbers: from text to scaled integers and back, never through floating point.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>

#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

enum class DecimalMark : char { point = '.', comma = ',' };

/// The most decimals that a 64-bit code can carry beside a whole digit.
inline constexpr std::int32_t most_code_decimals = 18;

/// A number of any length: `digits` times ten to the `exponent`.
struct Numeral {
  bool negative = false;
  std::string digits;  ///< No zero at either end, so empty for 0.
  std::int32_t exponent = 0;
  std::int32_t written_decimals = 0;  ///< 2 for "12.00"; 0 in exponent notation.

  /// The fewest decimals that hold the number.
  [[nodiscard]] std::int32_t decimals() const noexcept { return exponent < 0 ? -exponent : 0; }
  [[nodiscard]] bool operator==(const Numeral&) const = default;
};

enum class Rounding : std::uint8_t { down, up, nearest };

/// How the codes of a column stand for numbers.
struct Scale {
  std::int32_t stored = 0;  ///< A code is its number times ten to this.
  std::int32_t shown = 0;   ///< The decimals to print, if more than `stored`.

  /// The scale of a product of codes.
  [[nodiscard]] Scale operator*(Scale other) const noexcept {
    return {stored + other.stored, shown + other.shown};
  }
};

// Beside the other decimal mark: the spaces of SI and French usage, and the Swiss apostrophes.
inline constexpr std::array<std::string_view, 6> group_separators{" ", no_break_space, "\u202F", "\u2009",
                                                                  "'", "\u2019"};

// Far past any 64-bit code and any row's length, and far from overflowing an exponent.
inline constexpr std::int32_t largest_exponent = 100'000'000;

// Returns whether the sign is a minus, from the keyboard or from a word processor.
[[nodiscard]] inline bool take_sign(std::string_view& text) noexcept {
  return !take_prefix(text, "+") && (take_prefix(text, "-") || take_prefix(text, "\u2212"));
}

[[nodiscard]] inline std::string_view leading_separator(std::string_view text, DecimalMark mark) noexcept {
  if (text.starts_with(mark == DecimalMark::point ? ',' : '.')) {
    return text.substr(0, 1);
  }
  for (const std::string_view separator : group_separators) {
    if (text.starts_with(separator)) {
      return separator;
    }
  }
  return {};
}

// Strict grouping is what tells the marks apart: "1,23" and "0,123" can only be fractions.
[[nodiscard]] inline bool take_whole_part(std::string_view& text, DecimalMark mark, std::string& digits) {
  digits = take_while(text, is_digit);
  const std::string_view separator = leading_separator(text, mark);
  if (separator.empty()) {
    return true;
  }
  if (digits.empty() || digits.size() > 3 || digits.front() == '0') {
    return false;
  }
  // Indian usage has pairs before the last three digits: 12,34,567.
  bool may_pair = separator == "," && digits.size() <= 2;
  std::size_t last_length = 0;
  while (take_prefix(text, separator)) {
    const std::string_view group = take_while(text, is_digit);
    if (group.size() != 3 && (group.size() != 2 || !may_pair)) {
      return false;
    }
    may_pair = may_pair && group.size() == 2;
    last_length = group.size();
    digits += group;
  }
  return last_length == 3;
}

[[nodiscard]] inline std::optional<std::int32_t> take_exponent(std::string_view& text) noexcept {
  const bool negative = take_sign(text);
  const std::string_view digits = take_while(text, is_digit);
  if (digits.empty()) {
    return std::nullopt;
  }
  std::int32_t exponent = 0;
  for (const char digit : digits) {
    exponent = std::min(exponent * 10 + (digit - '0'), largest_exponent);
  }
  return negative ? -exponent : exponent;
}

inline void drop_outer_zeros(Numeral& number) {
  const std::size_t last = number.digits.find_last_not_of('0');
  if (last == std::string::npos) {
    number = {.negative = false, .digits = "", .written_decimals = number.written_decimals};
    return;
  }
  number.exponent += static_cast<std::int32_t>(number.digits.size() - 1 - last);
  number.digits.resize(last + 1);
  number.digits.erase(0, number.digits.find_first_not_of('0'));
}

/// Reads a sign, digits with well-formed thousands separators, a fraction after `mark` and an
/// exponent; or TRUE or FALSE as 1 or 0. Returns nothing for any other text.
[[nodiscard]] inline std::optional<Numeral> parse_numeral(std::string_view text, DecimalMark mark) {
  if (is_word(text, "true") || is_word(text, "false")) {
    return Numeral{.digits = is_word(text, "true") ? "1" : ""};
  }
  Numeral number;
  number.negative = take_sign(text);
  const std::size_t length_before = text.size();
  if (!take_whole_part(text, mark, number.digits)) {
    return std::nullopt;
  }
  // Nobody groups a mantissa, so "1.234E+05" has one reading.
  const bool has_groups = length_before - text.size() > number.digits.size();
  if (take_prefix(text, mark == DecimalMark::point ? "." : ",")) {
    const std::string_view fraction = take_while(text, is_digit);
    number.digits += fraction;
    number.written_decimals = static_cast<std::int32_t>(fraction.size());
    number.exponent = -number.written_decimals;
  }
  if (!has_groups && (take_prefix(text, "e") || take_prefix(text, "E"))) {
    const std::optional<std::int32_t> exponent = take_exponent(text);
    if (!exponent) {
      return std::nullopt;
    }
    number.exponent += *exponent;
    number.written_decimals = 0;
  }
  if (number.digits.empty() || !text.empty()) {
    return std::nullopt;
  }
  drop_outer_zeros(number);
  return number;
}

[[nodiscard]] inline bool is_less(const Numeral& a, const Numeral& b) noexcept {
  const auto magnitude = [](const Numeral& number) {
    return std::tuple(!number.digits.empty(), std::ssize(number.digits) + number.exponent,
                      std::string_view(number.digits));
  };
  if (a.negative != b.negative) return a.negative;
  return a.negative ? magnitude(b) < magnitude(a) : magnitude(a) < magnitude(b);
}

/// The code of a number at a scale: the number times ten to the `scale`, or nothing if that
/// passes 64 bits. `down` and `up` are toward the infinities; `nearest` takes halves away from 0.
[[nodiscard]] inline std::optional<std::int64_t> to_code(const Numeral& number, std::int32_t scale,
                                                         Rounding rounding) {
  if (number.digits.empty()) {
    return 0;
  }
  const auto length = static_cast<std::int32_t>(number.digits.size());
  const auto digit_at = [&number, length](std::int32_t index) -> std::uint64_t {
    return index >= 0 && index < length
               ? static_cast<std::uint64_t>(number.digits[static_cast<std::size_t>(index)] - '0')
               : 0;
  };
  const std::int32_t whole_digits = length + number.exponent + scale;
  if (whole_digits > std::numeric_limits<std::uint64_t>::digits10) {
    return std::nullopt;
  }
  std::uint64_t magnitude = 0;
  for (std::int32_t index = 0; index < whole_digits; ++index) {
    magnitude = magnitude * 10 + digit_at(index);
  }
  if (whole_digits < length) {
    const bool away_from_zero = rounding == Rounding::nearest
                                    ? digit_at(whole_digits) >= 5
                                    : number.negative == (rounding == Rounding::down);
    magnitude += away_from_zero ? 1U : 0U;
  }
  constexpr auto largest = static_cast<std::uint64_t>(std::numeric_limits<std::int64_t>::max());
  if (magnitude > largest + (number.negative ? 1U : 0U)) {
    return std::nullopt;
  }
  return static_cast<std::int64_t>(number.negative ? 0 - magnitude : magnitude);
}

/// Prints a code, given as an integer of any length: "-5" at two decimals is "-0.05".
[[nodiscard]] inline std::string format_code(std::string_view integer, Scale scale) {
  const bool negative = take_prefix(integer, "-");
  const auto stored = static_cast<std::size_t>(scale.stored);
  const auto shown = static_cast<std::size_t>(std::max(scale.shown, scale.stored));
  std::string text(stored + 1 - std::min(stored + 1, integer.size()), '0');
  text += integer;
  text.append(shown - stored, '0');
  if (shown > 0) {
    text.insert(text.size() - shown, 1, '.');
  }
  return negative ? '-' + text : text;
}

/// The nearest double, or with `is_single` the nearest float. One that is too large is an infinity.
[[nodiscard]] inline double to_real(const Numeral& number, bool is_single = false) {
  const std::string text = '0' + number.digits + 'e' + std::to_string(number.exponent);
  const auto read = [&](auto size) {
    const bool fits = std::from_chars(text.data(), text.data() + text.size(), size).ec == std::errc{};
    return fits || std::ssize(number.digits) + number.exponent <= 0 ? static_cast<double>(size)
                                                                    : std::numeric_limits<double>::infinity();
  };
  const double size = is_single ? read(0.0F) : read(0.0);
  return number.negative ? -size : size;
}

}  // namespace bsi::detail::tabular
