// An experiment's results as a web page.
#pragma once

#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>

#include "bsi/study/detail/plots.hpp"
#include "bsi/study/detail/results.hpp"
#include "bsi/study/detail/wording.hpp"
#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

// Every rule is under one class, so that a notebook's own page keeps its looks.
inline constexpr std::string_view style = R"(<style>
.scorecard { --ink: #1d2530; --soft: #5b6675; --rule: #d9dee5; --paper: #fff; --higher: #1565c0; --lower: #b84a00;
  max-width: 88rem; margin: 0 auto; padding: 1rem; font: 14px/1.5 system-ui, sans-serif;
  color: var(--ink); background: var(--paper); }
@media (prefers-color-scheme: dark) {
  .scorecard { --ink: #e6eaf0; --soft: #a0aab8; --rule: #39414d; --paper: #14181e;
    --higher: #6fb2ff; --lower: #ffa05c; }
}
.scorecard :is(h1, h2, h3, p, figcaption) { overflow-wrap: anywhere; }
.scorecard h1 { font-size: 1.5rem; }
.scorecard h2 { font-size: 1.25rem; margin: 2.5rem 0 .25rem; }
.scorecard h3 { font-size: 1.05rem; margin: 1.5rem 0 .25rem; }
.scorecard :is(section p, footer) { color: var(--soft); }
.scorecard footer { margin-top: 2rem; }
.scorecard footer p { margin: .25rem 0; }
.scorecard .check { padding: .5rem .75rem; border-left: 4px solid var(--rule); }
.scorecard .mismatch { border-color: var(--lower); font-weight: 600; }
.scorecard .scroll { overflow-x: auto; }
.scorecard table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; color: inherit; }
.scorecard :is(th, td) { padding: 0 .5rem; height: 36px; text-align: right; white-space: nowrap; }
.scorecard thead th { color: var(--soft); font-weight: 400; }
.scorecard :is(thead th, tbody th, tbody td) { border-bottom: 1px solid var(--rule); }
.scorecard th:first-child { min-width: min(14rem, 30vw); text-align: left; white-space: normal; overflow-wrap: anywhere; }
.scorecard .plot { width: 280px; text-align: center; }
.scorecard :is(td, figure) > svg { display: block; color: var(--soft); stroke: currentColor; fill: currentColor; }
.scorecard svg text { stroke: none; font-size: 11px; }
.scorecard .trends { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(22rem, 100%), 1fr));
  gap: .5rem 1.5rem; align-items: end; }
.scorecard figure { margin: 0; }
.scorecard figcaption { font-weight: 600; }
.scorecard .rule { stroke: var(--rule); }
.scorecard .band { fill-opacity: .18; stroke-opacity: .3; }
.scorecard .line { fill: none; stroke-width: 2; stroke-linejoin: round; }
.scorecard .higher { color: var(--higher); }
.scorecard .lower { color: var(--lower); }
</style>
)";

[[nodiscard]] inline std::string escaped(std::string_view text) {
  std::string html;
  for (const char character : printable(text)) {
    if (std::string_view("&<>\"'").find(character) == std::string_view::npos) {
      html += character;
    } else {
      html += "&#" + std::to_string(byte_of(character)) + ';';
    }
  }
  return html;
}

inline void write_table(std::ostream& output, const Results& results, const MetricResult& metric) {
  const Grid report = readable_grid(metric.card, results.study.retention);
  const double reach = reach_of(metric.card);
  output << "<div class='scroll'><table>\n<thead><tr>";
  for (const GridColumn& column : report.columns) {
    output << "<th scope='col'>" << escaped(column.name) << "</th>";
  }
  output << "<th scope='col' class='plot'>difference from control</th></tr></thead>\n<tbody>\n";
  for (std::size_t arm = 0; arm < report.rows.size(); ++arm) {
    const std::vector<std::string>& row = report.rows[arm];
    output << "<tr><th scope='row'>" << escaped(row.front()) << "</th>";
    for (std::size_t cell = 1; cell < row.size(); ++cell) output << "<td>" << escaped(row[cell]) << "</td>";
    output << "<td class='plot'>";
    write_interval(output, metric.card.arms[arm], reach);
    output << "</td></tr>\n";
  }
  output << "</tbody>\n<tfoot><tr><td colspan='" << report.columns.size() << "'></td><td class='plot'>";
  write_axis(output, reach);
  output << "</td></tr></tfoot>\n</table></div>\n";
}

inline void write_metric(std::ostream& output, const Results& results, const MetricResult& metric) {
  const std::string_view heading = results.study.by ? "h3" : "h2";
  output << "<section>\n<" << heading << '>' << escaped(metric.name) << "</" << heading << ">\n";
  if (const std::string text = describe_adjustments(results, metric); !text.empty())
    output << "<p>" << escaped(text) << "</p>\n";
  write_table(output, results, metric);
  if (!results.trend.empty()) {
    output << "<div class='trends'>\n";
    for (std::size_t arm = 1; arm < metric.card.arms.size(); ++arm) {
      output << "<figure><figcaption>" << escaped(metric.card.arms[arm].name) << "</figcaption>";
      write_trend(output, results.trend, metric, arm);
      output << "</figure>\n";
    }
    output << "</div>\n";
  }
  output << "</section>\n";
}

/// Its body alone, with its style, to put in another page.
inline void write_fragment(std::ostream& output, const Results& results) {
  output << style << "<div class='scorecard'>\n";
  if (!results.title.empty()) output << "<h1>Scorecard for " << escaped(results.title) << "</h1>\n";
  for (const SegmentResult& segment : results.segments) {
    if (results.study.by) output << "<h2>" << escaped(describe_segment(results, segment)) << "</h2>\n";
    output << "<p class='check" << (segment.has_mismatch() ? " mismatch" : "") << "'>"
           << escaped(describe_sample_ratio(results, segment)) << "</p>\n";
    for (const MetricResult& metric : segment.metrics) write_metric(output, results, metric);
  }
  output << "<footer>\n";
  for (const std::string& note : results.spelled_notes()) output << "<p>Note: " << escaped(note) << ".</p>\n";
  for (const std::string& sentence : describe_method(results))
    output << "<p>" << escaped(sentence) << "</p>\n";
  output << "<p>A dot is a difference and its bar the interval: <span class='higher'>above zero</span>, "
            "<span class='lower'>below zero</span>, or grey if it includes zero.</p>\n";
  if (!results.trend.empty()) {
    output << "<p>A line is the difference as it stood at the end of each day, and its band the interval."
           << (results.study.sequential
                   ? ""
                   : " Such a band leaves zero by chance far more often than on one planned day; with " +
                         escaped(results.option_name("sequential")) + " it does not.")
           << "</p>\n";
  }
  output << "</footer>\n</div>\n";
}

/// One HTML document, with the intervals in inline SVG. It has no script and loads nothing.
inline void write_page(std::ostream& output, const Results& results) {
  output << "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n"
            "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
            "<style>:root { color-scheme: light dark; }\n"
            "@media (prefers-color-scheme: dark) { body { background: #14181e; } }</style>\n"
         << "<title>Scorecard" << (results.title.empty() ? "" : " for ") << escaped(results.title)
         << "</title>\n</head>\n<body>\n";
  write_fragment(output, results);
  output << "</body>\n</html>\n";
}

}  // namespace bsi::detail::tabular
