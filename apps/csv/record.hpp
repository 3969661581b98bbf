// Splits UTF-8 text into records: one line each, or several where quotes hold a line break.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bsi::apps {

/// What stands between two cells.
struct Delimiter {
  /// A space stands for any run of spaces and tabs, as in an aligned table.
  char symbol = ',';
  /// In an aligned table: one space alone belongs to its cell, as in "New York".
  bool wide = false;

  [[nodiscard]] constexpr bool is_aligned() const noexcept { return symbol == ' '; }
  [[nodiscard]] bool operator==(const Delimiter&) const = default;
};

/// The width of an Excel sheet.
inline constexpr std::size_t most_columns = 16'384;

enum class RecordFault : std::uint8_t { none, unclosed_quote, text_after_quote, too_many_columns };

/// The cells of one record, unquoted and trimmed. They point into the text or into the record, so
/// they last until either changes.
struct Record {
  std::vector<std::string_view> cells;
  std::uint64_t line_breaks = 0;  ///< Those inside quotes and the one at the end.
  RecordFault fault = RecordFault::none;
  std::size_t fault_column = 0;
  std::string unescaped;  ///< Holds the cells that had doubled quotes.

  [[nodiscard]] bool is_blank() const noexcept {
    for (const std::string_view cell : cells) {
      if (!cell.empty()) {
        return false;
      }
    }
    return fault == RecordFault::none;
  }
};

/// Splits the first record of `text` and returns its length in bytes. Returns 0 if `text` is empty,
/// or if it ends inside the record and `is_last` does not say that the file ends there too.
/// A fault is recorded, not thrown: under a wrong guess at the delimiter it is expected.
[[nodiscard]] std::size_t split_record(std::string_view text, bool is_last, Delimiter delimiter,
                                       Record& record);

/// The same, several times faster, for the usual record: one line that ends in LF or CRLF, has exactly as
/// many cells as there is room for, and has quotes only around whole cells. The cells are not trimmed.
/// Returns the start of the next line, or null for any other record. A line feed must follow, with
/// `simple_overrun` readable bytes after it.
[[nodiscard]] const char* split_simple_record(const char* next, char delimiter,
                                              std::span<std::string_view> cells) noexcept;

inline constexpr std::size_t simple_overrun = 16;

}  // namespace bsi::apps
