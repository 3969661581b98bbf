#include "index/columns.hpp"

namespace {

using namespace columns;

TEST(Index, EveryEncodingAgreesWithTheRows) {
  cases::Random random(1);
  for (const auto& [values, step] : {std::pair{1L, 1L}, {2L, 1L}, {5L, 1L}, {61L, 3L}, {300L, 1L << 54}}) {
    const Column column(random, values, step,
                        {cases::Shape::low_cluster, cases::Shape::few, cases::Shape::medium});
    for (const bsi::IndexOptions& options : encodings) {
      SCOPED_TRACE(testing::Message() << values << " values, encoding " << &options - encodings.data());
      const Numbers index = bsi::deserialize<Numbers>(bsi::serialize(column.index(options)));
      EXPECT_TRUE(holds_keys(index.is_not_null().mask(), column.where([](std::int64_t) { return true; })));
      EXPECT_EQ(index.is_null().count(),
                static_cast<std::uint64_t>(std::ranges::count(column.cells, Cell())));
      const auto operand = [&, values = values, step = step] {
        return (cases::below(random, values + 4) - values / 2 - 2) * step + cases::below(random, 4) / 3;
      };
      for (int turn = 0; turn < 8; ++turn) {
        const std::int64_t x = operand();
        const std::int64_t y = operand();
        const std::set<std::int64_t> list{x, y, x + step, operand(), operand()};
        for (const auto& [predicate, holds] :
             std::vector<std::pair<Predicate, std::function<bool(std::int64_t)>>>{
                 {index == x, [&](auto v) { return v == x; }},
                 {index != x, [&](auto v) { return v != x; }},
                 {index < x, [&](auto v) { return v < x; }},
                 {index <= x, [&](auto v) { return v <= x; }},
                 {index > x, [&](auto v) { return v > x; }},
                 {index >= x, [&](auto v) { return v >= x; }},
                 {index.between(x, y), [&](auto v) { return x <= v && v <= y; }},
                 {!index.is_in(list), [&](auto v) { return !list.contains(v); }}}) {
          ASSERT_TRUE(holds_keys(predicate.mask(), column.where(holds))) << x << ' ' << y;
        }
      }
    }
  }
}

TEST(Index, ManyValuesWithFewGapsNeedNoList) {
  std::vector<std::int64_t> values;
  for (std::int64_t i = 0; i < 9000; ++i) values.push_back(i * 3 / 2);
  Numbers index = Numbers::from_columns(values, values);
  EXPECT_LT(index.memory_bytes(), 14 * 8400U + 20000);
  index.append({2, 20000}, {2, INT64_MIN});
  EXPECT_EQ((index < 4).mask(), (Mask{0, 1, 2, 3, 20000}));
}

TEST(Index, TakesTextBooleansAndTheEndsOfRanges) {
  const Texts texts = Texts::from_columns({1, 2, 3, 4}, {"pear", std::nullopt, "", "fig"});
  EXPECT_EQ((texts != "pear").mask(), (Mask{3, 4}));
  EXPECT_EQ((!(texts == "never")).mask(), (Mask{1, 3, 4}));
  EXPECT_EQ(texts.between("a", std::string("g")).mask(), Mask{4});
  EXPECT_EQ(bsi::sum(Ints{{1, 5}, {2, 7}, {4, 1}}, texts.is_in({"fig", "pear", "never"})), 6);

  auto flags = bsi::Index<std::uint32_t, bool>::from_columns({1, 2}, std::vector<bool>{true, true});
  flags.append({3}, {false});
  EXPECT_EQ(flags.bitmap_count(), 1U);
  EXPECT_EQ((flags == false).mask(), Mask{3});

  const auto words = bsi::Index<std::int8_t, std::uint64_t>::from_columns({-1, 1}, {0, UINT64_MAX});
  EXPECT_EQ((words > -1 && words < 1e30).count(), 2U);
  EXPECT_EQ((words >= UINT64_MAX).mask(), bsi::Mask<std::int8_t>{1});
}

TEST(Index, TextOfAnyLengthLeavesTheStoredBitmapsAligned) {
  for (const std::string label : {"", "a", "ab", "abc"}) {
    const auto bytes = bsi::serialize(Texts::from_columns({1, 5, 9}, std::vector{label, label, label}));
    EXPECT_EQ(bytes.size() % 2, 0U) << label;
    EXPECT_TRUE(holds_keys((bsi::deserialize<Texts>(bytes) == label).mask(), {1, 5, 9}));
  }
}

TEST(Index, NothingButNulls) {
  for (const bsi::IndexOptions& options : encodings) {
    const Texts nulls =
        bsi::deserialize<Texts>(bsi::serialize(Texts::from_columns({1, 2, 3}, {{}, {}, {}}, options)));
    EXPECT_EQ(nulls.is_null().mask(), (Mask{1, 2, 3}));
    EXPECT_EQ((nulls != "a" || nulls >= "").count(), 0U);
    EXPECT_EQ(bsi::group_by(nulls).count().at(0).keys, 3U);
  }
}

TEST(Index, ManyAppendsEqualOneBuild) {
  cases::Random random(9);
  for (const bsi::IndexOptions& options :
       {encodings[0], encodings[2], encodings[4], {.multi_valued = true}}) {
    Texts index = Texts::from_columns({}, {}, options);
    std::vector<std::uint32_t> keys;
    std::vector<std::optional<std::string>> values;
    std::set<std::uint32_t> distinct;
    for (int batch = 0; batch < 120; ++batch) {
      std::vector<std::uint32_t> more;
      std::vector<std::optional<std::string>> theirs;
      for (std::int64_t row = cases::below(random, 60); row > 0; --row) {
        const std::int64_t id = cases::below(random, 40L * (batch + 1));
        more.push_back(static_cast<std::uint32_t>(id * (id % 2 == 0 ? 1 : 1001)));
        const std::int64_t value = options.multi_valued ? cases::below(random, batch + 1) : id / 30;
        theirs.push_back(value % 9 == 0 ? std::nullopt : std::optional(std::to_string(value)));
      }
      index.append(more, theirs);
      keys.insert(keys.end(), more.begin(), more.end());
      values.insert(values.end(), theirs.begin(), theirs.end());
      distinct.insert(more.begin(), more.end());
      ASSERT_EQ(index.size(), distinct.size());
      if (!options.multi_valued && !keys.empty()) {
        EXPECT_ERROR(bsi::ValueError,
                     index.append({999'999'999, keys[random() % keys.size()]}, {"new", "other"}),
                     "two different values", "and \"other\"");
      }
      if (cases::below(random, 12) == 0 || batch == 119) {
        ASSERT_EQ(bsi::serialize(Texts(index)), bsi::serialize(Texts::from_columns(keys, values, options)));
      }
    }
  }
}

TEST(Index, AConflictNamesBothValues) {
  EXPECT_ERROR(bsi::ValueError, Texts::from_columns({7, 7}, {"a", "b"}), "key 7", "\"a\" and \"b\"");
  EXPECT_ERROR(bsi::ValueError, Numbers::from_columns({7, 7}, {-5, std::nullopt}), "-5 and NULL");
  EXPECT_ERROR(bsi::ValueError, Dates::from_columns({7, 7}, {2024y / 2 / 29, 2024y / 12 / 1}),
               "2024-02-29 and 2024-12-01");
  EXPECT_ERROR(bsi::ValueError, (bsi::Index<std::uint32_t, bool>::from_columns({7, 7}, {false, true})),
               "false and true");
}

TEST(Index, WhatWasMovedFromIsEmptyAndUsable) {
  static_assert(std::is_nothrow_move_constructible_v<Numbers> &&
                !std::is_reference_v<decltype(Numbers().options())>);
  std::vector<Numbers> indexes{Numbers::from_columns({1, 2}, {5, 6}, encodings[5])};
  std::vector<Predicate> predicates{indexes[0] == 5};
  std::vector groupings{bsi::group_by(indexes[0])};
  const auto taken = std::tuple(std::move(indexes[0]), std::move(predicates[0]), std::move(groupings[0]));
  EXPECT_EQ(
      indexes[0].size() + (indexes[0] == 5).count() + (!predicates[0]).count() + groupings[0].count().size(),
      0U);
  EXPECT_EQ((predicates[0] || std::get<1>(taken)).mask(), Mask{1});
  indexes[0].append({3, 4, 5}, {7, 8, 9});
  EXPECT_EQ((bsi::deserialize<Numbers>(bsi::serialize(indexes[0])) > 7).mask(), (Mask{4, 5}));
  const bsi::IndexOptions& options = indexes[0].options();
  indexes[0] = Numbers::from_columns({1}, {1}, encodings[3]);
  EXPECT_EQ(options.bins, 7U);
}

TEST(Index, ItsValuesMayBeTheKeysOfItsOwnEncoding) {
  bsi::Encoding<std::string> ids(1);
  ids.encode({"a", "b"});
  const auto index = bsi::BucketedIndex<std::string, std::string>::from_columns(ids, {"c", "d"}, ids.keys(0));
  EXPECT_EQ((index == "b").mask().to_keys(), std::vector<std::string>{"d"});
}

TEST(Index, DatesAgreeWholeAndDecomposed) {
  std::vector<std::uint32_t> keys;
  std::vector<std::optional<sys_days>> dates;
  for (std::uint32_t key = 0; key < 1500; ++key) {
    keys.push_back(key);
    dates.push_back(key % 50 == 0 ? std::nullopt : std::optional(sys_days(1968y / 11 / 5) + days(key)));
  }
  for (const IndexEncoding encoding : {IndexEncoding::automatic, IndexEncoding::calendar}) {
    const Dates index =
        bsi::deserialize<Dates>(bsi::serialize(Dates::from_columns(keys, dates, {.encoding = encoding})));
    const auto where = [&](const std::function<bool(year_month_day)>& holds) {
      model::Keys found;
      std::ranges::copy_if(keys, std::back_inserter(found),
                           [&](std::uint32_t key) { return dates[key] && holds(*dates[key]); });
      return found;
    };
    EXPECT_TRUE(holds_keys(index.between(1969y / 2 / 27, 1972y / 2 / 29).mask(), where([](auto date) {
                             return date >= 1969y / 2 / 27 && date <= 1972y / 2 / 29;
                           })));
    EXPECT_TRUE(holds_keys((index.month() == 12 && index.year() > 1969 && index.day() >= 24).mask(),
                           where([](auto date) {
                             return date.month() == December && date.year() > 1969y && date.day() >= 24d;
                           })));
    EXPECT_EQ(bsi::group_by(index).count().at(30).label, dates[31]);
    EXPECT_EQ(bsi::group_by(index.year()).count().at(4).label, 1972);
    EXPECT_EQ(index.bitmap_count(), encoding == IndexEncoding::calendar ? 31 + 12 + 5U : 11U);
    EXPECT_ERROR(bsi::ValueError, index == 1969y / 2 / 29, "does not exist");
  }
}

TEST(Index, TagsAgreeWithSets) {
  cases::Random random(3);
  std::map<std::int64_t, std::set<std::int64_t>> sets;
  Numbers tags = Numbers::from_columns({}, {}, {.multi_valued = true});
  for (int batch = 0; batch < 3; ++batch) {
    const Column column(random, 6, 1, {cases::Shape::low_cluster, cases::Shape::few});
    tags.append(column.keys, column.cells);
    for (std::size_t i = 0; i < column.keys.size(); ++i) {
      auto& own = sets[column.keys[i]];
      if (column.cells[i]) own.insert(*column.cells[i]);
    }
  }
  tags = bsi::deserialize<Numbers>(bsi::serialize(tags));
  std::array<model::Keys, 5> expected;
  model::Rows counts;
  std::uint64_t with_zero = 0;
  for (const auto& [key, own] : sets) {
    const std::size_t shared = own.count(-1) + own.count(2);
    const std::array holds{shared > 0, shared == 2, shared > 0 && shared == own.size(),
                           !own.empty() && shared == 0, own.empty()};
    for (std::size_t i = 0; i < holds.size(); ++i) {
      if (holds[i]) expected[i].push_back(key);
    }
    counts.emplace_back(key, own.size());
    with_zero += own.count(0);
  }
  EXPECT_TRUE(holds_keys(tags.any_of({-1, 2}).mask(), expected[0]));
  EXPECT_TRUE(holds_keys(tags.all_of({-1, 2}).mask(), expected[1]));
  EXPECT_TRUE(holds_keys(tags.only({-1, 2, 77}).mask(), expected[2]));
  EXPECT_TRUE(holds_keys((tags != -1 && tags != 2).mask(), expected[3]));
  EXPECT_TRUE(holds_keys(tags.is_null().mask(), expected[4]));
  EXPECT_TRUE(holds(tags.tag_counts(), counts));
  EXPECT_EQ(bsi::group_by(tags).count().at(3).keys, with_zero);
  for (const auto& group : bsi::group_by(tags, tags).count()) {
    const auto& [first, second] = group.label;
    EXPECT_EQ(group.keys, (first ? tags.all_of({*first, second.value()}) : tags.is_null()).count());
  }
}

TEST(Index, WorksWithBucketedKeys) {
  using Channels = bsi::BucketedIndex<std::string, std::string>;
  bsi::Encoding<std::string> ids;
  const auto spend =
      bsi::BucketedVector<std::string, std::int32_t>::from_columns(ids, {"ann", "bo", "cy"}, {5, 7, 1});
  Channels channel = Channels::from_columns(ids, {"cy", "ann"}, {"Web", "Web"});
  const auto before = channel != "Web";
  channel.append({"bo"}, {"Phone"});
  EXPECT_EQ(before.count(), 0U);
  EXPECT_EQ(bsi::sum(spend, bsi::deserialize<Channels>(bsi::serialize(channel), ids) != "Web"), 7);
  EXPECT_EQ(bsi::group_by(channel).sum(spend).at(1),
            (bsi::Group<std::optional<std::string>>{"Web", 2, 2, 6, 3}));
  bsi::Encoding<std::string> other;
  EXPECT_ERROR(bsi::EncodingError, before && Channels::from_columns(other, {"a"}, {"b"}).is_null(),
               "different encodings");
  EXPECT_ERROR(bsi::EncodingError, bsi::deserialize<Channels>(bsi::serialize(channel), other),
               "different encoding");
}

TEST(Index, BadRowsAndOptionsAreRefusedAndChangeNothing) {
  Numbers index = Numbers::from_columns({1, 1, 2}, {5, 5, 6});
  EXPECT_ERROR(bsi::ValueError, index.append({3, 1}, {5, 6}), "key 1 has two", "5 and 6");
  EXPECT_ERROR(bsi::ValueError, index.append({2}, {std::nullopt}), "key 2 has two", "6 and NULL");
  EXPECT_ERROR(bsi::ValueError, index.append({3}, {1, 2}), "1 keys and 2 values");
  EXPECT_ERROR(bsi::ValueError, index < NAN, "NaN");
  EXPECT_EQ(index.keys(), (Mask{1, 2}));
  EXPECT_ERROR(bsi::ValueError, (bsi::Index<std::uint32_t, std::int8_t>::from_columns({1}, {128})), "128");
  EXPECT_ERROR(bsi::ValueError, Numbers::from_columns({}, {}, {.bases = {1}}), "bases");
  EXPECT_ERROR(bsi::ValueError, Numbers::from_columns({}, {}, {.encoding = IndexEncoding::calendar}),
               "only for dates");
  EXPECT_ERROR(bsi::ValueError,
               Numbers::from_columns({}, {}, {.encoding = IndexEncoding::range, .multi_valued = true}),
               "equality");
  std::vector<int> many(4097);
  std::iota(many.begin(), many.end(), 0);
  EXPECT_ERROR(bsi::ValueError, Numbers::from_columns(many, many, {.encoding = IndexEncoding::range}), "4096",
               "4097");
  Numbers full = Numbers::from_columns({}, {}, {.encoding = IndexEncoding::range});
  full.append(std::span(many).first(4096), std::span(many).first(4096));
  EXPECT_ERROR(bsi::ValueError, full.append({4096}, {4096}), "4096", "4097");
}

}  // namespace
