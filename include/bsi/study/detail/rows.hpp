// A study's results as flat rows, and those as CSV and as Arrow columns.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "bsi/arrow/detail/write_columns.hpp"
#include "bsi/study/detail/results.hpp"
#include "bsi/study/row.hpp"

namespace bsi::detail::tabular {

[[nodiscard]] inline ReportRow report_row(const SegmentResult& segment, const MetricResult& metric,
                                          const ArmScore& arm) {
  const auto finite = [](double figure) {
    return std::isfinite(figure) ? std::optional(figure) : std::nullopt;
  };
  ReportRow row{.metric = metric.name,
                .group = arm.name,
                .units = arm.units,
                .mean = finite(arm.mean),
                .sample_ratio_p = finite(segment.sample_ratio.p),
                .mean_std_error = finite(arm.mean_std_error),
                .segment = segment.value};
  if (const auto& test = arm.comparison) {
    row.difference = finite(test->difference);
    row.std_error = finite(test->std_error);
    row.t = finite(test->t);
    row.p = finite(test->p);
    row.ci_low = finite(test->ci_low);
    row.ci_high = finite(test->ci_high);
    row.lift = finite(test->lift);
    row.holm_p = finite(test->adjusted_p);
    row.degrees_of_freedom = finite(test->degrees_of_freedom);
    row.lift_low = finite(test->lift_low);
    row.lift_high = finite(test->lift_high);
  }
  if (const auto& cuped = metric.card.cuped) {
    row.theta = finite(cuped->theta);
    row.variance_reduction = finite(cuped->variance_reduction);
  }
  if (const auto& cap = metric.card.cap) {
    row.cap = finite(cap->value);
    row.capped = cap->units;
  }
  if (arm.interval) {
    row.quantile_low = finite(arm.interval->low);
    row.quantile_high = finite(arm.interval->high);
  }
  return row;
}

inline void for_each_row(const Results& results, FunctionRef<void(ReportRow)> visit) {
  for (const SegmentResult& segment : results.segments) {
    for (const MetricResult& metric : segment.metrics) {
      for (const ArmScore& arm : metric.card.arms) visit(report_row(segment, metric, arm));
    }
  }
}

[[nodiscard]] inline std::vector<ReportRow> report_rows(const Results& results) {
  std::vector<ReportRow> rows;
  rows.reserve(results.segments.size() * results.segments.front().metrics.size() * results.shares.size());
  for_each_row(results, [&rows](ReportRow row) { rows.push_back(std::move(row)); });
  return rows;
}

/// Exactly one of its members is set.
struct ReportColumn {
  std::string_view name;
  std::optional<double> ReportRow::*figure = nullptr;
  std::string ReportRow::*text = nullptr;
  std::optional<std::uint64_t> (*count)(const ReportRow&) = nullptr;
};

/// New columns go last.
inline constexpr auto report_columns = std::to_array<ReportColumn>({
    {.name = "metric", .text = &ReportRow::metric},
    {.name = "group", .text = &ReportRow::group},
    {.name = "units", .count = [](const ReportRow& row) { return std::optional(row.units); }},
    {"mean", &ReportRow::mean},
    {"difference", &ReportRow::difference},
    {"std_error", &ReportRow::std_error},
    {"t", &ReportRow::t},
    {"p", &ReportRow::p},
    {"ci_low", &ReportRow::ci_low},
    {"ci_high", &ReportRow::ci_high},
    {"lift", &ReportRow::lift},
    {"holm_p", &ReportRow::holm_p},
    {"sample_ratio_p", &ReportRow::sample_ratio_p},
    {"degrees_of_freedom", &ReportRow::degrees_of_freedom},
    {"mean_std_error", &ReportRow::mean_std_error},
    {"theta", &ReportRow::theta},
    {"variance_reduction", &ReportRow::variance_reduction},
    {"lift_low", &ReportRow::lift_low},
    {"lift_high", &ReportRow::lift_high},
    {"cap", &ReportRow::cap},
    {.name = "capped", .count = [](const ReportRow& row) { return row.capped; }},
    {"quantile_low", &ReportRow::quantile_low},
    {"quantile_high", &ReportRow::quantile_high},
    {.name = "segment", .text = &ReportRow::segment},
});

[[nodiscard]] inline std::string csv_cell(const ReportRow& row, const ReportColumn& column) {
  if (column.text != nullptr) return csv_text(row.*column.text);
  if (column.count != nullptr) {
    const std::optional<std::uint64_t> count = column.count(row);
    return count ? std::to_string(*count) : "";
  }
  const std::optional<double>& figure = row.*column.figure;
  return figure ? format_real(*figure) : "";
}

/// At full precision.
inline void write_rows(std::ostream& output, const Results& results) {
  const auto end_of = [](const ReportColumn& column) {
    return &column == &report_columns.back() ? '\n' : ',';
  };
  for (const ReportColumn& column : report_columns) output << column.name << end_of(column);
  for_each_row(results, [&](const ReportRow& row) {
    for (const ReportColumn& column : report_columns) output << csv_cell(row, column) << end_of(column);
  });
}

/// An empty cell is null.
[[nodiscard]] inline ExportedTable exported_rows(std::span<const ReportRow> rows) {
  std::vector<ExportedColumn> columns;
  for (const ReportColumn& own : report_columns) {
    ExportedColumn& column = columns.emplace_back();
    if (own.text != nullptr) {
      column = column_of<std::string>(rows.size(),
                                      [&](std::size_t i) -> const std::string& { return rows[i].*own.text; });
      mark_nulls(column, [&](std::size_t i) { return !(rows[i].*own.text).empty(); });
    } else if (own.count != nullptr) {
      column = column_of<std::int64_t>(rows.size(), [&](std::size_t i) {
        return static_cast<std::int64_t>(own.count(rows[i]).value_or(0));
      });
      mark_nulls(column, [&](std::size_t i) { return own.count(rows[i]).has_value(); });
    } else {
      column =
          column_of<double>(rows.size(), [&](std::size_t i) { return (rows[i].*own.figure).value_or(0); });
      mark_nulls(column, [&](std::size_t i) { return (rows[i].*own.figure).has_value(); });
    }
    column.name = own.name;
  }
  return std::make_shared<const std::vector<ExportedColumn>>(std::move(columns));
}

}  // namespace bsi::detail::tabular
