// Runs the built scorecard program, and reads its CSV.
#pragma once

#include <cstddef>
#include <map>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "tests/program.hpp"

namespace bsi::apps {

[[nodiscard]] inline Outcome run_scorecard(const std::string& arguments, std::string_view input = "") {
  return run_command("scorecard", arguments, input);
}

// The cells of a CSV row that are not empty, by their columns' names.
using Figures = std::map<std::string, double>;

// The rows, by "metric/group", or by "metric/group/segment".
[[nodiscard]] inline std::map<std::string, Figures> scores(const std::string& arguments,
                                                           std::string_view input = "") {
  const Outcome outcome = run_scorecard(arguments + " --format csv", input);
  EXPECT_EQ(outcome.status, 0) << outcome.errors;
  std::map<std::string, Figures> rows;
  std::vector<std::string> names;
  std::istringstream lines(outcome.output);
  for (std::string line; std::getline(lines, line);) {
    std::vector<std::string> cells;
    std::istringstream stream(line);
    for (std::string cell; std::getline(stream, cell, ',');) cells.push_back(cell);
    if (names.empty()) {
      names = cells;
      continue;
    }
    const std::string row =
        cells[0] + '/' + cells[1] + (cells.size() == names.size() ? '/' + cells.back() : "");
    for (std::size_t index = 2; index + 1 < names.size(); ++index) {
      if (!cells.at(index).empty()) rows[row][names.at(index)] = std::stod(cells[index]);
    }
  }
  return rows;
}

}  // namespace bsi::apps
