// An experiment's intervals as inline SVG.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "bsi/study/detail/results.hpp"
#include "bsi/study/detail/wording.hpp"

namespace bsi::detail::tabular {

// In pixels. The margin holds half of an outer tick's label.
inline constexpr double row_width = 280, row_height = 36, row_margin = 34;
inline constexpr double trend_width = 380, trend_height = 170, trend_left = 66, trend_right = 372,
                        trend_top = 10, trend_bottom = 146;

[[nodiscard]] inline std::string pixels(double place) { return rounded(std::round(10 * place) / 10, 4); }

[[nodiscard]] inline double round_up(double size) noexcept {
  if (size == 0) return 0;
  const double power = std::pow(10.0, std::floor(std::log10(size)));
  for (const double factor : {1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0}) {
    if (factor * power >= size) return factor * power;
  }
  return 10 * power;
}

// Widens a span to hold a scorecard's differences and intervals.
inline void widen(Interval& span, const Scorecard& card) noexcept {
  for (const ArmScore& arm : card.arms) {
    if (!arm.comparison) continue;
    for (const double end : {arm.comparison->difference, arm.comparison->ci_low, arm.comparison->ci_high}) {
      if (std::isfinite(end)) span = {std::min(span.low, end), std::max(span.high, end)};
    }
  }
}

[[nodiscard]] inline std::string_view verdict(const Comparison& test) noexcept {
  return test.ci_low > 0 ? "higher" : test.ci_high < 0 ? "lower" : "unclear";
}

[[nodiscard]] inline bool has_interval(const Comparison& test) noexcept {
  return std::isfinite(test.ci_low) && std::isfinite(test.ci_high);
}

inline void write_line(std::ostream& output, double x1, double y1, double x2, double y2,
                       std::string_view attributes = "") {
  output << "<line x1='" << pixels(x1) << "' y1='" << pixels(y1) << "' x2='" << pixels(x2) << "' y2='"
         << pixels(y2) << "' " << attributes << "/>";
}

// The text is the program's own.
inline void write_label(std::ostream& output, double x, double y, std::string_view anchor,
                        const std::string& text) {
  output << "<text x='" << pixels(x) << "' y='" << pixels(y) << "' text-anchor='" << anchor << "'>" << text
         << "</text>";
}

[[nodiscard]] inline double across_row(double value, double reach) noexcept {
  return row_width / 2 + value / reach * (row_width / 2 - row_margin);
}

inline void open_row(std::ostream& output) {
  output << "<svg width='" << row_width << "' height='" << row_height << "' aria-hidden='true'>";
}

// The first days have few units and a wide band, which would flatten the rest. So the scale holds the later
// days, and the earlier ones as far as three times that.
[[nodiscard]] inline Interval trend_scale(const MetricResult& metric) {
  Interval all;
  Interval later;
  for (std::size_t day = 0; day < metric.trend.size(); ++day) {
    widen(all, metric.trend[day]);
    if (2 * (day + 1) > metric.trend.size()) widen(later, metric.trend[day]);
  }
  const double room = later.high > later.low ? later.high - later.low : all.high - all.low;
  const Interval scale{-round_up(-std::max(all.low, later.low - room)),
                       round_up(std::min(all.high, later.high + room))};
  return scale.high > scale.low ? scale : Interval{-1, 1};
}

/// The first round number at or beyond every difference and interval of a scorecard.
[[nodiscard]] inline double reach_of(const Scorecard& card) {
  Interval span;
  widen(span, card);
  return span.high > span.low ? round_up(std::max(-span.low, span.high)) : 1;
}

/// One row's interval, and the axis under the rows. Both are symmetric about zero.
inline void write_interval(std::ostream& output, const ArmScore& arm, double reach) {
  open_row(output);
  write_line(output, row_width / 2, 0, row_width / 2, row_height, "stroke-dasharray='3 3'");
  if (arm.comparison && std::isfinite(arm.comparison->difference)) {
    const Comparison& test = *arm.comparison;
    output << "<g class='" << verdict(test) << "' stroke='currentColor' fill='currentColor'>";
    if (has_interval(test)) {
      write_line(output, across_row(test.ci_low, reach), row_height / 2, across_row(test.ci_high, reach),
                 row_height / 2, "stroke-width='3'");
    }
    output << "<circle cx='" << pixels(across_row(test.difference, reach)) << "' cy='" << row_height / 2
           << "' r='4'/></g>";
  }
  output << "</svg>";
}

inline void write_axis(std::ostream& output, double reach) {
  open_row(output);
  for (const double tick : {-reach, 0.0, reach}) {
    write_line(output, across_row(tick, reach), 0, across_row(tick, reach), 6);
    write_label(output, across_row(tick, reach), 19, "middle", with_sign(tick, 2));
  }
  output << "</svg>";
}

/// One arm's difference and its band, day by day. All of a metric's arms share a scale.
inline void write_trend(std::ostream& output, std::span<const TrendDay> days, const MetricResult& metric,
                        std::size_t arm) {
  const Interval scale = trend_scale(metric);
  const auto x = [&](std::size_t day) {
    const auto since_first = [&](const TrendDay& each) {
      return static_cast<double>(each.number - days.front().number);
    };
    return trend_left + (trend_right - trend_left) *
                            (days.size() == 1 ? 1 : since_first(days[day]) / since_first(days.back()));
  };
  const auto y = [&](double value) {
    return trend_top + (trend_bottom - trend_top) * (scale.high - value) / (scale.high - scale.low);
  };
  const auto point = [&](std::size_t day, double value) {
    return pixels(x(day)) + ',' + pixels(y(value)) + ' ';
  };
  const auto test_on = [&](std::size_t day) {
    return metric.trend[day].arms[arm].comparison.value_or(Comparison{});
  };

  output << "<svg viewBox='0 0 " << trend_width << ' ' << trend_height
         << "' role='img' aria-label='The difference from the control, day by day'>";
  for (const double tick : {scale.low, scale.high}) {
    if (std::abs(y(tick) - y(0)) < 12) continue;
    write_line(output, trend_left, y(tick), trend_right, y(tick), "class='rule'");
    write_label(output, trend_left - 6, y(tick) + 4, "end", with_sign(tick, 2));
  }
  write_line(output, trend_left, y(0), trend_right, y(0), "stroke-dasharray='3 3'");
  write_label(output, trend_left - 6, y(0) + 4, "end", "0");
  if (days.size() > 1) write_label(output, trend_left, trend_height - 6, "start", days.front().text);
  write_label(output, trend_right, trend_height - 6, "end", days.back().text);

  // A day with no interval breaks the band, and one with no difference the line.
  std::string band;
  std::string way_back;
  std::string line;
  for (std::size_t day = 0; day < days.size(); ++day) {
    const Comparison test = test_on(day);
    if (std::isfinite(test.difference))
      line +=
          (day > 0 && std::isfinite(test_on(day - 1).difference) ? 'L' : 'M') + point(day, test.difference);
    if (!has_interval(test)) continue;
    band += (way_back.empty() ? 'M' : 'L') + point(day, test.ci_high);
    way_back.insert(0, 'L' + point(day, test.ci_low));
    if (day + 1 == days.size() || !has_interval(test_on(day + 1))) band += std::exchange(way_back, "") + 'Z';
  }
  // An inner picture cuts off what leaves the scale.
  const Comparison last = test_on(days.size() - 1);
  const double height = trend_bottom - trend_top;
  output << "<g class='" << verdict(last) << "' stroke='currentColor' fill='currentColor'><svg y='"
         << trend_top << "' width='" << trend_width << "' height='" << height << "' viewBox='0 " << trend_top
         << ' ' << trend_width << ' ' << height << "'><path class='band' d='" << band
         << "'/><path class='line' d='" << line << "'/></svg>";
  if (std::isfinite(last.difference))
    output << "<circle cx='" << trend_right << "' cy='" << pixels(y(last.difference)) << "' r='3'/>";
  output << "</g></svg>";
}

}  // namespace bsi::detail::tabular
