// An experiment's figures and methods in words.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ostream>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "bsi/study/detail/results.hpp"
#include "bsi/table/detail/grid.hpp"
#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

[[nodiscard]] inline std::string describe_test(const Results& results) {
  const Study& study = results.study;
  const std::string subject =
      study.quantile ? "Each group's " + format_real(*study.quantile) + " quantile" : "Each group";
  const std::string test =
      study.sequential ? "a sequential test, which holds however often it is read and is tightest near " +
                             counted(*study.sequential, "unit")
      : study.quantile ? "a two-sided test from order statistics"
                       : "Welch's two-sided test";
  return subject + " is compared with " + in_quotes(results.control()) + " by " + test +
         ". A unit with no value " + (study.skip_missing ? "is left out of that metric." : "counts as 0.");
}

[[nodiscard]] inline std::string describe_days(const Results& results) {
  const auto& window = results.study.window;
  if (!window) {
    return std::string("Rows count from the ") + (counts_from_instant(results.study) ? "instant" : "day") +
           " of their unit's exposure, up to " + results.last_day + '.';
  }
  const std::string days = window->from == window->to
                               ? "day " + std::to_string(window->from)
                               : "days " + std::to_string(window->from) + " to " + std::to_string(window->to);
  return (results.study.retention ? "Retention is the share whose day's total is not 0 on "
                                  : "Rows count on ") +
         days + " after their exposure, among the units whose window had closed by " + results.last_day + '.';
}

/// Empty where there are no segments.
[[nodiscard]] inline std::string describe_segment(const Results& results, const SegmentResult& segment) {
  return results.study.by ? *results.study.by + ": " + (segment.value.empty() ? "(empty)" : segment.value)
                          : "";
}

/// What a cap and CUPED did to a metric. Empty without either.
[[nodiscard]] inline std::string describe_adjustments(const Results& results, const MetricResult& metric) {
  std::string text;
  if (const auto& cap = metric.card.cap) {
    text = std::string(metric.card.is_ratio ? "The numerator is capped at " : "Capped at ") +
           format_real(cap->value) + ", the " + format_real(results.study.cap.value_or(1)) +
           " quantile, which lowers " + counted(cap->units, "unit") + '.';
  }
  if (const auto& cap = metric.denominator_cap)
    text += " The denominator is capped at " + format_real(cap->value) + ", which lowers " +
            counted(cap->units, "unit") + '.';
  if (!results.study.covariate || !metric.card.cuped) return text;
  return text + (text.empty() ? "" : " ") + "Adjusted by CUPED on " + in_quotes(*results.study.covariate) +
         ": " + describe_cuped(*metric.card.cuped);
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
                                       results.option_name("shares") + '.'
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

/// The scorecard for a terminal, without its notes.
inline void write_text(std::ostream& output, const Results& results) {
  const bool has_segments = results.study.by.has_value();
  for (const SegmentResult& segment : results.segments) {
    if (has_segments) output << "== " << printable(describe_segment(results, segment)) << " ==\n\n";
    for (const MetricResult& metric : segment.metrics) {
      output << printable(metric.name) << '\n';
      write_aligned(output, readable_grid(metric.card, results.study.retention));
      if (const std::string text = describe_adjustments(results, metric); !text.empty())
        output << text << '\n';
      output << '\n';
    }
    output << describe_sample_ratio(results, segment) << (has_segments ? "\n\n" : "\n");
  }
  for (const std::string& sentence : describe_method(results)) output << sentence << '\n';
}

/// What one of the writers makes of the results.
[[nodiscard]] inline std::string written(void (*write)(std::ostream&, const Results&),
                                         const Results& results) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  write(text, results);
  return std::move(text).str();
}

}  // namespace bsi::detail::tabular
