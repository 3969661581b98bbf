#include "bsi/experiment.hpp"

#include <fstream>

#include "bsi/bucketed.hpp"
#include "support/check.hpp"

namespace {

using namespace check;
using Experiment = bsi::Experiment<Mask>;

TEST(Distributions, AgreeWithTheGnuScientificLibrary) {
  // Recorded from GSL 2.7: t, degrees of freedom, the two-sided p, and the t whose p is 0.05.
  for (const auto& [t, degrees, p, critical] : std::vector<std::array<double, 4>>{
           {0.3, 1, 0.8144528418445, 12.70620473617},
           {12, 1, 0.05292935211918, 12.70620473617},
           {2.5, 2.7, 0.09707941444293, 3.392148383174},
           {0.01, 9, 0.9922394455363, 2.262157162798},
           {1.96, 29.5, 0.05950227320315, 2.043724966772},
           {7, 30, 8.869958667221e-08, 2.042272456301},
           {3.2, 100, 0.001841942515883, 1.983971518524},
           {1.5, 1023, 0.1339229437877, 1.962285619647},
           {5.3, 40000, 1.164151999047e-07, 1.960023293085},
           {1.96, 1e+07, 0.04999581802531, 1.959964221767},
           {9, 1e+09, 2.257180605147e-19, 1.959963986912},
       }) {
    EXPECT_NEAR(bsi::detail::two_sided_p(-t, degrees), p, 1e-7 * p) << t << ' ' << degrees;
    EXPECT_NEAR(bsi::detail::critical_t(0.05, bsi::detail::critical_z(0.05), degrees), critical,
                1e-7 * critical)
        << degrees;
  }
  for (const auto& [value, degrees, p] : std::vector<std::tuple<double, std::uint64_t, double>>{
           {6.9, 1, 0.008619574960602},
           {0.2, 2, 0.904837418036},
           {11, 5, 0.05137998348307},
           {140, 100, 0.005140502458506},
       }) {
    EXPECT_NEAR(bsi::detail::chi_squared_p(value, degrees), p, 1e-10 * p);
  }
}

TEST(Distributions, TheCriticalValueHasThirteenDigits) {
  // The density was integrated at 40 digits.
  for (const auto& [p, degrees, t] :
       std::initializer_list<std::array<double, 3>>{{0.05, 470.0, 1.9650241720549338},
                                                    {0.05, 471.0, 1.9650134013822566},
                                                    {0.05, 10000000.0, 1.9599642217672055},
                                                    {1e-09, 2500.0, 6.1329016799140018},
                                                    {0.01, 4000000000.0, 2.5758293047780377}})
    EXPECT_NEAR(bsi::detail::critical_t(p, bsi::detail::critical_z(p), degrees), t, 1e-13 * t) << degrees;
}

TEST(Distributions, TheCriticalValueIsThatOfAPlainBisection) {
  cases::Random random(7);
  for (int turn = 0; turn < 600; ++turn) {
    const double degrees = std::exp2(static_cast<double>(cases::below(random, 3300)) / 100);
    const double p = std::array{0.05, 0.01, 0.1, 0.4, 0.9, 1e-9}[random() % 6];
    double low = 0;
    double high = 2;
    while (bsi::detail::two_sided_p(high, degrees) > p) high *= 2;
    for (int step = 0; step < 52; ++step) {
      const double middle = (low + high) / 2;
      (bsi::detail::two_sided_p(middle, degrees) > p ? low : high) = middle;
    }
    // The chance that is bisected has rounding errors of its own, which grow with the degrees.
    const double tolerance = 1e-12 + 200 * degrees * double{std::numeric_limits<long double>::epsilon()};
    ASSERT_NEAR(bsi::detail::critical_t(p, bsi::detail::critical_z(p), degrees), high, tolerance * high)
        << p << ' ' << degrees;
  }
}

/// Units numbered from 0, with skewed values that are absent where they are 0.
struct Trial {
  std::vector<std::uint64_t> units;
  std::vector<std::size_t> arm;
  std::vector<std::int64_t> before, views;
  std::vector<double> clicks;

  Trial(cases::Random& random, std::size_t size, std::size_t arms) {
    for (std::size_t unit = 0; unit < size; ++unit) {
      const std::int64_t appetite = 1 + cases::below(random, 1 + cases::below(random, 40));
      units.push_back(unit);
      arm.push_back(random() % arms);
      before.push_back(cases::below(random, appetite));
      views.push_back(cases::below(random, appetite));
      clicks.push_back(static_cast<double>(cases::below(random, 1 + views.back())) / 4);
    }
  }

