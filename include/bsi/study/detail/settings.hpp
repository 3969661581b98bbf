// How an experiment is to be analysed, and which choices go together.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "bsi/experiment/scorecard.hpp"
#include "bsi/table/detail/errors.hpp"

namespace bsi::detail::tabular {

/// What becomes of a unit that is in two groups.
enum class OverlapRule : std::uint8_t { error, drop, first };

/// A century. More is a column of something other than days.
inline constexpr std::int64_t most_days = 36'600;

struct Settings {
  double confidence = 0.95;
  double cap = 1;
  std::optional<double> quantile{};
  std::uint64_t planned_units = 0;
  std::optional<Window> window{};
  bool retention = false;
  bool skip_missing = false;
  OverlapRule overlap = OverlapRule::error;
  /// Whether to score each day on the way, for the page.
  bool with_trend = false;
  std::uint32_t threads = 1;
  /// Whether messages name options as `--skip-missing`, or as the keyword `skip_missing`.
  bool has_flags = true;

  // Which columns were named.
  bool has_ratio = false;
  bool has_covariate = false;
  bool has_date = false;
  bool has_exposed = false;

  /// As the user would type it.
  [[nodiscard]] std::string option(std::string_view name, std::string_view value = "") const {
    std::string text(name);
    if (has_flags) return "--" + text + (value.empty() ? "" : " ") + std::string(value);
    std::ranges::replace(text, '-', '_');
    return value.empty() ? text : text + "=\"" + std::string(value) + '"';
  }

  /// Throws a `UsageError` that names the options at fault.
  void check() const {
    const auto require = [this](bool holds, std::string_view name, const std::string& otherwise) {
      if (!holds) throw UsageError(option(name) + ' ' + otherwise);
    };
    require(confidence > 0 && confidence < 1, "confidence", "takes a number between 0 and 1, such as 0.95");
    require(cap > 0 && cap <= 1, "cap", "takes a quantile above 0 and up to 1, such as 0.99");
    require(!quantile || (*quantile >= 0 && *quantile <= 1), "quantile",
            "takes a number from 0 to 1, such as 0.5");
    require(!window || window->from <= window->to, "window", "ends before it starts");
    require(!window || (window->from >= -most_days && window->to <= most_days), "window",
            "reaches at most 36600 days from the exposure");
    require(!window || has_date, "window", "needs " + option("date"));
    require(!has_exposed || has_date, "exposed", "needs " + option("date"));
    require(!window || window->to >= 0 || has_exposed, "window",
            "lies before the exposure, so it needs " + option("exposed"));
    require(!retention || window, "retention", "needs " + option("window"));

    const auto refuse = [&](bool both, std::string_view one, std::string_view other, const char* reason) {
      require(!both, one, "does not go with " + option(other) + ": " + reason);
    };
    refuse(quantile && cap < 1, "quantile", "cap", "a quantile is not moved by the values far above it");
    refuse(quantile && has_ratio, "quantile", "ratio",
           "a ratio is of two totals, and has no value for each unit");
    refuse(quantile && has_covariate, "quantile", "covariate", "CUPED adjusts means");
    refuse(has_ratio && has_covariate, "ratio", "covariate", "CUPED adjusts means");
    refuse(retention && quantile, "retention", "quantile", "each unit is only 0 or 1");
    refuse(retention && cap < 1, "retention", "cap", "each unit is only 0 or 1");
    refuse(retention && has_ratio, "retention", "ratio", "retention is of one column");
    refuse(retention && skip_missing, "retention", "skip-missing",
           "the units with no value are those that did not return");
  }
};

}  // namespace bsi::detail::tabular
