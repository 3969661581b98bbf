// What a study's options mean, and which of them go together.
#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/study/options.hpp"
#include "bsi/table/detail/cell_options.hpp"
#include "bsi/table/detail/measure.hpp"

namespace bsi::detail::tabular {

/// What becomes of a unit that is in two groups.
enum class OverlapRule : std::uint8_t { error, drop, first };

/// A century. More is a column of something other than days.
inline constexpr std::int64_t most_days = 36'600;

[[nodiscard]] inline OverlapRule overlap_rule(const Study& study) {
  return static_cast<OverlapRule>(choice_of("overlap", study.overlap, {"error", "drop", "first"}));
}

[[nodiscard]] inline bool counts_from_instant(const Study& study) {
  return choice_of("since", study.since, {"day", "time"}) == 1;
}

[[nodiscard]] inline bool is_capped(const Study& study) noexcept { return study.cap.value_or(1) < 1; }

[[nodiscard]] inline CellOptions cell_options(const Study& study) {
  return CellOptions::of(study.decimal, study.round, study.missing, study.dates);
}

[[nodiscard]] inline Analysis analysis_of(const Study& study, Variance variance = Variance::units) noexcept {
  return {study.confidence,
          variance,
          {.overflow = Overflow::check, .threads = study.threads},
          study.cap.value_or(1),
          study.sequential.value_or(0)};
}

/// The places of a separator in a text, other than those inside a measure's brackets.
[[nodiscard]] inline std::vector<std::size_t> places_outside_measures(std::string_view text,
                                                                      std::string_view separator) {
  std::vector<std::size_t> places;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool starts_word = at == 0 || !is_letter(text[at - 1]);
    if (const std::optional<Call> call = starts_word ? leading_call(text.substr(at)) : std::nullopt) {
      at += call->length - 1;
    } else if (text.substr(at).starts_with(separator)) {
      places.push_back(at);
    }
  }
  return places;
}

/// A ratio's numerator and denominator. With spaces around it, the `/` that divides may stand among others,
/// as in "km/h / trips". Throws `UsageError`.
[[nodiscard]] inline std::pair<std::string, std::string> sides_of(const Ratio& ratio) {
  if (ratio.sides) return *ratio.sides;
  const std::string& text = ratio.name;
  const std::string_view slash = places_outside_measures(text, " / ").empty() ? "/" : " / ";
  const std::vector<std::size_t> places = places_outside_measures(text, slash);
  if (places.size() != 1 || places[0] == 0 || places[0] + slash.size() == text.size()) {
    throw UsageError(option("ratios") + " takes two columns, as in clicks/views, not " + in_quotes(text) +
                     ". If a column's name contains /, put spaces around the one that divides");
  }
  return {text.substr(0, places[0]), text.substr(places[0] + slash.size())};
}

/// Reads text such as `0..6`. Throws `UsageError`.
[[nodiscard]] inline Window parse_window(std::string_view text) {
  const auto read = [](std::string_view digits, std::int64_t& day) {
    digits = trimmed(digits);
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), day);
    return error == std::errc{} && end == digits.data() + digits.size();
  };
  const std::size_t dots = text.find("..");
  Window window;
  if (dots == std::string_view::npos || !read(text.substr(0, dots), window.from) ||
      !read(text.substr(dots + 2), window.to)) {
    throw UsageError(option("window") +
                     " takes the first and last day after the exposure, as in 0..6 or 7..7, not " +
                     in_quotes(text));
  }
  return window;
}

/// Throws `UsageError`.
[[nodiscard]] inline std::vector<Clause> parse_clauses(const std::vector<Alternatives>& where) {
  std::vector<Clause> clauses;
  for (const Alternatives& alternatives : where) {
    if (alternatives.conditions.empty())
      throw UsageError(option("where") + " has an empty list of alternatives");
    Clause& clause = clauses.emplace_back();
    for (const std::string& text : alternatives.conditions) clause.push_back(parse_condition(text));
  }
  return clauses;
}

