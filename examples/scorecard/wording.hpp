// An experiment's figures and methods in words.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "scorecard/results.hpp"

namespace examples {

/// To some significant digits, but never with fewer than its whole ones. Empty if undefined.
[[nodiscard]] std::string rounded(double number, std::int32_t digits);
/// The same with its sign, and perhaps a unit.
[[nodiscard]] std::string with_sign(double number, std::int32_t digits, std::string_view unit = "");

/// Empty where there are no segments.
[[nodiscard]] std::string describe_segment(const Results& results, const SegmentResult& segment);
/// What a cap and CUPED did to a metric. Empty without either.
[[nodiscard]] std::string describe_adjustments(const Results& results, const MetricResult& metric);
[[nodiscard]] std::string describe_sample_ratio(const Results& results, const SegmentResult& segment);
/// Which units were compared, and how.
[[nodiscard]] std::vector<std::string> describe_method(const Results& results);

}  // namespace examples
