// Signed integers of hundreds of bits.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <compare>
#include <cstdint>
#include <limits>

#include "bsi/detail/base/numbers.hpp"

namespace bsi::detail {

template <std::uint32_t bits>
class BasicWide {
  static_assert(bits >= 128 && bits % 64 == 0);

 public:
  constexpr BasicWide() noexcept = default;
  constexpr BasicWide(Int128 value) noexcept {
    limbs_.fill(value < 0 ? ~std::uint64_t{0} : 0);
    limbs_[0] = static_cast<std::uint64_t>(value);
    limbs_[1] = static_cast<std::uint64_t>(value >> 64);
  }

  /// The same number, in more bits.
  template <std::uint32_t more>
  requires(more >= bits) [[nodiscard]] constexpr BasicWide<more> widened() const noexcept {
    BasicWide<more> result = is_negative() ? -1 : 0;
    std::copy(limbs_.begin(), limbs_.end(), result.limbs_.begin());
    return result;
  }

  [[nodiscard]] constexpr bool is_negative() const noexcept { return (limbs_.back() >> 63) != 0; }
  [[nodiscard]] constexpr std::uint64_t low() const noexcept { return limbs_[0]; }
  [[nodiscard]] constexpr BasicWide magnitude() const noexcept { return is_negative() ? -*this : *this; }

  constexpr BasicWide& operator+=(const BasicWide& other) noexcept {
    Uint128 carry = 0;
    for (std::size_t i = 0; i < limb_count; ++i, carry >>= 64) {
      carry += Uint128{limbs_[i]} + other.limbs_[i];
      limbs_[i] = static_cast<std::uint64_t>(carry);
    }
    return *this;
  }

  [[nodiscard]] friend constexpr BasicWide operator+(BasicWide a, const BasicWide& b) noexcept {
    return a += b;
  }
  [[nodiscard]] friend constexpr BasicWide operator-(const BasicWide& a, const BasicWide& b) noexcept {
    return a + -b;
  }
  [[nodiscard]] friend constexpr BasicWide operator-(BasicWide a) noexcept {
    for (std::uint64_t& limb : a.limbs_) limb = ~limb;
    return a += 1;
  }

  [[nodiscard]] friend constexpr BasicWide operator*(const BasicWide& a, const BasicWide& b) noexcept {
    BasicWide product;
    for (std::size_t i = 0; i < limb_count; ++i) {
      if (a.limbs_[i] == 0) continue;
      Uint128 carry = 0;
      for (std::size_t j = 0; i + j < limb_count; ++j, carry >>= 64) {
        carry += Uint128{a.limbs_[i]} * b.limbs_[j] + product.limbs_[i + j];
        product.limbs_[i + j] = static_cast<std::uint64_t>(carry);
      }
    }
    return product;
  }

  [[nodiscard]] constexpr BasicWide operator<<(std::uint32_t count) const noexcept {
    return window(-std::int64_t{count});
  }
  /// Rounds toward minus infinity.
  [[nodiscard]] constexpr BasicWide operator>>(std::uint32_t count) const noexcept { return window(count); }

  /// Divides the bits, read as unsigned, in place. Returns the remainder.
  [[nodiscard]] constexpr std::uint64_t divide(std::uint64_t divisor) noexcept {
    Uint128 remainder = 0;
    for (std::size_t i = limb_count; i-- > 0; remainder %= divisor) {
      remainder = (remainder << 64) | limbs_[i];
      limbs_[i] = static_cast<std::uint64_t>(remainder / divisor);
    }
    return static_cast<std::uint64_t>(remainder);
  }

  /// The nearest T to this times 2^exponent.
  template <Floating T>
  [[nodiscard]] T scaled(std::int32_t exponent) const noexcept {
    if (const auto word = static_cast<std::int64_t>(low()); exponent == 0 && *this == word)
      return static_cast<T>(word);
    const BasicWide size = magnitude();
    const std::uint32_t dropped = std::max(size.width(), 128U) - 128;
    const BasicWide top = dropped == 0 ? size : size >> dropped;
    // A last bit that is set when any dropped one was keeps a near tie from rounding as a tie.
    const Uint128 kept =
        (Uint128{top.limbs_[1]} << 64) | top.limbs_[0] | (dropped > 0 && (top << dropped) != size ? 1U : 0U);
    exponent += static_cast<std::int32_t>(dropped);
    const T result = exponent == 0 ? static_cast<T>(kept) : std::ldexp(static_cast<T>(kept), exponent);
    return is_negative() ? -result : result;
  }

  friend constexpr bool operator==(const BasicWide&, const BasicWide&) noexcept = default;
  [[nodiscard]] friend constexpr std::strong_ordering operator<=>(const BasicWide& a,
                                                                  const BasicWide& b) noexcept {
    if (a.is_negative() != b.is_negative()) return b.is_negative() <=> a.is_negative();
    std::size_t top = limb_count - 1;
    while (top > 0 && a.limbs_[top] == b.limbs_[top]) --top;
    return a.limbs_[top] <=> b.limbs_[top];
  }

 private:
  template <std::uint32_t other>
  friend class BasicWide;

  static constexpr std::size_t limb_count = bits / 64;

  [[nodiscard]] constexpr std::uint32_t width() const noexcept {
    std::uint32_t top = limb_count - 1;
    while (top > 0 && limbs_[top] == 0) --top;
    return 64 * top + 64 - static_cast<std::uint32_t>(std::countl_zero(limbs_[top]));
  }

  /// A limb of the number extended with zeros below and with its sign above.
  [[nodiscard]] constexpr std::uint64_t limb(std::int64_t index) const noexcept {
    if (index < 0) return 0;
    if (index >= std::int64_t{limb_count}) return is_negative() ? ~std::uint64_t{0} : 0;
    return limbs_[static_cast<std::size_t>(index)];
  }

  [[nodiscard]] constexpr BasicWide window(std::int64_t first_bit) const noexcept {
    BasicWide result;
    std::int64_t index = first_bit >> 6;
#pragma GCC unroll 6
    for (std::uint64_t& out : result.limbs_) {
      out = static_cast<std::uint64_t>(((Uint128{limb(index + 1)} << 64) | limb(index)) >> (first_bit & 63));
      ++index;
    }
    return result;
  }

  std::array<std::uint64_t, limb_count> limbs_{};
};

/// Room for a sum of 2^32 products of 64-bit codes, under 128 fraction bits.
using Wide = BasicWide<384>;

}  // namespace bsi::detail
