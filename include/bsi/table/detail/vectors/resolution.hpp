// Converts between numbers and the integer codes that a vector stores, in both directions.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include "bsi/arrow/detail/decimals.hpp"
#include "bsi/detail/layers/relation.hpp"
#include "bsi/io/detail/envelope.hpp"
#include "bsi/table/detail/vectors/scalar.hpp"

namespace bsi::detail::tabular {

/// An integer of any length, such as "-1200", or a decimal with its scale, such as "1250E-2" for 12.50.
struct ExactNumber {
  std::string text;
  bool is_integer = true;
};

using AnyNumber = std::variant<ExactNumber, double>;

/// The least code at or above a number, and the greatest at or below it. They differ if the number lies
/// between two codes. A number past every code gives `beyond_codes`, with its sign.
struct CodesAround {
  Int128 ceiling = 0;
  Int128 floor = 0;

  /// The codes that stand in a relation to the number.
  [[nodiscard]] detail::CodeRange where(Relation relation) const noexcept {
    switch (relation) {
      case Relation::less:
        return {.high = ceiling - 1};
      case Relation::less_equal:
        return {.high = floor};
      case Relation::greater:
        return {.low = floor + 1};
      case Relation::greater_equal:
        return {.low = ceiling};
      default:
        return {ceiling, floor, relation == Relation::not_equal};
    }
  }
};

/// Multiplies decimal digits by a power of 2 or of 5.
[[nodiscard]] inline std::string digits_times(std::string digits, std::uint64_t base, std::uint32_t power) {
  while (power > 0) {
    std::uint64_t factor = 1;
    for (; power > 0 && factor < std::uint64_t{1} << 56; --power) factor *= base;
    std::uint64_t carry = 0;
    for (auto digit = digits.rbegin(); digit != digits.rend(); ++digit, carry /= 10) {
      carry += static_cast<std::uint64_t>(*digit - '0') * factor;
      *digit = static_cast<char>('0' + carry % 10);
    }
    if (carry > 0) digits.insert(0, number_text(carry));
  }
  return digits;
}

/// The digits of an integer's magnitude.
[[nodiscard]] inline std::string digits_of(const Wide& number) {
  const Wide size = number.magnitude();
  return size == size.low() ? number_text(size.low()) : Decimal{size}.text();
}

/// The digits that are worked out where a number's own may not end. A double from 2^-64 up has fewer, and so
/// has any mean of codes that lies halfway between two doubles.
inline constexpr std::int32_t working_digits = 140;

/// A double's own value, where its shortest decimal is only near it.
[[nodiscard]] inline Numeral exact_numeral(double number) {
  std::array<char, working_digits + 16> text{};
  return numeral_in({text.data(), std::to_chars(text.data(), text.data() + text.size(), number,
                                                std::chars_format::scientific, working_digits)
                                      .ptr});
}

/// What one code is worth: 1 / (10^decimals * 2^frac_bits).
struct Resolution {
  std::int32_t decimals = 0;
  std::uint32_t frac_bits = 0;
  Meaning::Origin origin = Meaning::Origin::exact;

  /// That of a product of two codes.
  [[nodiscard]] Resolution operator*(Resolution other) const noexcept {
    return {decimals + other.decimals, frac_bits + other.frac_bits};
  }

  /// Single values read as doubles if they are binary fractions, if they were rounded, or if they came from
  /// floating numbers that no Arrow decimal can hold. Totals are always exact.
  [[nodiscard]] bool reads_as_double() const noexcept {
    return frac_bits > 0 || origin == Meaning::Origin::rounded ||
           (origin == Meaning::Origin::floats && (decimals < 0 || decimals > 38));
  }

  [[nodiscard]] AnyNumber value(Int128 code) const {
    return reads_as_double() ? AnyNumber(mean(code, 1)) : total(code);
  }

  [[nodiscard]] ExactNumber total(Wide codes) const {
    const std::string_view sign = codes.is_negative() ? "-" : "";
    if (frac_bits == 0 && decimals <= 0)
      return {concatenate({sign, digits_of(codes), std::string(static_cast<std::size_t>(-decimals), '0')})};
    // 2^-n is 5^n / 10^n. Cancelling the twos first keeps zeros from the end of the result.
    std::uint32_t twos = frac_bits;
    for (; twos > 0 && codes.low() % 2 == 0; --twos) codes = codes >> 1;
    return {concatenate({sign, digits_times(digits_of(codes), 5, twos), "E",
                         number_text(-decimals - static_cast<std::int32_t>(twos))}),
            false};
  }

