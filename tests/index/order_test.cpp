// Indexes whose categories have an order of their own.
#include "bsi/index.hpp"
#include "support/check.hpp"

namespace {

using namespace check;
using Tiers = bsi::Index<std::uint32_t, std::string>;

Tiers tiers_by(bsi::IndexEncoding encoding) {
  return Tiers::from_columns({1, 2, 3, 4}, {"gold", "bronze", std::nullopt, "silver"},
                             {.encoding = encoding, .order = {"bronze", "silver", "gold", "diamond"}});
}

TEST(OrderedIndex, ComparisonsAndGroupsFollowTheOrderAlsoOnceStored) {
  using Kind = bsi::IndexEncoding;
  for (const Kind encoding : {Kind::equality, Kind::range, Kind::interval, Kind::multi_component}) {
    for (Tiers tier : {tiers_by(encoding), bsi::deserialize<Tiers>(bsi::serialize(tiers_by(encoding)))}) {
      EXPECT_EQ((tier >= "silver").mask(), Mask::from_keys({1, 4}));
      EXPECT_EQ((tier > "silver").mask(), Mask::from_keys({1}));
      EXPECT_EQ((tier < "diamond").count(), 3U);
      EXPECT_EQ(tier.between("bronze", "silver").mask(), Mask::from_keys({2, 4}));
      EXPECT_EQ(tier.is_in({"gold", "tin"}).mask(), Mask::from_keys({1}));
      EXPECT_EQ((tier != "tin").count(), 3U);
      tier.append({5}, {"diamond"});
      EXPECT_EQ(("gold" <= tier).mask(), Mask::from_keys({1, 5}));
      std::string labels;
      for (const auto& group : bsi::group_by(tier).count()) labels += group.label.value_or("-")[0];
      EXPECT_EQ(labels, "bsgd-");
      EXPECT_EQ(tier.options().order.size(), 4U);
    }
  }
}

TEST(OrderedIndex, ALabelOutsideTheOrderIsRefused) {
  Tiers tier = tiers_by(bsi::IndexEncoding::automatic);
  EXPECT_ERROR(bsi::ValueError, tier < "tin", "\"tin\"", "\"bronze\" < \"silver\"");
  EXPECT_ERROR(bsi::ValueError, tier.between("bronze", "tin"), "\"tin\"");
  EXPECT_ERROR(bsi::ValueError, tier.append({7, 8}, {"gold", "tin"}), "\"tin\"");
  EXPECT_EQ(tier.size(), 4U);
  EXPECT_ERROR(bsi::ValueError, Tiers::from_columns({1}, {"b"}, {.order = {"a"}}), "\"b\"");
  EXPECT_ERROR(bsi::ValueError, Tiers::from_columns({1}, {"a"}, {.order = {"a", "a"}}), "twice");
  using Ages = bsi::Index<std::uint32_t, std::int32_t>;
  EXPECT_ERROR(bsi::ValueError, Ages::from_columns({1}, {1}, {.order = {"1"}}), "text");
}

}  // namespace
