// A program of its own, so that ThreadSanitizer has only this to build.
#include <atomic>
#include <thread>

#include "bsi/bucketed.hpp"
#include "bsi/experiment.hpp"
#include "bsi/expression.hpp"
#include "bsi/index.hpp"
#include "support/check.hpp"

namespace {

using namespace check;

/// Enough rows, in enough chunks, to be cut into several parts.
bsi::Columns<std::uint32_t, std::int64_t> many_rows(std::uint64_t seed) {
  cases::Random random(seed);
  model::Keys keys;
  for (std::int64_t chunk = 0; chunk < 400; ++chunk) {
    cases::add_keys(keys, chunk * 65536, chunk % 25 == 0 ? cases::Shape::dense : cases::Shape::thin, random);
  }
  bsi::Columns<std::uint32_t, std::int64_t> columns{{keys.begin(), keys.end()}, {}};
  for (std::size_t i = 0; i < keys.size(); ++i) columns.values.push_back(cases::below(random, 2000) - 500);
  return columns;
}

Ints many(std::uint64_t seed) {
  const auto columns = many_rows(seed);
  return Ints::from_columns(columns.keys, columns.values);
}

auto everything(const Ints& a, const Ints& b, const bsi::Options& options) {
  const Mask mask = bsi::less(a, b, options);
  return std::tuple(mask, bsi::add(a, b, options), bsi::multiply(a, b, options), bsi::divide(a, 7, options),
                    bsi::between(a, 0, 99, options), bsi::filter(a, mask, options), a.to_columns(options),
                    bsi::sum(a, mask, options), bsi::dot(a, b, options), bsi::count_nonzero(a, mask, options),
                    bsi::correlation(a, b, options), bsi::median(a, options), bsi::top_k(a, 5000, options),
                    bsi::histogram(a, {0, 10, 100}, options), bsi::value_counts(a, options),
                    bsi::gather(a, mask.to_keys(), options),
                    bsi::add_all(std::array{std::cref(a), std::cref(b)}, options));
}

/// Runs each task on a thread of its own, last first.
struct CountingExecutor final : bsi::Executor {
  std::size_t tasks = 0;

