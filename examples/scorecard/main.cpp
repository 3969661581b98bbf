// scorecard: compares the groups of an A/B test with bit-sliced vectors. See docs/examples.md.

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <iostream>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "command/command_line.hpp"
#include "command/condition.hpp"
#include "command/program.hpp"
#include "command/report.hpp"
#include "scorecard/analysis.hpp"
#include "scorecard/page.hpp"
#include "scorecard/tables.hpp"
#include "table/errors.hpp"
#include "table/keyed_table.hpp"

namespace examples {
namespace {

constexpr std::string_view program = "scorecard";

constexpr std::array own_options{
    Option{"--unit", "COL", "the column of ids; without it, each row is a unit"},
    Option{"--group", "COL", "the column that names each unit's group"},
    Option{"--control", "NAME", "the group that the others are compared with"},
    Option{"--metric", "COL...", "the columns to compare, as in 'a b' or 'a,b'; may repeat", true},
    Option{"--covariate", "COL", "a column from before the experiment, to cut variance by CUPED"},
    Option{"--where", "COND", "keep the units that pass, as in 'age<30' or 'channel!=Web'; may repeat", true},
    Option{"--or", "COND", "or those that pass this; joins the condition before it", true},
    Option{"--share", "NAME=N", "a group's planned share, if the split is not even; one for each", true},
    Option{"--format", "NAME", "table (the default), csv or html"},
    Option{"--help", "", "print this page"},
};

void print_help() {
  std::cout << "Usage: scorecard FILE [--unit COL] --group COL --control NAME --metric COL...\n"
               "                 [--covariate COL] [--where COND]... [--format csv|html]\n\n"
               "Totals each metric per unit, and compares each group's mean with the control's by\n"
               "Welch's test. A unit with no value counts as 0. FILE is a text table, or - for\n"
               "standard input.\n"
            << condition_help << '\n'
            << describe_options(own_options) << "\nFor a file that cannot be read unaided:\n"
            << describe_options(reading_options());
}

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

[[nodiscard]] Plan to_plan(const CommandLine& command_line) {
  return {.unit = command_line.value("--unit"),
          .group = command_line.value("--group").value_or(""),
          .control = with_plain_spaces(command_line.value("--control").value_or("")),
          .metrics = split_names(command_line.values("--metric")),
          .covariate = command_line.value("--covariate"),
          .clauses = parse_clauses(command_line),
          .shares = to_shares(command_line.values("--share"))};
}

void score_file(const CommandLine& command_line) {
  const std::string& file = command_line.file();
  const auto format = command_line.choice("--format", {"table", "csv", "html"});
  const ReadOptions options = to_read_options(command_line);
  const Plan plan = to_plan(command_line);
  if (plan.group.empty() || plan.metrics.empty()) {
    throw UsageError(std::string(plan.group.empty() ? "name the column of groups with --group. "
                                                    : "name the columns to compare with --metric. ") +
                     TableReader(file, {}, options.table).describe_columns());
  }

  const KeyedTable table = load_table(file, plan.columns(), options);
  print_notes(program, table.notes);
  if (plan.control.empty()) {
    throw UsageError("name the control with --control. The groups are " +
                     table.text(plan.group).describe_labels());
  }
  const Results results = analyse(table, plan);
  print_notes(program, results.notes);
  if (format == "csv") {
    write_csv(std::cout, full_report(results));
  } else if (format == "html") {
    write_page(std::cout, results);
  } else {
    write_text(std::cout, results);
  }
}

void run(std::span<const std::string> arguments) {
  std::vector<Option> options(own_options.begin(), own_options.end());
  options.insert(options.end(), reading_options().begin(), reading_options().end());
  const CommandLine command_line(arguments, options);
  if (command_line.has("--help")) {
    print_help();
  } else {
    score_file(command_line);
  }
}

}  // namespace
}  // namespace examples

int main(int count, char** arguments) {
  return examples::exit_status_of(
      examples::program, [&] { examples::run(std::vector<std::string>(arguments + 1, arguments + count)); });
}
