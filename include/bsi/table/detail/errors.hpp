// The failures that a user of the examples can put right.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

/// The file cannot be read, or cannot be read in exactly one way.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The command line is wrong, whatever the file holds.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Throws an `InputError` about a whole line, counted from 1.
[[noreturn]] inline void fail_at_line(std::string_view file, std::uint64_t line, const std::string& cause) {
  throw InputError(std::string(file) + ", line " + std::to_string(line) + ": " + cause);
}

/// Where a column is: all that a message about one of its cells needs besides the line.
struct ColumnPlace {
  std::string file;
  std::size_t index = 0;  ///< From 0; messages count from 1.
  std::string name;

  /// A remark on the whole column.
  [[nodiscard]] std::string about(const std::string& remark) const {
    return "column " + (name.empty() ? std::to_string(index + 1) : in_quotes(name)) + ": " + remark;
  }

  /// Throws an `InputError` that names the file, the line and the column.
  [[noreturn]] void fail(std::uint64_t line, const std::string& cause) const {
    throw InputError(file + ", line " + std::to_string(line) + ", column " + std::to_string(index + 1) +
                     (name.empty() ? "" : " " + in_quotes(name)) + ": " + cause);
  }
};

}  // namespace bsi::detail::tabular
