// The exact result of a sum.
#pragma once

#include <cmath>
#include <compare>
#include <cstdint>
#include <limits>
#include <ostream>
#include <string>

#include "bsi/detail/base/floating.hpp"
#include "bsi/detail/base/numbers.hpp"
#include "bsi/detail/base/wide.hpp"
#include "bsi/detail/layers/scalar.hpp"
#include "bsi/error.hpp"

namespace bsi {

/// A signed fixed-point number with 256 integer and 128 fraction bits, so that no sum or dot product
/// of any vector is ever rounded or wrapped.
class Total {
 public:
  constexpr Total() noexcept = default;

  template <detail::Integer T>
  constexpr Total(T value) noexcept : Total(detail::Wide{value}, 0) {}

  /// The number `codes` / 2^frac_bits.
  constexpr Total(const detail::Wide& codes, std::uint32_t frac_bits) noexcept
      : scaled_(codes << (point - frac_bits)) {}

  /// The nearest floating value, or an integer truncated toward zero. Throws OverflowError if T cannot hold
  /// it.
  template <detail::Number T>
  [[nodiscard]] T as() const {
    if constexpr (detail::Floating<T>) {
      const T value = scaled_.scaled<T>(-std::int32_t{point});
      if (detail::is_finite(value)) return value;
    } else {
      const detail::Wide size = scaled_.magnitude() >> point;
      const detail::Wide whole = scaled_.is_negative() ? -size : size;
      if (whole >= std::numeric_limits<T>::min() && whole <= std::numeric_limits<T>::max()) {
        return static_cast<T>(whole.low());
      }
    }
    throw OverflowError(detail::concatenate({"bsi: the total ", text(), " is outside the range [",
                                             detail::number_text(std::numeric_limits<T>::lowest()), ", ",
                                             detail::number_text(std::numeric_limits<T>::max()), "]"}));
  }

  /// The nearest double.
  [[nodiscard]] explicit operator double() const noexcept {
    return scaled_.scaled<double>(-std::int32_t{point});
  }

  /// Exact. Throws OverflowError past 2^255, which takes more than 2^94 of the largest dot products.
  Total& operator+=(const Total& other) {
    const detail::Wide sum = scaled_ + other.scaled_;
    const bool wrapped = (sum < scaled_) != other.scaled_.is_negative();
    if (wrapped || (sum.is_negative() && sum == -sum)) throw OverflowError("bsi: a total passed 2^255");
    scaled_ = sum;
    return *this;
  }
  Total& operator-=(const Total& other) { return *this += -other; }

  [[nodiscard]] friend Total operator+(Total a, const Total& b) { return a += b; }
  [[nodiscard]] friend Total operator-(Total a, const Total& b) { return a -= b; }
  [[nodiscard]] friend constexpr Total operator-(const Total& a) noexcept { return {-a.scaled_, point}; }

  friend constexpr bool operator==(const Total&, const Total&) noexcept = default;
  // NOLINTNEXTLINE(modernize-use-nullptr): it means the 0 that the defaulted operator compares with.
  friend constexpr std::strong_ordering operator<=>(const Total&, const Total&) noexcept = default;

  /// Compares with a floating number exactly: neither side is rounded.
  template <detail::Floating T>
  [[nodiscard]] friend std::partial_ordering operator<=>(const Total& total, T number) {
    if (detail::is_nan(number)) return std::partial_ordering::unordered;
    if (std::abs(static_cast<long double>(number)) >= 0x1p255L) return 0 <=> number;
    const auto scalar = detail::Scalar::of(number);
    const std::int32_t shift = scalar.exponent + std::int32_t{point};
    const detail::Wide signed_bits = detail::Int128{scalar.magnitude} * (scalar.negative ? -1 : 1);
    if (shift >= 0) return total.scaled_ <=> (signed_bits << static_cast<std::uint32_t>(shift));
    // The number lies strictly between two totals.
    const bool below = total.scaled_ <= (signed_bits >> static_cast<std::uint32_t>(-shift));
    return below ? std::partial_ordering::less : std::partial_ordering::greater;
  }

  template <detail::Floating T>
  [[nodiscard]] friend bool operator==(const Total& total, T number) {
    return std::is_eq(total <=> number);
  }

  friend std::string to_string(const Total& total);
  friend std::ostream& operator<<(std::ostream& stream, const Total& total) { return stream << total.text(); }

 private:
  static constexpr std::uint32_t point = 128;

  [[nodiscard, gnu::cold]] std::string text() const {
    detail::Wide whole = scaled_.magnitude() >> point;
    detail::Wide fraction = scaled_.magnitude() - (whole << point);
    std::string digits;
    do {
      digits.insert(0, 1, static_cast<char>('0' + whole.divide(10)));
    } while (whole != 0);
    if (scaled_.is_negative()) digits.insert(0, 1, '-');
    if (fraction != 0) digits += '.';
    while (fraction != 0) {
      fraction = fraction * 10;
      const detail::Wide digit = fraction >> point;
      digits += static_cast<char>('0' + digit.low());
      fraction = fraction - (digit << point);
    }
    return digits;
  }

  detail::Wide scaled_;
};

/// Every decimal digit of the total, with no exponent and no trailing zeros.
[[nodiscard]] inline std::string to_string(const Total& total) { return total.text(); }

}  // namespace bsi
