// summarize: counts and sums the columns of a table with bit-sliced vectors. See docs/examples.md.

#include <array>
#include <cstdint>
#include <iostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <bsi/table/detail/grid.hpp>
#include "cli/clauses.hpp"
#include "cli/command_line.hpp"
#include "cli/keyed_table.hpp"
#include "cli/program.hpp"
#include "cli/summarize/query.hpp"
#include "cli/summarize/showcase.hpp"
#include "csv/library.hpp"

namespace bsi::apps {
namespace {

constexpr std::string_view program = "summarize";
constexpr std::uint32_t default_users = 10'000'000;
constexpr std::uint32_t most_users = 100'000'000;  // The row-wise side then needs about 8 GB.

constexpr std::array own_options{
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

void print_help() {
  std::cout << "Usage: summarize FILE [--key COL] --value COL [--times COL] [--where COND]... [--by COL]\n"
               "       summarize [--users N]\n\n"
               "Totals each column per key, applies the conditions and the product to those\n"
               "totals, and prints the number of keys and their exact sum, mean, min, median and max.\n"
               "FILE is a text table, or - for standard input.\n"
            << condition_help
            << "Without FILE, compares bsi with a hash join on 10 million generated users.\n\n"
            << describe_options(own_options) << "\nFor a file that cannot be read unaided:\n"
            << describe_options(reading_options());
}

[[nodiscard]] Query to_query(const CommandLine& command_line) {
  return {.key = command_line.value("--key"),
          .value = command_line.value("--value").value_or(""),
          .times = command_line.value("--times"),
          .by = command_line.value("--by"),
          .clauses = parse_clauses(command_line)};
}

void summarize_file(const CommandLine& command_line) {
  const std::string& file = command_line.file();
  if (command_line.has("--users")) throw UsageError("--users applies only without a FILE");
  const bool as_csv = command_line.choice("--format", {"table", "csv"}) == "csv";
  const ReadOptions options = to_read_options(command_line);
  const Query query = to_query(command_line);
  if (query.value.empty()) {
    throw UsageError("name the column to sum with --value. " +
                     TableReader(file, {}, options.table).describe_columns());
  }

  const KeyedTable table = load_table(file, query.columns(), options);
  print_notes(program, table.notes);
  Grid report = summarize(table, query);
  print_notes(program, report.notes);
  if (!as_csv && !report.rows.empty() && report.rows.back().front().empty())
    report.rows.back().front() = "(empty)";
  (as_csv ? write_csv : write_aligned)(std::cout, report);
}

void run(std::span<const std::string> arguments) {
  std::vector<Option> options(own_options.begin(), own_options.end());
  options.insert(options.end(), reading_options().begin(), reading_options().end());
  const CommandLine command_line(arguments, options);
  if (command_line.has("--help")) {
    print_help();
  } else if (!command_line.operands().empty()) {
    summarize_file(command_line);
  } else if (command_line.option_count() == command_line.values("--users").size()) {
    run_showcase(command_line.number("--users", 1, most_users).value_or(default_users), std::cout);
  } else {
    throw UsageError("these options need a FILE, or - for standard input");
  }
}

}  // namespace
}  // namespace bsi::apps

int main(int count, char** arguments) {
  return bsi::apps::exit_status_of(bsi::apps::program, [&] {
    bsi::apps::run(std::vector<std::string>(arguments + 1, arguments + count));
  });
}
