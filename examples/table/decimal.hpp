// Exact decimal numbers: from text to scaled integers and back, never through floating point.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace examples {

enum class DecimalMark : char { point = '.', comma = ',' };

/// The most decimals that a 64-bit code can carry beside a whole digit.
inline constexpr std::int32_t most_decimals = 18;

/// A number of any length: `digits` times ten to the `exponent`.
struct Decimal {
  bool negative = false;
  std::string digits;  ///< No zero at either end, so empty for 0.
  std::int32_t exponent = 0;
  std::int32_t written_decimals = 0;  ///< 2 for "12.00"; 0 in exponent notation.

  /// The fewest decimals that hold the number.
  [[nodiscard]] std::int32_t decimals() const noexcept { return exponent < 0 ? -exponent : 0; }
  [[nodiscard]] bool operator==(const Decimal&) const = default;
};

/// Reads a sign, digits with well-formed thousands separators, a fraction after `mark` and an
/// exponent; or TRUE or FALSE as 1 or 0. Returns nothing for any other text.
[[nodiscard]] std::optional<Decimal> parse_decimal(std::string_view text, DecimalMark mark);

[[nodiscard]] bool is_less(const Decimal& a, const Decimal& b) noexcept;

enum class Rounding : std::uint8_t { down, up, nearest };

/// The code of a number at a scale: the number times ten to the `scale`, or nothing if that
/// passes 64 bits. `down` and `up` are toward the infinities; `nearest` takes halves away from 0.
[[nodiscard]] std::optional<std::int64_t> to_code(const Decimal& number, std::int32_t scale,
                                                  Rounding rounding);

/// How the codes of a column stand for numbers.
struct Scale {
  std::int32_t stored = 0;  ///< A code is its number times ten to this.
  std::int32_t shown = 0;   ///< The decimals to print, if more than `stored`.

  /// The scale of a product of codes.
  [[nodiscard]] Scale operator*(Scale other) const noexcept {
    return {stored + other.stored, shown + other.shown};
  }
};

/// Prints a code, given as an integer of any length: "-5" at two decimals is "-0.05".
[[nodiscard]] std::string format_code(std::string_view integer, Scale scale);

}  // namespace examples
