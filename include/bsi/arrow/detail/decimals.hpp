// From decimal and floating numbers to codes, exactly.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>

#include "bsi/detail/base/floating.hpp"
#include "bsi/detail/base/wide.hpp"
#include "bsi/detail/layers/layout.hpp"

namespace bsi::detail {

/// How numbers become codes: times ten to `decimals`, and then in a layout.
struct Coder {
  Layout layout;
  std::int32_t decimals = 0;
  /// Whether an integer layout takes the nearest whole number, with halves away from zero, or refuses a
  /// fraction. A floating layout truncates.
  bool rounds = false;
};

enum class Misfit : std::uint8_t { none, range, fraction };

/// Up to 10^19.
[[nodiscard]] constexpr std::uint64_t power_of_ten(std::int32_t exponent) noexcept {
  std::uint64_t power = 1;
  while (exponent-- > 0) power *= 10;
  return power;
}

/// The number digits / 10^scale, whose digits have at most 256 bits.
struct Decimal {
  Wide digits;
  std::int32_t scale = 0;

  /// The shortest that reads back as a finite number.
  template <Floating T>
  [[nodiscard]] static Decimal of(T number) noexcept {
    std::array<char, 40> buffer{};
    const std::string_view text(buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(),
                                                             number, std::chars_format::scientific)
                                                   .ptr);
    const std::size_t mark = text.find('e');
    Int128 digits = 0;
    std::int32_t count = 0;
    for (const char digit : text.substr(0, mark)) {
      if (digit < '0') continue;
      digits = 10 * digits + (digit - '0');
      ++count;
    }
    std::int32_t exponent = 0;
    std::from_chars(text.data() + mark + 2, text.data() + text.size(), exponent);
    return {text[0] == '-' ? -digits : digits, count - 1 - (text[mark + 1] == '-' ? -exponent : exponent)};
  }

  [[nodiscard]] Misfit to_code(const Coder& coder, Code& code) const noexcept {
    constexpr std::int32_t most_digits = 19;
    Wide size = digits.magnitude();
    std::int32_t shift = size == 0 ? 0 : coder.decimals - scale;
    for (; shift > 0 && size < beyond_any; shift -= std::min(shift, most_digits))
      size = size * power_of_ten(std::min(shift, most_digits));
    if (shift > 0) return Misfit::range;
    size = size << coder.layout.frac_bits;
    bool is_cut = false;
    for (; shift < -1; shift += std::min(-1 - shift, most_digits))
      is_cut = size.divide(power_of_ten(std::min(-1 - shift, most_digits))) != 0 || is_cut;
    const std::uint64_t last = shift < 0 ? size.divide(10) : 0;
    if (!coder.layout.is_floating && !coder.rounds && (is_cut || last != 0)) return Misfit::fraction;
    if (!coder.layout.is_floating && last >= 5) size += 1;
    const Wide result = digits.is_negative() ? -size : size;
    code = result.low();
    return result >= coder.layout.lowest() && result <= coder.layout.highest() ? Misfit::none : Misfit::range;
  }

  [[nodiscard]] std::string text() const {
    std::string written;
    for (Wide rest = digits.magnitude(); rest != 0 || std::ssize(written) <= std::max(scale, 0);)
      written.insert(0, 1, static_cast<char>('0' + rest.divide(10)));
    if (scale > 0) written.insert(written.size() - static_cast<std::size_t>(scale), 1, '.');
    if (scale < 0 && digits != 0) written.append(static_cast<std::size_t>(-scale), '0');
    return digits.is_negative() ? '-' + written : written;
  }

 private:
  static constexpr Int128 beyond_any = Int128{1} << 66;
};

/// For an integer layout, a number is the shortest decimal that reads back as it: 0.1, and not a hair more.
template <Floating T>
class FloatCoder {
 public:
  explicit FloatCoder(const Coder& coder) noexcept
      : coder_(coder),
        // A double holds these powers of ten exactly.
        is_quick_(!coder.layout.is_floating && coder.decimals >= 0 && coder.decimals <= 22),
        factor_(std::ldexp(std::pow(10.0, is_quick_ ? coder.decimals : 0),
                           static_cast<std::int32_t>(coder.layout.frac_bits))) {}

  [[nodiscard]] Misfit operator()(T number, Code& code) const noexcept {
    if (!is_finite(number)) return Misfit::range;
    const double scaled = static_cast<double>(number) * factor_;
    // A floating layout takes the number's own bits, and so does an integer one where those are a large whole
    // number.
    if (coder_.decimals == 0 &&
        (coder_.layout.is_floating || (std::abs(scaled) >= precise && scaled == std::trunc(scaled)))) {
      if (std::abs(scaled) < 0x1p63) return fitted(static_cast<std::int64_t>(scaled), code);
      return std::abs(scaled) < 0x1p65 ? fitted(static_cast<Int128>(scaled), code) : Misfit::range;
    }
    if (std::int64_t nearest = 0; is_quick_ && std::abs(scaled) < precise) {
      const double off = distance(scaled, nearest);
      if (coder_.rounds ? is_clear_of_half(off, scaled) : off == 0 && coder_.decimals == 0)
        return fitted(nearest, code);
    }
    return Decimal::of(number).to_code(coder_, code);
  }

  /// The same for many numbers, several times faster. `refuse` is called for each that has no code, which
  /// gets 0.
  template <std::invocable<std::size_t> NumberAt, std::invocable<std::size_t, Misfit> Refuse>
  void encode(std::size_t count, NumberAt number_at, Code* codes, Refuse refuse) const {
    // Below this size, a code needs no check against the layout's range.
    const bool is_plain = is_quick_ && coder_.rounds && coder_.layout.is_signed;
    const double limit = is_plain ? std::min(precise, static_cast<double>(coder_.layout.highest())) : 0;
    const double factor = factor_;
    for (std::size_t i = 0; i < count; ++i) {
      const double number = number_at(i);
      std::int64_t nearest = 0;
      if (const double scaled = number * factor; is_finite(number) && std::abs(scaled) < limit &&
                                                 is_clear_of_half(distance(scaled, nearest), scaled))
          [[likely]] {
        codes[i] = static_cast<Code>(nearest);
      } else if (const Misfit misfit = (*this)(static_cast<T>(number), codes[i]); misfit != Misfit::none) {
        codes[i] = 0;
        refuse(i, misfit);
      }
    }
  }

 private:
  /// Below this, a number's own rounding moves it by less than an eighth.
  static constexpr auto precise =
      static_cast<double>(std::uint64_t{1} << (std::numeric_limits<T>::digits - 3));

  /// From the nearest whole number, which it sets.
  [[nodiscard]] static double distance(double scaled, std::int64_t& nearest) noexcept {
    nearest = static_cast<std::int64_t>(scaled + std::copysign(0.5, scaled));
    return std::abs(scaled - static_cast<double>(nearest));
  }

  /// Near a half, only the decimal digits can say which way a number goes.
  [[nodiscard]] static bool is_clear_of_half(double off, double scaled) noexcept {
    return off < 0.5 - 1e-9 - std::abs(scaled) * (0.25 / precise);
  }

  [[nodiscard]] Misfit fitted(Int128 whole, Code& code) const noexcept {
    code = static_cast<Code>(whole);
    return coder_.layout.holds(whole) ? Misfit::none : Misfit::range;
  }

  Coder coder_;
  bool is_quick_;
  double factor_;
};

}  // namespace bsi::detail
