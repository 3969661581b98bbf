// Asks the built programs about small tables, and shortens their answers.
#pragma once

#include <cstddef>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "tests/program.hpp"

namespace bsi::apps {

/// A table whose column `x` has the given cells. Its column `n` is 1, 2, 4 and so on, so a sum of that shows
/// which rows passed, and its column `arm` is "a".
[[nodiscard]] inline std::string table_of(const std::vector<std::string_view>& cells) {
  std::string table = "x,n,arm\n";
  for (std::size_t row = 0; row < cells.size(); ++row) {
    table += '"' + std::string(cells[row]) + "\"," + std::to_string(1U << row) + ",a\n";
  }
  return table;
}

/// Two cells of each row of a program's CSV, as "first=second" with spaces between rows; or its error.
[[nodiscard]] inline std::string cell_pairs(const Outcome& outcome, std::size_t first, std::size_t second) {
  if (outcome.status != 0) return outcome.errors;
  std::istringstream lines(outcome.output.substr(outcome.output.find('\n') + 1));
  std::string text;
  for (std::string line; std::getline(lines, line);) {
    std::vector<std::string> cells(1);
    bool is_quoted = false;
    for (const char character : line) {
      if (character == '"') {
        is_quoted = !is_quoted;
      } else if (character == ',' && !is_quoted) {
        cells.emplace_back();
      } else {
        cells.back() += character;
      }
    }
    text += (text.empty() ? "" : " ") + cells.at(first) + '=' + cells.at(second);
  }
  return text;
}

[[nodiscard]] inline Outcome summarize_table(std::string_view table, const std::string& options) {
  return run_command("summarize", "- --format csv " + options, table);
}

[[nodiscard]] inline Outcome score_table(std::string_view table, const std::string& options) {
  return run_command("scorecard", "- --group arm " + options, table);
}

/// Each group and its sum, as "a=1 b=2"; or the error.
[[nodiscard]] inline std::string sums_of(std::string_view table, const std::string& options) {
  return cell_pairs(summarize_table(table, options), 0, 2);
}

/// Each arm and its mean; or the error.
[[nodiscard]] inline std::string means_of(std::string_view table, const std::string& options) {
  return cell_pairs(score_table(table, "--format csv " + options), 1, 3);
}

/// The sum of `n` over the rows that pass; or the error.
[[nodiscard]] inline std::string passing(std::string_view table, std::string_view condition,
                                         const std::string& more = "") {
  const std::string sums = sums_of(table, "--value n --where " + shell_word(condition) + ' ' + more);
  return sums.starts_with("all=") ? sums.substr(sums.find('=') + 1) : sums;
}

[[nodiscard]] inline std::string notes_of(std::string_view table, const std::string& options) {
  return summarize_table(table, options).errors;
}

}  // namespace bsi::apps
