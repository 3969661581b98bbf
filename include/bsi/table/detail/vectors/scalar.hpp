// A scalar operand of any type, as a front end hands it over, and the exact number that it stands for.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "bsi/detail/base/numbers.hpp"
#include "bsi/error.hpp"
#include "bsi/table/detail/date.hpp"
#include "bsi/table/detail/numeral.hpp"

namespace bsi::detail::tabular {

/// An operand of the wrong type, such as a text where a number is needed.
class __attribute__((visibility("default"))) OperandTypeError : public ValueError {
 public:
  using ValueError::ValueError;
};

/// A number travels as its decimal text, so that it may have any size and loses no digit on the way.
struct AnyScalar {
  enum class Kind : std::uint8_t {
    exact,    ///< An integer or a decimal. The zeros that end "1.50" count towards its scale.
    real,     ///< A floating number, as the shortest decimal that reads back as it.
    ratio,    ///< A fraction that is not whole. It has 100 digits if it needs them; the last is then not 0
              ///< or 5.
    date,     ///< The days since 1970-01-01.
    instant,  ///< The seconds since 1970-01-01 began in UTC.
    text,     ///< Any bytes.
  };

  Kind kind = Kind::exact;
  std::string text;

  [[nodiscard]] bool is_time() const noexcept { return kind == Kind::date || kind == Kind::instant; }

  /// Such as `the number 1.5`, for messages.
  [[nodiscard]] std::string description() const {
    if (is_time()) return kind == Kind::date ? "a date" : "a date with a time";
    return kind == Kind::text ? "the text " + detail::key_text(text) : "the number " + text;
  }
};

/// The number in a scalar's text. Its `written_decimals` allow for an exponent, so they are -3 for "1e3". An
/// infinity becomes a power of ten beyond every code. Throws ValueError for NaN.
[[nodiscard]] inline Numeral numeral_in(std::string_view text) {
  std::string_view rest = text;
  const bool negative = take_sign(rest);
  if (is_word(rest, "inf") || is_word(rest, "infinity"))
    return {negative, "1", largest_exponent, -largest_exponent};
  const std::size_t mark = std::min(text.find_first_of("eE"), text.size());
  std::optional<Numeral> number = parse_numeral(text.substr(0, mark), DecimalMark::point);
  rest = text.substr(std::min(mark + 1, text.size()));
  const std::optional<std::int32_t> exponent = mark < text.size() ? take_exponent(rest) : 0;
  if (!number || !exponent || !rest.empty())
    throw ValueError("the scalar is " +
                     (is_word(text, "nan") ? "NaN" : std::string(text) + ", not a number"));
  number->exponent += number->digits.empty() ? 0 : *exponent;
  number->written_decimals -= *exponent;
  return std::move(*number);
}

/// The number that a vector takes a scalar for. A date is its day, as in a vector that was built from dates.
[[nodiscard]] inline Numeral vector_operand(const AnyScalar& scalar) {
  if (scalar.kind == AnyScalar::Kind::text)
    throw OperandTypeError("expected a vector or a number, not " + scalar.description());
  Numeral number = numeral_in(scalar.text);
  if (scalar.kind != AnyScalar::Kind::instant) return number;
  // pandas has no type for a day, and gives its midnight.
  const std::optional<std::int64_t> seconds = to_code(number, 0, Rounding::nearest);
  if (!seconds || number.decimals() > 0 || *seconds % seconds_in_day != 0)
    throw ValueError(
        "a vector holds a date as a whole number of days, and the operand has a time; pass its date");
  return numeral_in(std::to_string(*seconds / seconds_in_day));
}

}  // namespace bsi::detail::tabular
