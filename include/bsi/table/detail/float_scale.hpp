// How many decimals a vector keeps of floating numbers.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>

#include "bsi/arrow/detail/decimals.hpp"
#include "bsi/io/detail/envelope.hpp"

namespace bsi::detail {

/// If all are short decimals that fit 64 bits together, as many as the longest has. Otherwise those that give
/// the largest 13 digits, which leaves room to add up a million of it.
class FloatScale {
 public:
  template <Floating T>
  void add(T number) noexcept {
    const double size = std::abs(static_cast<double>(number));
    if (!is_finite(size)) return;
    largest_ = std::max(largest_, size);
    if (!are_short_) return;
    const double scaled = size * factor_;
    constexpr auto precise = static_cast<double>(std::uint64_t{1} << (std::numeric_limits<T>::digits - 3));
    if (decimals_ <= 22 && scaled < precise) {
      // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is only a guess, and llround is a call.
      const auto digits = static_cast<std::int64_t>(scaled + 0.5);
      if (static_cast<T>(static_cast<double>(digits) / factor_) == std::abs(number)) return;
    }
    if (size <= 0x1p53 && size == std::trunc(size)) return;
    const Decimal decimal = Decimal::of(number);
    decimals_ = std::max(decimals_, decimal.scale);
    factor_ = std::pow(10.0, std::min(decimals_, 22));
    are_short_ = decimal.digits.magnitude() < power_of_ten(std::numeric_limits<double>::digits10) && fits();
  }

  [[nodiscard]] Meaning meaning() const noexcept {
    if (are_short_ && fits()) return {decimals_, Meaning::Origin::floats};
    return {12 - static_cast<std::int32_t>(std::floor(std::log10(largest_))), Meaning::Origin::rounded};
  }

  /// The figures of several columns merge by their greatest.
  using Figures = std::array<double, 3>;
  [[nodiscard]] Figures figures() const noexcept {
    return {largest_, static_cast<double>(decimals_), are_short_ ? 0.0 : 1.0};
  }
  [[nodiscard]] static FloatScale of(const Figures& figures) noexcept {
    FloatScale scale;
    scale.largest_ = figures[0];
    scale.decimals_ = static_cast<std::int32_t>(figures[1]);
    scale.factor_ = std::pow(10.0, std::min(scale.decimals_, 22));
    scale.are_short_ = figures[2] == 0;
    return scale;
  }

 private:
  // So many decimals come from a computation, and give way to leave room for a key's total.
  [[nodiscard]] bool fits() const noexcept {
    return largest_ == 0 || std::log10(largest_) + decimals_ < (decimals_ > 9 ? 15 : 18);
  }

  double largest_ = 0;
  std::int32_t decimals_ = 0;
  double factor_ = 1;
  bool are_short_ = true;
};

}  // namespace bsi::detail