  std::vector<std::uint64_t> members(std::size_t which) const {
    std::vector<std::uint64_t> keys;
    std::copy_if(units.begin(), units.end(), std::back_inserter(keys),
                 [&](std::size_t unit) { return arm[unit] == which; });
    return keys;
  }

  template <class V, class Values>
  V vector(const Values& values) const {
    const V all = V::from_columns(units, values);
    return bsi::filter(all, bsi::not_equal(all, 0));
  }
};

struct Sample {
  double mean = 0;
  double variance_of_mean = 0;

  Sample(const std::vector<std::uint64_t>& units, const std::function<double(std::size_t)>& value) {
    const auto size = static_cast<double>(units.size());
    for (const std::size_t unit : units) mean += value(unit) / size;
    for (const std::size_t unit : units)
      variance_of_mean += std::pow(value(unit) - mean, 2) / (size - 1) / size;
  }
};

void expect_scores(const bsi::Scorecard& card, const Sample& control, const Sample& arm) {
  const bsi::Comparison& found = *card.arms[1].comparison;
  const double variance = arm.variance_of_mean + control.variance_of_mean;
  const double degrees =
      variance * variance /
      (std::pow(arm.variance_of_mean, 2) / static_cast<double>(card.arms[1].units - 1) +
       std::pow(control.variance_of_mean, 2) / static_cast<double>(card.arms[0].units - 1));
  EXPECT_FALSE(card.arms[0].comparison);
  EXPECT_NEAR(card.arms[0].mean, control.mean, 1e-10);
  EXPECT_NEAR(found.difference, arm.mean - control.mean, 1e-10);
  EXPECT_NEAR(found.lift, arm.mean / control.mean - 1, 1e-10);
  EXPECT_NEAR(found.std_error, std::sqrt(variance), 1e-10);
  EXPECT_NEAR(found.t, (arm.mean - control.mean) / std::sqrt(variance), 1e-8);
  EXPECT_NEAR(found.degrees_of_freedom, degrees, 1e-6);
  EXPECT_NEAR(bsi::detail::two_sided_p((found.ci_high - found.difference) / found.std_error, degrees), 0.05,
              1e-9);
}

TEST(Experiment, EveryMethodAgreesWithRowWiseFormulas) {
  cases::Random random(1);
  const Trial trial(random, 3000, 3);
  const std::array arms{trial.members(0), trial.members(1)};
  const Experiment experiment{{"a", Mask::from_keys(arms[0])}, {"b", Mask::from_keys(arms[1])}};
  const auto clicks = trial.vector<Reals>(trial.clicks);
  const auto click = [&](std::size_t unit) { return trial.clicks[unit]; };
  const auto view = [&](std::size_t unit) { return static_cast<double>(trial.views[unit]); };
  expect_scores(experiment.mean(clicks), {arms[0], click}, {arms[1], click});

  const auto linearised = [&](const std::vector<std::uint64_t>& units) {
    const double views = Sample(units, view).mean;
    const double ratio = Sample(units, click).mean / views;
    return Sample(units,
                  [&](std::size_t unit) { return ratio + (click(unit) - ratio * view(unit)) / views; });
  };
  expect_scores(experiment.ratio(clicks, trial.vector<Bytes>(trial.views)), linearised(arms[0]),
                linearised(arms[1]));

  std::vector<std::uint64_t> both = arms[0];
  both.insert(both.end(), arms[1].begin(), arms[1].end());
  const double centre = Sample(both, view).mean;
  const double theta =
      Sample(both, [&](std::size_t unit) { return click(unit) * (view(unit) - centre); }).mean /
      Sample(both, [&](std::size_t unit) { return std::pow(view(unit) - centre, 2); }).mean;
  const auto adjusted = [&](std::size_t unit) { return click(unit) - theta * (view(unit) - centre); };
  const bsi::Scorecard card = experiment.cuped(clicks, trial.vector<Ints>(trial.views));
  expect_scores(card, {arms[0], adjusted}, {arms[1], adjusted});
  EXPECT_NEAR(card.cuped->theta, theta, 1e-12);
  EXPECT_NEAR(card.cuped->variance_reduction,
              1 - Sample(both, adjusted).variance_of_mean / Sample(both, click).variance_of_mean, 1e-10);
}

TEST(Experiment, BucketVarianceAgreesWithRowWiseTotals) {
  using Keys = bsi::BucketedMask<std::uint64_t>;
  cases::Random random(2);
  const Trial trial(random, 20000, 2);
  bsi::Encoding<std::uint64_t> ids(50);
  const auto views =
      bsi::BucketedVector<std::uint64_t, std::int32_t>::from_columns(ids, trial.units, trial.views);
  const auto members = trial.members(0);
  const double mean =
      Sample(members, [&](std::size_t unit) { return static_cast<double>(trial.views[unit]); }).mean;
  std::vector<double> excess(50);
  for (const std::size_t unit : members)
    excess[ids.bucket_of(unit)] += static_cast<double>(trial.views[unit]) - mean;
  const bsi::Experiment<Keys> experiment{{"only", Keys::from_keys(ids, members)}};
  EXPECT_NEAR(experiment.mean(views, {.variance = bsi::Variance::buckets}).arms[0].mean_std_error,
              std::sqrt(std::inner_product(excess.begin(), excess.end(), excess.begin(), 0.0) * 50 / 49) /
                  static_cast<double>(members.size()),
              1e-12);
}

TEST(Experiment, EveryMethodRejectsOneAaTestInTwenty) {
  using Keys = bsi::BucketedMask<std::uint64_t>;
  using V = bsi::BucketedVector<std::uint64_t, double, 10, 2>;
  constexpr int trials = 1000;
  cases::Random random(3);
  bsi::Encoding<std::uint64_t> ids(32);
  std::map<std::string, int> rejections;
  for (int turn = 0; turn < trials; ++turn) {
    const Trial trial(random, 1200, 3);
    const bsi::Experiment<Keys> experiment{{"a", Keys::from_keys(ids, trial.members(0))},
                                           {"b", Keys::from_keys(ids, trial.members(1))},
                                           {"c", Keys::from_keys(ids, trial.members(2))}};
    const V clicks = V::from_columns(ids, trial.units, trial.clicks);
    const V views = V::from_columns(ids, trial.units, trial.views);
    const V before = V::from_columns(ids, trial.units, trial.before);
    for (const auto& [name, variance] :
         {std::pair{" by units", bsi::Variance::units}, {" by buckets", bsi::Variance::buckets}}) {
      const bsi::Analysis analysis{.variance = variance};
      const bsi::Scorecard means = experiment.mean(views, analysis);
      rejections[std::string("mean") + name] += means.arms[1].comparison->p < 0.05;
      rejections[std::string("Holm") + name] +=
          std::min(means.arms[1].comparison->adjusted_p, means.arms[2].comparison->adjusted_p) < 0.05;
      rejections[std::string("ratio") + name] +=
          experiment.ratio(clicks, views, analysis).arms[1].comparison->p < 0.05;
      rejections[std::string("CUPED") + name] +=
          experiment.cuped(views, before, analysis).arms[1].comparison->p < 0.05;
    }
    rejections["sample ratio"] += experiment.sample_ratio().p < 0.05;
  }
  // Three standard deviations of the count.
  for (const auto& [name, count] : rejections) {
    EXPECT_NEAR(count, 0.05 * trials, 21) << name;
    RecordProperty(name, count);
  }
}

TEST(Experiment, EachArmsOwnIntervalCoversItsTrueMean) {
  constexpr int trials = 1000;
  cases::Random random(5);
  std::normal_distribution<double> normal;
  // Plain keys fall in buckets by blocks of 64.
  std::vector<std::uint32_t> units(600);
  for (std::uint32_t i = 0; i < units.size(); ++i) units[i] = 8 * i;
  const Experiment experiment{{"a", Mask::from_keys(std::span(units).first(300))},
                              {"b", Mask::from_keys(std::span(units).last(300))}};
  std::map<std::string, int> covered;
  for (int turn = 0; turn < trials; ++turn) {
    std::vector<std::int64_t> before, after, views;
    for (std::size_t i = 0; i < units.size(); ++i) {
      before.push_back(std::llround(1000 * normal(random)));
      after.push_back(5000 + before.back() + std::llround(300 * normal(random)));
      views.push_back(cases::below(random, 21));
    }
    const Ints metric = Ints::from_columns(units, after);
    for (const auto& [name, variance, margin] : {std::tuple{" by units", bsi::Variance::units, 1.968},
                                                 {" by buckets", bsi::Variance::buckets, 2.026}}) {
      const auto note = [&, name = name, margin = margin](const std::string& method,
                                                          const bsi::Scorecard& card, double truth) {
        for (const bsi::ArmScore& arm : card.arms)
          covered[method + name + " " + arm.name] += std::abs(arm.mean - truth) < margin * arm.mean_std_error;
      };
      note("mean", experiment.mean(metric, {.variance = variance}), 5000);
      note("ratio", experiment.ratio(metric, Ints::from_columns(units, views), {.variance = variance}), 500);
      note("CUPED", experiment.cuped(metric, Ints::from_columns(units, before), {.variance = variance}),
           5000);
    }
  }
  for (const auto& [name, count] : covered) EXPECT_NEAR(count, 0.95 * trials, 21) << name;
}

TEST(Experiment, OneHugeUnitLeavesTheOthersVariance) {
  // Adding a multiple of y to x changes no residual, so the plain x gives the right errors.
  cases::Random random(6);
  for (const std::int64_t huge : {10'000'000'000, 1'000'000'000'000'000'000}) {
    std::vector<std::uint32_t> units;
    std::vector<std::int64_t> noise, before;
    for (std::uint32_t unit = 0; unit < 400; ++unit) {
      units.push_back(16 * unit);
      noise.push_back(cases::below(random, 9) - 4);
      before.push_back(unit % 200 == 0 ? huge : cases::below(random, 10));
    }
    const Experiment experiment{{"a", Mask::from_keys(std::span(units).first(200))},
                                {"b", Mask::from_keys(std::span(units).last(200))}};
    const Ints x = Ints::from_columns(units, noise);
    const Ints y = Ints::from_columns(units, before);
    for (const bsi::Variance variance : {bsi::Variance::units, bsi::Variance::buckets}) {
      const auto errors = [&](const Ints& metric) {
        return std::array{experiment.cuped(metric, y, {.variance = variance}).arms[1].comparison->std_error,
                          experiment.ratio(metric, y, {.variance = variance}).arms[1].comparison->std_error};
      };
      for (std::size_t method = 0; method < 2; ++method) {
        EXPECT_GT(errors(x)[method], 0);
        EXPECT_NEAR(errors(x + y * 3)[method] / errors(x)[method], 1, 1e-12) << huge << ' ' << method;
      }
      // Nor does it change a test, though the arms' values now agree in most of their digits.
      EXPECT_NEAR(experiment.cuped(x + y * 3, y, {.variance = variance}).arms[1].comparison->t,
                  experiment.cuped(x, y, {.variance = variance}).arms[1].comparison->t, 1e-9);
      EXPECT_NEAR(experiment.ratio(x + y * 3, y, {.variance = variance}).arms[1].comparison->t,
                  experiment.ratio(x, y, {.variance = variance}).arms[1].comparison->t, 1e-9);
    }
  }
}

TEST(Experiment, AnArmWithNoShareIsPlannedToBeEmpty) {
  EXPECT_EQ((Experiment{{"a", {1, 2}}, {"b", {3, 4}}, {"c", {}, 0}}.sample_ratio().p), 1);
  EXPECT_EQ((Experiment{{"a", {1, 2}}, {"b", {3, 4}}, {"c", {5}, 0}}.sample_ratio().p), 0);
  EXPECT_EQ((Experiment{{"a", {1, 2, 3}}, {"b", {4}}, {"c", {}, 0}}.sample_ratio().p),
            (Experiment{{"a", {1, 2, 3}}, {"b", {4}}}.sample_ratio().p));
  EXPECT_ERROR(bsi::ValueError, (Experiment{{"a", {1}}, {"b", {2}, -1}}), "share", "\"b\"");
}

TEST(Experiment, OutlivesTemporariesAndMoves) {
  std::array<Experiment, 1> tests{Experiment{{"a", {1, 2}}, {"b", {3, 4}}}};
  static_assert(!std::is_reference_v<decltype(tests[0].segment({}).arms())>);
  for (const auto& arm : tests[0].segment({2, 3}).arms()) EXPECT_EQ(arm.units.size(), 1U);
  const Experiment taken = std::move(tests[0]);
  EXPECT_ERROR(bsi::ValueError, tests[0].mean(Ints{}), "moved from");
  EXPECT_EQ(tests[0].sample_ratio().p, 1);
}

TEST(Experiment, HolmStepsDownAndNeverFalls) {
  std::vector<bsi::ArmScore> arms;
  for (const double p : {0.04, 0.01, 0.03, 0.6, std::nan("")})
    arms.push_back({.name = "", .comparison = bsi::Comparison{.p = p, .adjusted_p = p}});
  bsi::detail::adjust(arms);
  for (const auto& [arm, p] : {std::pair{0U, 0.09}, {1U, 0.04}, {2U, 0.09}, {3U, 0.6}})
    EXPECT_DOUBLE_EQ(arms[arm].comparison->adjusted_p, p);
}

TEST(Experiment, TheSampleRatioFollowsThePlannedShares) {
  EXPECT_EQ((Experiment{{"a", {1, 2, 3}, 75}, {"b", {4}, 25}}.sample_ratio().p), 1);
  EXPECT_EQ((Experiment{{"a", {1, 2, 3}}, {"b", {4}}}.sample_ratio().chi_squared), 1);
}

TEST(Experiment, DaysCountFromEachUnitsExposure) {
  const Experiment experiment{{"a", {1, 2}}, {"b", {3, 4}}};
  const Bytes first_exposure{{1, 10}, {2, 12}, {3, 11}, {4, 14}};
  std::map<int, Ints> days;
  for (int day = 9; day <= 14; ++day) days[day] = bsi::to_vector<Ints>(Mask{1, 2, 3, 4, 5}) * day;
  EXPECT_EQ(bsi::since_exposure(days, first_exposure, 11, 13), (Ints{{1, 36}, {2, 25}, {3, 36}}));
  const bsi::Scorecard card = experiment.daily(days, first_exposure, 11, 13);
  EXPECT_EQ(card.arms[0].mean, 30.5);
  EXPECT_EQ(card.arms[1].units, 1U);
  EXPECT_EQ(experiment.segment({2, 3, 9}).mean(days[9]).arms[0].units, 1U);
  EXPECT_ERROR(
      bsi::OverflowError,
      bsi::since_exposure(std::map<int, Bytes>{{20, {{1, 200}}}, {21, {{1, 200}}}}, first_exposure, 0, 30),
      "key 1");
}

TEST(Experiment, WhatTheDataLeaveUndefinedIsNan) {
  const bsi::Scorecard card =
      Experiment{{"a", {1, 2}}, {"none", {}}, {"one", {3}}, {"same", {4, 5}}, {"more", {6, 7}}}.mean(
          Ints{{6, 1}, {7, 1}});
  for (std::size_t arm = 1; arm < 5; ++arm) EXPECT_TRUE(std::isnan(card.arms[arm].comparison->p));
  const Ints before{{1, 1}, {2, 7}, {3, 11}, {4, 2}, {5, 3}, {6, 23}};
  const Experiment halves{{"a", {1, 2, 3}}, {"b", {4, 5, 6}}};
  EXPECT_TRUE(std::isnan(halves.cuped(before * 3 + 5, before).arms[1].comparison->p));
  EXPECT_TRUE(std::isnan(card.arms[1].mean) && std::isnan(card.arms[4].comparison->lift));
}

TEST(Experiment, BadDesignsAreRefused) {
  EXPECT_ERROR(bsi::ValueError, (Experiment{{"a", {1}}, {"b", {2, 77}}, {"c", {77}}}), "unit 77", "\"b\"",
               "\"c\"");
  EXPECT_ERROR(bsi::ValueError, (Experiment{{"a", {1}, 0}}), "share");
  EXPECT_ERROR(bsi::ValueError, (Experiment{{"a", {1}}}.mean(Ints{}, {.confidence = 95})), "not 95");
}

TEST(Experiment, ReproducesCdnowsTheta) {
  const char* const directory = std::getenv("BSI_TEST_DATA");
  if (directory == nullptr || *directory == '\0') GTEST_SKIP() << "BSI_TEST_DATA is not set";
  std::ifstream file(std::string(directory) + "/CDNOW_master.txt");
  file.ignore(1000, '\n');
  std::array<bsi::Builder<Ints>, 2> periods;
  std::int64_t customer = 0;
  std::int64_t date = 0;
  for (double discs = 0, dollars = 0; file >> customer >> date >> discs >> dollars;)
    periods[date > 19970930].add(customer, std::llround(dollars * 100));
  const Ints before = periods[0].finish();
  const bsi::Cuped cuped = *Experiment{{"all", before.keys()}}.cuped(periods[1].finish(), before).cuped;
  EXPECT_NEAR(cuped.theta, 0.510928, 5e-7);
  EXPECT_NEAR(cuped.variance_reduction, 0.353, 5e-4);
}

}  // namespace
