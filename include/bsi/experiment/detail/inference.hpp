// From each arm's estimate to the tests between them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "bsi/detail/base/wide.hpp"
#include "bsi/experiment/detail/boundary.hpp"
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

/// How far an estimate's interval goes each way.
struct Reach {
  long double down;
  long double up;

  [[nodiscard]] Reach mirrored() const noexcept { return {up, down}; }
};

/// Fieller's interval: the lifts L for which arm - (1 + L) · control could be 0. `shared` is the reach of an
/// error that moves both alike.
[[nodiscard]] inline Interval lift_interval(long double difference, long double control, Reach of_arm,
                                            Reach of_control, long double shared) noexcept {
  if (control < 0) {
    const Interval turned =
        lift_interval(-difference, -control, of_arm.mirrored(), of_control.mirrored(), shared);
    return {-turned.high, -turned.low};
  }
  if (!(control > std::hypot(of_control.down, shared))) return {std::nan(""), std::nan("")};
  const long double arm = control + difference;
  const auto end = [&](long double side, long double own) {
    // A ratio moves away from 0 as the control falls.
    const long double other = side * (arm + side * own) > 0 ? of_control.down : of_control.up;
    const long double a = own * own, b = other * other, s = shared * shared;
    // L is a root of square · L² - 2 · middle · L + rest, in whichever form does not cancel.
    const long double square = control * control - b - s;
    const long double middle = control * difference + b;
    const long double root = side * std::sqrt(a * square + b * (arm * arm - s) + s * difference * difference);
    const bool is_direct = square > 0 && side * middle >= 0;
    return static_cast<double>(is_direct ? (middle + root) / square
                                         : (difference * difference - a - b) / (middle - root));
  };
  return {end(-1, of_arm.down), end(1, of_arm.up)};
}

/// A comparison's difference, its lift, and the lift's interval.
[[nodiscard]] inline Comparison contrast(long double difference, long double control, Reach of_arm,
                                         Reach of_control, long double shared = 0) noexcept {
  const Interval lift = lift_interval(difference, control, of_arm, of_control, shared);
  return {.difference = static_cast<double>(difference),
          .lift = control == 0 ? std::nan("") : static_cast<double>(difference / std::abs(control)),
          .lift_low = lift.low,
          .lift_high = lift.high};
}

[[nodiscard]] inline Comparison welch(const Estimate& arm, const Estimate& control,
                                      const Boundary& boundary) noexcept {
  const long double variance = arm.variance + control.variance;
  const long double difference = difference_of(arm.exact, control.exact) * arm.unit;
  const auto degrees = static_cast<double>(
      variance * variance /
      (arm.variance * arm.variance / arm.degrees + control.variance * control.variance / control.degrees));
  const double critical = boundary.critical(degrees);
  const long double own = critical * std::sqrt(arm.variance);
  const long double other = critical * std::sqrt(control.variance);
  Comparison result = contrast(difference, control.value(), {own, own}, {other, other},
                               critical * std::sqrt(arm.shared_variance));
  result.std_error = static_cast<double>(std::sqrt(variance));
  result.t = variance == 0 ? std::nan("") : static_cast<double>(difference / std::sqrt(variance));
  result.degrees_of_freedom = degrees;
  result.p = result.adjusted_p = boundary.p(result.t, degrees);
  const double margin = critical * result.std_error;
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

/// An arm without its mask.
struct ArmSize {
  std::string name;
  double share = 1;
  std::uint64_t units = 0;

  friend bool operator==(const ArmSize&, const ArmSize&) = default;
};

[[nodiscard]] inline std::uint64_t units_in(std::span<const ArmSize> arms) noexcept {
  std::uint64_t units = 0;
  for (const ArmSize& arm : arms) units += arm.units;
  return units;
}

/// Throws ValueError unless the arms' shares make a plan.
inline void check_plan(std::span<const ArmSize> arms) {
  if (arms.empty()) throw ValueError("bsi: an experiment needs a control arm");
  for (const ArmSize& arm : arms) {
    if (!(arm.share >= 0 && std::isfinite(arm.share)))
      throw ValueError(concatenate({"bsi: the share of arm \"", arm.name, "\" is negative or not a number"}));
  }
  if (std::all_of(arms.begin(), arms.end(), [](const ArmSize& arm) { return arm.share == 0; }))
    throw ValueError("bsi: every arm has a share of 0");
}

[[nodiscard]] inline SampleRatio sample_ratio(std::span<const ArmSize> arms) noexcept {
  const auto all_units = static_cast<double>(units_in(arms));
  double all_shares = 0;
  for (const ArmSize& arm : arms) all_shares += arm.share;
  if (all_units == 0) return {};
  double chi_squared = 0;
  std::uint64_t planned = 0;
  for (const ArmSize& arm : arms) {
    if (arm.share == 0) {
      if (arm.units > 0) return {std::numeric_limits<double>::infinity(), 0};
      continue;
    }
    const double expected = all_units * (arm.share / all_shares);
    chi_squared += std::pow(static_cast<double>(arm.units) - expected, 2) / expected;
    ++planned;
  }
  return {chi_squared, chi_squared_p(chi_squared, planned - 1)};
}

}  // namespace bsi::detail
