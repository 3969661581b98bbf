#include <map>
#include <ranges>
#include <sstream>

#include "support/check.hpp"

namespace {

using namespace check;
using model::Int;

static_assert(std::regular<Ints> && std::regular<Mask>);
static_assert(std::ranges::forward_range<Ints> && std::ranges::forward_range<Mask>);
static_assert(std::is_nothrow_move_constructible_v<Ints> && std::is_nothrow_move_assignable_v<Ints>);

template <class V>
class TypedVector : public testing::Test {};
TYPED_TEST_SUITE(TypedVector, EveryType, );

TYPED_TEST(TypedVector, BuildingSumsRepeatsInAnyOrder) {
  cases::Random random(1);
  for (int turn = 0; turn < 6; ++turn) {
    model::Rows rows = random_rows<TypeParam>(random, turn == 0);
    const model::Rows repeats = cases::random_rows(model::keys_of(rows), model::layout_of<TypeParam>, random);
    rows.insert(rows.end(), repeats.begin(), repeats.begin() + std::ssize(repeats) / 2);
    const model::Rows expected = model::build(rows, model::layout_of<TypeParam>);
    if (turn % 2 == 0) std::sort(rows.begin(), rows.end());
    if (turn % 3 == 1) std::shuffle(rows.begin(), rows.end(), random);
    EXPECT_TRUE(holds(vector_of<TypeParam>(rows), expected));
  }
}

TYPED_TEST(TypedVector, EveryReaderAgreesWithTheModel) {
  using Key = typename TypeParam::key_type;
  cases::Random random(2);
  for (int turn = 0; turn < 4; ++turn) {
    const model::Rows rows = random_rows<TypeParam>(random, turn == 0);
    const auto vector = vector_of<TypeParam>(rows);
    bsi::Columns<Key, typename TypeParam::mapped_type> columns;
    std::vector<typename TypeParam::value_type> pairs;
    for (const auto& [key, code] : rows) {
      columns.keys.push_back(static_cast<Key>(key));
      columns.values.push_back(model::value_of<TypeParam>(code));
      pairs.emplace_back(columns.keys.back(), columns.values.back());
    }
    EXPECT_EQ(vector.size(), rows.size());
    EXPECT_TRUE(vector.to_columns() == columns);
    EXPECT_TRUE(std::equal(vector.begin(), vector.end(), pairs.begin(), pairs.end()));
    for (std::size_t i = 0; i + 1 < rows.size(); i += 1 + rows.size() / 100) {
      EXPECT_TRUE(vector.get(rows[i].first) == columns.values[i]);
      EXPECT_EQ(vector.contains(rows[i].first + 1), rows[i + 1].first == rows[i].first + 1);
    }
    EXPECT_TRUE(holds_keys(vector.keys(), model::keys_of(rows)));
    EXPECT_TRUE(holds_keys(vector.zero_keys(), model::keys_where(rows, {}, std::equal_to{})));
    for (const int bit : {0, model::layout_of<TypeParam>.bits / 2, model::layout_of<TypeParam>.bits - 1}) {
      EXPECT_TRUE(holds_keys(vector.layer(bit),
                             model::keys_where(rows, {}, [&](Int code, Int) { return (code >> bit) & 1; })));
    }
    EXPECT_TRUE(holds(TypeParam(vector), rows));
  }
}

template <class V>
void check_updates(const model::Keys& keys, int count, cases::Random& random) {
  const model::Rows start = cases::random_rows(keys, model::layout_of<V>, random);
  std::map<std::int64_t, Int> map(start.begin(), start.end());
  V vector = vector_of<V>(start);
  model::Keys touched;
  for (int i = 0; i < count; ++i) {
    const std::int64_t near = keys.empty() ? 0 : keys[random() % keys.size()] ^ cases::below(random, 2);
    touched.push_back(i % 8 == 0 ? cases::below(random, 200) * 65536 : near);
  }
  for (const auto& [key, code] : cases::random_rows(touched, model::layout_of<V>, random)) {
    if (const auto action = cases::below(random, 3); action == 0) {
      vector.set(key, exact_value<V>(code));
      map[key] = code;
    } else if (action == 1) {
      vector.add(key, exact_value<V>(code));
      map[key] = *model::fit(map[key] + code, model::layout_of<V>);
    } else {
      ASSERT_EQ(vector.erase(key), map.erase(key) == 1);
    }
  }
  const model::Rows end(map.begin(), map.end());
  EXPECT_TRUE(holds(vector, end));
  EXPECT_TRUE(vector == vector_of<V>(end));
  EXPECT_TRUE(holds(vector * 1, end));
}

TEST(Vector, UpdatesAgreeWithTheModelInEveryContainer) {
  cases::Random random(3);
  for (const cases::Shape shape : cases::shapes) {
    model::Keys keys;
    cases::add_keys(keys, 65536, shape, random);
    check_updates<Bytes>(keys, 3000, random);
    check_updates<Ints>(keys, 500, random);
    check_updates<Words>(keys, 200, random);
    check_updates<bsi::Vector<std::int32_t, double, 4, 3>>(keys, 200, random);
  }
}

TEST(Vector, UpdatesOfHashedKeysAgreeWithTheModelHoweverSeldomItIsRead) {
  cases::Random random(4);
  std::map<std::int64_t, Int> map;
  Ints vector;
  for (const int between_reads : {20000, 1, 7, 300, 3000, 30000}) {
    for (int turn = 0; turn < between_reads; ++turn) {
      const std::int64_t key = cases::below(random, 30000) * 143'161;
      const std::int64_t value = cases::below(random, 41) - 20;
      if (const auto action = cases::below(random, 3); action == 0) {
        vector.set(key, value);
        map[key] = value;
      } else if (action == 1) {
        vector.add(key, value);
        map[key] += value;
      } else {
        ASSERT_EQ(vector.erase(key), map.erase(key) == 1);
      }
      ASSERT_EQ(vector.size(), map.size());
      ASSERT_TRUE(vector.contains(key) ? vector.get(key) == map.at(key) : !map.contains(key));
    }
    Ints& same = vector;
    vector = std::move(same);
    ASSERT_TRUE(holds(between_reads % 2 == 0 ? vector : Ints(vector), {map.begin(), map.end()}));
  }
}

TEST(Vector, EndlessUpdatesTakeBoundedMemory) {
  Bytes vector;
  for (int key = 0; key < 4096; ++key) vector.set(2 * key, 1);
  for (int turn = 0; turn < 500; ++turn) {
    vector.set(1, 1);
    vector.erase(1);
  }
  EXPECT_EQ(bsi::sum(vector), 4096);
  EXPECT_LT(vector.memory_bytes(), 300'000U);
}

TEST(Vector, NarrowValuesCostTheSameInAWideType) {
  model::Rows rows;
  for (std::int64_t key = 0; key < 300'000; ++key) rows.emplace_back(key, key * 7919 % 201 - 100);
  using Narrow = bsi::Vector<std::uint32_t, std::int8_t>;
  EXPECT_EQ(vector_of<Ints>(rows).memory_bytes(), vector_of<Narrow>(rows).memory_bytes());
  EXPECT_LT(vector_of<Ints>(rows).memory_bytes(), 450'000U);
}

TEST(Vector, BuildsFromListsPairsAndKeptRows) {
  const std::map<std::uint32_t, std::int64_t> map{{1, -5}, {70000, 0}};
  EXPECT_EQ(Ints::from_pairs(map).to_map(), map);
  EXPECT_EQ(Ints::from_pairs(Ints{{70000, 0}, {1, -5}}).to_map(), map);
  EXPECT_EQ(Ints::from_columns({70000, 1}, {0, -5}).to_map(), map);
  const std::vector<std::uint8_t> keep{1, 0, 7};
  EXPECT_EQ(Reals::from_columns(std::array{1, 2, 3}, std::vector<double>{1.5, NAN, 0}, keep),
            (Reals{{1, 1.5}, {3, 0}}));
}

TEST(Vector, FloatingValuesAreTruncatedTowardZero) {
  using Quarters = bsi::Vector<std::uint32_t, double, 4, 2>;
  EXPECT_TRUE(holds(Quarters{{1, 1.49}, {2, -1.49}, {3, -0.2}, {4, 7.99}, {5, -8.2}},
                    {{1, 5}, {2, -5}, {3, 0}, {4, 31}, {5, -32}}));
  EXPECT_ERROR(bsi::ValueError, (Quarters{{1, -8.25}}), "-8.25", "[-8, 8)");
  EXPECT_ERROR(bsi::ValueError, (Quarters{{1, 8}}), "[-8, 8)");
  EXPECT_TRUE(holds(Reals{{1, -0x1p39}}, {{1, INT64_MIN}}));
  EXPECT_ERROR(bsi::ValueError, (Reals{{1, 0x1p39}}), "key 1");
}

TEST(Vector, BadRowsAreNamed) {
  EXPECT_ERROR(bsi::ValueError, Reals::from_columns({7, 8}, {1.0, NAN}), "key 8", "nan", "549755813888");
  EXPECT_ERROR(bsi::ValueError, (Reals{{7, -INFINITY}}), "key 7", "-inf");
  EXPECT_ERROR(bsi::ValueError, (Bytes{{7, 300}}), "key 7", "300", "[0, 255]");
  EXPECT_ERROR(bsi::ValueError, (Words{{7, -1}}), "[0, 18446744073709551615]");
  EXPECT_ERROR(bsi::ValueError, (Ints{{1L << 32, 1}}), "key 4294967296", "BucketedVector");
  EXPECT_ERROR(bsi::ValueError, (bsi::Mask<std::uint32_t>::from_keys(std::array{-1})), "key -1",
               "signed key type");
  EXPECT_ERROR(bsi::ValueError, Ints::from_columns({1, 2}, {1}), "2 keys", "1 values");
  EXPECT_ERROR(bsi::ValueError, Ints::from_columns(std::array{1}, std::array{1}, std::vector<char>{}),
               "0 keep");
  EXPECT_ERROR(bsi::ValueError, Bytes::from_pairs({{7, 300}}), "300");
  EXPECT_ERROR(bsi::ValueError, Bytes::from_columns({-7}, {1}), "key -7");
  EXPECT_ERROR(bsi::ValueError, Bytes{}.layer(8), "layer 8");
}

TEST(Vector, KeysAndValuesOfOtherTypesAreNotNarrowed) {
  Bytes vector{{1, 5}};
  EXPECT_FALSE(vector.contains((1L << 32) + 1));
  EXPECT_FALSE(vector.erase((1L << 32) + 1));
  EXPECT_ERROR(bsi::ValueError, vector.set(-1, 1), "key -1");
  EXPECT_ERROR(bsi::ValueError, vector.add(1, 256), "256");
  EXPECT_EQ(vector, (Bytes{{1, 5}}));
}

TEST(Vector, CopiesAreIndependentAndZeroIsNotAbsent) {
  Ints first{{1, 5}};
  const Ints second = first;
  const Mask keys = first.keys();
  first.set(2, 0);
  EXPECT_NE(first, second);
  EXPECT_EQ(keys, Mask{1});
  for (auto& [key, value] : second) EXPECT_EQ(first.get(key), value);
}

TEST(Vector, MovingLeavesNothingBehind) {
  std::array<Ints, 2> vectors{Ints{{1, 5}}, Ints{{2, 6}}};
  vectors[0] = std::move(vectors[1]);
  EXPECT_EQ(vectors[0], (Ints{{2, 6}}));
  EXPECT_EQ(vectors[1].memory_bytes(), Ints{}.memory_bytes());
  std::array<bsi::Builder<Ints>, 2> builders;
  builders[0].add(1, 5);
  builders[0] = std::move(builders[1]);
  EXPECT_TRUE(builders[0].finish().empty() && builders[1].finish().empty());
}

TEST(Vector, Prints) {
  std::ostringstream text;
  text << bsi::Vector<std::int8_t, std::int8_t>{{2, 65}, {-1, 0}} << Reals{{1, -1.5}} << Mask{3, 1} << Ints{};
  EXPECT_EQ(text.str(), "{-1:0, 2:65}{1:-1.5}{1, 3}{}");
  std::vector<std::uint32_t> keys(500);
  std::iota(keys.begin(), keys.end(), 0);
  EXPECT_TRUE((std::ostringstream() << Mask::from_keys(keys)).str().ends_with("99, ... 500 keys}"));
}

}  // namespace
