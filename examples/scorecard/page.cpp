#include "scorecard/page.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>

#include "scorecard/tables.hpp"
#include "table/text.hpp"

namespace examples {
namespace {

constexpr std::string_view head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
:root { color-scheme: light dark; --ink: #1d2530; --soft: #5b6675; --rule: #d9dee5; --paper: #fff;
        --higher: #1565c0; --lower: #b84a00; }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e6eaf0; --soft: #a0aab8; --rule: #39414d; --paper: #14181e;
          --higher: #6fb2ff; --lower: #ffa05c; }
}
body { max-width: 76rem; margin: 2rem auto; padding: 0 1rem; font: 14px/1.5 system-ui, sans-serif;
       color: var(--ink); background: var(--paper); }
h1, h2, p { overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; }
h2 { font-size: 1.15rem; margin: 2rem 0 .25rem; }
section p, footer { color: var(--soft); }
footer { margin-top: 2rem; }
footer p { margin: .25rem 0; }
.check { padding: .5rem .75rem; border-left: 4px solid var(--rule); }
.mismatch { border-color: var(--lower); font-weight: 600; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0 .5rem; height: 36px; text-align: right; white-space: nowrap; }
thead th { color: var(--soft); font-weight: 400; }
thead th, tbody th, tbody td { border-bottom: 1px solid var(--rule); }
th:first-child { min-width: 8rem; text-align: left; white-space: normal; overflow-wrap: anywhere; }
.plot { width: 280px; text-align: center; }
svg { display: block; color: var(--soft); stroke: currentColor; fill: currentColor; }
svg text { stroke: none; font-size: 11px; text-anchor: middle; }
.higher { color: var(--higher); }
.lower { color: var(--lower); }
</style>
)";

// In pixels. The margin holds half of an outer tick's label.
constexpr double plot_width = 280;
constexpr double plot_margin = 34;

[[nodiscard]] std::string escaped(std::string_view text) {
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

// Symmetric about zero, and out to the first round number that holds all of a metric's intervals.
class Axis {
 public:
  explicit Axis(const bsi::Scorecard& card) {
    double furthest = 0;
    for (const bsi::ArmScore& arm : card.arms) {
      if (!arm.comparison) continue;
      for (const double end : {arm.comparison->difference, arm.comparison->ci_low, arm.comparison->ci_high}) {
        if (std::isfinite(end)) furthest = std::max(furthest, std::abs(end));
      }
    }
    if (furthest == 0) return;
    const double power = std::pow(10.0, std::floor(std::log10(furthest)));
    for (const double factor : {1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0}) {
      reach_ = factor * power;
      if (reach_ >= furthest) break;
    }
  }

  [[nodiscard]] double reach() const noexcept { return reach_; }
  [[nodiscard]] std::string x(double value) const {
    return rounded(plot_width / 2 + value / reach_ * (plot_width / 2 - plot_margin), 4);
  }

 private:
  double reach_ = 1;
};

void write_line(std::ostream& output, const std::string& x1, std::int32_t y1, const std::string& x2,
                std::int32_t y2, std::string_view attributes = "") {
  output << "<line x1='" << x1 << "' y1='" << y1 << "' x2='" << x2 << "' y2='" << y2 << "' " << attributes
         << "/>";
}

void write_interval(std::ostream& output, const bsi::ArmScore& arm, const Axis& axis) {
  output << "<svg width='" << plot_width << "' height='36' aria-hidden='true'>";
  write_line(output, axis.x(0), 0, axis.x(0), 36, "stroke-dasharray='3 3'");
  if (arm.comparison && std::isfinite(arm.comparison->difference)) {
    const bsi::Comparison& test = *arm.comparison;
    output << "<g class='"
           << (test.ci_low > 0    ? "higher"
               : test.ci_high < 0 ? "lower"
                                  : "unclear")
           << "' stroke='currentColor' fill='currentColor'>";
    if (std::isfinite(test.ci_low) && std::isfinite(test.ci_high)) {
      write_line(output, axis.x(test.ci_low), 18, axis.x(test.ci_high), 18, "stroke-width='3'");
    }
    output << "<circle cx='" << axis.x(test.difference) << "' cy='18' r='4'/></g>";
  }
  output << "</svg>";
}

void write_axis(std::ostream& output, const Axis& axis) {
  output << "<svg width='" << plot_width << "' height='36' aria-hidden='true'>";
  for (const double tick : {-axis.reach(), 0.0, axis.reach()}) {
    write_line(output, axis.x(tick), 0, axis.x(tick), 6);
    output << "<text x='" << axis.x(tick) << "' y='19'>" << (tick > 0 ? "+" : "") << rounded(tick, 2)
           << "</text>";
  }
  output << "</svg>";
}

void write_table(std::ostream& output, const MetricResult& metric) {
  const Report report = readable_report(metric);
  const Axis axis(metric.card);
  output << "<div class='scroll'><table>\n<thead><tr>";
  for (const ReportColumn& column : report.columns) {
    output << "<th scope='col'>" << escaped(column.name) << "</th>";
  }
  output << "<th scope='col' class='plot'>difference from control</th></tr></thead>\n<tbody>\n";
  for (std::size_t arm = 0; arm < report.rows.size(); ++arm) {
    const std::vector<std::string>& row = report.rows[arm];
    output << "<tr><th scope='row'>" << escaped(row.front()) << "</th>";
    for (std::size_t cell = 1; cell < row.size(); ++cell) output << "<td>" << escaped(row[cell]) << "</td>";
    output << "<td class='plot'>";
    write_interval(output, metric.card.arms[arm], axis);
    output << "</td></tr>\n";
  }
  output << "</tbody>\n<tfoot><tr><td colspan='" << report.columns.size() << "'></td><td class='plot'>";
  write_axis(output, axis);
  output << "</td></tr></tfoot>\n</table></div>\n";
}

}  // namespace

void write_page(std::ostream& output, const Results& results) {
  // The page is made to be passed on, so it does not give away the file's folder.
  const std::string title = "Scorecard for " + escaped(results.file.substr(results.file.rfind('/') + 1));
  output << head << "<title>" << title << "</title>\n</head>\n<body>\n<h1>" << title << "</h1>\n"
         << "<p class='check" << (results.has_mismatch() ? " mismatch" : "") << "'>"
         << escaped(describe_sample_ratio(results)) << "</p>\n";
  for (const MetricResult& metric : results.metrics) {
    output << "<section>\n<h2>" << escaped(metric.name) << "</h2>\n";
    if (results.covariate) output << "<p>" << escaped(describe_cuped(results, metric)) << "</p>\n";
    write_table(output, metric);
    output << "</section>\n";
  }
  output << "<footer>\n";
  for (const std::string& sentence : describe_method(results))
    output << "<p>" << escaped(sentence) << "</p>\n";
  output << "<p>A dot is a difference and its bar the interval: <span class='higher'>above zero</span>, "
            "<span class='lower'>below zero</span>, or grey if it includes zero.</p>\n"
            "</footer>\n</body>\n</html>\n";
}

}  // namespace examples
