// From each arm's estimate to the tests between them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "bsi/detail/base/wide.hpp"
#include "bsi/experiment/detail/distributions.hpp"
#include "bsi/experiment/scorecard.hpp"

namespace bsi::detail {

/// Slopes and estimates are kept exact: residuals and differences are what is left of terms that almost
/// cancel.
struct Fraction {
  Wide above = 0;
  Wide below = 1;

  [[nodiscard]] long double value() const noexcept {
    if (below == 0) return std::numeric_limits<long double>::quiet_NaN();
    return above.scaled<long double>(0) / below.scaled<long double>(0);
  }
};

/// a - b, rounded only at the end.
[[nodiscard]] inline long double difference_of(const Fraction& a, const Fraction& b) noexcept {
  if (a.below == 0 || b.below == 0) return std::numeric_limits<long double>::quiet_NaN();
  const auto times = [](const Wide& x, const Wide& y) { return x.widened<768>() * y.widened<768>(); };
  return (times(a.above, b.below) - times(b.above, a.below)).scaled<long double>(0) /
         times(a.below, b.below).scaled<long double>(0);
}

struct Estimate {
  /// In multiples of `unit`.
  Fraction exact;
  /// Of the estimate itself.
  long double variance;
  long double degrees;
  /// More variance, from an error that every arm has alike, so that it cancels in a difference.
  long double shared_variance = 0;
  long double unit = 1;

  [[nodiscard]] long double value() const noexcept { return exact.value() * unit; }
};

[[nodiscard]] inline Comparison welch(const Estimate& arm, const Estimate& control,
                                      double confidence) noexcept {
  const long double variance = arm.variance + control.variance;
  const long double difference = difference_of(arm.exact, control.exact) * arm.unit;
  Comparison result;
  result.difference = static_cast<double>(difference);
  result.lift =
      control.value() == 0 ? std::nan("") : static_cast<double>(difference / std::abs(control.value()));
  result.std_error = static_cast<double>(std::sqrt(variance));
  result.t = variance == 0 ? std::nan("") : static_cast<double>(difference / std::sqrt(variance));
  result.degrees_of_freedom = static_cast<double>(
      variance * variance /
      (arm.variance * arm.variance / arm.degrees + control.variance * control.variance / control.degrees));
  result.p = result.adjusted_p = two_sided_p(result.t, result.degrees_of_freedom);
  const double margin = critical_t(1 - confidence, result.degrees_of_freedom) * result.std_error;
  result.ci_low = result.difference - margin;
  result.ci_high = result.difference + margin;
  return result;
}

/// Holm's step-down: the least of m p-values is multiplied by m, the next by m - 1, and none may fall below
/// the last.
inline void adjust(std::span<ArmScore> treatments) {
  std::vector<Comparison*> tests;
  for (ArmScore& arm : treatments) {
    if (!std::isnan(arm.comparison->p)) tests.push_back(&*arm.comparison);
  }
  std::sort(tests.begin(), tests.end(), [](const Comparison* a, const Comparison* b) { return a->p < b->p; });
  double floor = 0;
  for (std::size_t i = 0; i < tests.size(); ++i) {
    floor = tests[i]->adjusted_p =
        std::clamp(static_cast<double>(tests.size() - i) * tests[i]->p, floor, 1.0);
  }
}

[[nodiscard]] inline SampleRatio sample_ratio(std::span<const std::uint64_t> units,
                                              std::span<const double> shares) noexcept {
  double all_units = 0;
  double all_shares = 0;
  for (std::size_t i = 0; i < units.size(); ++i) {
    all_units += static_cast<double>(units[i]);
    all_shares += shares[i];
  }
  if (all_units == 0) return {};
  double chi_squared = 0;
  std::uint64_t planned = 0;
  for (std::size_t i = 0; i < units.size(); ++i) {
    if (shares[i] == 0) {
      if (units[i] > 0) return {std::numeric_limits<double>::infinity(), 0};
      continue;
    }
    const double expected = all_units * (shares[i] / all_shares);
    chi_squared += std::pow(static_cast<double>(units[i]) - expected, 2) / expected;
    ++planned;
  }
  return {chi_squared, chi_squared_p(chi_squared, planned - 1)};
}

}  // namespace bsi::detail
