// One row of a study's report.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace bsi {

/// One metric in one group of one segment. The fields are the columns of the report's CSV, in order. A figure
/// is empty where it is undefined or infinite, and the control has no comparisons.
struct ReportRow {
  std::string metric{};
  std::string group{};
  std::uint64_t units = 0;
  /// The mean, the ratio, the quantile or the share retained.
  std::optional<double> mean{};
  /// These are against the control: the two-sided test, and the difference's interval.
  std::optional<double> difference{}, std_error{}, t{}, p{}, ci_low{}, ci_high{};
  /// The difference as a fraction of the control's mean.
  std::optional<double> lift{};
  /// `p` after Holm's adjustment across one metric's groups.
  std::optional<double> holm_p{};
  /// Of the segment's group sizes against the planned split.
  std::optional<double> sample_ratio_p{};
  std::optional<double> degrees_of_freedom{};
  /// Of the group's own mean.
  std::optional<double> mean_std_error{};
  /// With a covariate: CUPED's slope, and the fraction of the variance that it removes.
  std::optional<double> theta{}, variance_reduction{};
  std::optional<double> lift_low{}, lift_high{};
  /// With a cap: its value, and how many units were above it.
  std::optional<double> cap{};
  std::optional<std::uint64_t> capped{};
  /// With a quantile: the group's own interval.
  std::optional<double> quantile_low{}, quantile_high{};
  /// Empty without `by`, and for the units that have no value of it.
  std::string segment{};

  friend bool operator==(const ReportRow&, const ReportRow&) = default;
};

}  // namespace bsi
