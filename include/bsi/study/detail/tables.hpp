// An experiment's results as tables.
#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include "bsi/study/detail/results.hpp"
#include "bsi/study/detail/wording.hpp"
#include "bsi/table/detail/grid.hpp"
#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

/// One metric in one group of one segment.
struct ScoreRow {
  const SegmentResult& segment;
  const MetricResult& metric;
  const ArmScore& arm;
};

/// A column of the full report. It holds text, or else figures, of which an undefined one is not finite.
struct ScoreColumn {
  std::string_view name;
  const std::string& (*text)(const ScoreRow&) = nullptr;
  double (*figure)(const ScoreRow&) = nullptr;
  bool is_count = false;
};

inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

// The control is compared with nothing.
template <double Comparison::*field>
[[nodiscard]] double compared(const ScoreRow& row) noexcept {
  return row.arm.comparison ? *row.arm.comparison.*field : undefined;
}

[[nodiscard]] inline std::string span_of(const std::string& low, const std::string& high) {
  return low.empty() || high.empty() ? "" : low + " to " + high;
}

[[nodiscard]] inline std::vector<ScoreRow> score_rows(const Results& results) {
  std::vector<ScoreRow> rows;
  for (const SegmentResult& segment : results.segments) {
    for (const MetricResult& metric : segment.metrics) {
      for (const ArmScore& arm : metric.card.arms) rows.push_back({segment, metric, arm});
    }
  }
  return rows;
}

[[nodiscard]] inline std::vector<ScoreColumn> score_columns() {
  using Row = const ScoreRow&;
  return {
      {"metric", [](Row row) -> const std::string& { return row.metric.name; }},
      {"group", [](Row row) -> const std::string& { return row.arm.name; }},
      {"units", nullptr, [](Row row) { return static_cast<double>(row.arm.units); }, true},
      {"mean", nullptr, [](Row row) { return row.arm.mean; }},
      {"difference", nullptr, compared<&Comparison::difference>},
      {"std_error", nullptr, compared<&Comparison::std_error>},
      {"t", nullptr, compared<&Comparison::t>},
      {"p", nullptr, compared<&Comparison::p>},
      {"ci_low", nullptr, compared<&Comparison::ci_low>},
      {"ci_high", nullptr, compared<&Comparison::ci_high>},
      {"lift", nullptr, compared<&Comparison::lift>},
      {"holm_p", nullptr, compared<&Comparison::adjusted_p>},
      {"sample_ratio_p", nullptr, [](Row row) { return row.segment.sample_ratio.p; }},
      {"degrees_of_freedom", nullptr, compared<&Comparison::degrees_of_freedom>},
      {"mean_std_error", nullptr, [](Row row) { return row.arm.mean_std_error; }},
      {"theta", nullptr,
       [](Row row) { return row.metric.card.cuped ? row.metric.card.cuped->theta : undefined; }},
      {"variance_reduction", nullptr,
       [](Row row) { return row.metric.card.cuped ? row.metric.card.cuped->variance_reduction : undefined; }},
      {"lift_low", nullptr, compared<&Comparison::lift_low>},
      {"lift_high", nullptr, compared<&Comparison::lift_high>},
      {"cap", nullptr, [](Row row) { return row.metric.card.cap ? row.metric.card.cap->value : undefined; }},
      {"capped", nullptr,
       [](Row row) {
         return row.metric.card.cap ? static_cast<double>(row.metric.card.cap->units) : undefined;
       },
       true},
      {"quantile_low", nullptr, [](Row row) { return row.arm.interval ? row.arm.interval->low : undefined; }},
      {"quantile_high", nullptr,
       [](Row row) { return row.arm.interval ? row.arm.interval->high : undefined; }},
      {"segment", [](Row row) -> const std::string& { return row.segment.value; }},
  };
}

/// Those rows and columns at full precision, for CSV.
[[nodiscard]] inline Grid full_grid(const Results& results) {
  const std::vector<ScoreColumn> columns = score_columns();
  Grid report;
  for (const ScoreColumn& column : columns)
    report.columns.push_back(
        {std::string(column.name), column.text != nullptr ? Content::text : Content::number});
  for (const ScoreRow& row : score_rows(results)) {
    std::vector<std::string>& cells = report.rows.emplace_back();
    for (const ScoreColumn& column : columns) {
      if (column.text != nullptr) {
        cells.push_back(column.text(row));
      } else if (const double figure = column.figure(row); !std::isfinite(figure)) {
        cells.emplace_back();
      } else {
        cells.push_back(column.is_count ? std::to_string(std::llround(figure)) : format_real(figure));
      }
    }
  }
  return report;
}

/// One metric's main figures, rounded, in one row for each group.
[[nodiscard]] inline Grid readable_grid(const Results& results, const MetricResult& metric) {
  const Settings& settings = results.settings;
  const char* const figure = metric.card.is_ratio ? "ratio"
                             : settings.quantile  ? "quantile"
                             : settings.retention ? "retention"
                                                  : "mean";
  const std::string interval = format_real(std::round(1e8 * settings.confidence) / 1e6) + "% interval";
  Grid report{.columns = {{"group", Content::text},
                          {"units"},
                          {figure},
                          {"difference"},
                          {interval},
                          {"lift"},
                          {interval},
                          {"t"},
                          {"p"}},
              .rows = {}};
  // With one comparison there is nothing to adjust for.
  if (metric.card.arms.size() > 2) report.columns.push_back({"Holm p"});
  for (const ArmScore& arm : metric.card.arms) {
    std::vector<std::string> cells{arm.name, std::to_string(arm.units), rounded(arm.mean, 5)};
    if (const auto& test = arm.comparison) {
      const auto percent = [](double lift) { return with_sign(100 * lift, 3, "%"); };
      cells.insert(
          cells.end(),
          {with_sign(test->difference, 4), span_of(with_sign(test->ci_low, 4), with_sign(test->ci_high, 4)),
           percent(test->lift), span_of(percent(test->lift_low), percent(test->lift_high)),
           rounded(test->t, 3), rounded(test->p, 3), rounded(test->adjusted_p, 3)});
    }
    cells.resize(report.columns.size());
    report.rows.push_back(std::move(cells));
  }
  return report;
}

/// The scorecard for a terminal.
inline void write_text(std::ostream& output, const Results& results) {
  for (const SegmentResult& segment : results.segments) {
    if (results.by) output << "== " << printable(describe_segment(results, segment)) << " ==\n\n";
    for (const MetricResult& metric : segment.metrics) {
      output << printable(metric.name) << '\n';
      write_aligned(output, readable_grid(results, metric));
      if (const std::string text = describe_adjustments(results, metric); !text.empty())
        output << text << '\n';
      output << '\n';
    }
    output << describe_sample_ratio(results, segment) << (results.by ? "\n\n" : "\n");
  }
  for (const std::string& sentence : describe_method(results)) output << sentence << '\n';
}

}  // namespace bsi::detail::tabular
