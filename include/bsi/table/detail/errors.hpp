// The errors and notes about a table, and the places in it that they name.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <unordered_set>
#include <utility>
#include <vector>

#include "bsi/error.hpp"
#include "bsi/table/detail/option_names.hpp"
#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

/// A `ValueError` whose message may name options. `what` spells them as keywords.
class __attribute__((visibility("default"))) TableError : public ValueError {
 public:
  explicit TableError(std::string message)
      : ValueError("bsi: " + spelled(message, Spelling::keywords)), message_(std::move(message)) {}

  /// With the options' codes still in it.
  [[nodiscard]] const std::string& message() const noexcept { return message_; }

 private:
  std::string message_;
};

/// The table cannot be read, or cannot be read in exactly one way.
class __attribute__((visibility("default"))) InputError : public TableError {
 public:
  using TableError::TableError;
};

/// The table has no column of a name.
class __attribute__((visibility("default"))) ColumnError : public InputError {
 public:
  using InputError::InputError;
};

/// The options are wrong, whatever the table holds.
class __attribute__((visibility("default"))) UsageError : public TableError {
 public:
  using TableError::TableError;
};

/// A note that starts with this says that the figures may be wrong.
inline constexpr std::string_view warning_prefix = "warning: ";

/// What the user should know that is no error, in order and without repeats.
class Notes {
 public:
  /// An empty note is ignored.
  void add(std::string note) {
    if (!note.empty() && seen_.insert(note).second) all_.push_back(std::move(note));
  }
  void add_all(const std::vector<std::string>& notes) {
    for (const std::string& note : notes) add(note);
  }
  /// Such as "left out 2 units with no date", unless the count is 0.
  void add_left_out(std::uint64_t count, std::string_view noun, const std::string& kind) {
    if (count > 0) add("left out " + counted(count, noun) + ' ' + kind);
  }

  [[nodiscard]] const std::vector<std::string>& all() const noexcept { return all_; }
  [[nodiscard]] std::vector<std::string> spelled_all(Spelling spelling) const {
    std::vector<std::string> texts = all_;
    for (std::string& note : texts) note = spelled(note, spelling);
    return texts;
  }

 private:
  std::vector<std::string> all_;
  std::unordered_set<std::string> seen_;
};

/// Throws an `InputError` about a whole line of a file, counted from 1.
[[noreturn]] inline void fail_at_line(std::string_view file, std::uint64_t line, const std::string& cause) {
  throw InputError(std::string(file) + ", line " + std::to_string(line) + ": " + cause);
}

/// Where a column is: all that a message about one of its cells needs besides the row.
struct ColumnPlace {
  std::string file{};     ///< Empty unless the table is a text file.
  std::size_t index = 0;  ///< From 0; messages count from 1.
  std::string name{};
  /// The line of the file on which a row starts. Without it, rows are given by their lines.
  std::function<std::uint64_t(std::uint64_t row)> line_of{};
  /// What messages call it.
  std::string_view noun = "column";
  /// Of a table that is read in slabs: the rows before the present one, whose own are counted from 0.
  std::uint64_t first_row = 0;

  /// A remark on the whole column.
  [[nodiscard]] std::string about(const std::string& remark) const {
    return std::string(noun) + ' ' +
           (name.empty() && noun == "column" ? std::to_string(index + 1) : in_quotes(name)) + ": " + remark;
  }

  /// As "on line 7" in a file, and otherwise as "in row 5", counted from 0.
  [[nodiscard]] std::string at(std::uint64_t row) const {
    return file.empty() ? "in row " + std::to_string(first_row + row) : "on line " + line_text(row);
  }

  /// Throws an `InputError` that names the file and the column.
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError((file.empty() ? "" : file + ", ") + about(cause));
  }

  /// The same with a row.
  [[noreturn]] void fail(std::uint64_t row, const std::string& cause) const {
    if (file.empty()) throw InputError("row " + std::to_string(first_row + row) + ", " + about(cause));
    throw InputError(file + ", line " + line_text(row) + ", column " + std::to_string(index + 1) +
                     (name.empty() ? "" : " " + in_quotes(name)) + ": " + cause);
  }

 private:
  [[nodiscard]] std::string line_text(std::uint64_t row) const {
    return std::to_string(line_of ? line_of(first_row + row) : first_row + row);
  }
};

}  // namespace bsi::detail::tabular
