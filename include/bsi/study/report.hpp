// The answer to a study.
#pragma once

#include <algorithm>
#include <memory>
#include <ostream>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/study/detail/page.hpp"
#include "bsi/study/detail/rows.hpp"
#include "bsi/study/row.hpp"
#include "bsi/table/detail/text_column.hpp"

namespace bsi {

/// Made by `score`. It prints as tables for a terminal, followed by its notes.
class Report {
 public:
  explicit Report(detail::tabular::Results results)
      : rows(detail::tabular::report_rows(results)),
        notes(results.spelled_notes()),
        results_(std::make_shared<const detail::tabular::Results>(std::move(results))) {}

  /// By segment, then by metric, then by group, with the control first.
  std::vector<ReportRow> rows;
  /// What was left out or assumed. One that starts with "warning: " says that the figures may be wrong.
  std::vector<std::string> notes;

  /// A group or a segment that is a number or a date is found by its value, so "1.0" finds 1. Throws
  /// ValueError if there is no such row.
  [[nodiscard]] ReportRow row(std::string_view metric, std::string_view group,
                              std::string_view segment = "") const {
    using namespace detail::tabular;
    std::vector<std::string> groups;
    std::vector<std::string> segments;
    for (const ArmScore& arm : results_->segments.front().metrics.front().card.arms)
      groups.push_back(arm.name);
    for (const SegmentResult& own : results_->segments) segments.push_back(own.value);
    std::vector<std::string> metrics;
    for (const MetricResult& own : results_->segments.front().metrics) metrics.push_back(own.name);
    const std::string metric_name = name_among(metrics, metric);
    const std::string group_label = label_among(groups, group);
    const std::string segment_label = label_among(segments, segment);
    const auto found = std::ranges::find_if(rows, [&](const ReportRow& own) {
      return own.metric == metric_name && own.group == group_label && own.segment == segment_label;
    });
    if (found != rows.end()) return *found;
    throw ColumnError(
        "the report has no row for the metric " + in_quotes(metric) + ", the group " + in_quotes(group) +
        (results_->study.by || !segment.empty() ? " and the segment " + in_quotes(segment) : ""));
  }

  /// The rows at full precision. Text that a spreadsheet would run as a formula gets a leading apostrophe.
  [[nodiscard]] std::string to_csv() const {
    return detail::tabular::written(detail::tabular::write_rows, *results_);
  }

  /// A whole page with the intervals plotted, which has no script and loads nothing.
  [[nodiscard]] std::string to_html() const {
    return detail::tabular::written(detail::tabular::write_page, *results_);
  }

  /// The rows as an Arrow table, in which an empty figure is null. The caller releases the structs.
  void to_arrow(ArrowArrayStream* stream) const {
    detail::LentStream::lend(detail::tabular::exported_rows(rows), stream);
  }
  void to_arrow(ArrowSchema* schema, ArrowArray* array) const {
    const detail::ExportedTable table = detail::tabular::exported_rows(rows);
    auto lent = detail::lend_schema(table);
    detail::hand_over(detail::lend_array(table), array);
    detail::hand_over(std::move(lent), schema);
  }

  friend std::ostream& operator<<(std::ostream& stream, const Report& report) {
    detail::tabular::write_text(stream, *report.results_);
    for (const std::string& note : report.notes) stream << "Note: " << note << ".\n";
    return stream;
  }

 private:
  std::shared_ptr<const detail::tabular::Results> results_;
};

/// The same as its members, in the form that vectors use.
inline void to_arrow(const Report& report, ArrowArrayStream* stream) { report.to_arrow(stream); }
inline void to_arrow(const Report& report, ArrowSchema* schema, ArrowArray* array) {
  report.to_arrow(schema, array);
}

}  // namespace bsi
