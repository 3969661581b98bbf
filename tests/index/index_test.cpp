#include "bsi/index.hpp"

#include <pthread.h>
#include <sqlite3.h>

#include "support/check.hpp"

namespace {

using namespace check;
using namespace std::chrono;
using bsi::IndexEncoding;
using Numbers = bsi::Index<std::uint32_t, std::int64_t>;
using Texts = bsi::Index<std::uint32_t, std::string>;
using Dates = bsi::Index<std::uint32_t, sys_days>;
using Predicate = Numbers::predicate_type;
using Cell = std::optional<std::int64_t>;

const std::vector<bsi::IndexOptions> encodings{
    {},
    {.encoding = IndexEncoding::equality},
    {.encoding = IndexEncoding::range},
    {.encoding = IndexEncoding::interval, .bins = 7},
    {.encoding = IndexEncoding::multi_component},
    {.encoding = IndexEncoding::multi_component, .bases = {3, 2, 10}}};

/// A column with NULLs. Its values are multiples of `step` around 0.
struct Column {
  model::Keys keys;
  std::vector<Cell> cells;

  Column(cases::Random& random, std::int64_t values, std::int64_t step,
         std::initializer_list<cases::Shape> shapes) {
    std::int64_t base = 0;
    for (const cases::Shape shape : shapes) cases::add_keys(keys, base += 65536, shape, random);
    for (std::size_t i = 0; i < keys.size(); ++i) {
      cells.push_back(cases::below(random, 10) == 0 ? Cell()
                                                    : (cases::below(random, values) - values / 2) * step);
    }
  }

  model::Keys where(const std::function<bool(std::int64_t)>& holds) const {
    model::Keys found;
    for (std::size_t i = 0; i < keys.size(); ++i) {
      if (cells[i] && holds(*cells[i])) found.push_back(keys[i]);
    }
    return found;
  }

  /// Built in three parts: the second brings new values, and the third, most likely, none.
  Numbers index(const bsi::IndexOptions& options) const {
    const std::size_t few = std::min<std::size_t>(keys.size(), 3);
    const std::size_t most = std::max(few, keys.size() * 9 / 10);
    Numbers built = Numbers::from_columns(std::span(keys).first(few), std::span(cells).first(few), options);
    built.append(std::span(keys).first(most), std::span(cells).first(most));
    built.append(std::span(keys).subspan(most), std::span(cells).subspan(most));
    return built;
  }
};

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

TEST(Index, ARangeAgreesWithTheRowsHoweverFewKeysAreLeftOpen) {
  cases::Random random(7);
  for (const std::int64_t values : {3, 64, 5000}) {
    const Column column(random, values, 1, {cases::Shape::dense, cases::Shape::light_bitset});
    // Gate g leaves one key in 4^g open.
    std::vector<std::int64_t> gates(column.keys.size());
    for (std::int64_t& gate : gates) gate = std::countr_zero(random()) / 2;
    const Numbers gate = Numbers::from_columns(column.keys, gates);
    for (const bsi::IndexOptions& options : {encodings[3], encodings[4]}) {
      const Numbers index = column.index(options);
      for (int turn = 0; turn < 40; ++turn) {
        const std::int64_t low = cases::below(random, values + 2) - values / 2 - 1;
        const std::int64_t high = low + cases::below(random, turn % 3 == 0 ? 3 : values);
        model::Keys expected;
        for (std::size_t i = 0; i < gates.size(); ++i) {
          if (gates[i] >= turn % 8 && column.cells[i] >= low && column.cells[i] <= high)
            expected.push_back(column.keys[i]);
        }
        ASSERT_TRUE(holds_keys((gate >= turn % 8 && index.between(low, high)).mask(), expected))
            << values << ' ' << low << ' ' << high;
      }
    }
  }
}

class Database {
 public:
  Database() { sqlite3_open(":memory:", &handle_); }
  Database(const Database&) = delete;
  ~Database() { sqlite3_close(handle_); }

