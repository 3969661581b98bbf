// Compares the arms' quantiles, from three order statistics of each.
//
// The units below the true quantile are binomial, so ranks some deviations either side of n·q bracket it. A
// difference's interval joins the two arms' reaches on the sides that matter, which follows skew and ties
// where a standard error would not.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/select.hpp"
#include "bsi/experiment/detail/estimators.hpp"
#include "bsi/experiment/detail/rank_search.hpp"

namespace bsi::detail {

class QuantileComparison {
 public:
  QuantileComparison(std::vector<ArmSize> arms, double q, const Analysis& analysis)
      : arms_(std::move(arms)),
        q_(q),
        confidence_(analysis.confidence),
        boundary_(analysis, units_in(arms_)),
        critical_(boundary_.critical(normal)) {
    check_quantile(q);
    if (analysis.cap != 1) throw ValueError("bsi: a quantile takes no cap");
    if (analysis.variance != Variance::units) throw ValueError("bsi: a quantile has no Variance::buckets");
  }

  /// For each arm that has a unit: the interval's lower end, the quantile, and the upper end. An end that the
  /// arm is too small for is its last value.
  [[nodiscard]] std::vector<Sought> ranks() const {
    std::vector<Sought> ranks;
    for (std::size_t arm = 0; arm < arms_.size(); ++arm) {
      const std::uint64_t units = arms_[arm].units;
      if (units == 0) continue;
      const auto within = [units](double rank) {
        return static_cast<std::uint64_t>(std::clamp(rank, 0.0, static_cast<double>(units - 1)));
      };
      const Interval ends = end_ranks(units);
      for (const std::uint64_t rank : {within(ends.low), rank_at(q_, units), within(ends.high)})
        ranks.push_back({.arm = arm, .rank = rank, .end = units});
    }
    return ranks;
  }

  /// From those ranks, once they are found.
  [[nodiscard]] Scorecard score(std::span<const Sought> found, Layout layout) const {
    Scorecard card{.sample_ratio = sample_ratio(arms_), .confidence = confidence_};
    Located control;
    for (const ArmSize& arm : arms_) {
      const Located own = arm.units == 0 ? Located{} : locate(arm.units, found.first(3), layout);
      if (arm.units > 0) found = found.subspan(3);
      card.arms.push_back(
          {.name = arm.name,
           .units = arm.units,
           .mean = static_cast<double>(own.value),
           .mean_std_error = static_cast<double>((own.reach.down + own.reach.up) / (2 * critical_)),
           .interval = Interval{static_cast<double>(own.value - own.reach.down),
                                static_cast<double>(own.value + own.reach.up)}});
      if (card.arms.size() == 1) {
        control = own;
      } else {
        card.arms.back().comparison = compare(own, control);
      }
    }
    adjust(std::span(card.arms).subspan(1));
    return card;
  }

 private:
  static constexpr double normal = std::numeric_limits<double>::infinity();
  static constexpr long double undefined = std::numeric_limits<long double>::quiet_NaN();

  struct Located {
    long double value = undefined;
    Reach reach{undefined, undefined};
    /// How many deviations of rank each way the value is tied for.
    Reach tied{undefined, undefined};
  };

  [[nodiscard]] double deviation(std::uint64_t units) const noexcept {
    return std::sqrt(static_cast<double>(units) * q_ * (1 - q_));
  }

  /// From 0, and rounded outward. They may lie outside the arm.
  [[nodiscard]] Interval end_ranks(std::uint64_t units) const noexcept {
    const double middle = static_cast<double>(units) * q_ - 0.5;
    return {std::floor(middle - critical_ * deviation(units)),
            std::ceil(middle + critical_ * deviation(units))};
  }

  [[nodiscard]] Located locate(std::uint64_t units, std::span<const Sought> found,
                               Layout layout) const noexcept {
    const auto value = [&](std::size_t i) {
      return static_cast<long double>(code_at(found[i].low, layout)) * unit_of(layout);
    };
    const Interval ends = end_ranks(units);
    const double below = static_cast<double>(units) * q_;
    return {value(1),
            {ends.low < 0 ? undefined : value(1) - value(0),
             ends.high >= static_cast<double>(units) ? undefined : value(2) - value(1)},
            {(below - static_cast<double>(found[1].first) - 0.5) / deviation(units),
             (static_cast<double>(found[1].end) - below - 0.5) / deviation(units)}};
  }

  [[nodiscard]] Comparison compare(const Located& arm, const Located& control) const noexcept {
    const long double difference = arm.value - control.value;
    const long double down = std::hypot(arm.reach.down, control.reach.up);
    const long double up = std::hypot(arm.reach.up, control.reach.down);
    Comparison result = contrast(difference, control.value, arm.reach, control.reach);
    result.ci_low = static_cast<double>(difference - down);
    result.ci_high = static_cast<double>(difference + up);
    // The error is that of the side toward 0, so that p and the interval agree.
    const long double inward = difference > 0 ? down : difference < 0 ? up : (down + up) / 2;
    long double error = inward / critical_;
    // Where that side is all ties, the arms stay apart for at least as many deviations as the ties last.
    if (inward == 0 && difference > 0) error = difference / std::min(arm.tied.down, control.tied.up);
    if (inward == 0 && difference < 0) error = -difference / std::min(arm.tied.up, control.tied.down);
    result.std_error = static_cast<double>(error);
    result.t = static_cast<double>(error == 0 ? undefined : difference / error);
    result.degrees_of_freedom = normal;
    result.p = boundary_.p(result.t, normal);
    // On ties an interval often ends at 0 exactly, which rounding must not turn into a rejection.
    if (inward >= std::abs(difference) && result.p < boundary_.alpha()) result.p = boundary_.alpha();
    result.adjusted_p = result.p;
    return result;
  }

  std::vector<ArmSize> arms_;
  double q_;
  double confidence_;
  Boundary boundary_;
  double critical_;
};

}  // namespace bsi::detail
