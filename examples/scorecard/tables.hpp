// An experiment's results as tables and sentences.
#pragma once

#include <cstdint>
#include <ostream>
#include <string>
#include <vector>

#include "command/report.hpp"
#include "scorecard/results.hpp"

namespace examples {

/// To some significant digits, but never with fewer than its whole ones. Empty if undefined.
[[nodiscard]] std::string rounded(double number, std::int32_t digits);

/// Every figure at full precision, in one row for each metric and group. For CSV.
[[nodiscard]] Report full_report(const Results& results);

/// One metric's main figures, rounded, in one row for each group.
[[nodiscard]] Report readable_report(const MetricResult& metric);

/// What CUPED did to a metric. Empty without a covariate.
[[nodiscard]] std::string describe_cuped(const Results& results, const MetricResult& metric);
[[nodiscard]] std::string describe_sample_ratio(const Results& results);
/// Which units were compared, and how.
[[nodiscard]] std::vector<std::string> describe_method(const Results& results);

/// The scorecard for a terminal.
void write_text(std::ostream& output, const Results& results);

}  // namespace examples