  /// The double nearest to a total of codes over a count from 1 to 2^60. Throws OverflowError if there is
  /// none.
  [[nodiscard]] double mean(const Wide& codes, std::uint64_t count) const {
    const auto twos = static_cast<std::int32_t>(frac_bits);
    if (decimals == 0 && count == 1) return codes.scaled<double>(-twos);
    // One division of two exact doubles is correctly rounded.
    constexpr Int128 precise = Int128{1} << 53;
    if (decimals >= 0 && decimals <= 15 && codes.magnitude() < precise &&
        Int128{count} * power_of_ten(decimals) < precise)
      return std::ldexp(codes.scaled<double>(0) / static_cast<double>(count * power_of_ten(decimals)), -twos);

    std::string digits = digits_times(digits_of(codes), 5, frac_bits);
    std::int32_t exponent = -decimals - twos;
    if (count > 1) {
      digits.append(working_digits, '0');
      std::uint64_t rest = 0;
      for (char& digit : digits) {
        rest = rest % count * 10 + static_cast<std::uint64_t>(digit - '0');
        digit = static_cast<char>('0' + rest / count);
      }
      // A last digit that stands for the remainder keeps a near tie from rounding as a tie.
      digits += rest % count != 0 ? '1' : '0';
      exponent -= working_digits + 1;
    }
    return finite(to_real({codes.is_negative(), digits, exponent}));
  }

  /// The same for a number of codes that is not whole, such as a variance.
  [[nodiscard]] double real(double codes) const {
    codes = std::ldexp(codes, -static_cast<std::int32_t>(frac_bits));
    if (decimals >= 0 && decimals <= 19) return codes / static_cast<double>(power_of_ten(decimals));
    const Numeral number = exact_numeral(codes);
    return finite(to_real({number.negative, number.digits, number.exponent - decimals}));
  }

  [[nodiscard]] CodesAround around(const Numeral& number) const {
    const Cut cut = cut_of(number);
    const Int128 outer = cut.size + (cut.has_rest ? 1 : 0);
    return number.negative ? CodesAround{-cut.size, -outer} : CodesAround{outer, cut.size};
  }

  /// A floating operand meets values that lost digits as it would have been stored among them, so that it
  /// equals the value that was made from it. Any other operand is compared exactly.
  [[nodiscard]] CodesAround around(const AnyScalar& scalar) const {
    const Numeral number = vector_operand(scalar);
    if (scalar.kind != AnyScalar::Kind::real || (frac_bits == 0 && origin != Meaning::Origin::rounded))
      return around(number);
    // Fixed point truncates a double's own bits, and a decimal scale rounds its shortest decimal.
    const Cut cut = cut_of(frac_bits > 0 ? exact_numeral(to_real(number)) : number);
    const Int128 size = cut.size + (frac_bits == 0 && cut.has_half ? 1 : 0);
    return number.negative ? CodesAround{-size, -size} : CodesAround{size, size};
  }

 private:
  /// A magnitude in codes: its whole part, and whether the rest is above 0, and at least a half.
  struct Cut {
    Int128 size = 0;
    bool has_rest = false;
    bool has_half = false;
  };

  [[nodiscard]] Cut cut_of(const Numeral& number) const {
    if (number.digits.empty()) return {};
    const std::string digits = digits_times(number.digits, 2, frac_bits);
    const std::int64_t whole_digits = std::ssize(digits) + number.exponent + decimals;
    if (whole_digits < 0) return {0, true, false};
    const auto point = static_cast<std::size_t>(whole_digits);
    Int128 size = 0;
    for (std::size_t i = 0; i < point && size < beyond_codes; ++i)
      size = 10 * size + (i < digits.size() ? digits[i] - '0' : 0);
    if (size >= beyond_codes) return {beyond_codes};
    return {size, digits.find_first_not_of('0', point) != std::string::npos,
            point < digits.size() && digits[point] >= '5'};
  }

  [[nodiscard]] static double finite(double number) {
    if (!is_finite(number)) throw OverflowError("the result is too large for a float");
    return number;
  }
};

}  // namespace bsi::detail::tabular
