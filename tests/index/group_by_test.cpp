#include "index/columns.hpp"

namespace {

using namespace columns;

void expect_groups(const Column& first, const Column& second, const model::Keys* kept,
                   const model::Rows& rows, std::size_t turn) {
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
    if (kept != nullptr && !std::ranges::binary_search(*kept, key)) continue;
    auto& [keys, count, sum] = expected[label];
    ++keys;
    count += codes.count(key);
    sum += codes.contains(key) ? codes.at(key) : 0;
  }

  const Numbers index = first.index(encodings[turn % 6]);
  const auto grouping = bsi::group_by(index, second.index(encodings[(turn + 3) % 6]));
  const auto groups =
      (kept != nullptr ? grouping.where(Mask::from_keys(*kept)) : grouping).sum(vector_of<Reals>(rows));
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
  std::map<Cell, std::uint64_t> sizes, counted;
  for (std::size_t i = 0; i < first.keys.size(); ++i) {
    if (kept == nullptr || std::ranges::binary_search(*kept, first.keys[i])) ++sizes[first.cells[i]];
  }
  const auto alone = bsi::group_by(index);
  for (const auto& each : (kept != nullptr ? alone.where(Mask::from_keys(*kept)) : alone).count())
    counted[each.label] = each.keys;
  ASSERT_EQ(counted, sizes);
}

TEST(Index, GroupsAgreeWithTheRows) {
  cases::Random random(4);
  std::size_t turn = 0;
  for (const auto& [high, low] :
       {std::pair{2L, 1L}, {3L, 4L}, {40L, 5L}, {700L, 600L}, {9L, 300L}, {300L, 2L}}) {
    const Column first(random, high, 1, {cases::Shape::low_cluster, cases::Shape::medium});
    const Column second(random, low, 7, {cases::Shape::low_cluster, cases::Shape::light_bitset});
    const model::Rows rows =
        cases::random_rows(Column(random, 1, 1, {cases::Shape::dense, cases::Shape::dense}).keys,
                           model::layout_of<Reals>, random);
    // One mask is longer than the dimensions. The other is shorter, and has a chunk that they lack.
    const Column longer(random, 1, 1, {cases::Shape::dense, cases::Shape::runs});
    const Column shorter(random, 1, 1, {cases::Shape::medium, cases::Shape::short_runs, cases::Shape::thin});
    for (const model::Keys* kept : {&longer.keys, &shorter.keys})
      expect_groups(first, second, kept, rows, turn);
    expect_groups(first, second, nullptr, rows, turn++);
  }
}

TEST(Index, GroupsOfThinKeysAgreeWithTheRows) {
  cases::Random random(6);
  std::size_t turn = 0;
  for (const auto& [values, missing] : {std::pair{3L, 0L}, {200L, 10L}, {3000L, 40L}, {2L, 90L}}) {
    const Column first(random, values, 1, {}, cases::patchy_keys(random, 5, missing > 10));
    // As in one table, the columns may have the same keys.
    const Column second(random, 4, 7, {}, turn % 2 == 0 ? first.keys : cases::patchy_keys(random, 20));
    const model::Rows rows =
        cases::random_rows(turn < 2 ? first.keys : cases::patchy_keys(random, 10), {30, 0, true}, random);
    const model::Keys own = first.where([](std::int64_t value) { return value % 2 == 0; });
    const model::Keys other = cases::patchy_keys(random, missing);
    for (const model::Keys* kept : {&own, &other}) expect_groups(first, second, kept, rows, turn);
    expect_groups(first, second, nullptr, rows, turn++);
  }
}

template <class V>
void expect_summaries(cases::Random& random, std::int64_t values, const bsi::IndexOptions& options) {
  const Column column(random, values, 3, {cases::Shape::medium, cases::Shape::dense});
  const model::Rows rows =
      cases::random_rows(Column(random, 1, 1, {cases::Shape::dense, cases::Shape::light_bitset}).keys,
                         model::layout_of<V>, random);
  const std::map<std::int64_t, model::Int> codes(rows.begin(), rows.end());
  std::map<Cell, std::vector<model::Int>> expected;
  for (std::size_t i = 0; i < column.keys.size(); ++i) {
    auto& own = expected[column.cells[i]];
    if (codes.contains(column.keys[i])) own.push_back(codes.at(column.keys[i]));
  }
  const auto grouping = bsi::group_by(column.index(options));
  const V vector = vector_of<V>(rows);
  const auto found = grouping.summary(vector);
  ASSERT_EQ(found.size(), expected.size());
  ASSERT_TRUE(std::ranges::equal(grouping.sum(vector), found,
                                 [](const auto& a, const bsi::Group<Cell>& b) { return a == b; }));
  for (const auto& group : found) {
    const std::vector<model::Int>& own = expected.at(group.label);
    ASSERT_TRUE(group.min.has_value() == !own.empty() && group.variance.has_value() == (own.size() > 1));
    if (own.empty()) continue;
    const model::Int least = std::ranges::min(own);
    ASSERT_EQ(group.min, static_cast<bsi::ValueOf<V>>(exact_value<V>(least)));
    ASSERT_EQ(group.max, static_cast<bsi::ValueOf<V>>(exact_value<V>(std::ranges::max(own))));
    if (own.size() < 2) continue;
    const auto size = static_cast<long double>(own.size());
    long double mean = 0;
    long double squares = 0;
    for (const model::Int code : own) mean += static_cast<long double>(code - least) / size;
    for (const model::Int code : own) squares += std::pow(static_cast<long double>(code - least) - mean, 2);
    const auto variance = static_cast<double>(std::ldexp(squares / (size - 1), -2 * V::frac_bits));
    ASSERT_NEAR(*group.variance, variance, 1e-12 * variance);
  }
}

TEST(Index, GroupSummariesAgreeWithTheRows) {
  cases::Random random(5);
  for (const std::int64_t values : {1, 3, 200, 20'000}) {
    expect_summaries<Bytes>(random, values, encodings[0]);
    expect_summaries<Words>(random, values, encodings[4]);
    expect_summaries<Reals>(random, values, encodings[5]);
  }
}

}  // namespace