  void run(std::size_t count, Task task) override {
    tasks += count;
    std::vector<std::jthread> threads;
    while (count > 0) threads.emplace_back(task, --count);
  }
};

TEST(Threads, ALogGivesTheSameVectorAndPositionsAtAnyCount) {
  cases::Random random(5);
  std::vector<std::uint32_t> users(600'000);
  std::vector<std::uint64_t> ids(users.size());
  std::vector<std::int64_t> values(users.size());
  std::vector<model::Int> totals(140'000, -1);
  bsi::Encoding<std::uint64_t> one_by_one(100);
  std::vector<bsi::Slot> slots(users.size());
  for (std::size_t row = 0; row < users.size(); ++row) {
    users[row] = static_cast<std::uint32_t>(random() % totals.size());
    values[row] = cases::below(random, 1000);
    totals[users[row]] = std::max<model::Int>(totals[users[row]], 0) + values[row];
    slots[row] = one_by_one.encode(ids[row] = std::uint64_t{users[row]} << 40);
  }
  model::Rows expected;
  for (std::size_t user = 0; user < totals.size(); ++user) {
    if (totals[user] >= 0) expected.emplace_back(user, totals[user]);
  }
  for (const std::size_t threads : {1U, 3U}) {
    EXPECT_TRUE(holds(Ints::from_columns(users, values, {.threads = threads}), expected));
    EXPECT_TRUE(bsi::Encoding<std::uint64_t>(100).encode(ids, {.threads = threads}) == slots);
  }
}

TEST(Threads, WholeQueriesDoNotDependOnTheCount) {
  const Ints a = many(1);
  const Ints b = many(2);
  const auto rows = many_rows(3);
  const auto index = bsi::Index<std::uint32_t, std::int64_t>::from_columns(rows.keys, rows.values);
  const bsi::Experiment<Mask> test{
      {"low", bsi::less(b, 0)}, {"zero", bsi::equal(b, 0)}, {"high", bsi::greater(b, 0)}};
  const auto answers = [&](const bsi::Options& options) {
    const auto value = (bsi::lazy(a) + b) * b;
    const auto mask = bsi::less(bsi::lazy(a), 0);
    std::vector<double> figures;
    for (const bsi::Variance variance : {bsi::Variance::units, bsi::Variance::buckets}) {
      for (const auto& arm : test.cuped(a, a - b, {.variance = variance, .options = options}).arms)
        figures.insert(figures.end(), {arm.mean, arm.mean_std_error});
    }
    return std::tuple(bsi::evaluate(value, options), bsi::sum(value, mask, options),
                      bsi::max(value, mask, options), bsi::group_by(index).summary(a, options), figures);
  };
  // The first two race to count the buckets' units.
  std::optional<decltype(answers({}))> alone;
  std::thread other([&] { alone = answers({}); });
  const auto together = answers({.threads = 5});
  other.join();
  EXPECT_TRUE(together == *alone);
}

TEST(Threads, ResultsDoNotDependOnTheCount) {
  const Ints a = many(1);
  const Ints b = many(2);
  const auto expected = everything(a, b, {});
  CountingExecutor executor;
  for (const bsi::Options& options :
       {bsi::Options{.threads = 0}, {.threads = 7}, {.threads = 3, .executor = &executor}}) {
    EXPECT_TRUE(everything(a, b, options) == expected);
  }
  EXPECT_GE(executor.tasks, 2 * std::tuple_size_v<decltype(expected)>);
}

TEST(Threads, BuildingDoesNotDependOnTheCountOrTheOrder) {
  auto columns = many_rows(1);
  const Ints expected = many(1);
  const auto middle = std::ssize(columns.keys) / 2;
  for (int turn = 0; turn < 3; ++turn) {
    for (const std::size_t threads : {2U, 5U}) {
      Ints built = Ints::from_columns(columns.keys, columns.values, {.threads = threads});
      EXPECT_TRUE(built == expected);
      built.set(1, 1);
      EXPECT_EQ(built.get(1), 1);
    }
    // Two sorted halves in the wrong order, and then no order at all.
    const auto disorder = [&](auto& column) {
      if (turn == 0) std::rotate(column.begin(), column.begin() + middle, column.end());
      if (turn == 1) std::shuffle(column.begin(), column.end(), cases::Random(1));
    };
    disorder(columns.keys);
    disorder(columns.values);
  }
}

TEST(Threads, ADescentOfManyKeysRunsOnThem) {
  bsi::RoaringBitmap bitmap;
  bitmap.addRange(0, 18'000'000);
  Bytes vector = bsi::to_vector<Bytes>(Mask::from_roaring(bitmap));
  vector.set(9'000'000, 7);
  CountingExecutor executor;
  EXPECT_EQ(bsi::top_k(vector, 2, {.threads = 2, .executor = &executor}), (Mask{0, 9'000'000}));
  EXPECT_GT(executor.tasks, 2U);
}

TEST(Threads, TheFirstErrorReachesTheCaller) {
  auto columns = many_rows(1);
  const std::size_t first = columns.keys.size() / 3;
  for (std::size_t row = first; row < columns.keys.size(); row += 5000) columns.values[row] = 1L << 40;
  const std::string key = "key " + std::to_string(columns.keys[first]) + " ";
  const Ints vector = Ints::from_columns(columns.keys, columns.values);
  using Narrow = bsi::Vector<std::uint32_t, std::int32_t>;
  for (const std::size_t threads : {1U, 2U, 8U}) {
    const bsi::Options options{.overflow = bsi::Overflow::check, .threads = threads};
    EXPECT_ERROR(bsi::OverflowError, bsi::multiply(vector, vector, options), key);
    EXPECT_ERROR(bsi::ValueError, Narrow::from_columns(columns.keys, columns.values, options), key);
    // Disorder just before the bad row makes its part give up without seeing it.
    auto keys = columns.keys;
    keys[first - 2000] = 0;
    EXPECT_ERROR(bsi::ValueError, Narrow::from_columns(keys, columns.values, options), key);
  }
}

TEST(Threads, SmallInputsStayOnTheCallingThread) {
  CountingExecutor executor;
  const Ints small{{1, 2}, {70000, 3}, {900000, 4}};
  EXPECT_TRUE(everything(small, small, {.threads = 8, .executor = &executor}) ==
              everything(small, small, {}));
  EXPECT_EQ(executor.tasks, 0U);
}

TEST(Threads, ManyMayReadOneVector) {
  const Ints a = many(1);
  const Ints b = many(2);
  std::array<std::optional<decltype(everything(a, b, {}))>, 4> results;
  std::atomic<int> wrong = 0;
  {
    std::vector<std::jthread> readers;
    readers.reserve(results.size());
    for (auto& result : results) {
      readers.emplace_back([&] {
        result = everything(a, b, {});
        wrong += Ints(a) != a || a.get(a.begin()->first) != a.begin()->second;
      });
    }
  }
  EXPECT_EQ(wrong, 0);
  for (const auto& result : results) EXPECT_TRUE(result == results[0]);
}

TEST(Threads, PartsOfPackedResultsJoinAsOneVector) {
  const Ints a = many(1);
  Ints joined = bsi::add(a, many(2), {.threads = 4});
  const Ints whole = a + many(2);
  ASSERT_FALSE(bsi::detail::slices_of(joined).is_tight());
  EXPECT_TRUE(everything(joined, a, {}) == everything(whole, a, {}));
  EXPECT_TRUE(bsi::serialize(joined) == bsi::serialize(whole));
}

TEST(Threads, ReadersShareWaitingUpdatesAndRows) {
  Ints vector;
  auto index = bsi::Index<std::uint32_t, std::uint32_t>::from_columns({}, {});
  for (std::uint32_t chunk = 4000; chunk-- > 0;) {
    vector.set(chunk << 16, 2);
    index.append(std::array{chunk}, std::array{chunk % 10});
  }
  std::vector<std::jthread> readers(4);
  for (std::jthread& reader : readers) {
    reader = std::jthread([&] {
      EXPECT_EQ(vector.get(0), 2);
      EXPECT_EQ(bsi::sum(vector), 8000);
      EXPECT_EQ((index == 3).count(), 400U);
    });
  }
}

}  // namespace
