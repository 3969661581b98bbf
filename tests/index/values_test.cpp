// Indexes of floating numbers and of times.
#include <numeric>

#include "bsi/index.hpp"
#include "support/check.hpp"

namespace {

using namespace check;

template <class T>
void expect_floating_order(cases::Random& random) {
  using Limits = std::numeric_limits<T>;
  std::vector<T> values{0,
                        -T{0},
                        Limits::infinity(),
                        -Limits::infinity(),
                        Limits::denorm_min(),
                        Limits::lowest(),
                        static_cast<T>(0.1),
                        16777216};
  while (values.size() < 400)
    values.push_back(static_cast<T>(
        std::ldexp(cases::below(random, 2001) - 1000, static_cast<int>(cases::below(random, 60)) - 30)));
  std::vector<std::uint32_t> keys(values.size());
  std::iota(keys.begin(), keys.end(), 0);
  using Index = bsi::Index<std::uint32_t, T>;
  const Index index = bsi::deserialize<Index>(bsi::serialize(Index::from_columns(keys, values)));
  std::vector<long double> operands{0.1, 0.1L, 16777217, 1e300, -1e-320L};
  operands.insert(operands.end(), values.begin(), values.begin() + 40);
  for (const long double operand : operands) {
    ASSERT_EQ((index < operand).count(), static_cast<std::uint64_t>(std::ranges::count_if(
                                             values, [&](T value) { return value < operand; })))
        << operand;
    ASSERT_EQ((index == operand).count(), static_cast<std::uint64_t>(std::ranges::count(values, operand)))
        << operand;
  }
  EXPECT_EQ(bsi::group_by(index).count()[1].label, Limits::lowest());
  EXPECT_ERROR(bsi::ValueError, Index::from_columns({1}, {std::nan("")}), "NaN");
  EXPECT_ERROR(bsi::ValueError, Index::from_columns({1}, std::vector{INT64_MAX}), "exactly");
  EXPECT_ERROR(bsi::ValueError, Index::from_columns({1, 1}, {0.5, 2}), "0.5 and 2");
}

TEST(IndexValues, FloatingNumbersCompareExactly) {
  cases::Random random(71);
  expect_floating_order<float>(random);
  expect_floating_order<double>(random);
}

TEST(IndexValues, TimesCompareWithAnyUnitAndWithDates) {
  using namespace std::chrono;
  using Index = bsi::Index<std::uint32_t, sys_seconds>;
  const sys_seconds noon = sys_days(2024y / 3 / 1) + 12h;
  const Index index = bsi::deserialize<Index>(
      bsi::serialize(Index::from_columns({1, 2, 3, 4}, {noon, noon + 1s, sys_seconds(-1s), std::nullopt})));
  EXPECT_EQ((index > noon + 1ms).mask(), Mask{2});
  EXPECT_EQ((index <= sys_time<nanoseconds>(-1ns)).mask(), Mask{3});
  EXPECT_EQ((index == noon + 500ms).count(), 0U);
  EXPECT_EQ(index.between(2024y / 3 / 1, sys_days(2024y / 3 / 2)).mask(), (Mask{1, 2}));
  EXPECT_EQ(bsi::group_by(index).count()[1].label, noon);
  EXPECT_ERROR(bsi::ValueError, Index::from_columns({1}, std::vector{noon + 1ms}), "too fine");
  EXPECT_ERROR(bsi::FormatError,
               (bsi::deserialize<bsi::Index<std::uint32_t, sys_time<milliseconds>>>(bsi::serialize(index))),
               "timestamp[s]");
}

}  // namespace
