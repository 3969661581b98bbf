#include "cli/scorecard/options.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/clauses.hpp"
#include "csv/library.hpp"

namespace bsi::apps {
namespace {

constexpr std::array own_options{
    Option{"--unit", "COL", "the column of ids; without it, each row is a unit"},
    Option{"--group", "COL", "the column that names each unit's group"},
    Option{"--control", "NAME", "the group that the others are compared with"},
    Option{"--metric", "COL...", "the columns to compare, as in 'a b' or 'a,b'; may repeat", true},
    Option{"--ratio", "NUM/DEN", "one column's total over another's, as in 'clicks/views'; may repeat", true},
    Option{"--quantile", "Q", "compare this quantile of each metric, as in 0.5, and not its mean"},
    Option{"--cap", "Q", "lower the values above this quantile of all the units to it, as in 0.99"},
    Option{"--covariate", "COL", "a column from before the experiment, to cut variance by CUPED"},
    Option{"--sequential", "N", "a test that survives peeking, and is tightest near N units in all"},
    Option{"--skip-missing", "", "leave a unit out of a metric that it has no value for"},
    Option{"--date", "COL", "the column of each row's day; rows count from the day of exposure"},
    Option{"--exposed", "COL", "the column of exposures; without it, a unit's first date"},
    Option{"--window", "FROM..TO", "count only these days after each unit's exposure, as in 0..6"},
    Option{"--retention", "",
           "compare the share of units that have a day in the window whose total is not 0"},
    Option{"--overlap", "RULE", "for a unit in two groups: error (the default), drop or first"},
    Option{"--by", "COL", "a scorecard for each value of this column"},
    Option{"--where", "COND", "keep the units that pass, as in 'age<30' or 'channel!=Web'; may repeat", true},
    Option{"--or", "COND", "or those that pass this; joins the condition before it", true},
    Option{"--share", "NAME=N", "a group's planned share, if the split is not even; one for each", true},
    Option{"--format", "NAME", "table (the default), csv or html"},
    Option{"--help", "", "print this page"},
};

// A comma before a space is part of a name, as in "Revenue, net".
[[nodiscard]] std::vector<std::string> split_names(const std::vector<std::string>& lists) {
  std::vector<std::string> names;
  for (const std::string& list : lists) {
    names.emplace_back();
    for (std::size_t at = 0; at < list.size(); ++at) {
      if (list[at] == ',' && list[at + 1] != ' ') {
        names.emplace_back();
      } else {
        names.back() += list[at];
      }
    }
  }
  std::erase(names, "");
  return names;
}

[[nodiscard]] std::map<std::string, double> to_shares(const std::vector<std::string>& texts) {
  std::map<std::string, double> shares;
  for (const std::string& text : texts) {
    const std::size_t equals = text.rfind('=');
    const char* const end = text.data() + text.size();
    double share = 0;
    if (equals == std::string::npos || std::from_chars(text.data() + equals + 1, end, share).ptr != end ||
        !std::isfinite(share) || share < 0) {
      throw UsageError("--share takes a group and a number from 0 up, as in control=90, not " +
                       in_quotes(text));
    }
    if (!shares.emplace(with_plain_spaces(text.substr(0, equals)), share).second) {
      throw UsageError("--share is given twice for " + in_quotes(text.substr(0, equals)));
    }
  }
  if (!shares.empty() && std::ranges::all_of(shares, [](const auto& each) { return each.second == 0; })) {
    throw UsageError("--share gives every group 0; at least one needs a positive number");
  }
  return shares;
}

template <class Number>
requires std::is_arithmetic_v<Number>
[[nodiscard]] std::optional<Number> to_number(std::string_view text) noexcept {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

// With spaces around it, the stroke that divides may stand among others, as in "km/h / trips".
[[nodiscard]] PlannedRatio to_ratio(const std::string& text) {
  const std::string_view stroke = text.find(" / ") != std::string::npos ? " / " : "/";
  const std::size_t at = text.find(stroke);
  if (at == std::string::npos || at == 0 || at + stroke.size() == text.size() || at != text.rfind(stroke)) {
    throw UsageError("--ratio takes two columns, as in clicks/views, not " + in_quotes(text) +
                     ". If a name has a stroke, put spaces around the one that divides");
  }
  return {text, text.substr(0, at), text.substr(at + stroke.size())};
}

[[nodiscard]] bsi::Window to_window(std::string_view text) {
  const std::size_t dots = text.find("..");
  const auto from = to_number<std::int64_t>(text.substr(0, dots));
  const auto to =
      dots == std::string_view::npos ? std::nullopt : to_number<std::int64_t>(text.substr(dots + 2));
  if (!from || !to)
    throw UsageError("--window takes two whole numbers of days, as in 0..6 or 7..7, not " + in_quotes(text));
  return {*from, *to};
}

[[nodiscard]] Settings to_settings(const CommandLine& command_line) {
  Settings settings{.retention = command_line.has("--retention"),
                    .skip_missing = command_line.has("--skip-missing"),
                    .has_ratio = command_line.has("--ratio"),
                    .has_covariate = command_line.has("--covariate"),
                    .has_date = command_line.has("--date"),
                    .has_exposed = command_line.has("--exposed")};
  // The check refuses NaN, and says what the option takes.
  if (const auto text = command_line.value("--cap"))
    settings.cap = to_number<double>(*text).value_or(std::nan(""));
  if (const auto text = command_line.value("--quantile"))
    settings.quantile = to_number<double>(*text).value_or(std::nan(""));
  if (const auto text = command_line.value("--window")) settings.window = to_window(*text);
  if (const auto text = command_line.value("--sequential")) {
    settings.planned_units = to_number<std::uint64_t>(*text).value_or(0);
    if (settings.planned_units == 0)
      throw UsageError("--sequential takes the planned number of units, such as 50000, not " +
                       in_quotes(*text));
  }
  const auto overlap = command_line.choice("--overlap", {"error", "drop", "first"});
  settings.overlap = overlap == "drop"    ? OverlapRule::drop
                     : overlap == "first" ? OverlapRule::first
                                          : OverlapRule::error;
  settings.check();
  return settings;
}

}  // namespace

std::span<const Option> scorecard_options() noexcept { return own_options; }

Plan to_plan(const CommandLine& command_line) {
  std::vector<PlannedRatio> ratios;
  for (const std::string& text : command_line.values("--ratio")) ratios.push_back(to_ratio(text));
  return {.unit = command_line.value("--unit"),
          .group = command_line.value("--group").value_or(""),
          .control = with_plain_spaces(command_line.value("--control").value_or("")),
          .metrics = split_names(command_line.values("--metric")),
          .covariate = command_line.value("--covariate"),
          .clauses = parse_clauses(command_line),
          .shares = to_shares(command_line.values("--share")),
          .ratios = ratios,
          .by = command_line.value("--by"),
          .date = command_line.value("--date"),
          .exposed = command_line.value("--exposed"),
          .settings = to_settings(command_line)};
}

}  // namespace bsi::apps
