// `bsi scorecard`: turns the options into a study, and prints its results.

#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iostream>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include <bsi/study/detail/page.hpp>
#include <bsi/study/detail/rows.hpp>
#include <bsi/study/detail/table_study.hpp>

#include "cli/commands.hpp"
#include "cli/table_flags.hpp"

namespace bsi::apps {
namespace {

constexpr std::array scorecard_options{
    Option{"--unit", "COL", "the column of ids; without it, each row is a unit"},
    Option{"--group", "COL", "the column that names each unit's group"},
    Option{"--control", "NAME", "the group that the others are compared with"},
    Option{"--exposures", "FILE", "a second table, which says who is in which group"},
    Option{"--metric", "COL...", "the columns to compare, as in 'a b' or 'a,b'; may repeat", true},
    Option{"--ratio", "NUM/DEN", "one column's total over another's, as in 'clicks/views'; may repeat", true},
    Option{"--quantile", "Q", "compare this quantile of each metric, as in 0.5, and not its mean"},
    Option{"--cap", "Q", "lower the values above this quantile of all the units to it, as in 0.99"},
    Option{"--cap-denominator", "", "cap a ratio's denominator too, at its own quantile"},
    Option{"--covariate", "COL", "a column from before the experiment, to cut variance by CUPED"},
    Option{"--sequential", "N", "a test that survives peeking, and is tightest near N units in all"},
    Option{"--confidence", "C", "that of the intervals; 0.95 by default"},
    Option{"--skip-missing", "", "leave a unit out of a metric that it has no value for"},
    Option{"--date", "COL", "the column of each row's day; rows count from the day of exposure"},
    Option{"--exposed", "COL", "the column of exposures; without it, a unit's first date"},
    Option{"--since", "START", "rows count from the day (the default) or the time of exposure"},
    Option{"--window", "FROM..TO", "count only these days after each unit's exposure, as in 0..6"},
    Option{"--retention", "",
           "compare the share of units that have a day in the window whose total is not 0"},
    Option{"--overlap", "RULE", "for a unit in two groups: error (the default), drop or first"},
    Option{"--by", "COL", "a scorecard for each value of this column"},
    Option{"--where", "COND", "keep the units that pass, as in 'age<30' or 'channel!=Web'; may repeat", true},
    Option{"--or", "COND", "or those that pass this; joins the condition before it", true},
    Option{"--share", "NAME=N", "a group's planned share, if the split is not even; one for each", true},
    Option{"--threads", "N", "how many may share the work; 1 by default, or 0 for all"},
    Option{"--format", "NAME", "table (the default), csv or html"},
    Option{"--help", "", "print this page"},
};

void print_scorecard_help() {
  std::cout << "Usage: bsi scorecard FILE [--unit COL] --group COL --control NAME --metric COL...\n"
               "                     [--ratio NUM/DEN]... [OPTION]...\n\n"
               "Totals each metric per unit, and compares each group's mean with the control's by\n"
               "Welch's test. A unit with no value counts as 0. FILE is a text table, or - for\n"
               "standard input.\n"
            << condition_help << '\n'
            << describe_table_options(scorecard_options);
}

// A comma before a space is part of a name, as in "Revenue, net".
[[nodiscard]] std::vector<std::string> split_names(const std::vector<std::string>& lists) {
  std::vector<std::string> names;
  for (const std::string& list : lists) {
    std::size_t start = 0;
    for (const std::size_t comma : places_outside_measures(list, ",")) {
      if (list[comma + 1] == ' ') continue;
      names.push_back(list.substr(start, comma - start));
      start = comma + 1;
    }
    names.push_back(list.substr(start));
  }
  std::erase(names, "");
  return names;
}

// Text that is no number gives `otherwise`, which the study's check refuses with the option's own message.
template <class Number>
requires std::is_arithmetic_v<Number>
[[nodiscard]] std::optional<Number> to_number(const std::optional<std::string>& text,
                                              Number otherwise) noexcept {
  if (!text) return std::nullopt;
  Number number{};
  const auto [end, error] = std::from_chars(text->data(), text->data() + text->size(), number);
  return error == std::errc{} && end == text->data() + text->size() ? number : otherwise;
}

[[nodiscard]] std::map<std::string, double> to_shares(const std::vector<std::string>& texts) {
  std::map<std::string, double> shares;
  for (const std::string& text : texts) {
    const std::size_t equals = text.rfind('=');
    if (equals == std::string::npos)
      throw UsageError("--share takes a group and a number, as in control=90, not " + in_quotes(text));
    if (!shares.emplace(text.substr(0, equals), to_number(text.substr(equals + 1), -1.0).value_or(0)).second)
      throw UsageError("--share is given twice for " + in_quotes(text.substr(0, equals)));
  }
  return shares;
}

[[nodiscard]] Study to_study(const CommandLine& command_line) {
  Study study = to_reading_study(command_line);
  study.unit = command_line.value("--unit");
  study.group = command_line.value("--group").value_or("");
  study.control = command_line.value("--control").value_or("");
  study.metrics = split_names(command_line.values("--metric"));
  for (const std::string& text : command_line.values("--ratio")) study.ratios.emplace_back(text);
  study.covariate = command_line.value("--covariate");
  study.cap = to_number(command_line.value("--cap"), -1.0);
  study.quantile = to_number(command_line.value("--quantile"), -1.0);
  study.sequential = to_number(command_line.value("--sequential"), std::uint64_t{0});
  study.by = command_line.value("--by");
  study.date = command_line.value("--date");
  study.exposed = command_line.value("--exposed");
  if (const auto text = command_line.value("--window")) study.window = parse_window(*text);
  study.retention = command_line.has("--retention");
  study.overlap = command_line.value("--overlap").value_or(study.overlap);
  study.skip_missing = command_line.has("--skip-missing");
  study.shares = to_shares(command_line.values("--share"));
  study.confidence = to_number(command_line.value("--confidence"), -1.0).value_or(study.confidence);
  study.threads = command_line.number("--threads", 0, 1024).value_or(study.threads);
  study.since = command_line.value("--since").value_or(study.since);
  study.cap_denominator = command_line.has("--cap-denominator");
  return study;
}

}  // namespace

void run_scorecard(std::span<const std::string> arguments, Notes& notes) {
  const CommandLine command_line = table_command_line(arguments, scorecard_options);
  if (command_line.has("--help")) return print_scorecard_help();
  const std::string& file = command_line.file();
  const std::optional<std::string> second_file = command_line.value("--exposures");
  if (file == "-" && second_file == "-")
    throw UsageError("only one of the two tables can come from standard input");
  const auto format = command_line.choice("--format", {"table", "csv", "html"});
  const TableOptions options = to_table_options(command_line);
  Study study = to_study(command_line);
  study.trend = format == "html";
  check_study(study, second_file.has_value());

  const std::vector<std::string> names = possible_names(study);
  CsvTable events(file, names, options);
  std::optional<CsvTable> exposures;
  if (second_file) exposures.emplace(*second_file, names, options);
  Results results = score_tables({&events, exposures ? &*exposures : nullptr}, study, notes);
  notes = results.notes;
  results.spelling = Spelling::flags;
  (format == "csv" ? write_rows : format == "html" ? write_page : write_text)(std::cout, results);
}

}  // namespace bsi::apps
