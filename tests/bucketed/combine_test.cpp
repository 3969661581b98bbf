// Building plain and bucketed vectors with each rule for a key's rows.
#include "bsi/bucketed.hpp"
#include "support/check.hpp"

namespace {

template <std::integral Value>
void expect_combinations(std::size_t rows) {
  using bsi::Combine;
  cases::Random random(7);
  std::vector<std::int32_t> keys;
  std::vector<Value> values;
  std::vector<std::uint8_t> keep;
  for (std::size_t row = 0; row < rows; ++row) {
    // Several chunks share each offset.
    keys.push_back(
        static_cast<std::int32_t>((cases::below(random, 9) - 4) * 65536 + cases::below(random, 50)));
    values.push_back(static_cast<Value>(random()));
    keep.push_back(random() % 3 != 0);
  }
  for (const Combine combine : {Combine::min, Combine::max, Combine::first, Combine::last}) {
    std::map<std::int32_t, Value> all, kept;
    const auto take = [&](std::map<std::int32_t, Value>& chosen, std::size_t row) {
      Value& own = chosen.try_emplace(keys[row], values[row]).first->second;
      if (combine == Combine::min) own = std::min(own, values[row]);
      if (combine == Combine::max) own = std::max(own, values[row]);
      if (combine == Combine::last) own = values[row];
    };
    for (std::size_t row = 0; row < rows; ++row) {
      take(all, row);
      if (keep[row] != 0) take(kept, row);
    }
    using Plain = bsi::Vector<std::int32_t, Value>;
    using Bucketed = bsi::BucketedVector<std::int32_t, Value>;
    bsi::Encoding<std::int32_t> ids;
    EXPECT_EQ(Plain::from_columns(keys, values, combine, {.threads = 2}).to_map(), all);
    EXPECT_EQ(Plain::from_columns(keys, values, keep, combine).to_map(), kept);
    EXPECT_EQ(Bucketed::from_columns(ids, keys, values, combine).to_map(), all);
    EXPECT_EQ(Bucketed::from_columns(ids, keys, values, keep, combine).to_map(), kept);
  }
}

TEST(Combine, KeepsOneOfAKeysRows) {
  expect_combinations<std::int8_t>(0);
  expect_combinations<std::int8_t>(2000);
  expect_combinations<std::uint64_t>(2000);
  expect_combinations<std::int64_t>(270'000);
  using Reals = bsi::Vector<std::uint32_t, double>;
  EXPECT_EQ(Reals::from_columns({1, 1}, {0.5, -1.5}, bsi::Combine::min).get(1), -1.5);
  EXPECT_EQ(Reals::from_columns({1, 1}, {0.5, -1.5}, bsi::Combine::sum).get(1), -1.0);
}

}  // namespace
