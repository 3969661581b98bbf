// Prints a table of results, for people or as CSV.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

/// Text may come from the user's file, so CSV guards it. Numbers are ours, and align to the right.
enum class Content : std::uint8_t { text, number };

struct GridColumn {
  std::string name;
  Content content = Content::number;
};

struct Grid {
  std::vector<GridColumn> columns;
  std::vector<std::vector<std::string>> rows;  ///< One cell for each column.
  std::vector<std::string> notes{};            ///< For standard error.
};

/// The shortest text that reads back as the number.
[[nodiscard]] inline std::string format_real(double number) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), number).ptr};
}

/// Text as a CSV cell. A leading apostrophe keeps a spreadsheet from running it as a formula.
[[nodiscard]] inline std::string csv_text(std::string_view text) {
  const bool is_formula =
      trimmed(text).find_first_of("=+-@") == 0 || text.starts_with('\t') || text.starts_with('\r');
  std::string cell = is_formula ? "'" : "";
  for (const char character : text) {
    cell.append(character == '"' ? 2 : 1, character);
  }
  // Semicolons and tabs too, since some spreadsheets split at them.
  const bool needs_quotes =
      text.find_first_of(",;\t\"\r\n") != std::string_view::npos || trimmed(text) != text;
  return needs_quotes ? '"' + cell + '"' : cell;
}

inline void write_csv(std::ostream& output, const Grid& report) {
  for (std::size_t index = 0; index < report.columns.size(); ++index) {
    output << (index == 0 ? "" : ",") << csv_text(report.columns[index].name);
  }
  output << '\n';
  for (const std::vector<std::string>& row : report.rows) {
    for (std::size_t index = 0; index < row.size(); ++index) {
      const bool is_text = report.columns[index].content == Content::text;
      output << (index == 0 ? "" : ",") << (is_text ? csv_text(row[index]) : row[index]);
    }
    output << '\n';
  }
}

inline void write_aligned(std::ostream& output, const Grid& report) {
  const auto width_of = [](std::string_view text) {
    return text.size() - static_cast<std::size_t>(std::count_if(text.begin(), text.end(), is_continuation));
  };
  std::vector<std::string> names;
  std::vector<std::size_t> widths;
  for (const GridColumn& column : report.columns) {
    names.push_back(column.name);
    widths.push_back(width_of(column.name));
  }
  for (const std::vector<std::string>& row : report.rows) {
    for (std::size_t index = 0; index < row.size(); ++index)
      widths[index] = std::max(widths[index], width_of(row[index]));
  }
  const auto write_row = [&](const std::vector<std::string>& row) {
    std::string line;
    for (std::size_t index = 0; index < row.size(); ++index) {
      const std::string padding(widths[index] - width_of(row[index]), ' ');
      const bool is_text = report.columns[index].content == Content::text;
      line += index == 0 ? "" : "  ";
      line += is_text ? printable(row[index]) + padding : padding + row[index];
    }
    output << line.erase(line.find_last_not_of(' ') + 1) << '\n';
  };
  write_row(names);
  for (const std::vector<std::string>& row : report.rows) {
    write_row(row);
  }
}

}  // namespace bsi::detail::tabular
