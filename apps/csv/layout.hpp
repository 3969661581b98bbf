// Finds a table's delimiter and its row of column names.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "csv/record.hpp"

namespace bsi::apps {

/// What the user has settled; the rest is detected.
struct LayoutOptions {
  std::optional<Delimiter> delimiter;
  std::optional<std::uint64_t> header_line;  ///< From 1; 0 if the table has no names.
};

struct Layout {
  Delimiter delimiter;
  std::size_t header_offset = 0;  ///< In bytes.
  std::uint64_t header_line = 1;
  std::size_t skipped_rows = 0;    ///< The rows above the header that are not blank.
  bool has_names = true;           ///< Otherwise the "header" is the first row of data.
  bool is_guessed = false;         ///< Neither an option nor a wanted name showed the header.
  bool has_value_as_name = false;  ///< A guessed header holds a number or a date.
};

/// The start of a file.
struct Sample {
  std::string_view file;
  std::string_view text;
  bool is_whole = false;
};

/// Tries each delimiter with each early row as the header. The best pair has the `wanted` names
/// and as many cells as the rows below it. If no row has such a name and the first looks like data, there are
/// no names. Returns nothing if the sample has no row to try, and throws `InputError` if two delimiters both
/// fit.
[[nodiscard]] std::optional<Layout> detect_layout(const Sample& sample, std::span<const std::string> wanted,
                                                  const LayoutOptions& options);

}  // namespace bsi::apps
