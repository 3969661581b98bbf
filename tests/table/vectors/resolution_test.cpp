// Numbers to codes and back, against integer arithmetic.
#include "bsi/table/detail/vectors/resolution.hpp"

#include "support/check.hpp"

namespace {

TEST(Resolution, TheCodesAroundANumberAreItsFloorAndItsCeiling) {
  using bsi::detail::Int128;
  cases::Random random(5);
  for (std::int32_t round = 0; round < 5000; ++round) {
    const std::int64_t digits = static_cast<std::int64_t>(random() % 2'000'001) - 1'000'000;
    const auto places = static_cast<std::int32_t>(random() % 12);
    const bsi::detail::tabular::Resolution resolution{static_cast<std::int32_t>(random() % 5),
                                                      static_cast<std::uint32_t>(random() % 30)};
    const Int128 scaled =
        Int128{digits} * bsi::detail::power_of_ten(resolution.decimals) * (1 << resolution.frac_bits);
    const Int128 divisor = bsi::detail::power_of_ten(places);
    const std::string text = std::to_string(digits) + "E-" + std::to_string(places);
    const auto [ceiling, floor] = resolution.around(bsi::detail::tabular::AnyScalar{.text = text});
    EXPECT_TRUE(floor == scaled / divisor - (scaled % divisor < 0 ? 1 : 0)) << text;
    EXPECT_TRUE(ceiling == scaled / divisor + (scaled % divisor > 0 ? 1 : 0)) << text;
  }
}

TEST(Resolution, FarNumbersLieBeyondEveryCodeAndFloatsMeetTheirOwn) {
  using bsi::detail::tabular::AnyScalar;
  using bsi::detail::tabular::Resolution;
  const auto real = [](const char* text) { return AnyScalar{AnyScalar::Kind::real, text}; };
  for (const Resolution resolution : {Resolution{-400}, Resolution{400}, Resolution{0, 63}}) {
    EXPECT_TRUE(resolution.around(real("inf")).floor == bsi::detail::beyond_codes);
    EXPECT_TRUE(resolution.around(AnyScalar{.text = "-1e99999999999"}).ceiling == -bsi::detail::beyond_codes);
    EXPECT_TRUE(resolution.around(AnyScalar{.text = "-1e-99999999999"}).floor == -1);
  }
  EXPECT_TRUE(
      (Resolution{2, 0, bsi::detail::Meaning::Origin::rounded}.around(real("-0.125")).ceiling == -13));
  EXPECT_TRUE((Resolution{0, 4}.around(real("-0.1")).floor == -1));
  EXPECT_ERROR(bsi::ValueError, Resolution{}.around(real("nan")), "NaN");
  EXPECT_ERROR(bsi::ValueError, Resolution{}.around(real("1e")), "1e, not a number");
}

TEST(Resolution, TotalsAreExactAndMeansAreTheNearestDoubles) {
  using bsi::detail::Wide;
  using bsi::detail::tabular::Resolution;
  EXPECT_EQ(Resolution{-2}.total(-12).text, "-1200");
  EXPECT_EQ(Resolution{2}.total(1250).text, "1250E-2");
  EXPECT_EQ((Resolution{0, 24}.total(-(3 << 22)).text), "-75E-2");
  EXPECT_EQ(Resolution{}.total(Wide{1} << 130).text, "1361129467683753853853498429727072845824");
  // 2^53 + 1 lies halfway between two doubles, so the least excess decides.
  const Wide tie = ((Wide{1} << 53) + 1) * 3'000'000'000'000'000'000;
  EXPECT_EQ(Resolution{18}.mean(tie, 3), 0x1p53);
  EXPECT_EQ(Resolution{18}.mean(-tie - 1, 3), -0x1p53 - 2);
  EXPECT_EQ(Resolution{400}.mean(1, 7), 0);
  EXPECT_ERROR(bsi::OverflowError, Resolution{-400}.mean(1, 7), "too large for a float");
}

}  // namespace
