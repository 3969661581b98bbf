// What an experiment reports, and the choices that it takes.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "bsi/options.hpp"

namespace bsi {

enum class Variance : std::uint8_t {
  units,    ///< From exact totals of the units' values and their squares.
  buckets,  ///< From each bucket's totals, as a cluster that keeps only those would.
};

/// What to do with a unit that is in several arms.
enum class Overlap : std::uint8_t { error, drop };

/// The days from `from` to `to` after a unit's own first exposure, inclusive. Day 0 is that of the exposure.
struct Window {
  std::int64_t from = 0;
  std::int64_t to = 0;
};

struct Analysis {
  double confidence = 0.95;
  Variance variance = Variance::units;
  Options options{};
  /// The metric's values above this quantile of all the arms' units become it. 1 is no cap.
  double cap = 1;
  /// Unless it is 0, p and the intervals hold however often they are looked at, and are tightest near this
  /// many units in all.
  std::uint64_t planned_units = 0;
};

/// An arm against the control. What the data leave undefined is NaN.
struct Comparison {
  double difference = 0;
  /// The difference as a fraction of the control's mean, whatever its sign.
  double lift = 0;
  double std_error = 0;
  double t = 0;
  double degrees_of_freedom = 0;
  /// Two-sided.
  double p = 0;
  /// After Holm's adjustment for the number of arms.
  double adjusted_p = 0;
  double ci_low = 0;
  double ci_high = 0;
  /// NaN where the control's own interval holds 0, since the lift then has no bound.
  double lift_low = 0;
  double lift_high = 0;
};

struct Interval {
  double low = 0;
  double high = 0;
};

struct ArmScore {
  std::string name;
  std::uint64_t units = 0;
  /// The mean, the ratio, the quantile, or the mean after CUPED's adjustment.
  double mean = 0;
  double mean_std_error = 0;
  /// The control has none.
  std::optional<Comparison> comparison{};
  /// A quantile's own, whose ends are two of the arm's values.
  std::optional<Interval> interval{};
};

/// A chi-squared test of the arms' sizes against their planned shares. A small p means a fault in assignment.
struct SampleRatio {
  double chi_squared = 0;
  double p = 1;
};

struct Cuped {
  /// The slope of the metric on the covariate, over all the units.
  double theta = 0;
  /// The fraction of the metric's variance that the covariate removes.
  double variance_reduction = 0;
};

struct Cap {
  double value = 0;
  /// How many were above it.
  std::uint64_t units = 0;
};

/// Days in the caller's own numbering, with both ends included.
struct DayRange {
  std::int64_t first = 0;
  std::int64_t last = 0;

  friend bool operator==(DayRange, DayRange) = default;
};

/// It prints as a table, with `<<`.
struct Scorecard {
  /// The control first.
  std::vector<ArmScore> arms{};
  SampleRatio sample_ratio{};
  std::optional<Cuped> cuped{};
  std::optional<Cap> cap{};
  bool is_ratio = false;
  /// Of the intervals.
  double confidence = 0.95;
  /// Of a metric that is kept by day: the days that should have counted, but had no vector. They rise.
  std::vector<DayRange> missing_days{};
};

/// How many decimal places a vector's values stand for: 2 for cents.
struct Decimals {
  std::int32_t metric = 0;
  /// Of a covariate or a denominator.
  std::int32_t other = 0;

  friend bool operator==(Decimals, Decimals) = default;
};

/// The scorecard of a metric that is kept in small units, in its own: from cents to dollars.
[[nodiscard]] inline Scorecard in_units(Scorecard card, Decimals decimals) {
  const auto shift = [](double& figure, std::int32_t places) {
    figure = places >= 0 ? figure / std::pow(10.0, places) : figure * std::pow(10.0, -places);
  };
  const std::int32_t places = decimals.metric - (card.is_ratio ? decimals.other : 0);
  for (ArmScore& arm : card.arms) {
    std::vector figures{&arm.mean, &arm.mean_std_error};
    if (auto& own = arm.interval) figures.insert(figures.end(), {&own->low, &own->high});
    if (auto& test = arm.comparison)
      figures.insert(figures.end(), {&test->difference, &test->std_error, &test->ci_low, &test->ci_high});
    for (double* const figure : figures) shift(*figure, places);
  }
  if (card.cap) shift(card.cap->value, decimals.metric);
  if (card.cuped) card.cuped->theta *= std::pow(10.0, decimals.other - decimals.metric);
  return card;
}

}  // namespace bsi
