// A study's results, in the units of its columns.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bsi/experiment/detail/card_text.hpp"
#include "bsi/study/detail/check.hpp"

namespace bsi::detail::tabular {

struct MetricResult {
  std::string name;
  Scorecard card{};  ///< The control first.
  std::optional<Cap> denominator_cap{};
  /// As it stood on each day of the results' trend.
  std::vector<Scorecard> trend{};
};

struct SegmentResult {
  /// Empty for the units that have none, and where there are no segments.
  std::string value{};
  /// Of the assignment, whatever units a metric skips.
  SampleRatio sample_ratio{};
  std::uint64_t units = 0;
  std::vector<MetricResult> metrics{};  ///< At least one.

  [[nodiscard]] bool has_mismatch() const noexcept { return sample_ratio.p < sample_ratio_alarm; }
};

struct TrendDay {
  std::int64_t number = 0;
  std::string text;
};

struct Results {
  std::string title{};  ///< What was scored, such as the file.
  /// Its covariate and its `by` are spelled as the table spells them.
  Study study{};
  std::vector<std::string> conditions{};  ///< As the user wrote them.
  std::vector<double> shares{};           ///< The planned split, in the order of each card's arms.
  std::vector<SegmentResult> segments{};  ///< At least one. All have the same metrics and arms.
  std::string last_day{};                 ///< Empty without dates.
  std::vector<TrendDay> trend{};          ///< Rising, up to the last day.
  std::uint64_t dropped = 0;              ///< The units that were in two groups.
  Notes notes{};
  Spelling spelling = Spelling::keywords;

  [[nodiscard]] const std::string& control() const {
    return segments.front().metrics.front().card.arms.front().name;
  }

  [[nodiscard]] std::vector<std::string> spelled_notes() const { return notes.spelled_all(spelling); }

  /// As the user would type it.
  [[nodiscard]] std::string option_name(std::string_view keyword) const {
    return spelled(option(keyword), spelling);
  }
};

/// A report has a row for each group, segment and metric. So many take about 400 MB.
inline constexpr std::uint64_t most_report_rows = 2'000'000;

/// Returns their number, or throws `InputError`.
inline std::uint64_t check_report_rows(std::uint64_t groups, std::uint64_t segments, std::uint64_t metrics) {
  if (groups * segments * metrics <= most_report_rows) return groups * segments * metrics;
  throw InputError(counted(groups, "group") + " times " + counted(segments, "segment") + " times " +
                   counted(metrics, "metric") + " pass the limit of " + counted(most_report_rows, "row") +
                   " in a report");
}

/// Adds the notes that only the figures can show.
inline void note_figures(Results& results) {
  for (const SegmentResult& segment : results.segments) {
    for (const MetricResult& metric : segment.metrics) {
      const Scorecard& card = metric.card;
      if (!card.is_ratio || !card.cap || card.cap->units == 0 || results.study.cap_denominator) continue;
      results.notes.add(
          "the cap lowers only the numerator of " + in_quotes(metric.name) +
          ", so a group with a very active unit seems to have a lower ratio. To cap both sides, pass " +
          option("cap_denominator"));
    }
  }
}

}  // namespace bsi::detail::tabular
