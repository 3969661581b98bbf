// An experiment's results as tables.
#pragma once

#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include "command/report.hpp"
#include "scorecard/results.hpp"

namespace examples {

/// One metric in one group of one segment.
struct ScoreRow {
  const SegmentResult& segment;
  const MetricResult& metric;
  const bsi::ArmScore& arm;
};

/// A column of the full report. It holds text, or else figures, of which an undefined one is not finite.
struct ScoreColumn {
  std::string_view name;
  const std::string& (*text)(const ScoreRow&) = nullptr;
  double (*figure)(const ScoreRow&) = nullptr;
  bool is_count = false;
};

[[nodiscard]] std::vector<ScoreRow> score_rows(const Results& results);
[[nodiscard]] std::vector<ScoreColumn> score_columns();

/// Those rows and columns at full precision, for CSV.
[[nodiscard]] Report full_report(const Results& results);

/// One metric's main figures, rounded, in one row for each group.
[[nodiscard]] Report readable_report(const Results& results, const MetricResult& metric);

/// The scorecard for a terminal.
void write_text(std::ostream& output, const Results& results);

}  // namespace examples
