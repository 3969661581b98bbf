// The conditions of --where and --or.
#pragma once

#include <bsi/table/detail/condition.hpp>

#include "cli/command_line.hpp"
#include "csv/library.hpp"

namespace bsi::apps {

/// Throws `UsageError`.
[[nodiscard]] inline std::vector<Clause> parse_clauses(const CommandLine& command_line) {
  std::vector<Clause> clauses;
  for (const auto& [name, text] : command_line.given()) {
    if (name == "--where") {
      clauses.emplace_back();
    } else if (name != "--or") {
      continue;
    }
    if (clauses.empty()) throw UsageError("--or joins the condition before it, so a --where must come first");
    clauses.back().push_back(parse_condition(text));
  }
  return clauses;
}

inline void request_columns(const std::vector<Clause>& clauses, ColumnRequest& request) {
  for (const Clause& clause : clauses) {
    for (const Condition& condition : clause) {
      (condition.is_numeric() ? request.tested : request.texts).push_back(condition.column);
    }
  }
}

/// The lines of help on conditions.
inline constexpr std::string_view condition_help =
    "A condition compares a column with a number, a date or text by <, <=, >, >=, = or !=,\n"
    "or is 'COL in (a,b)', 'COL not in (a,b)', 'COL is empty' or 'COL is not empty'.\n";

}  // namespace bsi::apps
