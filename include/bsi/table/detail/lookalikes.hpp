// Finds labels that are different text but may be meant as one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "bsi/detail/base/hash_codes.hpp"
#include "bsi/table/detail/column_names.hpp"
#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

// A label without its case, spaces and last full stop, and with ASCII for full-width characters.
[[nodiscard]] inline std::string outline_of(std::string_view label) {
  constexpr std::uint32_t full_width_shift = 0xFEE0;  // U+FF01 to U+FF5E mirror U+0021 to U+007E.
  std::string narrow;
  for (label.remove_suffix(label.ends_with('.') ? 1 : 0); !label.empty();) {
    const bool is_wide =
        label.size() >= 3 && label.substr(0, 3) >= "\uFF01" && label.substr(0, 3) <= "\uFF5E";
    const std::uint32_t point =
        is_wide
            ? (0xF000U | (byte_of(label[1]) & 0x3FU) << 6U | (byte_of(label[2]) & 0x3FU)) - full_width_shift
            : byte_of(label.front());
    narrow += static_cast<char>(point);
    label.remove_prefix(is_wide ? 3 : 1);
  }
  return folded_name(narrow);
}

// In UTF-8 the accents that follow their letter start with 0xCC. Keyboards give the two as one character.
[[nodiscard]] inline std::string describe_separate_accents(std::span<const std::string> labels) {
  const auto separate = std::ranges::find_if(
      labels, [](const std::string& label) { return label.find('\xCC') != std::string::npos; });
  if (separate == labels.end()) return "";
  return in_quotes(*separate) + " has its accent as a separate character, so it may stay apart from text " +
         "that looks the same";
}

/// A remark on the first such labels, or nothing.
[[nodiscard]] inline std::string describe_lookalikes(std::span<const std::string> labels) {
  LabelCodes codes;
  for (std::size_t code = 0; code < labels.size(); ++code) {
    if (const std::uint32_t first = codes.code_of(outline_of(labels[code])); first != code) {
      return in_quotes(labels[first]) + " and " + in_quotes(labels[code]) +
             " differ only in case, spacing, width or a full stop, and stay apart as labels";
    }
  }
  return describe_separate_accents(labels);
}

}  // namespace bsi::detail::tabular
