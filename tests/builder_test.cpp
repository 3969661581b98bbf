#include "support/check.hpp"

namespace {

using namespace check;

TEST(Builder, BatchesDoNotChangeTheResult) {
  using V = bsi::Vector<std::int32_t, std::int16_t, 9>;
  cases::Random random(1);
  model::Rows rows;
  bsi::Builder<V> builder;
  for (int batch = 0; batch < 8; ++batch) {
    std::vector<std::int64_t> keys;
    std::vector<std::int16_t> values;
    for (const auto& [key, code] : random_rows<V>(random, batch == 3)) {
      rows.emplace_back(key, code);
      keys.push_back(key);
      values.push_back(static_cast<std::int16_t>(code));
      if (batch % 2 == 0) builder.add(key, values.back());
    }
    if (batch % 2 == 1) builder.append(keys, values);
  }
  EXPECT_TRUE(holds(builder.finish(), model::build(rows, model::layout_of<V>)));
  EXPECT_TRUE(builder.finish().empty());
}

TEST(Builder, MoreRowsThanItsBufferHoldsAreAllCounted) {
  // Few keys first, which summing makes room for; then many, which go to the vector; then one huge batch.
  constexpr std::uint32_t count = 4'400'000;
  std::vector<std::uint32_t> keys(count);
  std::vector<std::uint8_t> expected(count);
  bsi::Builder<Bytes> builder;
  for (const std::uint32_t spread : {1000U, count}) {
    for (std::uint32_t row = 0; row < count; ++row) {
      builder.add(row % spread, 3);
      expected[row % spread] += 3;
    }
  }
  std::iota(keys.begin(), keys.end(), 0);
  builder.append(keys, std::vector<std::uint8_t>(count, 254));
  for (std::uint8_t& value : expected) value -= 2;
  EXPECT_TRUE(builder.finish().to_columns() == (bsi::Columns<std::uint32_t, std::uint8_t>{keys, expected}));
}

TEST(Builder, ABadBatchAddsNothingAndLosesNothing) {
  bsi::Builder<Reals> builder;
  builder.add(1, 2.5);
  std::vector<double> values(3000, 1);
  values.back() = NAN;
  EXPECT_ERROR(bsi::ValueError, builder.append(std::vector<int>(3000, 9), values), "key 9");
  EXPECT_ERROR(bsi::ValueError, builder.add(1, 1e30), "key 1");
  builder.append({1, 2}, {1, 0});
  EXPECT_EQ(builder.finish(), (Reals{{1, 3.5}, {2, 0}}));
}

}  // namespace
