#include "scorecard/tables.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iomanip>
#include <limits>
#include <sstream>

#include "table/text.hpp"

namespace examples {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

// The control is compared with nothing.
[[nodiscard]] bsi::Comparison comparison_of(const bsi::ArmScore& arm) noexcept {
  return arm.comparison.value_or(bsi::Comparison{undefined, undefined, undefined, undefined, undefined,
                                                 undefined, undefined, undefined, undefined});
}

[[nodiscard]] std::string with_sign(double number, std::int32_t digits, std::string_view unit = "") {
  if (!std::isfinite(number)) return "";
  return (number > 0 ? "+" : "") + rounded(number, digits) + std::string(unit);
}

[[nodiscard]] std::string interval_of(const bsi::Comparison& test) {
  if (!std::isfinite(test.ci_low) || !std::isfinite(test.ci_high)) return "";
  return with_sign(test.ci_low, 4) + " to " + with_sign(test.ci_high, 4);
}

}  // namespace

std::string rounded(double number, std::int32_t digits) {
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

Report full_report(const Results& results) {
  Report report{.columns = {{"metric", Content::text}, {"group", Content::text}}, .rows = {}};
  for (const char* name :
       {"units", "mean", "difference", "std_error", "t", "p", "ci_low", "ci_high", "lift", "holm_p",
        "sample_ratio_p", "degrees_of_freedom", "mean_std_error", "theta", "variance_reduction"}) {
    report.columns.push_back({name});
  }
  for (const auto& [name, card] : results.metrics) {
    const bsi::Cuped cuped = card.cuped.value_or(bsi::Cuped{undefined, undefined});
    for (const bsi::ArmScore& arm : card.arms) {
      const bsi::Comparison test = comparison_of(arm);
      std::vector<std::string>& row = report.rows.emplace_back();
      row = {name, arm.name, std::to_string(arm.units)};
      for (const double figure :
           {arm.mean, test.difference, test.std_error, test.t, test.p, test.ci_low, test.ci_high, test.lift,
            test.adjusted_p, card.sample_ratio.p, test.degrees_of_freedom, arm.mean_std_error, cuped.theta,
            cuped.variance_reduction}) {
        row.push_back(std::isfinite(figure) ? format_real(figure) : "");
      }
    }
  }
  return report;
}

Report readable_report(const MetricResult& metric) {
  Report report{.columns = {{"group", Content::text}}, .rows = {}};
  for (const char* name : {"units", "mean", "difference", "lift"}) report.columns.push_back({name});
  report.columns.push_back({rounded(100 * confidence, 2) + "% interval"});
  for (const char* name : {"t", "p"}) report.columns.push_back({name});
  // With one comparison there is nothing to adjust for.
  const bool is_adjusted = metric.card.arms.size() > 2;
  if (is_adjusted) report.columns.push_back({"Holm p"});
  for (const bsi::ArmScore& arm : metric.card.arms) {
    const bsi::Comparison test = comparison_of(arm);
    report.rows.push_back({arm.name, std::to_string(arm.units), rounded(arm.mean, 5),
                           with_sign(test.difference, 4), with_sign(100 * test.lift, 3, "%"),
                           interval_of(test), rounded(test.t, 3), rounded(test.p, 3)});
    if (is_adjusted) report.rows.back().push_back(rounded(test.adjusted_p, 3));
  }
  return report;
}

std::string describe_cuped(const Results& results, const MetricResult& metric) {
  if (!results.covariate || !metric.card.cuped) return "";
  return "Adjusted by CUPED on " + in_quotes(*results.covariate) + ": theta is " +
         rounded(metric.card.cuped->theta, 4) + ", and " +
         rounded(100 * metric.card.cuped->variance_reduction, 3) + "% of the variance is removed.";
}

std::string describe_sample_ratio(const Results& results) {
  const std::vector<double>& shares = results.shares;
  std::string split = "an even split";
  if (std::count(shares.begin(), shares.end(), shares.front()) != std::ssize(shares)) {
    split = "a split of " + format_real(shares.front());
    for (std::size_t arm = 1; arm < shares.size(); ++arm) split += ':' + format_real(shares[arm]);
  }
  return "Sample ratio: p = " + rounded(results.sample_ratio().p, 3) + " against " + split + ". " +
         (results.has_mismatch()
              ? "The sizes do not fit it: check the assignment, or give the plan with --share."
              : "The sizes fit it.");
}

std::vector<std::string> describe_method(const Results& results) {
  std::vector<std::string> sentences{"Each group is compared with " + in_quotes(results.control()) +
                                     " by Welch's two-sided test. A unit with no value counts as 0."};
  if (results.shares.size() > 2) {
    sentences.emplace_back("Holm p allows for the number of groups within a metric; the intervals do not.");
  }
  for (const std::string& condition : results.conditions) {
    sentences.push_back("Only the units where " + printable(condition) + " are counted.");
  }
  return sentences;
}

void write_text(std::ostream& output, const Results& results) {
  for (const MetricResult& metric : results.metrics) {
    output << printable(metric.name) << '\n';
    write_aligned(output, readable_report(metric));
    if (results.covariate) output << describe_cuped(results, metric) << '\n';
    output << '\n';
  }
  output << describe_sample_ratio(results) << '\n';
  for (const std::string& sentence : describe_method(results)) output << sentence << '\n';
}

}  // namespace examples
