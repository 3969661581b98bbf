// The syntax of a measure, such as `max(price)`: how a unit's rows become one value.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

/// `bare` is a column's name alone, whose meaning follows from its role.
enum class Reduction : std::uint8_t { sum, min, max, mean, first, last, count, any, bare };

inline constexpr auto reduction_names =
    std::to_array<std::string_view>({"sum", "min", "max", "mean", "first", "last", "count", "any"});

struct Call {
  Reduction reduction;
  std::string_view argument;  ///< Trimmed.
  std::size_t length;         ///< Up to and including the closing bracket.
};

/// The measure that a text starts with, if any. Brackets inside it nest, and quotes hide them.
[[nodiscard]] inline std::optional<Call> leading_call(std::string_view text) noexcept {
  std::string_view rest = text;
  const std::string_view name = take_while(rest, is_letter);
  static_cast<void>(take_while(rest, [](char character) { return character == ' '; }));
  std::size_t reduction = 0;
  while (reduction < reduction_names.size() && !is_word(name, reduction_names[reduction])) ++reduction;
  if (reduction == reduction_names.size() || !take_prefix(rest, "(")) return std::nullopt;
  for (std::size_t at = 0, depth = 1; at < rest.size(); ++at) {
    // An apostrophe inside a word, as in O'Neil, opens nothing.
    if ((rest[at] == '\'' || rest[at] == '"') && (at == 0 || !is_letter(rest[at - 1]))) {
      if (const std::size_t end = rest.find(rest[at], at + 1); end != std::string_view::npos) at = end;
    } else if (rest[at] == '(') {
      ++depth;
    } else if (rest[at] == ')' && --depth == 0) {
      return Call{static_cast<Reduction>(reduction), trimmed(rest.substr(0, at)),
                  text.size() - rest.size() + at + 1};
    }
  }
  return std::nullopt;
}

}  // namespace bsi::detail::tabular
