// An experiment's results, in the units of the file's columns.
#pragma once

#include <bsi/experiment/scorecard.hpp>
#include <optional>
#include <string>
#include <vector>

namespace examples {

/// The level of every interval.
inline constexpr double confidence = 0.95;

/// Below this p, the groups' sizes are taken to contradict the planned split.
inline constexpr double sample_ratio_alarm = 0.01;

struct MetricResult {
  std::string name;
  bsi::Scorecard card;  ///< The control first.
};

struct Results {
  std::string file;
  std::optional<std::string> covariate;
  std::vector<std::string> conditions;  ///< As the user wrote them.
  std::vector<double> shares;           ///< The planned split, in the order of each card's arms.
  std::vector<MetricResult> metrics;    ///< At least one. All have the same arms and sample ratio.
  std::vector<std::string> notes;       ///< For standard error.

  [[nodiscard]] const std::string& control() const { return metrics.front().card.arms.front().name; }
  [[nodiscard]] const bsi::SampleRatio& sample_ratio() const { return metrics.front().card.sample_ratio; }
  [[nodiscard]] bool has_mismatch() const { return sample_ratio().p < sample_ratio_alarm; }
};

}  // namespace examples
