// What an experiment reports, and the choices that it takes.
#pragma once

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

struct Analysis {
  double confidence = 0.95;
  Variance variance = Variance::units;
  Options options{};
};

/// An arm against the control, by Welch's test. What the data leave undefined is NaN.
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
};

struct ArmScore {
  std::string name;
  std::uint64_t units = 0;
  /// The mean, the ratio, or the mean after CUPED's adjustment.
  double mean = 0;
  double mean_std_error = 0;
  /// The control has none.
  std::optional<Comparison> comparison{};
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

struct Scorecard {
  /// The control first.
  std::vector<ArmScore> arms{};
  SampleRatio sample_ratio{};
  std::optional<Cuped> cuped{};
};

}  // namespace bsi
