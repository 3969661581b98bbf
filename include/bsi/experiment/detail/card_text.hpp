// A scorecard's figures, rounded for people to read.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/experiment/scorecard.hpp"
#include "bsi/table/detail/grid.hpp"

namespace bsi::detail::tabular {

/// Below this p, the groups' sizes are taken to contradict the planned split.
inline constexpr double sample_ratio_alarm = 0.01;

/// The significant digits that are printed of a mean.
inline constexpr std::int32_t mean_digits = 5;

/// To some significant digits, but never with fewer than its whole ones. Empty if undefined.
[[nodiscard]] inline std::string rounded(double number, std::int32_t digits) {
  if (!std::isfinite(number)) return "";
  if (number == 0) return "0";
  constexpr std::int32_t least_plain_power = -4;  // Where printf's %g turns to an exponent.
  const auto power = static_cast<std::int32_t>(std::floor(std::log10(std::abs(number))));
  const bool is_plain = power >= least_plain_power;
  std::array<char, 320> text{};  // The largest double has 309 digits.
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), number,
                                     is_plain ? std::chars_format::fixed : std::chars_format::scientific,
                                     is_plain ? std::max(digits - 1 - power, 0) : digits - 1)
                           .ptr};
}

/// The same with its sign, and perhaps a unit.
[[nodiscard]] inline std::string with_sign(double number, std::int32_t digits, std::string_view unit = "") {
  if (!std::isfinite(number)) return "";
  return (number > 0 ? "+" : "") + rounded(number, digits) + std::string(unit);
}

[[nodiscard]] inline std::string span_of(const std::string& low, const std::string& high) {
  return low.empty() || high.empty() ? "" : low + " to " + high;
}

/// The main figures, in one row for each group. `is_retention` only changes a heading.
[[nodiscard]] inline Grid readable_grid(const Scorecard& card, bool is_retention = false) {
  const bool is_quantile = !card.arms.empty() && card.arms.front().interval;
  const char* const figure = card.is_ratio  ? "ratio"
                             : is_quantile  ? "quantile"
                             : is_retention ? "retention"
                                            : "mean";
  const std::string interval = format_real(std::round(1e8 * card.confidence) / 1e6) + "% interval";
  Grid grid{.columns = {{"group", Content::text},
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
  if (card.arms.size() > 2) grid.columns.push_back({"Holm p"});
  for (const ArmScore& arm : card.arms) {
    std::vector<std::string> cells{arm.name, std::to_string(arm.units), rounded(arm.mean, mean_digits)};
    if (const auto& test = arm.comparison) {
      const auto percent = [](double lift) { return with_sign(100 * lift, 3, "%"); };
      cells.insert(
          cells.end(),
          {with_sign(test->difference, 4), span_of(with_sign(test->ci_low, 4), with_sign(test->ci_high, 4)),
           percent(test->lift), span_of(percent(test->lift_low), percent(test->lift_high)),
           rounded(test->t, 3), rounded(test->p, 3), rounded(test->adjusted_p, 3)});
    }
    cells.resize(grid.columns.size());
    grid.rows.push_back(std::move(cells));
  }
  return grid;
}

[[nodiscard]] inline std::string describe_cuped(const Cuped& cuped) {
  return "theta is " + rounded(cuped.theta, 4) + ", and " + rounded(100 * cuped.variance_reduction, 3) +
         "% of the variance is removed.";
}

/// A note on a scorecard's `missing_days`, of which there are some.
template <std::invocable<std::int64_t> DayText>
[[nodiscard]] std::string describe_missing_days(std::span<const DayRange> days, DayText day_text) {
  constexpr std::size_t most_listed = 10;
  std::string text = "these days have no vector, and count as 0: ";
  for (std::size_t i = 0; i < std::min(days.size(), most_listed); ++i) {
    text.append(i > 0 ? ", " : "").append(day_text(days[i].first));
    if (days[i].last > days[i].first) text.append(" to ").append(day_text(days[i].last));
  }
  return days.size() > most_listed ? text + " and others, up to " + day_text(days.back().last) : text;
}

}  // namespace bsi::detail::tabular
