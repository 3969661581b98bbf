#include <pthread.h>
#include <sqlite3.h>

#include "index/columns.hpp"

namespace {

using namespace columns;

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

TEST(Index, HashedKeysAgreeWithTheRowsInEveryEncoding) {
  cases::Random random(10);
  Column column(random, 1, 1, {});
  for (std::int64_t key = 0; column.keys.size() < 20'000; key += 1 + cases::below(random, 9000)) {
    column.keys.push_back(key);
    column.cells.push_back(random() % 10 == 0 ? Cell() : cases::below(random, 90));
  }
  const Numbers gate = Numbers::from_columns(std::span(column.keys).first(15'000), std::vector<int>(15'000));
  const std::set<std::int64_t> list{1, 3, 5, 8, 13, 21, 34, 40, 55, 60, 89};
  for (const bsi::IndexOptions& options : encodings) {
    const Numbers index = column.index(options);
    EXPECT_TRUE(
        holds_keys(index.between(7, 70).mask(), column.where([](auto v) { return v >= 7 && v <= 70; })));
    EXPECT_TRUE(holds_keys((index != 5 && (gate == 0 || gate.is_null())).mask(),
                           column.where([](auto v) { return v != 5; })));
    EXPECT_TRUE(holds_keys(index.is_in(list).mask(), column.where([&](auto v) { return list.contains(v); })));
    for (const auto& group : bsi::group_by(index).count())
      ASSERT_EQ(group.keys, static_cast<std::uint64_t>(std::ranges::count(column.cells, group.label)));
  }
}

TEST(Index, AKeyThatAColumnLacksIsNullThere) {
  const Numbers a = Numbers::from_columns({1}, {5});
  const Numbers b = Numbers::from_columns({1, 2}, {0, 0});
  EXPECT_EQ((a.is_null() && b == 0).mask(), Mask{2});
  EXPECT_EQ((!(a == 6 || b == 1)).mask(), Mask{1});
}

}  // namespace
