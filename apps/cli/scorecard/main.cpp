// scorecard: compares the groups of an A/B test with bit-sliced vectors. See docs/examples.md.

#include <iostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <bsi/study/detail/page.hpp>
#include <bsi/study/detail/tables.hpp>
#include <bsi/table/detail/grid.hpp>
#include "cli/clauses.hpp"
#include "cli/command_line.hpp"
#include "cli/keyed_table.hpp"
#include "cli/program.hpp"
#include "cli/scorecard/analysis.hpp"
#include "cli/scorecard/options.hpp"
#include "csv/library.hpp"

namespace bsi::apps {
namespace {

constexpr std::string_view program = "scorecard";

void print_help() {
  std::cout << "Usage: scorecard FILE [--unit COL] --group COL --control NAME --metric COL...\n"
               "                 [--ratio NUM/DEN]... [OPTION]...\n\n"
               "Totals each metric per unit, and compares each group's mean with the control's by\n"
               "Welch's test. A unit with no value counts as 0. FILE is a text table, or - for\n"
               "standard input.\n"
            << condition_help << '\n'
            << describe_options(scorecard_options()) << "\nFor a file that cannot be read unaided:\n"
            << describe_options(reading_options());
}

void score_file(const CommandLine& command_line) {
  const std::string& file = command_line.file();
  const auto format = command_line.choice("--format", {"table", "csv", "html"});
  const ReadOptions options = to_read_options(command_line);
  Plan plan = to_plan(command_line);
  plan.settings.with_trend = format == "html";
  if (plan.group.empty() || (plan.metrics.empty() && plan.ratios.empty())) {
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
    write_csv(std::cout, full_grid(results));
  } else if (format == "html") {
    write_page(std::cout, results);
  } else {
    write_text(std::cout, results);
  }
}

void run(std::span<const std::string> arguments) {
  std::vector<Option> options(scorecard_options().begin(), scorecard_options().end());
  options.insert(options.end(), reading_options().begin(), reading_options().end());
  const CommandLine command_line(arguments, options);
  if (command_line.has("--help")) {
    print_help();
  } else {
    score_file(command_line);
  }
}

}  // namespace
}  // namespace bsi::apps

int main(int count, char** arguments) {
  return bsi::apps::exit_status_of(bsi::apps::program, [&] {
    bsi::apps::run(std::vector<std::string>(arguments + 1, arguments + count));
  });
}
