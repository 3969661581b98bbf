// Streams the rows of a text table, as people and spreadsheets save one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "csv/layout.hpp"
#include "csv/library.hpp"
#include "csv/progress.hpp"
#include "csv/record.hpp"
#include "csv/text_source.hpp"

namespace bsi::apps {

/// The longest row, in UTF-8. It bounds the reader's memory, even after a quote that never closes.
inline constexpr std::size_t most_row_bytes = std::size_t{1024} * 1024;

struct TableOptions {
  std::string encoding;  ///< An iconv name; empty to detect it.
  LayoutOptions layout;
  bool ragged = false;  ///< Rows may leave out empty cells at their end.
  ProgressOptions progress;
};

/// Holds a few megabytes, whatever the file's length. Every failure is an `InputError` that says
/// where and why.
class TableReader {
 public:
  /// Opens `path` (`-` for standard input) and reads the header. The `wanted` column names help to
  /// tell the header from a title.
  TableReader(const std::string& path, std::span<const std::string> wanted, const TableOptions& options);

  [[nodiscard]] const std::string& file() const noexcept { return source_.name(); }
  [[nodiscard]] const Layout& layout() const noexcept { return layout_; }
  [[nodiscard]] const std::vector<std::string>& names() const noexcept { return names_; }

  /// A sentence that lists the columns, for a message.
  [[nodiscard]] std::string describe_columns() const;

  /// After the last row: what the user should know of how the file was read.
  [[nodiscard]] std::vector<std::string> notes() const;

  /// A sentence to end an error with, if titles may have been taken for the table; otherwise nothing.
  [[nodiscard]] std::string header_doubt() const;

  /// Moves to the next row that is not blank. Returns false at the end of the file.
  [[nodiscard]] bool next_row();

  /// Moves to the next row if it is a usual one, which is several times faster than `next_row`. Its cells are
  /// then not yet trimmed, and `simple_overrun` bytes may be read after each. Returns nothing, and stays, at
  /// any other row.
  [[nodiscard]] std::span<const std::string_view> next_simple_row() noexcept;

  /// A cell of the current row, in UTF-8, unquoted and trimmed. It lasts until `next_row`.
  [[nodiscard]] std::string_view cell(std::size_t index) const noexcept {
    return index < record_.cells.size() ? record_.cells[index] : std::string_view{};
  }

  /// The line on which the current row starts, from 1.
  [[nodiscard]] std::uint64_t line() const noexcept { return line_; }

 private:
  [[nodiscard]] bool next_record();
  void check_width();
  [[noreturn]] void fail_in_column(std::size_t index, const std::string& cause) const;
  [[noreturn]] void fail_on_fault() const;
  [[noreturn]] void fail_on_length() const;

  TextSource source_;
  bool ragged_;
  Layout layout_;
  std::vector<std::string> names_;
  std::size_t named_width_ = 0;  // Up to the last column that has a name.
  std::size_t row_width_ = 0;    // Of the first row of data; 0 before it.
  std::string text_;
  std::size_t offset_ = 0;
  std::size_t record_length_ = 0;
  // The start of a line in `text_`, up to which `next_simple_row` may read, once it has looked.
  std::optional<std::size_t> simple_end_;
  bool has_more_ = true;
  Record record_;
  std::uint64_t line_ = 1;
  std::uint64_t next_line_ = 1;
};

}  // namespace bsi::apps
