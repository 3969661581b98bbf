// An experiment's results, in the units of the file's columns.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "bsi/experiment/scorecard.hpp"
#include "bsi/study/detail/settings.hpp"

namespace bsi::detail::tabular {

/// Below this p, the groups' sizes are taken to contradict the planned split.
inline constexpr double sample_ratio_alarm = 0.01;

struct MetricResult {
  std::string name;
  Scorecard card{};  ///< The control first.
  /// As it stood on each day of the results' trend.
  std::vector<Scorecard> trend{};
};

struct SegmentResult {
  /// Empty for the units that have none, and where there are no segments.
  std::string value{};
  /// Of the assignment, whatever units a metric skips.
  SampleRatio sample_ratio{};
  std::uint64_t units = 0;
  std::vector<MetricResult> metrics{};  ///< At least one.

  [[nodiscard]] bool has_mismatch() const noexcept { return sample_ratio.p < sample_ratio_alarm; }
};

struct TrendDay {
  std::int64_t number = 0;
  std::string text;
};

struct Results {
  std::string title;  ///< What was scored, such as the file.
  Settings settings;
  std::optional<std::string> covariate;
  std::optional<std::string> by;        ///< The column of segments.
  std::vector<std::string> conditions;  ///< As the user wrote them.
  std::vector<double> shares;           ///< The planned split, in the order of each card's arms.
  std::vector<SegmentResult> segments;  ///< At least one. All have the same metrics and arms.
  std::string last_day;                 ///< Empty without dates.
  std::vector<TrendDay> trend;          ///< Rising, up to the last day.
  std::uint64_t dropped = 0;            ///< The units that were in two groups.
  std::vector<std::string> notes;       ///< For standard error.

  [[nodiscard]] const std::string& control() const {
    return segments.front().metrics.front().card.arms.front().name;
  }
};

}  // namespace bsi::detail::tabular
