// The core's answers in a program that is compiled and linked with -ffast-math.

#include <gtest/gtest.h>

#include <compare>
#include <concepts>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <optional>

#include "bsi/bsi.hpp"

namespace {

using Whole = bsi::Vector<std::uint32_t, double, 64, 0>;

/// A number that arrives at run time, as from a file.
template <std::floating_point T = double>
[[nodiscard, gnu::noinline]] T parsed(const char* text) {
  if constexpr (std::same_as<T, float>)
    return std::strtof(text, nullptr);
  else if constexpr (std::same_as<T, double>)
    return std::strtod(text, nullptr);
  else
    return std::strtold(text, nullptr);
}

/// The code that a value gets in a signed layout of whole numbers.
template <std::uint32_t bits, std::floating_point T>
[[nodiscard]] std::optional<std::int64_t> code_of(const char* text) {
  bsi::detail::Code code = 0;
  if (!bsi::detail::try_encode<bsi::detail::Layout{bits, 0, true, true}>(parsed<T>(text), code)) return {};
  return static_cast<std::int64_t>(code);
}

template <std::floating_point T>
void expect_exact_bounds() {
  EXPECT_EQ((code_of<8, T>("-128")), -128);
  EXPECT_EQ((code_of<8, T>("-128.75")), -128);
  EXPECT_EQ((code_of<8, T>("127.75")), 127);
  EXPECT_EQ((code_of<25, T>("-0x1p24")), -(1 << 24));
  EXPECT_EQ((code_of<54, T>("-0x1p53")), -(std::int64_t{1} << 53));
  EXPECT_EQ((code_of<64, T>("-0x1p63")), std::numeric_limits<std::int64_t>::min());
  EXPECT_FALSE((code_of<24, T>("-8388609")));
  EXPECT_FALSE((code_of<25, T>("-16777218")));
  EXPECT_FALSE((code_of<64, T>("-0x1.000002p63")));
  for (const char* text : {"-129", "128", "nan", "-nan", "inf", "-inf", "3e38"}) {
    EXPECT_FALSE((code_of<8, T>(text))) << text;
  }
}

TEST(FastMath, ALayoutHoldsExactlyItsRange) {
  expect_exact_bounds<float>();
  expect_exact_bounds<double>();
  expect_exact_bounds<long double>();
  EXPECT_EQ(bsi::sum(Whole{{1, parsed("-0x1p63")}}), std::numeric_limits<std::int64_t>::min());
}

TEST(FastMath, NanIsRefused) {
  const Whole vector{{1, 5}};
  EXPECT_THROW((Whole{{1, parsed("nan")}}), bsi::ValueError);
  EXPECT_THROW(static_cast<void>(bsi::less(vector, parsed("nan"))), bsi::ValueError);
  EXPECT_THROW(static_cast<void>(bsi::less(vector, parsed<float>("nan"))), bsi::ValueError);
  EXPECT_THROW(static_cast<void>(bsi::less(vector, parsed<long double>("nan"))), bsi::ValueError);
  EXPECT_THROW(static_cast<void>(bsi::quantile(vector, parsed("nan"))), bsi::ValueError);
  EXPECT_EQ(bsi::Total(5) <=> parsed("nan"), std::partial_ordering::unordered);
}

TEST(FastMath, InfinityIsBeyondEveryValue) {
  const Whole vector{{1, 5}, {2, -5}};
  EXPECT_EQ(bsi::less(vector, parsed("inf")).size(), 2U);
  EXPECT_EQ(bsi::less(vector, parsed<long double>("-inf")).size(), 0U);
  EXPECT_THROW(static_cast<void>(vector * parsed("inf")), bsi::ValueError);
  EXPECT_FALSE(bsi::detail::Scalar::of(parsed<long double>("1e308") * 8).infinite);
  EXPECT_THROW(static_cast<void>(bsi::Total(bsi::detail::Wide{1} << 200, 0).as<float>()), bsi::OverflowError);
}

TEST(FastMath, ASubnormalNumberIsNotZero) {
  EXPECT_LT(bsi::Total(0), parsed("5e-324"));
  EXPECT_GT(bsi::Total(0), parsed<float>("-1e-45"));
}

TEST(FastMath, QuotientsAreNotTakenByReciprocals) {
  const Whole vector{{1, 49}, {2, 98}, {3, 147}, {4, 48}};
  EXPECT_EQ(vector / parsed("24.5"), (Whole{{1, 2}, {2, 4}, {3, 6}, {4, 1}}));
  EXPECT_EQ(vector / 49, (Whole{{1, 1}, {2, 2}, {3, 3}, {4, 0}}));
}

TEST(FastMath, QuotientsInLanesAreExact) {
  // Single precision divides 16 bits, and double precision more.
  for (const std::uint32_t factor : {1U, 40'000'001U}) {
    Whole dividends, divisors, quotients;
    for (std::uint32_t key = 1; key < 4000; ++key) {
      const std::uint64_t divisor = std::uint64_t{key} * factor;
      const std::uint64_t dividend = 65'535 / key * divisor - key % 2;
      const std::uint64_t quotient = dividend / divisor;
      dividends.set(key, dividend);
      divisors.set(key, divisor);
      quotients.set(key, quotient);
    }
    EXPECT_EQ(bsi::divide(dividends, divisors, {.algorithm = bsi::Algorithm::decoded}), quotients);
  }
}

}  // namespace
