#include "index/columns.hpp"

namespace {

using namespace columns;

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

}  // namespace