  /// The first column of the answer.
  model::Keys run(const std::string& sql) {
    model::Keys found;
    const auto collect = [](void* keys, int, char** cells, char**) {
      static_cast<model::Keys*>(keys)->push_back(std::stoll(cells[0]));
      return 0;
    };
    EXPECT_EQ(sqlite3_exec(handle_, sql.c_str(), collect, &found, nullptr), SQLITE_OK)
        << sqlite3_errmsg(handle_);
    return found;
  }

 private:
  sqlite3* handle_ = nullptr;
};

struct Tree {
  Predicate predicate;
  std::string sql;
};

Tree random_tree(cases::Random& random, const std::vector<Numbers>& indexes, int depth) {
  using bsi::detail::concatenate;
  if (depth > 0) {
    Tree left = random_tree(random, indexes, depth - 1);
    Tree right = random_tree(random, indexes, static_cast<int>(cases::below(random, depth)));
    switch (cases::below(random, 3)) {
      case 0:
        return {!left.predicate, concatenate({"(NOT ", left.sql, ")"})};
      case 1:
        return {left.predicate && right.predicate, concatenate({"(", left.sql, " AND ", right.sql, ")"})};
      default:
        return {left.predicate || right.predicate, concatenate({"(", left.sql, " OR ", right.sql, ")"})};
    }
  }
  const std::size_t which = random() % indexes.size();
  const Numbers& index = indexes[which];
  const std::int64_t x = cases::below(random, 16) - 8;
  const std::string text = std::to_string(x);
  const std::vector<Tree> leaves{{index == x, "= " + text},
                                 {index != x, "!= " + text},
                                 {index < x, "< " + text},
                                 {index <= x, "<= " + text},
                                 {index > x, "> " + text},
                                 {index >= x, ">= " + text},
                                 {index.between(x, 4.5), "BETWEEN " + text + " AND 4.5"},
                                 {index.is_in({x, 1, 99}), "IN (1, 99, " + text + ")"},
                                 {index.is_null(), "IS NULL"},
                                 {index.is_not_null(), "IS NOT NULL"}};
  const Tree& leaf = leaves[random() % leaves.size()];
  return {leaf.predicate, concatenate({"(c", std::to_string(which), " ", leaf.sql, ")"})};
}

TEST(Index, RandomPredicateTreesAgreeWithSqlite) {
  cases::Random random(2);
  Database database;
  std::string rows = "CREATE TABLE t (k INTEGER PRIMARY KEY, c0, c1, c2, c3, c4, c5);";
  model::Keys keys(700);
  std::iota(keys.begin(), keys.end(), 0);
  cases::add_keys(keys, 65536, cases::Shape::thin, random);
  std::vector<std::vector<Cell>> columns(encodings.size());
  for (const std::int64_t key : keys) {
    rows.append("INSERT INTO t VALUES (").append(std::to_string(key));
    for (auto& cells : columns) {
      cells.push_back(cases::below(random, 4) == 0 ? Cell() : cases::below(random, 13) - 6);
      rows.append(", ").append(cells.back() ? std::to_string(*cells.back()) : "NULL");
    }
    rows += ");";
  }
  database.run(rows);
  std::vector<Numbers> indexes;
  for (std::size_t i = 0; i < columns.size(); ++i)
    indexes.push_back(Numbers::from_columns(keys, columns[i], encodings[i]));
  for (int turn = 0; turn < 800; ++turn) {
    // On one index, neighbouring comparisons merge.
    const Tree tree = random_tree(random, turn % 2 == 0 ? indexes : std::vector{indexes[0]}, turn % 5);
    const model::Keys expected = database.run("SELECT k FROM t WHERE " + tree.sql + " ORDER BY k");
    ASSERT_TRUE(holds_keys(tree.predicate.mask(), expected)) << tree.sql;
    ASSERT_EQ(tree.predicate.count(), expected.size());
  }
}

TEST(Index, EachKindOfQueryReadsAFixedNumberOfBitmaps) {
  std::vector<int> values(1000);
  std::iota(values.begin(), values.end(), 0);
  // The bitmaps, and those that =, <, between and is null read.
  for (const auto& [options, expected] :
       std::vector<std::pair<bsi::IndexOptions, std::array<std::size_t, 5>>>{
           {{.encoding = IndexEncoding::equality}, {1000, 1, 345, 334, 0}},
           {{.encoding = IndexEncoding::range}, {999, 2, 1, 2, 0}},
           {{.encoding = IndexEncoding::interval, .bins = 64}, {67, 5, 26, 26, 0}},
           {{.encoding = IndexEncoding::multi_component, .bases = {10}}, {27, 6, 5, 10, 0}},
           {{.encoding = IndexEncoding::multi_component}, {10, 10, 10, 10, 0}},
           {{}, {10, 10, 10, 10, 0}}}) {
    const Numbers index = Numbers::from_columns(values, values, options);
    EXPECT_EQ((std::array{index.bitmap_count(), (index == 345).bitmaps_read(), (index < 345).bitmaps_read(),
                          index.between(345, 678).bitmaps_read(), index.is_null().bitmaps_read()}),
              expected);
    EXPECT_GT(index.memory_bytes(), 1000U);
  }
  EXPECT_EQ(Numbers::from_columns({1, 2, 3}, {10, 20, 90}).bitmap_count(), 3U);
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

TEST(Index, ChainsGrowEitherWay) {
  const Numbers index = Numbers::from_columns({1, 2, 3}, {0, 777, -1});
  Predicate chain = Numbers().is_null() && index == 0;
  for (int i = 1; i < 1000; ++i)
    chain = i % 2 == 0 ? index == i || std::move(chain) : std::move(chain) || index == i;
  EXPECT_EQ(chain.mask(), (Mask{1, 2}));
}

TEST(Index, APredicateOfAnyDepthFitsASmallStack) {
  const auto run = [](void* /*unused*/) -> void* {
    const Numbers a = Numbers::from_columns({1, 2, 3, 4}, {1, 1, 0, 0});
    const Numbers b = Numbers::from_columns({1, 2, 3, 4}, {1, 0, 1, 0});
    Predicate left = a == 7;
    Predicate right = left;
    for (int i = 0; i < 60000; ++i) {
      left = left || a == 1;
      left = left && b == 1;
      right = b == 1 && !(a != 1 && !right);
    }
    EXPECT_EQ(left.mask(), Mask{1});
    EXPECT_EQ(right.mask(), Mask{1});
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_t thread{};
  ASSERT_EQ(pthread_attr_init(&attributes) | pthread_attr_setstacksize(&attributes, 512 << 10), 0);
  ASSERT_EQ(pthread_create(&thread, &attributes, run, nullptr), 0);
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);

  Predicate doubled = Numbers() == 1;
  for (int i = 0; i < 24; ++i) doubled = doubled || Predicate(doubled);
  EXPECT_ERROR(bsi::ValueError, doubled && Numbers() == 1, "at most 16777216 comparisons");
}

TEST(Index, AnOperandMayComeFirst) {
  const Numbers index = Numbers::from_columns({1, 2, 3, 4}, {29, 30, 31, std::nullopt});
  EXPECT_EQ((30 > index).mask(), Mask{1});
  EXPECT_EQ((30 >= index).mask(), (Mask{1, 2}));
  EXPECT_EQ((30 < index).mask(), Mask{3});
  EXPECT_EQ((29.5 <= index).mask(), (Mask{2, 3}));
  EXPECT_EQ((30 == index).mask(), Mask{2});
  EXPECT_EQ((30 != index).mask(), (Mask{1, 3}));
  EXPECT_EQ(("b" > Texts::from_columns({1, 2}, {"a", "c"})).mask(), Mask{1});
}

TEST(Index, LongListsAgreeWithTheRows) {
  cases::Random random(8);
  const Column column(random, 3000, 2, {cases::Shape::dense, cases::Shape::thin, cases::Shape::medium});
  for (const bsi::IndexOptions& options : {encodings[0], encodings[1], encodings[3], encodings[5]}) {
    const Numbers index = column.index(options);
    for (const std::size_t size : {3U, 40U, 1500U}) {
      std::set<std::int64_t> list;
      while (list.size() < size) list.insert(cases::below(random, 6000) - 3000);
      EXPECT_TRUE(holds_keys((index > -2000 && index.is_in(list)).mask(),
                             column.where([&](auto v) { return v > -2000 && list.contains(v); })));
    }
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

TEST(Index, AKeyThatAColumnLacksIsNullThere) {
  const Numbers a = Numbers::from_columns({1}, {5});
  const Numbers b = Numbers::from_columns({1, 2}, {0, 0});
  EXPECT_EQ((a.is_null() && b == 0).mask(), Mask{2});
  EXPECT_EQ((!(a == 6 || b == 1)).mask(), Mask{1});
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

TEST(Index, GroupsAgreeWithTheRows) {
  cases::Random random(4);
  std::size_t turn = 0;
  for (const auto& [high, low] :
       {std::pair{2L, 1L}, {3L, 4L}, {40L, 5L}, {700L, 600L}, {9L, 300L}, {300L, 2L}}) {
    const Column first(random, high, 1, {cases::Shape::low_cluster, cases::Shape::medium});
    const Column second(random, low, 7, {cases::Shape::low_cluster, cases::Shape::light_bitset});
    const model::Keys kept = Column(random, 1, 1, {cases::Shape::dense, cases::Shape::runs}).keys;
    const model::Rows rows =
        cases::random_rows(Column(random, 1, 1, {cases::Shape::dense, cases::Shape::dense}).keys,
                           model::layout_of<Reals>, random);
    const std::map<std::int64_t, model::Int> codes(rows.begin(), rows.end());

    // An absent value sorts last as INT64_MAX.
    std::map<std::int64_t, std::array<std::int64_t, 2>> labels;
    for (std::size_t side = 0; side < 2; ++side) {
      const Column& column = side == 0 ? first : second;
      for (std::size_t i = 0; i < column.keys.size(); ++i) {
        labels.try_emplace(column.keys[i], std::array{INT64_MAX, INT64_MAX}).first->second[side] =
            column.cells[i].value_or(INT64_MAX);
      }
    }
    std::map<std::array<std::int64_t, 2>, std::tuple<std::uint64_t, std::uint64_t, model::Int>> expected;
    for (const auto& [key, label] : labels) {
      if (!std::ranges::binary_search(kept, key)) continue;
      auto& [keys, count, sum] = expected[label];
      ++keys;
      count += codes.count(key);
      sum += codes.contains(key) ? codes.at(key) : 0;
    }

    const Numbers index = first.index(encodings[turn % 6]);
    const auto groups = bsi::group_by(index, second.index(encodings[(turn + 3) % 6]))
                            .where(Mask::from_keys(kept))
                            .sum(vector_of<Reals>(rows));
    ++turn;
    ASSERT_EQ(groups.size(), expected.size());
    auto group = groups.begin();
    for (const auto& [label, totals] : expected) {
      const auto& [keys, count, sum] = totals;
      ASSERT_EQ((std::array{group->label.first.value_or(INT64_MAX), group->label.second.value_or(INT64_MAX)}),
                label);
      ASSERT_TRUE(group->keys == keys && group->count == count && group->sum == bsi::Total(sum, 24));
      ASSERT_DOUBLE_EQ(group->mean.value_or(-1),
                       count == 0 ? -1 : static_cast<double>(sum) / 0x1p24 / static_cast<double>(count));
      ++group;
    }
    for (const auto& each : bsi::group_by(index).count())
      ASSERT_EQ(each.keys, static_cast<std::uint64_t>(std::ranges::count(first.cells, each.label)));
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
