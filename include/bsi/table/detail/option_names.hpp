// Options inside messages. Each front end spells an option in its own way, as `--since time` or
// `since="time"`, so a message holds a code for it until it is shown.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

/// Keywords are Python's arguments and the fields of a `Study`. Flags are the program's options.
enum class Spelling : std::uint8_t { keywords, flags };

// A user's text cannot hold these, since `in_quotes` and `printable` replace control characters.
inline constexpr char option_start = '\x01', option_value = '\x02', option_end = '\x03';

/// The code of an option, by its keyword. A value is a word, a number, or text from `in_quotes`.
[[nodiscard]] inline std::string option(std::string_view keyword, std::string_view value = "") {
  return option_start + std::string(keyword) + option_value + std::string(value) + option_end;
}

[[nodiscard]] inline std::string spelled_option(std::string keyword, const std::string& value,
                                                Spelling spelling) {
  if (spelling == Spelling::keywords) {
    if (value.empty()) return keyword;
    return keyword + '=' + (is_letter(value.front()) ? '"' + value + '"' : value);
  }
  // A keyword takes a list, where a flag is repeated.
  if (keyword == "metrics" || keyword == "ratios" || keyword == "shares") keyword.pop_back();
  std::ranges::replace(keyword, '_', '-');
  return "--" + keyword + (value.empty() ? "" : " ") + value;
}

/// A message with each option's code replaced by its spelling.
[[nodiscard]] inline std::string spelled(std::string_view message, Spelling spelling) {
  std::string text;
  while (true) {
    const std::size_t start = message.find(option_start);
    const std::size_t value = message.find(option_value, start);
    const std::size_t end = message.find(option_end, value);
    if (end == std::string_view::npos) return text.append(message);
    text.append(message.substr(0, start))
        .append(spelled_option(std::string(message.substr(start + 1, value - start - 1)),
                               std::string(message.substr(value + 1, end - value - 1)), spelling));
    message.remove_prefix(end + 1);
  }
}

}  // namespace bsi::detail::tabular
