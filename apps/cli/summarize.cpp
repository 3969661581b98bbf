// `bsi summarize`: counts and sums a column of a table with bit-sliced vectors.

#include <array>
#include <cstdint>
#include <iostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <bsi/study/detail/check.hpp>

#include "cli/commands.hpp"
#include "cli/summarize/query.hpp"
#include "cli/summarize/showcase.hpp"
#include "cli/table_flags.hpp"

namespace bsi::apps {
namespace {

constexpr std::uint32_t default_users = 10'000'000;
constexpr std::uint32_t most_users = 100'000'000;  // The row-wise side then needs about 8 GB.

constexpr std::array summarize_options{
    Option{"--value", "COL", "the column to sum"},
    Option{"--key", "COL", "the column of ids; without it, each row is its own key"},
    Option{"--times", "COL", "multiply each key's value by its total in this column"},
    Option{"--where", "COND", "keep the keys that pass, as in 'price<100' or 'channel!=Web'; may repeat",
           true},
    Option{"--or", "COND", "or those that pass this; joins the condition before it", true},
    Option{"--by", "COL", "print one row for each value of this column"},
    Option{"--format", "NAME", "table (the default) or csv"},
    Option{"--users", "N", "without FILE: how many users to generate"},
    Option{"--help", "", "print this page"},
};

void print_summarize_help() {
  std::cout
      << "Usage: bsi summarize FILE [--key COL] --value COL [--times COL] [--where COND]... [--by COL]\n"
         "       bsi summarize [--users N]\n\n"
         "Totals each column per key, applies the conditions and the product to those\n"
         "totals, and prints the number of keys and their exact sum, mean, min, median and max.\n"
         "FILE is a text table, or - for standard input.\n"
      << condition_help << "Without FILE, compares bsi with a hash join on 10 million generated users.\n\n"
      << describe_table_options(summarize_options);
}

void summarize_file(const CommandLine& command_line, Notes& notes) {
  const std::string& file = command_line.file();
  if (command_line.has("--users")) throw UsageError("--users applies only without a FILE");
  const bool as_csv = command_line.choice("--format", {"table", "csv"}) == "csv";
  const Study reading = to_reading_study(command_line);
  const CellOptions options = cell_options(reading);
  const Query query{.key = command_line.value("--key"),
                    .value = command_line.value("--value").value_or(""),
                    .times = command_line.value("--times"),
                    .by = command_line.value("--by"),
                    .clauses = parse_clauses(reading.where)};
  CsvTable source(file, query.possible_names(), to_table_options(command_line));
  if (query.value.empty())
    throw UsageError("name the column to sum with --value. " + source.describe_columns());
  Grid grid = summarize(source, query, options, notes);
  if (!as_csv && !grid.rows.empty() && grid.rows.back().front().empty()) grid.rows.back().front() = "(empty)";
  (as_csv ? write_csv : write_aligned)(std::cout, grid);
}

}  // namespace

void run_summarize(std::span<const std::string> arguments, Notes& notes) {
  const CommandLine command_line = table_command_line(arguments, summarize_options);
  if (command_line.has("--help")) {
    print_summarize_help();
  } else if (!command_line.operands().empty()) {
    summarize_file(command_line, notes);
  } else if (command_line.option_count() == command_line.values("--users").size()) {
    run_showcase(command_line.number("--users", 1, most_users).value_or(default_users), std::cout);
  } else {
    throw UsageError("these options need a FILE, or - for standard input");
  }
}

}  // namespace bsi::apps
