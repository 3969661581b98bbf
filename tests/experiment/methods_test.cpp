// Caps, quantiles, windows, retention and overlaps, against sorted rows.
#include <map>

#include "bsi/bucketed.hpp"
#include "bsi/experiment.hpp"
#include "experiment/population.hpp"

namespace {

using namespace population;

Mask keys_from(std::uint32_t first, std::uint32_t end) {
  std::vector<std::uint32_t> keys(end - first);
  std::iota(keys.begin(), keys.end(), first);
  return Mask::from_keys(keys);
}

TEST(Cap, CountsTheUnitsThatHaveNoValue) {
  const AbTest test{{"a", keys_from(0, 100)}, {"b", keys_from(100, 200)}};
  const Ints spend{{1, 10}, {2, 20}, {101, 40}, {102, 1000}, {999, 5000}};
  const bsi::Scorecard card = test.mean(spend, {.cap = 0.995});
  EXPECT_TRUE(card.cap->value == 40 && card.cap->units == 1);
  EXPECT_EQ(card.arms[1].mean, 0.8);
  EXPECT_FALSE(test.mean(spend).cap);
  for (const double cap : {0.0, -1.0, 1.5, std::nan("")})
    EXPECT_ERROR(bsi::ValueError, test.mean(spend, {.cap = cap}), "cap");
}

TEST(Cap, BelowZeroLowersTheUnitsThatHaveNoValue) {
  const bsi::Scorecard card =
      AbTest{{"a", {1, 2, 3}}, {"b", {4, 5}}}.mean(Ints{{1, -9}, {2, -4}, {4, -6}}, {.cap = 0.5});
  EXPECT_TRUE(card.cap->value == -4 && card.cap->units == 2 && card.arms[1].mean == -5);
}

template <class V>
void expect_caps(cases::Random& random, std::size_t arms) {
  const Population people(random, arms);
  const model::Rows rows = people.random_metric<V>(random);
  const Ints other = vector_of<Ints>(people.random_metric<Ints>(random));
  const double cap = std::array{0.99, 0.5, 0.1, 0.999}[random() % 4];
  const std::vector<model::Int> sorted = people.sorted_codes(rows, std::nullopt);
  if (sorted.empty()) return;
  const model::Int limit = sorted[rank_of(cap, sorted.size())];
  model::Rows capped;
  for (const std::int64_t unit : people.units)
    capped.emplace_back(unit, std::min(code_in(rows, unit), limit));
  const bsi::Variance variance = random() % 3 == 0 ? bsi::Variance::buckets : bsi::Variance::units;
  const bsi::Analysis plain{.variance = variance};
  const bsi::Analysis analysis{
      .variance = variance, .options = {.threads = random() % 2 == 1 ? 1U : 3U}, .cap = cap};
  const AbTest test = people.experiment();
  const V x = vector_of<V>(rows);
  const V expected = vector_of<V>(capped);
  const bsi::Scorecard card = test.mean(x, analysis);
  ASSERT_EQ(card.cap->value, static_cast<double>(exact_value<V>(limit)));
  ASSERT_EQ(card.cap->units,
            static_cast<std::uint64_t>(sorted.end() - std::ranges::upper_bound(sorted, limit)));
  ASSERT_EQ(figures(card), figures(test.mean(expected, plain)));
  ASSERT_EQ(figures(test.cuped(x, other, analysis)), figures(test.cuped(expected, other, plain)));
  ASSERT_EQ(figures(test.ratio(x, other, analysis)), figures(test.ratio(expected, other, plain)));
}

TEST(Cap, AgreesWithCappedRows) {
  cases::Random random(31);
  for (const std::size_t arms : {1U, 2U, 2U, 3U, 10U, 40U}) {
    expect_caps<Ints>(random, arms);
    expect_caps<Words>(random, arms);
    expect_caps<Reals>(random, arms);
  }
}

TEST(QuantileMetric, CountsTheUnitsThatHaveNoValue) {
  const AbTest test{{"a", {1, 2, 3, 4, 5}}, {"none", {}}};
  const Ints x{{1, 7}, {2, -3}};
  EXPECT_EQ(test.quantile(x, 0.5).arms[0].mean, 0);
  EXPECT_EQ(test.quantile(x, 0.2).arms[0].mean, -3);
  EXPECT_EQ(test.quantile(x, 1).arms[0].mean, 7);
  EXPECT_TRUE(std::isnan(test.quantile(x, 0.5).arms[0].interval->low));
  EXPECT_TRUE(std::isnan(test.quantile(x, 0.5).arms[1].comparison->p));
  EXPECT_TRUE(std::isnan(test.segment({}).quantile(x, 0.5).arms[0].mean));
  EXPECT_ERROR(bsi::ValueError, test.quantile(x, 1.5), "1.5");
  EXPECT_ERROR(bsi::ValueError, test.quantile(x, 0.5, {.cap = 0.9}), "cap");
  EXPECT_ERROR(bsi::ValueError, test.quantile(x, 0.5, {.variance = bsi::Variance::buckets}), "buckets");
}

template <class V>
void expect_quantiles(cases::Random& random, std::size_t arms) {
  const Population people(random, arms);
  model::Rows rows = people.random_metric<V>(random);
  // Arms that are far apart spoil the first guess.
  if (random() % 2 == 0) {
    for (auto& [unit, code] : rows) code /= model::Int{1} << (people.arm_of(unit).value_or(0) * 5 % 40);
  }
  const double q = std::array{0.5, 0.99, 0.07, 0.9, 0.0, 1.0}[random() % 6];
  const bsi::Scorecard card =
      people.experiment().quantile(vector_of<V>(rows), q, {.options = {.threads = arms % 2 == 0 ? 1U : 3U}});
  for (std::size_t arm = 0; arm < arms; arm += 1 + arms / 12) {
    const std::vector<model::Int> sorted = people.sorted_codes(rows, arm);
    const auto size = static_cast<double>(sorted.size());
    const auto value = [&](double rank) {
      return rank < 1 || rank > size
                 ? std::nan("")
                 : static_cast<double>(exact_value<V>(sorted[static_cast<std::size_t>(rank) - 1]));
    };
    const double reach = 1.959963984540054 * std::sqrt(size * q * (1 - q));
    const bsi::ArmScore& found = card.arms[arm];
    ASSERT_EQ(bits_of({found.mean, found.interval->low, found.interval->high}),
              bits_of({value(static_cast<double>(rank_of(q, sorted.size()) + 1)),
                       value(std::floor(size * q + 0.5 - reach)), value(std::ceil(size * q + 0.5 + reach))}))
        << arm << " of " << arms << ", q " << q;
  }
}

TEST(QuantileMetric, AgreesWithSortedRows) {
  cases::Random random(32);
  for (const std::size_t arms : {1U, 2U, 2U, 3U, 10U, 70U, 1000U}) {
    expect_quantiles<Ints>(random, arms);
    expect_quantiles<Words>(random, arms);
    expect_quantiles<Reals>(random, arms);
    expect_quantiles<bsi::Vector<std::uint32_t, std::int8_t, 3>>(random, arms);
  }
}

TEST(QuantileMetric, TiesOnTheSideOfZeroStillGiveAP) {
  const AbTest test{{"a", keys_from(0, 400)}, {"b", keys_from(400, 800)}};
  // In both arms 3 units in 4 have the median, which is then tied for 100 ranks, or 10 deviations, upward.
  const Ints x = bsi::to_vector<Ints>(keys_from(0, 800)) + bsi::to_vector<Ints>(keys_from(300, 800)) +
                 bsi::to_vector<Ints>(keys_from(700, 800));
  const bsi::Comparison found = *test.quantile(x, 0.5).arms[1].comparison;
  EXPECT_TRUE(found.difference == 1 && found.ci_low == 1 && found.ci_high == 1 && found.lift_low == 1);
  EXPECT_NEAR(found.t, 9.95, 1e-12);
}

TEST(Window, CountsFromEachUnitsOwnExposure) {
  const AbTest test{{"a", {1, 2, 3}}};
  const Bytes exposed{{1, 1}, {2, 3}, {3, 5}};
  std::map<int, Bytes> days;
  for (int day = 0; day < 9; ++day) days[day] = Bytes{{1, 1}, {2, 1}, {3, 1}};
  const bsi::Scorecard card = test.windowed(days, exposed, bsi::Window{0, 1}, 5);
  EXPECT_TRUE(card.arms[0].units == 2 && card.arms[0].mean == 2);
  EXPECT_EQ(bsi::windowed(days, exposed, {0, 1}, 5), (Bytes{{1, 2}, {2, 2}}));
  EXPECT_EQ(bsi::windowed(days, exposed, {INT64_MIN, -1}, INT64_MAX), (Bytes{{1, 1}, {2, 3}, {3, 5}}));
  EXPECT_EQ(test.windowed(days, exposed, {0, INT64_MAX}, 5).arms[0].units, 0U);
  days[1].set(1, 255);
  EXPECT_EQ(test.windowed(days, exposed, {0, 1}, 5).arms[0].mean, 129);
  EXPECT_ERROR(bsi::OverflowError, bsi::windowed(days, exposed, {0, 1}, 5), "key 1");
  EXPECT_ERROR(bsi::ValueError, test.windowed(days, exposed, {2, 1}, 5), "window");
}

TEST(Window, RetentionIsTheShareWithAValueOtherThanZero) {
  const AbTest test{{"a", {1, 2}}};
  const Bytes exposed{{1, 1}, {2, 2}};
  const std::map<int, Ints> days{{8, {{1, 5}, {2, 1}}}, {9, {{1, -5}, {2, 0}}}};
  EXPECT_EQ(test.retention(days, exposed, {7, 7}, 9).arms[0].mean, 0.5);
  EXPECT_EQ(bsi::retained(days, exposed, {7, 8}, 10), Mask{1});
  EXPECT_ERROR(bsi::ValueError, test.retention(days, exposed, {7, 7}, 9, {.cap = 0.9}), "cap");
}

TEST(Window, AgreesWithTheRows) {
  cases::Random random(33);
  for (int turn = 0; turn < 8; ++turn) {
    const Population people(random, turn % 2 == 0 ? 2 : 50);
    const std::int64_t from = cases::below(random, 4) - 1;
    const bsi::Window window{from, from + cases::below(random, 3)};
    constexpr std::int64_t last_day = 2;
    model::Rows exposure;
    model::Keys closed;
    for (const std::int64_t unit : people.units) {
      if (random() % 50 == 0) continue;
      if (exposure.emplace_back(unit, cases::below(random, 6) - 3).second + window.to <= last_day)
        closed.push_back(unit);
    }
    std::map<int, Ints> days;
    std::map<std::int64_t, model::Int> totals;
    model::Keys active;
    for (int day = -4; day < 4; ++day) {
      const model::Rows rows = cases::random_rows(keys_of_any_shape(random, 8), {30, 0, true}, random);
      days[day] = vector_of<Ints>(rows);
      for (const auto& [unit, code] : rows) {
        const model::Int after = day - code_in(exposure, unit);
        if (!std::ranges::binary_search(closed, unit) || after < window.from || after > window.to) continue;
        totals[unit] += code;
        if (code != 0) active.push_back(unit);
      }
    }
    const Ints exposed = vector_of<Ints>(exposure);
    const AbTest test = people.experiment();
    const AbTest among = test.segment(Mask::from_keys(closed));
    const Ints expected = vector_of<Ints>({totals.begin(), totals.end()});
    ASSERT_EQ(bsi::windowed(days, exposed, window, last_day), expected);
    ASSERT_EQ(bsi::retained(days, exposed, window, last_day), Mask::from_keys(active));
    ASSERT_EQ(figures(test.windowed(days, exposed, window, last_day, {.cap = 0.9})),
              figures(among.mean(expected, {.cap = 0.9})));
    ASSERT_EQ(figures(test.retention(days, exposed, window, last_day)),
              figures(among.mean(bsi::to_vector<Ints>(Mask::from_keys(active)))));
  }
}

TEST(Overlap, UnitsInSeveralArmsAreDroppedAndCounted) {
  const AbTest test({{"a", {1, 2, 3}}, {"b", {3, 4, 5}}}, bsi::Overlap::drop);
  EXPECT_TRUE(test.arms()[0].units == (Mask{1, 2}) && test.dropped() == Mask{3});
  EXPECT_EQ(test.mean(Ints{{3, 100}, {4, 6}}).arms[1].mean, 3);
  EXPECT_TRUE(test.segment({1, 4}).dropped().empty());

  cases::Random random(34);
  std::vector<AbTest::Arm> arms;
  std::map<std::int64_t, int> memberships;
  for (int arm = 0; arm < 40; ++arm) {
    const model::Keys keys = keys_of_any_shape(random, arm < 2 ? 11 : 4);
    for (const std::int64_t key : keys) ++memberships[key];
    arms.push_back({"", Mask::from_keys(keys)});
  }
  model::Keys several;
  for (const auto& [key, count] : memberships) {
    if (count > 1) several.push_back(key);
  }
  const AbTest many(arms, bsi::Overlap::drop);
  EXPECT_EQ(many.dropped(), Mask::from_keys(several));
  for (AbTest::Arm& arm : arms) arm.units -= many.dropped();
  const Ints x = vector_of<Ints>(cases::random_rows(keys_of_any_shape(random, 11), {20, 0, true}, random));
  EXPECT_EQ(figures(many.mean(x)), figures(AbTest(arms).mean(x)));
}

TEST(Overlap, WideKeysTakeEveryMethod) {
  using Keys = bsi::BucketedMask<std::string>;
  using V = bsi::BucketedVector<std::string, std::int32_t>;
  bsi::Encoding<std::string> ids;
  const bsi::Experiment<Keys> test(
      {{"a", Keys::from_keys(ids, {"u", "v", "w"})}, {"b", Keys::from_keys(ids, {"w", "x"})}},
      bsi::Overlap::drop);
  const V x = V::from_columns(ids, {"u", "v", "x"}, {1, 9, 4});
  EXPECT_TRUE(test.dropped().contains("w"));
  EXPECT_EQ(test.mean(x, {.cap = 0.5}).arms[0].mean, 2.5);
  EXPECT_EQ(test.quantile(x, 1).arms[0].mean, 9);
  EXPECT_EQ(test.retention(std::map<int, V>{{4, x}}, x, {0, 3}, 20).arms[0].mean, 0.5);
  bsi::Encoding<std::string> others;
  const V stranger = V::from_columns(others, {"u"}, {1});
  EXPECT_THROW(static_cast<void>(test.quantile(stranger, 0.5)), bsi::EncodingError);
  EXPECT_THROW(static_cast<void>(test.totals(x, stranger)), bsi::EncodingError);
  EXPECT_THROW(static_cast<void>(test.windowed(std::map<int, V>{{4, stranger}}, x, {0, 3}, 20)),
               bsi::EncodingError);
}

TEST(Overlap, AnEmptyArmDoesNotDisturbTheOthers) {
  const Ints x{{1, 3}, {2, 9}, {3, 4}, {31, 20}, {32, 26}, {35, 11}};
  const AbTest two{{"a", keys_from(0, 30)}, {"b", keys_from(30, 60)}};
  const AbTest three{two.arms()[0], two.arms()[1], {"none", {}}};
  for (const bsi::Analysis& analysis : {bsi::Analysis{}, {.cap = 0.97, .planned_units = 50}}) {
    bsi::Scorecard card = three.cuped(x, x / 7, analysis);
    EXPECT_LT(card.sample_ratio.p, 0.001);
    card.arms.pop_back();
    card.sample_ratio = two.sample_ratio();
    EXPECT_EQ(figures(card), figures(two.cuped(x, x / 7, analysis)));
  }
}

TEST(Lift, HasNoBoundOverAControlThatMayBeZero) {
  const AbTest test{{"a", {1, 2, 3}}, {"b", {4, 5, 6}}};
  const bsi::Comparison zero = *test.mean(Ints{{4, 5}, {5, 6}, {6, 7}}).arms[1].comparison;
  EXPECT_TRUE(zero.difference == 6 && zero.p < 0.05 && std::isnan(zero.lift) && std::isnan(zero.lift_low) &&
              std::isnan(zero.lift_high));
  const bsi::Comparison near = *test.mean(Ints{{1, -3}, {2, 4}, {4, 5}, {5, 6}, {6, 7}}).arms[1].comparison;
  EXPECT_TRUE(std::isnan(near.lift_low) && std::isnan(near.lift_high));
}

TEST(Lift, EndsWhereTheScaledControlIsJustRejected) {
  const AbTest test{{"a", {1, 2, 3, 4}}, {"b", {5, 6, 7, 8}}};
  const Ints x{{1, 20}, {2, 24}, {3, 27}, {4, 21}, {5, 30}, {6, 22}, {7, 41}, {8, 35}};
  for (const Ints& metric : {x, x * -1, x - 33}) {
    const bsi::Scorecard card = test.mean(metric);
    const bsi::Comparison& found = *card.arms[1].comparison;
    const double critical = (found.ci_high - found.difference) / found.std_error;
    for (const auto& [lift, side] : {std::pair{found.lift_low, 1}, {found.lift_high, -1}}) {
      const double factor = 1 + (card.arms[0].mean < 0 ? -lift : lift);
      EXPECT_NEAR((card.arms[1].mean - factor * card.arms[0].mean) /
                      std::hypot(card.arms[1].mean_std_error, factor * card.arms[0].mean_std_error),
                  side * critical, 1e-10);
    }
  }
}

TEST(Sequential, IsThePublishedBoundary) {
  const AbTest test{{"a", keys_from(0, 300)}, {"b", keys_from(300, 500)}};
  const Ints x = bsi::to_vector<Ints>(keys_from(200, 420));
  const bsi::Comparison fixed = *test.mean(x).arms[1].comparison;
  const bsi::Comparison found = *test.mean(x, {.planned_units = 2000}).arms[1].comparison;
  const double n = 500;
  const double rho_squared = (-2 * std::log(0.05) + std::log(-2 * std::log(0.05) + 1)) / 2000;
  const double radius = fixed.std_error * std::sqrt(n) *
                        std::sqrt(2 * (n * rho_squared + 1) / (n * n * rho_squared) *
                                  std::log(std::sqrt(n * rho_squared + 1) / 0.05));
  EXPECT_NEAR(found.ci_high, fixed.difference + radius, 1e-12);
  EXPECT_NEAR(found.p,
              std::sqrt(n * rho_squared + 1) *
                  std::exp(-fixed.t * fixed.t * n * rho_squared / (2 * (n * rho_squared + 1))),
              1e-15);
  EXPECT_TRUE(found.t == fixed.t && found.lift_low < fixed.lift_low);
}

}  // namespace