/// All the names of columns that a study may use. They help a text file's reader to find its header.
[[nodiscard]] inline std::vector<std::string> possible_names(const Study& study) {
  std::vector<std::string> measures = study.metrics;
  for (const Ratio& ratio : study.ratios) {
    const auto [numerator, denominator] = sides_of(ratio);
    measures.insert(measures.end(), {numerator, denominator});
  }
  for (const auto& name :
       {study.unit, std::optional(study.group), study.covariate, study.by, study.date, study.exposed}) {
    if (name && !name->empty()) measures.push_back(*name);
  }
  for (const Clause& clause : parse_clauses(study.where)) {
    for (const Condition& condition : clause) measures.push_back(condition.column);
  }
  std::vector<std::string> names;
  for (const std::string& measure : measures) add_possible_names(measure, names);
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  return names;
}

inline void require_of(std::string_view keyword, bool holds, const std::string& otherwise) {
  if (!holds) throw UsageError(option(keyword) + ' ' + otherwise);
}

inline void check_shares(const Study& study) {
  for (const auto& [name, share] : study.shares) {
    require_of("shares", std::isfinite(share) && share >= 0,
               "takes a number from 0 up for each group, which " + in_quotes(name) + " does not have");
  }
  require_of("shares",
             study.shares.empty() ||
                 std::ranges::any_of(study.shares, [](const auto& each) { return each.second > 0; }),
             "gives every group 0; at least one needs a positive number");
}

[[noreturn]] inline void refuse_retention(const std::string& metric) {
  throw UsageError(option("retention") + " takes a column of the events, or sum, count or any of one, not " +
                   in_quotes(metric));
}

/// Checks the options that hold wherever the rows are kept. Throws a `UsageError` that names those at fault.
inline void check_method(const Study& study) {
  const std::optional<Window>& window = study.window;
  const bool has_ratio = !study.ratios.empty();
  require_of("confidence", study.confidence > 0 && study.confidence < 1,
             "takes a number between 0 and 1, such as 0.95");
  require_of("cap", !study.cap || (*study.cap > 0 && *study.cap <= 1),
             "takes a quantile above 0 and up to 1, such as 0.99");
  require_of("quantile", !study.quantile || (*study.quantile >= 0 && *study.quantile <= 1),
             "takes a number from 0 to 1, such as 0.5");
  require_of("sequential", study.sequential != 0U, "takes the planned number of units, such as 50000");
  require_of("window", !window || window->from <= window->to, "ends before it starts");
  require_of("window", !window || (window->from >= -most_days && window->to <= most_days),
             "reaches at most 36600 days from the exposure");
  require_of("retention", !study.retention || window, "needs " + option("window"));
  require_of("cap_denominator", !study.cap_denominator || (study.cap && has_ratio),
             "needs " + option("cap") + " and " + option("ratios"));
  static_cast<void>(overlap_rule(study));
  static_cast<void>(counts_from_instant(study));
  for (const Ratio& ratio : study.ratios) static_cast<void>(sides_of(ratio));
  check_shares(study);

  const auto refuse = [](bool both, std::string_view one, std::string_view other, const char* reason) {
    require_of(one, !both, "does not go with " + option(other) + ": " + reason);
  };
  refuse(study.quantile && is_capped(study), "quantile", "cap",
         "a quantile is not moved by the values far above it");
  refuse(study.quantile && has_ratio, "quantile", "ratios",
         "a ratio is of two totals, and has no value for each unit");
  refuse(study.quantile && study.covariate, "quantile", "covariate", "CUPED adjusts means");
  refuse(has_ratio && study.covariate, "ratios", "covariate", "CUPED adjusts means");
  refuse(study.retention && study.quantile, "retention", "quantile", "each unit is only 0 or 1");
  refuse(study.retention && is_capped(study), "retention", "cap", "each unit is only 0 or 1");
  refuse(study.retention && has_ratio, "retention", "ratios", "retention is of one column");
  refuse(study.retention && study.skip_missing, "retention", "skip_missing",
         "the units with no value are those that did not return");
}

/// The same for a study of tables, before any is opened.
inline void check_study(const Study& study, bool has_exposures) {
  require_of("window", !study.window || study.date, "needs " + option("date"));
  require_of("exposed", !study.exposed || study.date, "needs " + option("date"));
  check_method(study);
  require_of("since", !counts_from_instant(study) || study.date, "needs " + option("date"));
  require_of("window", !study.window || study.window->to >= 0 || study.exposed || has_exposures,
             "lies before the exposure, so it needs " + option("exposed"));
  require_of("exposures", !has_exposures || study.unit,
             "needs " + option("unit") + ", the column of ids that both tables have");
  static_cast<void>(cell_options(study));
}

}  // namespace bsi::detail::tabular
