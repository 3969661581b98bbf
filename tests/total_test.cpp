#include <sstream>

#include "support/check.hpp"

namespace {

using namespace check;
using bsi::Total;

TEST(Total, PrintsEveryDigit) {
  const Words most{{1, UINT64_MAX}, {2, UINT64_MAX}};
  EXPECT_EQ(to_string(bsi::dot(most, most)), "680564733841876926852962238568698216450");
  EXPECT_EQ(bsi::to_string(bsi::sum(Reals{{1, -0x1p-24}})), "-0.000000059604644775390625");
  EXPECT_EQ((std::ostringstream() << Total{} << ' ' << Total{-12}).str(), "0 -12");
}

TEST(Total, ConvertsOrThrows) {
  EXPECT_EQ(Total{255}.as<std::uint8_t>(), 255);
  EXPECT_EQ(Total{INT64_MIN}.as<std::int64_t>(), INT64_MIN);
  EXPECT_EQ(bsi::sum(Reals{{1, -2.75}}).as<int>(), -2);
  EXPECT_EQ(bsi::sum(Reals{{1, -2.75}}).as<float>(), -2.75F);
  EXPECT_ERROR(bsi::OverflowError, Total{256}.as<std::uint8_t>(), "256", "[0, 255]");
  EXPECT_ERROR(bsi::OverflowError, Total{-1}.as<std::uint64_t>(), "-1");
  EXPECT_ERROR(bsi::OverflowError, (Total{UINT64_MAX} + 1).as<std::uint64_t>(), "18446744073709551616");
}

TEST(Total, RoundsToTheNearestDouble) {
  Total tie = (1L << 53) + 1;
  EXPECT_EQ(static_cast<double>(tie), 0x1p53);
  for (int i = 0; i < 100; ++i) tie += tie;
  EXPECT_EQ(static_cast<double>(tie + 1), 0x1p153 + 0x1p101);
  EXPECT_EQ(static_cast<double>(-tie - 1), -0x1p153 - 0x1p101);
}

TEST(Total, ComparesExactlyWithAnyNumber) {
  const Total odd = (1L << 53) + 1;
  EXPECT_TRUE(odd > 0x1p53 && odd != 0x1p53 && odd < 1e300 && odd > -INFINITY && 5 < odd);
  EXPECT_TRUE(Total{} < 1e-300 && Total{} > -1e-300 && Total{} == -0.0);
  EXPECT_FALSE(odd < NAN || odd >= NAN);
  EXPECT_TRUE(Total{-1} < UINT64_MAX);
  EXPECT_EQ(bsi::sum(Reals{{1, 0.5}}) + bsi::dot(Reals{{1, 0.5}}, Reals{{1, 0.5}}) - 2, -1.25);
}

TEST(Total, NeverWraps) {
  for (Total total : {Total{1}, Total{-1}}) {
    for (int i = 0; i < 254; ++i) total += total;
    EXPECT_ERROR(bsi::OverflowError, total + total, "2^255");
  }
}

}  // namespace
