// Parses a command line against a list of options, and prints that list as help.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bsi::apps {

struct Option {
  std::string_view name;  ///< With its dashes.
  std::string_view
      placeholder;  ///< What help calls the value; empty for a switch, and ending in ... for a list.
  std::string_view help;
  bool repeatable = false;
};

/// Takes `--name value` and `--name=value` in any order; `--` ends the options. Every failure is a
/// `UsageError`.
class CommandLine {
 public:
  CommandLine(std::span<const std::string> arguments, std::span<const Option> options);

  /// The arguments that belong to no option.
  [[nodiscard]] const std::vector<std::string>& operands() const noexcept { return operands_; }
  /// The one operand.
  [[nodiscard]] const std::string& file() const;
  [[nodiscard]] std::size_t option_count() const noexcept { return given_.size(); }
  /// Each option's name and value, in the order given.
  [[nodiscard]] const std::vector<std::pair<std::string, std::string>>& given() const noexcept {
    return given_;
  }

  [[nodiscard]] bool has(std::string_view name) const { return !values(name).empty(); }
  [[nodiscard]] std::vector<std::string> values(std::string_view name) const;
  [[nodiscard]] std::optional<std::string> value(std::string_view name) const;

  /// A value that must be a whole number from `least` to `most`.
  [[nodiscard]] std::optional<std::uint32_t> number(std::string_view name, std::uint32_t least,
                                                    std::uint32_t most) const;

  /// A value that must be one of some lower-case words, in any case. Returns that word.
  [[nodiscard]] std::optional<std::string_view> choice(std::string_view name,
                                                       const std::vector<std::string_view>& words) const;

 private:
  std::vector<std::string> operands_;
  std::vector<std::pair<std::string, std::string>> given_;
};

/// One line of help for each option.
[[nodiscard]] std::string describe_options(std::span<const Option> options);

}  // namespace bsi::apps
