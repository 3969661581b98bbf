#include <ranges>

#include "support/check.hpp"

namespace {

using namespace check;
using model::Int;

/// Hands over a vector, a mask, and the vector's rows within it.
template <class V>
void for_each_selection(
    const std::function<void(const V&, const bsi::MaskFor<V>&, const model::Rows&)>& visit) {
  cases::Random random(1);
  for (int turn = 0; turn < 6; ++turn) {
    SCOPED_TRACE(turn);
    const model::Rows rows = random_rows<V>(random, turn < 2);
    const model::Rows other = turn % 2 == 0 ? rows : random_rows<V>(random, true);
    visit(vector_of<V>(rows), vector_of<V>(other).keys(), model::within(rows, other));
  }
}

/// The sample covariance by two passes: deviations from the mean, then their products.
long double two_pass(const model::Rows& x, const model::Rows& y, int frac_bits) {
  const auto deviations = [](const model::Rows& rows) {
    Int total = 0;
    for (const auto& row : rows) total += row.second;
    std::vector<long double> result;
    for (const auto& row : rows)
      result.push_back(static_cast<long double>(row.second * std::ssize(rows) - total) /
                       static_cast<long double>(rows.size()));
    return result;
  };
  const std::vector<long double> left = deviations(x);
  const long double sum = std::inner_product(left.begin(), left.end(), deviations(y).begin(), 0.0L);
  return std::ldexp(sum / static_cast<long double>(x.size() - 1), -2 * frac_bits);
}

template <class V>
class TypedAggregate : public testing::Test {};
TYPED_TEST_SUITE(TypedAggregate, EveryKind, );

TYPED_TEST(TypedAggregate, CountsAgreeWithTheRows) {
  using V = TypeParam;
  for_each_selection<V>([](const V& vector, const bsi::MaskFor<V>& mask, const model::Rows& rows) {
    std::map<bsi::ValueOf<V>, std::uint64_t> counts;
    std::set<Int> codes;
    for (const auto& row : rows) {
      ++counts[model::value_of<V>(row.second)];
      codes.insert(row.second);
    }
    EXPECT_EQ(bsi::count(vector, mask), rows.size());
    EXPECT_EQ(bsi::count_nonzero(vector, mask), model::keys_where(rows, {}, std::not_equal_to{}).size());
    EXPECT_EQ(bsi::count_nonzero(vector), bsi::not_equal(vector, 0).size());
    EXPECT_EQ(bsi::count_distinct(vector, mask), codes.size());
    EXPECT_TRUE(bsi::value_counts(vector, mask) == counts);

    for (const std::size_t inner : {3U, 200U}) {
      std::vector<Int> bounds{model::layout_of<V>.min(), model::layout_of<V>.max() / 2};
      for (std::size_t i = 0; i < inner && !rows.empty(); ++i)
        bounds.push_back(rows[i * 7919 % rows.size()].second);
      std::sort(bounds.begin(), bounds.end());
      std::vector<std::uint64_t> bins(bounds.size() - 1);
      for (const auto& row : rows) {
        if (row.second > bounds.back()) continue;
        std::size_t bin = bins.size() - 1;
        while (row.second < bounds[bin]) --bin;
        ++bins[bin];
      }
      std::vector<long double> edges;
      edges.reserve(bounds.size());
      for (const Int bound : bounds) edges.push_back(exact_value<V>(bound));
      EXPECT_EQ(bsi::histogram(vector, edges, mask), bins);
    }
  });
}

TYPED_TEST(TypedAggregate, MomentsAgreeWithTwoPasses) {
  using V = TypeParam;
  for_each_selection<V>([](const V& a, const bsi::MaskFor<V>& mask, const model::Rows& x) {
    if (x.size() < 2) return;
    cases::Random random(x.size());
    const model::Rows y = cases::random_rows(model::keys_of(x), model::layout_of<V>, random);
    const V b = vector_of<V>(y);
    Int total = 0;
    for (const auto& row : x) total += row.second;
    EXPECT_DOUBLE_EQ(*bsi::mean(a, mask),
                     std::ldexp(static_cast<double>(total) / static_cast<double>(x.size()), -V::frac_bits));
    const auto xx = static_cast<double>(two_pass(x, x, V::frac_bits));
    const auto xy = static_cast<double>(two_pass(x, y, V::frac_bits));
    const double scale = std::sqrt(xx * static_cast<double>(two_pass(y, y, V::frac_bits)));
    EXPECT_NEAR(*bsi::variance(a, mask), xx, 1e-12 * xx);
    EXPECT_NEAR(*bsi::covariance(a, b), xy, 1e-12 * scale);
    EXPECT_NEAR(bsi::correlation(b, a, mask).value_or(9), scale == 0 ? 9 : xy / scale, 1e-12);
  });
}

TYPED_TEST(TypedAggregate, GatherAgreesWithTheRows) {
  using V = TypeParam;
  for_each_selection<V>([](const V& vector, const bsi::MaskFor<V>& mask, const model::Rows& rows) {
    cases::Random random(2);
    model::Keys keys = cases::random_keys<typename V::key_type>(random, true);
    keys.insert(keys.end(), {5, 5, 1L << 40});
    std::shuffle(keys.begin(), keys.end(), random);
    std::vector<std::optional<bsi::ValueOf<V>>> expected(keys.size());
    for (std::size_t i = 0; i < keys.size(); ++i) {
      const auto row = std::ranges::lower_bound(rows, keys[i], {}, &model::Rows::value_type::first);
      if (row != rows.end() && row->first == keys[i]) expected[i] = model::value_of<V>(row->second);
    }
    EXPECT_TRUE(bsi::gather(vector, keys, mask) == expected);
  });
}

TYPED_TEST(TypedAggregate, OrderStatisticsAgreeWithSortedRows) {
  using V = TypeParam;
  for_each_selection<V>([](const V& vector, const bsi::MaskFor<V>& mask, model::Rows rows) {
    if (rows.empty()) return;
    const auto first_keys = [&](std::size_t count, bool with_ties) {
      count = std::min(count, rows.size());
      while (with_ties && count > 0 && count < rows.size() && rows[count].second == rows[count - 1].second)
        ++count;
      model::Keys keys;
      for (std::size_t i = 0; i < count; ++i) keys.push_back(rows[i].first);
      std::sort(keys.begin(), keys.end());
      return keys;
    };
    const std::array counts{std::size_t{0}, std::size_t{1}, std::size_t{100}, rows.size() / 2,
                            rows.size() + 1};

    std::stable_sort(rows.begin(), rows.end(), [](auto& p, auto& q) { return p.second > q.second; });
    EXPECT_TRUE(bsi::max(vector, mask) == model::value_of<V>(rows[0].second));
    EXPECT_TRUE(holds_keys(bsi::arg_max(vector, mask), first_keys(1, true)));
    for (const std::size_t k : counts) {
      EXPECT_TRUE(holds_keys(bsi::top_k(vector, k, mask), first_keys(k, false)));
      EXPECT_TRUE(holds_keys(bsi::top_k(vector, k, mask, bsi::Ties::keep), first_keys(k, true)));
    }

    std::stable_sort(rows.begin(), rows.end(), [](auto& p, auto& q) { return p.second < q.second; });
    EXPECT_TRUE(bsi::min(vector, mask) == model::value_of<V>(rows[0].second));
    EXPECT_TRUE(holds_keys(bsi::arg_min(vector, mask), first_keys(1, true)));
    for (const std::size_t k : counts)
      EXPECT_TRUE(holds_keys(bsi::bottom_k(vector, k, mask), first_keys(k, false)));
    const auto found = bsi::quantiles(vector, {0.0625, 0.5, 0.9375}, mask);
    for (std::size_t i = 0; i < 3; ++i) {
      std::size_t at = 0;
      while (16 * (at + 1) < (1 + 7 * i) * rows.size()) ++at;
      EXPECT_TRUE(found[i] == model::value_of<V>(rows[at].second));
    }
    EXPECT_TRUE(bsi::median(vector, mask) == found[1]);
  });
}

TYPED_TEST(TypedAggregate, AddAllFitsOnlyTheExactTotal) {
  cases::Random random(3);
  std::size_t turn = 0;
  for (const int count : {0, 1, 2, 3, 8, 29}) {
    std::vector<TypeParam> vectors;
    std::map<std::int64_t, Int> totals;
    for (int i = 0; i < count; ++i) {
      const model::Rows rows = random_rows<TypeParam>(random, count == 3);
      vectors.push_back(vector_of<TypeParam>(rows));
      for (const auto& [key, code] : rows) totals[key] += code;
    }
    for (int repeat = 0; repeat < 2; ++repeat) {
      const auto overflow = static_cast<bsi::Overflow>(turn++ % 3);
      EXPECT_TRUE(yields([&] { return bsi::add_all(vectors, {.overflow = overflow}); },
                         model::pointwise({totals.begin(), totals.end()}, {}, model::layout_of<TypeParam>,
                                          overflow, std::plus{})));
    }
  }
}

TEST(Aggregate, AddAllTakesReferencesAndAMask) {
  const Bytes a{{1, 200}, {2, 1}};
  EXPECT_EQ(bsi::add_all(std::array{std::cref(a), std::cref(a)}), (Bytes{{1, 144}, {2, 2}}));
  EXPECT_EQ(bsi::add_all(std::vector{a, a}, Mask{2, 3}, {.overflow = bsi::Overflow::check}), (Bytes{{2, 2}}));
}

TEST(Aggregate, ManyThinChunksAreRankedTogether) {
  model::Rows rows;
  for (std::int64_t i = 0; i < 9001; ++i) rows.emplace_back(i * 30000, i * 7 % 9001 - 4500);
  const auto vector = vector_of<Ints>(rows);
  EXPECT_EQ(bsi::median(vector), 0);
  EXPECT_EQ(bsi::top_k(vector, 2000), bsi::greater(vector, 2500));
}

TEST(Aggregate, AVarianceSurvivesHugeValuesThatDifferLittle) {
  constexpr std::int64_t huge = 4'000'000'000'000'000;
  const Ints v{{1, huge}, {2, huge + 1}, {3, huge + 2}};
  EXPECT_EQ(bsi::variance(v), 1);
  EXPECT_EQ(bsi::covariance(v, -v), -1);
  EXPECT_EQ(bsi::correlation(v, v * 3), 1);
}

TEST(Aggregate, AMaskWiderThanTheVectorIsNotCounted) {
  const Ints v{{1, 5}, {2, 7}};
  EXPECT_EQ(bsi::count(v, Mask{1, 2, 3}), 2U);
  EXPECT_EQ(bsi::mean(v, Mask{1, 2, 3}), 6);
}

TEST(Aggregate, APercentileOfAHundredValuesIsThatValue) {
  std::vector<int> values(100);
  std::iota(values.begin(), values.end(), 1);
  const Ints v = Ints::from_columns(values, values);
  for (const int percent : values) EXPECT_EQ(bsi::quantile(v, percent / 100.0), percent);
  EXPECT_EQ(bsi::histogram(bsi::add_all({v, v}), {*bsi::min(v), *bsi::max(v)}, v.keys()).at(0), 50U);
}

TEST(Aggregate, TiesGoToTheSmallerKey) {
  EXPECT_EQ(bsi::top_k(bsi::to_vector<Ints>(Mask{1, 2, 3, 4, 5}), 1), Mask{1});
  const Ints v{{0, 9}, {1, 8}, {2, 8}};
  EXPECT_EQ(bsi::top_k(v, 2), (Mask{0, 1}));
  EXPECT_EQ(bsi::top_k(v, 2, bsi::Ties::keep), (Mask{0, 1, 2}));
  EXPECT_EQ(bsi::top_k(v, 0), Mask{});
}

TEST(Aggregate, AnEmptySelectionHasNoValue) {
  const Ints v{{1, 5}};
  const Mask none{2};
  EXPECT_FALSE(bsi::min(Ints{}) || bsi::max(v, none) || bsi::median(v, none) || bsi::mean(v, none));
  EXPECT_FALSE(bsi::variance(v) || bsi::covariance(v, v) || bsi::correlation(v, v));
  EXPECT_TRUE(bsi::arg_max(v, none).empty() && bsi::value_counts(v, none).empty());
  EXPECT_EQ(bsi::histogram(v, {0, 9}, none), std::vector<std::uint64_t>{0});
}

TEST(Aggregate, EdgesAreNotNarrowed) {
  const Bytes v{{1, 0}, {2, 2}, {3, 3}, {4, 255}};
  EXPECT_EQ(bsi::histogram(v, {-INFINITY, -1e30, 0, 2.5, 1e30}), (std::vector<std::uint64_t>{0, 0, 2, 2}));
}

TEST(Aggregate, BadArgumentsAreRefused) {
  EXPECT_ERROR(bsi::ValueError, bsi::quantile(Ints{}, 1.5), "1.5");
  EXPECT_ERROR(bsi::ValueError, bsi::quantiles(Ints{}, {0.5, NAN}), "nan");
  EXPECT_ERROR(bsi::ValueError, bsi::histogram(Ints{}, {1, 5, 3}), "3 follows 5");
  EXPECT_ERROR(bsi::ValueError, bsi::histogram(Ints{}, {1}), "two edges");
  EXPECT_ERROR(bsi::ValueError, bsi::top_k(Ints{}, -1), "negative: -1");
}

}  // namespace
