#include "bsi/experiment/totals.hpp"

#include "experiment/population.hpp"
#include "support/files.hpp"
#include "support/stored_samples.hpp"

namespace {

using namespace population;

TEST(Totals, OfAnySplitAddUpToTheWholeBitForBit) {
  cases::Random random(41);
  for (std::size_t turn = 0; turn < 10; ++turn) {
    const Population people(random, 1 + turn);
    const AbTest test = people.experiment();
    const Reals x = vector_of<Reals>(people.random_metric<Reals>(random));
    const Words y = vector_of<Words>(people.random_metric<Words>(random));
    std::vector<model::Keys> shards(1 + random() % 5);
    for (const std::int64_t unit : people.units)
      shards[(turn % 4 < 2 ? random() : static_cast<std::uint64_t>(unit) / 5000) % shards.size()].push_back(
          unit);
    const bsi::Analysis analysis{.variance = turn % 2 == 0 ? bsi::Variance::units : bsi::Variance::buckets,
                                 .planned_units = turn % 3 * 1000};
    bsi::Totals sum;
    for (const model::Keys& shard : shards)
      sum +=
          bsi::Totals::deserialize(test.segment(Mask::from_keys(shard)).totals(x, y, analysis).serialize());
    ASSERT_TRUE(bsi::serialize(sum) == bsi::serialize(test.totals(x, y, analysis)));
    ASSERT_EQ(figures(sum.mean(analysis)), figures(test.mean(x, analysis)));
    ASSERT_EQ(figures(sum.ratio(analysis)), figures(test.ratio(x, y, analysis)));
    ASSERT_EQ(figures(sum.cuped(analysis)), figures(test.cuped(x, y, analysis)));
    ASSERT_EQ(figures(test.totals(x).mean()), figures(test.mean(x)));
  }
}

TEST(Totals, OfDifferentThingsRefuseToAddAndStayAsTheyWere) {
  const AbTest test{{"a", {1, 2}}, {"b", {3, 4}}};
  const Ints x{{1, 150}, {3, 250}};
  bsi::Totals totals = test.totals(x);
  EXPECT_ERROR(bsi::ValueError, (totals += AbTest{{"a", {5}}, {"c", {6}}}.totals(x)), "arms", "\"b\"",
               "\"c\"");
  EXPECT_ERROR(bsi::ValueError, (totals += AbTest{{"a", {5}}, {"b", {6}, 2}}.totals(x)), "share of 2");
  EXPECT_ERROR(bsi::ValueError, (totals += AbTest{{"a", {5}}}.totals(x)), "2 arms");
  EXPECT_ERROR(bsi::ValueError, totals += test.totals(Reals{}), "layouts", "24 fraction bits");
  EXPECT_ERROR(bsi::ValueError, totals += test.totals(x, x), "no second metric");
  EXPECT_ERROR(bsi::ValueError, totals += totals.with_decimals({2}), "decimal scales");
  EXPECT_ERROR(bsi::ValueError, totals += test.totals(x, {.variance = bsi::Variance::buckets}), "buckets");
  EXPECT_TRUE(totals + bsi::Totals() == test.totals(x));

  EXPECT_ERROR(bsi::ValueError, totals.ratio(), "totals(x, y)");
  EXPECT_ERROR(bsi::ValueError, totals.mean({.variance = bsi::Variance::buckets}), "buckets");
  EXPECT_ERROR(bsi::ValueError, totals.mean({.cap = 0.9}), "cap");
  EXPECT_ERROR(bsi::ValueError, test.totals(x, {.cap = 0.9}), "cap");
  EXPECT_ERROR(bsi::ValueError, bsi::Totals::deserialize(bsi::Totals().serialize()).mean(), "no arms");
  EXPECT_ERROR(bsi::ValueError, bsi::Totals().with_decimals({2}), "of nothing");
  EXPECT_EQ(bsi::in_units(test.ratio(x, x), {2, 2}).arms[0].mean, 1);
  EXPECT_EQ(totals.with_decimals({2}).mean().arms[1].comparison->difference, 0.5);
  EXPECT_EQ(test.totals(x, x).with_decimals({2, 3}).ratio().arms[1].mean, 10);
}

TEST(Totals, StayExactUpToTheirLimit) {
  const Words x{{1, UINT64_MAX}, {3, UINT64_MAX}, {4, 1}};
  const Ints y{{1, INT64_MIN}, {2, INT64_MAX}, {4, INT64_MIN}};
  bsi::Totals totals = AbTest{{"a", {1, 2}}, {"b", {3, 4}}}.totals(x, y);
  const bsi::Scorecard small = totals.cuped();
  for (int doubling = 0; doubling < 38; ++doubling) totals += totals;
  const bsi::Scorecard large = bsi::Totals::deserialize(totals.serialize()).cuped();
  EXPECT_DOUBLE_EQ(large.arms[1].comparison->difference, small.arms[1].comparison->difference);
  EXPECT_NEAR(
      large.arms[1].comparison->std_error * std::sqrt(0x1p39 - 1) / small.arms[1].comparison->std_error, 1,
      1e-12);
  EXPECT_ERROR(bsi::ValueError, totals += totals, "2^40");
}

TEST(Totals, TheirCommittedFileOpensAndAnyDamageIsRefused) {
  const files::Blob bytes = files::read(files::data / "format_2/totals.bsi");
  EXPECT_TRUE(samples::totals().serialize() == bytes);
  EXPECT_TRUE(bsi::load<bsi::Totals>(files::data / "format_2/totals.bsi") == samples::totals());
  EXPECT_EQ(bsi::inspect(files::data / "format_2/totals.bsi").type, "Totals");
  EXPECT_ERROR(bsi::FormatError, bsi::Totals::deserialize(bsi::serialize(Mask{})), "expected Totals");
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    files::Blob damaged = bytes;
    damaged[at] ^= std::byte{4};
    ASSERT_THROW(static_cast<void>(bsi::Totals::deserialize(damaged)), bsi::FormatError);
    ASSERT_THROW(static_cast<void>(bsi::Totals::deserialize(std::span(bytes).first(at))), bsi::FormatError);
  }
}

}  // namespace
