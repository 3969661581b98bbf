#include "support/check.hpp"

namespace {

using namespace check;

TEST(Mask, SetOperationsAgreeWithTheStandardOnesForEveryPairingOfContainers) {
  using M = bsi::Mask<std::int32_t>;
  cases::Random random(1);
  for (const cases::Shape left : cases::shapes) {
    for (const cases::Shape right : cases::shapes) {
      model::Keys x;
      model::Keys y;
      cases::add_keys(x, -65536, left, random);
      cases::add_keys(y, -65536, right, random);
      cases::add_keys(x, 65536 * cases::below(random, 2), cases::Shape::few, random);
      cases::add_keys(y, 65536 * cases::below(random, 2), cases::Shape::few, random);
      std::array<model::Keys, 4> expected;
      std::set_intersection(x.begin(), x.end(), y.begin(), y.end(), std::back_inserter(expected[0]));
      std::set_union(x.begin(), x.end(), y.begin(), y.end(), std::back_inserter(expected[1]));
      std::set_symmetric_difference(x.begin(), x.end(), y.begin(), y.end(), std::back_inserter(expected[2]));
      std::set_difference(x.begin(), x.end(), y.begin(), y.end(), std::back_inserter(expected[3]));
      const M a = M::from_keys(x);
      const M b = M::from_keys(y);
      EXPECT_TRUE(holds_keys(a & b, expected[0]));
      EXPECT_TRUE(holds_keys(a | b, expected[1]));
      EXPECT_TRUE(holds_keys(a ^ b, expected[2]));
      EXPECT_TRUE(holds_keys(a - b, expected[3]));
    }
  }
}

TEST(Mask, TheTestShapesReachEveryKindOfContainer) {
  using Kind = bsi::detail::Container::Kind;
  cases::Random random(1);
  for (const auto& [shape, kind] : {std::pair{cases::Shape::medium, Kind::array},
                                    {cases::Shape::dense, Kind::bitset},
                                    {cases::Shape::short_runs, Kind::runs},
                                    {cases::Shape::full, Kind::runs}}) {
    model::Keys keys;
    cases::add_keys(keys, 0, shape, random);
    EXPECT_EQ(bsi::detail::slices_of(Mask::from_keys(keys)).keys()[0].kind, kind);
  }
}

template <class Key>
void check_round_trip() {
  cases::Random random(2);
  for (int turn = 0; turn < 6; ++turn) {
    const model::Keys keys = cases::random_keys<Key>(random, true);
    bsi::RoaringBitmap bitmap;
    for (const std::int64_t key : keys) bitmap.add(static_cast<std::uint32_t>(key));
    if (turn % 2 == 0) bitmap.runOptimize();
    bitmap.setCopyOnWrite(turn % 3 == 0);
    const bsi::RoaringBitmap sharer = bitmap;
    const auto mask = bsi::Mask<Key>::from_roaring(sharer);
    EXPECT_TRUE(holds_keys(mask, keys));
    EXPECT_TRUE(std::equal(mask.begin(), mask.end(), keys.begin(), keys.end()));
    EXPECT_EQ(mask.to_keys(), std::vector<Key>(keys.begin(), keys.end()));
    bsi::RoaringBitmap back = mask.to_roaring();
    EXPECT_TRUE(back == bitmap);
    back.add(12345);
    EXPECT_TRUE(back.contains(12345));
  }
}

TEST(Mask, CrossesToCroaringAndBack) {
  check_round_trip<std::uint32_t>();
  check_round_trip<std::int32_t>();
  check_round_trip<std::int8_t>();
  check_round_trip<std::uint16_t>();
}

TEST(Mask, RefusesAMemberThatIsNoKey) {
  EXPECT_ERROR(bsi::ValueError, bsi::Mask<std::int8_t>(bsi::RoaringBitmap::bitmapOf(1, 255)), "key 255");
}

TEST(Mask, IsASet) {
  Mask mask{5, 1, 5};
  EXPECT_EQ(mask.size(), 2U);
  EXPECT_TRUE(mask.contains(5) && !mask.contains(2) && !mask.contains(-1));
  EXPECT_EQ(mask |= (Mask{2, 3}), (Mask{1, 2, 3, 5}));
  EXPECT_EQ(mask &= (Mask{1, 2, 5}), (Mask{1, 2, 5}));
  EXPECT_EQ(mask ^= (Mask{1, 7}), (Mask{2, 5, 7}));
  EXPECT_EQ(mask -= (Mask{2, 5, 7}), Mask{});
}

}  // namespace
