#include "cli/command_line.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <iostream>

#include <bsi/table/detail/text.hpp>
#include "csv/library.hpp"

namespace bsi::apps {
namespace {

constexpr std::array table_options{
    Option{"--delimiter", "NAME", "comma, semicolon, tab, spaces, wide-spaces, or a character"},
    Option{"--decimal", "MARK", "point or comma: how to read 1.234 and 1,234"},
    Option{"--dates", "ORDER", "dmy, mdy or ymd: how to read 01/02/03"},
    Option{"--encoding", "NAME", "the file's encoding, such as cp1251 or shift_jis"},
    Option{"--header-line", "N", "the line that holds the column names, or 0 if none does"},
    Option{"--missing", "TEXT", "read TEXT, such as UNKNOWN, as an empty cell; may repeat", true},
    Option{"--round", "N", "round each cell to N decimals, halves away from zero"},
    Option{"--ragged", "", "let rows leave out empty cells at their end"},
};

[[nodiscard]] const Option& find_option(std::span<const Option> options, std::string_view name) {
  std::string known;
  for (const Option& option : options) {
    if (option.name == name) {
      return option;
    }
    known += known.empty() ? "" : ", ";
    known += option.name;
  }
  throw UsageError("unknown option " + in_quotes(name) + ". The options are " + known);
}

[[nodiscard]] Delimiter to_delimiter(const std::string& text) {
  constexpr std::array<std::pair<std::string_view, Delimiter>, 6> named{{
      {"comma", {','}},
      {"semicolon", {';'}},
      {"tab", {'\t'}},
      {"\\t", {'\t'}},
      {"spaces", {' '}},
      {"wide-spaces", {' ', true}},
  }};
  for (const auto& [name, delimiter] : named) {
    if (is_word(text, name)) {
      return delimiter;
    }
  }
  if (text.size() != 1 || text.find_first_of("\"\r\n") != std::string::npos) {
    throw UsageError(
        "--delimiter takes comma, semicolon, tab, spaces, wide-spaces or one ASCII "
        "character other than a quote, not " +
        in_quotes(text));
  }
  return Delimiter{text.front()};
}

}  // namespace

CommandLine::CommandLine(std::span<const std::string> arguments, std::span<const Option> options) {
  bool options_ended = false;
  for (std::size_t index = 0; index < arguments.size(); ++index) {
    const std::string& argument = arguments[index];
    if (options_ended || argument.size() < 2 || argument.front() != '-') {
      operands_.push_back(argument);
      continue;
    }
    if (argument == "--") {
      options_ended = true;
      continue;
    }
    const std::size_t equals = argument.find('=');
    const std::string name = argument == "-h" ? "--help" : argument.substr(0, equals);
    const Option& option = find_option(options, name);
    if (!option.repeatable && has(name)) {
      throw UsageError(name + " is given twice");
    }
    const bool is_switch = option.placeholder.empty();
    std::string text;
    if (equals != std::string::npos) {
      text = argument.substr(equals + 1);
    } else if (!is_switch && index + 1 < arguments.size() && !arguments[index + 1].starts_with("--")) {
      text = arguments[++index];
    }
    if (text.empty() != is_switch) {
      throw UsageError(name + (is_switch ? " takes no value" : " needs a value"));
    }
    given_.emplace_back(name, text);
    while (option.placeholder.ends_with("...") && index + 1 < arguments.size() &&
           !arguments[index + 1].starts_with('-')) {
      given_.emplace_back(name, arguments[++index]);
    }
  }
}

const std::string& CommandLine::file() const {
  if (operands_.empty()) {
    throw UsageError("name a FILE before the options, or - for standard input");
  }
  if (operands_.size() > 1) {
    throw UsageError("expected one FILE, but " + in_quotes(operands_[1]) + " follows " +
                     in_quotes(operands_[0]));
  }
  return operands_.front();
}

std::vector<std::string> CommandLine::values(std::string_view name) const {
  std::vector<std::string> found;
  for (const auto& [given_name, text] : given_) {
    if (given_name == name) {
      found.push_back(text);
    }
  }
  return found;
}

std::optional<std::string> CommandLine::value(std::string_view name) const {
  const std::vector<std::string> found = values(name);
  return found.empty() ? std::nullopt : std::optional(found.front());
}

std::optional<std::uint32_t> CommandLine::number(std::string_view name, std::uint32_t least,
                                                 std::uint32_t most) const {
  const std::optional<std::string> text = value(name);
  if (!text) {
    return std::nullopt;
  }
  if (text->size() <= most_code_decimals && std::all_of(text->begin(), text->end(), is_digit)) {
    if (const std::uint64_t parsed = std::stoull(*text); parsed >= least && parsed <= most) {
      return static_cast<std::uint32_t>(parsed);
    }
  }
  throw UsageError(std::string(name) + " takes a whole number from " + std::to_string(least) + " to " +
                   std::to_string(most) + ", not " + in_quotes(*text));
}

std::optional<std::string_view> CommandLine::choice(std::string_view name,
                                                    const std::vector<std::string_view>& words) const {
  const std::optional<std::string> text = value(name);
  if (!text) {
    return std::nullopt;
  }
  std::string known;
  for (const std::string_view word : words) {
    if (is_word(*text, word)) {
      return word;
    }
    known += known.empty() ? "" : " or ";
    known += word;
  }
  throw UsageError(std::string(name) + " takes " + known + ", not " + in_quotes(*text));
}

std::string describe_options(std::span<const Option> options) {
  constexpr std::size_t help_column = 21;  // Just past the longest option with its placeholder.
  std::string text;
  for (const Option& option : options) {
    std::string line = "  " + std::string(option.name) + ' ' + std::string(option.placeholder);
    line.resize(std::max(help_column, line.size() + 1), ' ');
    text += line + std::string(option.help) + '\n';
  }
  return text;
}

std::span<const Option> reading_options() noexcept { return table_options; }

ReadOptions to_read_options(const CommandLine& command_line) {
  ReadOptions options;
  options.table.encoding = command_line.value("--encoding").value_or("");
  if (const std::optional<std::string> delimiter = command_line.value("--delimiter")) {
    options.table.layout.delimiter = to_delimiter(*delimiter);
  }
  options.table.layout.header_line = command_line.number("--header-line", 0, most_row_bytes);
  options.table.ragged = command_line.has("--ragged");
  if (isatty(STDERR_FILENO) != 0) {
    options.table.progress.terminal = &std::cerr;
  }
  if (const auto mark = command_line.choice("--decimal", {"point", "comma"})) {
    options.cells.mark = *mark == "point" ? DecimalMark::point : DecimalMark::comma;
  }
  if (const auto order = command_line.choice("--dates", {"dmy", "mdy", "ymd"})) {
    options.cells.date_order = *order == "dmy"   ? DateOrder::dmy
                               : *order == "mdy" ? DateOrder::mdy
                                                 : DateOrder::ymd;
  }
  if (const auto decimals = command_line.number("--round", 0, most_code_decimals)) {
    options.cells.round_to = static_cast<std::int32_t>(*decimals);
  }
  options.cells.missing = command_line.values("--missing");
  return options;
}

}  // namespace bsi::apps
