// The options that every command on a text table takes: how to read it, and the conditions.
#pragma once

#include <unistd.h>

#include <array>
#include <iostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <bsi/study/options.hpp>

#include "cli/command_line.hpp"
#include "csv/csv_table.hpp"

namespace bsi::apps {

inline constexpr std::array reading_options{
    Option{"--delimiter", "NAME", "comma, semicolon, tab, spaces, wide-spaces, or a character"},
    Option{"--decimal", "MARK", "point or comma: how to read 1.234 and 1,234"},
    Option{"--dates", "ORDER", "dmy, mdy or ymd: how to read 01/02/03"},
    Option{"--encoding", "NAME", "the file's encoding, such as cp1251 or shift_jis"},
    Option{"--header-line", "N", "the line that holds the column names, or 0 if none does"},
    Option{"--missing", "TEXT", "read TEXT, such as UNKNOWN, as an empty cell; may repeat", true},
    Option{"--round", "N", "round each cell to N decimals, halves away from zero"},
    Option{"--ragged", "", "let rows leave out empty cells at their end"},
};

inline constexpr std::string_view condition_help =
    "A condition compares a column with a number, a date or text by <, <=, >, >=, = or !=,\n"
    "or is 'COL in (a,b)', 'COL not in (a,b)', 'COL is empty' or 'COL is not empty'.\n"
    "In place of a column, a measure says how an id's rows become one value: sum(COL),\n"
    "min, max, mean, first, last, any(COL), any(COND), count(), count(COL) or count(COND).\n";

/// Takes a command's own options, and `reading_options`.
[[nodiscard]] inline CommandLine table_command_line(std::span<const std::string> arguments,
                                                    std::span<const Option> own) {
  std::vector<Option> options(own.begin(), own.end());
  options.insert(options.end(), reading_options.begin(), reading_options.end());
  return {arguments, options};
}

[[nodiscard]] inline std::string describe_table_options(std::span<const Option> own) {
  return describe_options(own) + "\nFor a file that cannot be read unaided:\n" +
         describe_options(reading_options);
}

/// Progress is on if standard error is a terminal.
[[nodiscard]] inline TableOptions to_table_options(const CommandLine& command_line) {
  TableOptions options =
      table_options(command_line.value("--delimiter"), command_line.value("--encoding"),
                    command_line.number("--header-line", 0, most_row_bytes), command_line.has("--ragged"));
  if (isatty(STDERR_FILENO) != 0) options.progress.terminal = &std::cerr;
  return options;
}

/// A study with only those fields that say how to read cells, and its conditions.
[[nodiscard]] inline Study to_reading_study(const CommandLine& command_line) {
  Study study{.missing = command_line.values("--missing"),
              .decimal = command_line.value("--decimal"),
              .dates = command_line.value("--dates")};
  if (const auto decimals = command_line.number("--round", 0, 18))
    study.round = static_cast<std::int32_t>(*decimals);
  for (const auto& [name, text] : command_line.given()) {
    if (name == "--where") study.where.emplace_back(text);
    if (name != "--or") continue;
    if (study.where.empty())
      throw UsageError("--or joins the condition before it, so a --where must come first");
    study.where.back().conditions.push_back(text);
  }
  return study;
}

}  // namespace bsi::apps
