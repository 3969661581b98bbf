// How many standard errors make an interval, and the p of a statistic, for one look or for any number.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "bsi/detail/base/numbers.hpp"
#include "bsi/error.hpp"
#include "bsi/experiment/detail/distributions.hpp"
#include "bsi/experiment/scorecard.hpp"

namespace bsi::detail {

/// For any number of looks it is the asymptotic confidence sequence of Waudby-Smith and others (2021).
/// Infinite degrees of freedom stand for a normal statistic.
class Boundary {
 public:
  /// `units` are those seen so far, in all the arms.
  Boundary(const Analysis& analysis, std::uint64_t units) : alpha_(1 - analysis.confidence) {
    if (!(analysis.confidence > 0 && analysis.confidence < 1))
      throw ValueError(
          concatenate({"bsi: a confidence is between 0 and 1, not ", number_text(analysis.confidence)}));
    z_ = critical_z(alpha_);
    if (analysis.planned_units == 0) return;
    const double tuning = -2 * std::log(alpha_);
    progress_ = (tuning + std::log1p(tuning)) * static_cast<double>(std::max<std::uint64_t>(units, 1)) /
                static_cast<double>(analysis.planned_units);
  }

  [[nodiscard]] double alpha() const noexcept { return alpha_; }

  [[nodiscard]] double critical(double degrees) const noexcept {
    if (progress_ == 0 || std::isnan(degrees))
      return std::isinf(degrees) ? z_ : critical_t(alpha_, z_, degrees);
    return std::sqrt((1 + 1 / progress_) * (std::log1p(progress_) - 2 * std::log(alpha_)));
  }

  [[nodiscard]] double p(double t, double degrees) const noexcept {
    if (progress_ == 0 || std::isnan(t))
      return std::isinf(degrees) ? two_sided_p(t) : two_sided_p(t, degrees);
    return std::min(std::exp((std::log1p(progress_) - t * t / (1 + 1 / progress_)) / 2), 1.0);
  }

 private:
  double alpha_;
  /// The critical value of a normal statistic, for one look.
  double z_ = 0;
  /// The paper's n·ρ², or 0 for one look.
  double progress_ = 0;
};

}  // namespace bsi::detail
