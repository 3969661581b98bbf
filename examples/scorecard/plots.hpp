// An experiment's intervals as inline SVG.
#pragma once

#include <cstddef>
#include <ostream>
#include <span>

#include "scorecard/results.hpp"

namespace examples {

/// The first round number at or beyond every difference and interval of a scorecard.
[[nodiscard]] double reach_of(const bsi::Scorecard& card);

/// One row's interval, and the axis under the rows. Both are symmetric about zero.
void write_interval(std::ostream& output, const bsi::ArmScore& arm, double reach);
void write_axis(std::ostream& output, double reach);

/// One arm's difference and its band, day by day. All of a metric's arms share a scale.
void write_trend(std::ostream& output, std::span<const TrendDay> days, const MetricResult& metric,
                 std::size_t arm);

}  // namespace examples
