#include "cli/command_line.hpp"

#include <algorithm>
#include <limits>

#include <bsi/table/detail/text.hpp>
#include "csv/library.hpp"

namespace bsi::apps {
namespace {

[[nodiscard]] const Option& find_option(std::span<const Option> options, std::string_view name) {
  std::string known;
  for (const Option& own : options) {
    if (own.name == name) {
      return own;
    }
    known += known.empty() ? "" : ", ";
    known += own.name;
  }
  throw UsageError("unknown option " + in_quotes(name) + ". The options are " + known);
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
    const Option& own = find_option(options, name);
    if (!own.repeatable && has(name)) {
      throw UsageError(name + " is given twice");
    }
    const bool is_switch = own.placeholder.empty();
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
    while (own.placeholder.ends_with("...") && index + 1 < arguments.size() &&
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
  if (text->size() <= std::numeric_limits<std::uint64_t>::digits10 &&
      std::all_of(text->begin(), text->end(), is_digit)) {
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
  for (const Option& own : options) {
    std::string line = "  " + std::string(own.name) + ' ' + std::string(own.placeholder);
    line.resize(std::max(help_column, line.size() + 1), ' ');
    text += line + std::string(own.help) + '\n';
  }
  return text;
}

}  // namespace bsi::apps
