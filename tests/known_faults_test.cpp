// Inputs that other bit-sliced indexes have answered wrongly. The model tests cover the kind of each.
#include <numeric>

#include "support/check.hpp"

namespace {

using namespace check;

Ints counting(std::uint32_t first, std::uint32_t count) {
  std::vector<std::uint32_t> keys(count);
  std::iota(keys.begin(), keys.end(), first);
  return Ints::from_columns(keys, keys);
}

TEST(KnownFaults, AConstantWiderThanTheStoredValues) {
  EXPECT_EQ(bsi::equal(Ints{{3, 5}}, 101), Mask{});
  EXPECT_EQ(bsi::between(counting(1, 99), 4, 129).size(), 96U);
  EXPECT_EQ(bsi::not_equal(Ints{{1, 99}, {2, 1}, {3, 50}}, 100), (Mask{1, 2, 3}));
  EXPECT_EQ(bsi::equal(Bytes{{1, 200}}, 200), Mask{1});
  EXPECT_EQ(bsi::less(Bytes{{1, 100}}, 300), Mask{1});
}

TEST(KnownFaults, TheEndsOfTheRange) {
  EXPECT_EQ(bsi::between(Words{{0, UINT64_MAX - 15}}, (1UL << 60) - 1, UINT64_MAX - 15), Mask{0});
  EXPECT_EQ(bsi::greater(Ints{{0, -5}, {1, 3}}, INT64_MIN), (Mask{0, 1}));
  EXPECT_EQ(bsi::sum(bsi::Vector<std::uint32_t, std::int8_t>{{1, -128}, {2, 1}}), -127);
  EXPECT_EQ((Words{{1, 1UL << 63}}.get(1)), 1UL << 63);
}

TEST(KnownFaults, NegativeValuesAndKeys) {
  EXPECT_EQ(bsi::between(Ints{{1, -55}, {2, -44}, {3, 5}}, -55, -45), Mask{1});
  EXPECT_EQ(bsi::less(Ints{{1, -5}}, Ints{{2, 0}}), Mask{1});
  EXPECT_EQ((bsi::Vector<std::int8_t, double>{{-1, -1.5}}.get(-1)), -1.5);
  Ints growing;
  growing.set(0, -15);
  growing.set(1, 16);
  EXPECT_EQ(growing.get(0), -15);
}

TEST(KnownFaults, AZeroIsAValue) {
  Ints vector;
  vector.set(1, 0);
  EXPECT_EQ(vector.get(1), 0);
  EXPECT_EQ((Ints{{1, 5}, {1, -5}}), vector);
  EXPECT_EQ((Ints{{1, 5}} * Ints{{1, 0}}), vector);
  EXPECT_EQ((Ints{{1, 5}} / Ints{{1, 6}}), vector);
  EXPECT_EQ((Reals{{1, 1e-9}}.zero_keys()), Mask{1});
}

TEST(KnownFaults, AKeyTwiceInABuild) {
  EXPECT_EQ((Ints{{1, 5}, {1, 3}}.get(1)), 8);
  EXPECT_EQ(bsi::equal(Ints{{1, 5}, {1, 0}}, 0), Mask{});
}

TEST(KnownFaults, StaleCachedFacts) {
  Ints vector{{2, 1}};
  EXPECT_EQ(bsi::greater(vector, 0), Mask{2});
  vector.add(1000, 1);
  EXPECT_EQ(bsi::greater(vector, 0), (Mask{2, 1000}));
  EXPECT_EQ(bsi::sum(vector), 2);
}

TEST(KnownFaults, FullChunks) {
  for (const std::uint32_t count : {65536U, 65537U}) {
    const Ints values = counting(0, count) + 1;
    const auto ones = bsi::to_vector<Ints>(values.keys());
    EXPECT_EQ(bsi::between(ones, 1, 1).size(), count);
    EXPECT_EQ(values * ones, values);
    EXPECT_EQ(values / ones, values);
  }
}

TEST(KnownFaults, ResultsPastWhatADoubleOrAWordHolds) {
  const Ints root{{1, 94906267}};
  EXPECT_EQ((root * root).get(1), 9007199515875289);
  EXPECT_EQ((root * root / Ints{{1, 1}}).get(1), 9007199515875289);
  const bsi::Vector<std::uint32_t, std::uint32_t> most{{1, UINT32_MAX}};
  EXPECT_EQ((most * most).get(1), 1U);
  EXPECT_EQ(to_string(bsi::sum(bsi::to_vector<Ints>(Mask{1, 2, 3, 4}) * (1L << 62))), "18446744073709551616");
}

TEST(KnownFaults, DividingByOnesThatLackAKey) {
  EXPECT_EQ((Ints{{1, 5}, {2, 7}} / Ints{{1, 1}}), (Ints{{1, 5}, {2, 0}}));
}

TEST(KnownFaults, AComparisonTimesTen) {
  EXPECT_EQ(bsi::to_vector<Ints>(bsi::less(Ints{{1, 5}}, 6)) * 10, (Ints{{1, 10}}));
}

}  // namespace
