// The ways in which a table says that it has no value.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "bsi/table/detail/errors.hpp"
#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

/// Whether a cell is a number followed by zeros after its decimal mark, as -999.0 is -999. Three zeros after
/// a new mark are not accepted, since 1,000 may be a thousand.
[[nodiscard]] inline bool is_padded(std::string_view cell, std::string_view number) noexcept {
  if (number.empty() || number.find_first_not_of("-.,0123456789") != std::string_view::npos ||
      !is_digit(number.back()) || !take_prefix(cell, number))
    return false;
  const bool has_mark = number.find_first_of(".,") != std::string_view::npos;
  if (!has_mark && !((take_prefix(cell, ".") || take_prefix(cell, ",")) && cell.size() != 3)) return false;
  return !cell.empty() && cell.find_first_not_of('0') == std::string_view::npos;
}

/// Whether a cell is empty, or is one of the texts that the user declared to be.
[[nodiscard]] inline bool is_missing(std::string_view cell, std::span<const std::string> missing) noexcept {
  if (cell.empty() || missing.empty()) return cell.empty();
  return std::any_of(missing.begin(), missing.end(), [cell](std::string_view own) {
    return cell == own || is_padded(cell, own) || is_padded(own, cell);
  });
}

/// What R, Python, spreadsheets and databases write for no value. Among text it may be a word.
[[nodiscard]] inline bool is_marker(std::string_view cell) noexcept {
  constexpr std::array<std::string_view, 8> markers{"na",   "n/a", "#n/a", "null",
                                                    "none", "nan", "nat",  "<na>"};
  return cell == "\\N" || is_any_word(cell, markers);
}

/// The remark on `count` markers that were read as empty. `first` is in quotes.
[[nodiscard]] inline std::string describe_markers(std::uint64_t count, const std::string& first) {
  return "read " + counted(count, "cell") + " such as " + first + " as empty";
}

/// A sentence that offers the option `missing`, or nothing: dropping a cell such as "Oui" or "5 kg" would
/// change the answer, so only what is plainly a placeholder gets the offer.
[[nodiscard]] inline std::string missing_hint(std::string_view cell) {
  constexpr std::array<std::string_view, 9> words{"unknown", "error", "missing", "nil",          "undefined",
                                                  "n.a.",    "tbd",   "(blank)", "not available"};
  const bool is_sheet_error = cell.starts_with('#') && (cell.ends_with('!') || cell.ends_with('?'));
  const bool is_filler =
      cell.find_first_not_of("-.?") == std::string_view::npos || cell == "–" || cell == "—";
  if (!is_sheet_error && !is_filler && !is_any_word(cell, words)) return "";
  return ". If it stands for an empty cell, pass " + option("missing", in_quotes(cell));
}

}  // namespace bsi::detail::tabular
