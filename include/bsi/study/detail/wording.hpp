// An experiment's figures and methods in words.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iomanip>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "bsi/study/detail/results.hpp"
#include "bsi/table/detail/grid.hpp"
#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

[[nodiscard]] inline std::string describe_test(const Results& results) {
  const Settings& settings = results.settings;
  const std::string subject =
      settings.quantile ? "Each group's " + format_real(*settings.quantile) + " quantile" : "Each group";
  const std::string test =
      settings.planned_units > 0
          ? "a sequential test, which holds however often it is read and is tightest near " +
                counted(settings.planned_units, "unit")
      : settings.quantile ? "a two-sided test from order statistics"
                          : "Welch's two-sided test";
  return subject + " is compared with " + in_quotes(results.control()) + " by " + test +
         ". A unit with no value " + (settings.skip_missing ? "is left out of that metric." : "counts as 0.");
}

[[nodiscard]] inline std::string describe_days(const Results& results) {
  const auto& window = results.settings.window;
  if (!window) return "Rows count from the day of their unit's exposure, up to " + results.last_day + '.';
  const std::string days = window->from == window->to
                               ? "day " + std::to_string(window->from)
                               : "days " + std::to_string(window->from) + " to " + std::to_string(window->to);
  return (results.settings.retention ? "Retention is the share whose day's total is not 0 on "
                                     : "Rows count on ") +
         days + " after their exposure, among the units whose window had closed by " + results.last_day + '.';
}

/// To some significant digits, but never with fewer than its whole ones. Empty if undefined.
[[nodiscard]] inline std::string rounded(double number, std::int32_t digits) {
  if (!std::isfinite(number)) return "";
  if (number == 0) return "0";
  constexpr std::int32_t least_plain_power = -4;  // Where printf's %g turns to an exponent.
  const auto power = static_cast<std::int32_t>(std::floor(std::log10(std::abs(number))));
  std::ostringstream text;
  if (power < least_plain_power) {
    text << std::scientific << std::setprecision(digits - 1) << number;
  } else {
    text << std::fixed << std::setprecision(std::max(digits - 1 - power, 0)) << number;
  }
  return text.str();
}

/// The same with its sign, and perhaps a unit.
[[nodiscard]] inline std::string with_sign(double number, std::int32_t digits, std::string_view unit = "") {
  if (!std::isfinite(number)) return "";
  return (number > 0 ? "+" : "") + rounded(number, digits) + std::string(unit);
}

/// Empty where there are no segments.
[[nodiscard]] inline std::string describe_segment(const Results& results, const SegmentResult& segment) {
  return results.by ? *results.by + ": " + (segment.value.empty() ? "(empty)" : segment.value) : "";
}

/// What a cap and CUPED did to a metric. Empty without either.
[[nodiscard]] inline std::string describe_adjustments(const Results& results, const MetricResult& metric) {
  std::string text;
  if (const auto& cap = metric.card.cap) {
    text = std::string(metric.card.is_ratio ? "The numerator is capped at " : "Capped at ") +
           format_real(cap->value) + ", the " + format_real(results.settings.cap) +
           " quantile, which lowers " + counted(cap->units, "unit") + '.';
  }
  if (!results.covariate || !metric.card.cuped) return text;
  return text + (text.empty() ? "" : " ") + "Adjusted by CUPED on " + in_quotes(*results.covariate) +
         ": theta is " + rounded(metric.card.cuped->theta, 4) + ", and " +
         rounded(100 * metric.card.cuped->variance_reduction, 3) + "% of the variance is removed.";
}

[[nodiscard]] inline std::string describe_sample_ratio(const Results& results, const SegmentResult& segment) {
  if (segment.units == 0) return "No unit is left to compare.";
  const std::vector<double>& shares = results.shares;
  std::string split = "an even split";
  if (std::count(shares.begin(), shares.end(), shares.front()) != std::ssize(shares)) {
    split = "a split of " + format_real(shares.front());
    for (std::size_t arm = 1; arm < shares.size(); ++arm) split += ':' + format_real(shares[arm]);
  }
  return "Sample ratio: p = " + rounded(segment.sample_ratio.p, 3) + " against " + split + ". " +
         (segment.has_mismatch() ? "The sizes do not fit it: check the assignment, or give the plan with " +
                                       results.settings.option("share") + '.'
                                 : "The sizes fit it.");
}

/// Which units were compared, and how.
[[nodiscard]] inline std::vector<std::string> describe_method(const Results& results) {
  std::vector<std::string> sentences{describe_test(results)};
  if (results.shares.size() > 2) {
    sentences.emplace_back("Holm p allows for the number of groups within a metric; the intervals do not.");
  }
  if (results.segments.size() > 1) sentences.emplace_back("Nothing allows for the number of segments.");
  if (!results.last_day.empty()) sentences.push_back(describe_days(results));
  if (results.dropped > 0)
    sentences.push_back("Left out for being in more than one group: " + counted(results.dropped, "unit") +
                        '.');
  for (const std::string& condition : results.conditions) {
    sentences.push_back("Only the units where " + printable(condition) + " are counted.");
  }
  return sentences;
}

}  // namespace bsi::detail::tabular
