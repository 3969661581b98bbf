// How many decimals a vector keeps of floating numbers.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <concepts>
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
    if (!is_finite(size) ||
        pass_short<T>(
            0, 1, [size](std::size_t) { return size; }, [](std::size_t, std::int64_t) {}) == 1)
      return;
    largest_ = std::max(largest_, size);
    if (size <= 0x1p53 && size == std::trunc(size)) return;
    const Decimal decimal = Decimal::of(number);
    decimals_ = std::max(decimals_, decimal.scale);
    factor_ = std::pow(10.0, std::min(decimals_, 22));
    are_short_ = decimal.digits.magnitude() < power_of_ten(std::numeric_limits<double>::digits10) && fits();
  }

  /// The same for many numbers of type T, several times faster.
  template <Floating T, std::invocable<std::size_t> NumberAt>
  void add_all(std::size_t count, NumberAt number_at) noexcept {
    for (std::size_t i = 0;
         (i = pass_short<T>(i, count, number_at, [](std::size_t, std::int64_t) {})) < count; ++i)
      add(static_cast<T>(number_at(i)));
  }

  /// Adds numbers from `first` on for as long as they leave the decimals as they are, and returns where it
  /// stopped. While all are short, it hands `take` each one's index and code.
  template <Floating T, std::invocable<std::size_t> NumberAt, std::invocable<std::size_t, std::int64_t> Take>
  [[nodiscard]] std::size_t pass_short(std::size_t first, std::size_t count, NumberAt number_at,
                                       Take take) noexcept {
    const double factor = factor_;
    const double limit = decimals_ <= 22 ? short_limit<T> : 0;
    // The bits of sizes have the order of the sizes, and are quicker to compare.
    auto largest = std::bit_cast<std::uint64_t>(largest_);
    const auto size_bits = [&](std::size_t i) {
      return std::bit_cast<std::uint64_t>(double{number_at(i)}) << 1 >> 1;
    };
    std::size_t i = first;
    for (; !are_short_ && i < count && size_bits(i) < infinity_bits; ++i)
      largest = std::max(largest, size_bits(i));
    for (; are_short_ && i < count && size_bits(i) < infinity_bits; ++i) {
      const double number = number_at(i);
      const double scaled = number * factor;
      if (!(std::abs(scaled) < limit)) break;
      const auto code = static_cast<std::int64_t>(scaled + std::copysign(0.5, scaled));
      if (static_cast<T>(static_cast<double>(code) / factor) != static_cast<T>(number)) break;
      largest = std::max(largest, size_bits(i));
      take(i, code);
    }
    largest_ = std::bit_cast<double>(largest);
    return i;
  }

  void merge(const FloatScale& other) noexcept {
    Figures both = figures();
    for (std::size_t i = 0; i < both.size(); ++i) both[i] = std::max(both[i], other.figures()[i]);
    *this = of(both);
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
  /// A code below this has at most 15 digits, and is moved by less than an eighth by its number's own
  /// rounding.
  template <Floating T>
  static constexpr double short_limit =
      std::min(1e15, static_cast<double>(std::uint64_t{1} << (std::numeric_limits<T>::digits - 3)));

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
