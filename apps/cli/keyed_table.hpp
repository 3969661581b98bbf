// Loads the columns that a command needs, ready to be built into vectors.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <bsi/table/detail/key_column.hpp>
#include <bsi/table/detail/number_column.hpp>
#include <bsi/table/detail/text_column.hpp>
#include "csv/library.hpp"
#include "csv/table_reader.hpp"

namespace bsi::apps {

struct ReadOptions {
  TableOptions table;
  CellOptions cells;
};

/// The columns to load, by the names that the user typed. A name may repeat.
struct ColumnRequest {
  std::optional<std::string> key;  ///< Without it, the key is the row number, from 1.
  std::vector<std::string> numbers;
  std::vector<std::string> texts{};
  /// Loaded as text if they have cells and none is a number, and otherwise as numbers.
  std::vector<std::string> tested{};
};

/// Parallel columns with one entry a row. In a row without a key, every cell is absent.
struct KeyedTable {
  RowKeys keys;
  std::vector<NumberColumn> numbers;  ///< Each column of the file at most once.
  /// From a requested name to its index in `numbers`.
  std::map<std::string, std::size_t, std::less<>> number_index;
  std::vector<TextColumn> texts;
  std::map<std::string, std::size_t, std::less<>> text_index;
  std::vector<std::string> notes;  ///< What the user should know that is no error.

  [[nodiscard]] bool has_narrow_keys() const noexcept {
    return std::holds_alternative<std::vector<std::uint32_t>>(keys);
  }
  [[nodiscard]] const NumberColumn& number(const std::string& name) const {
    return numbers[number_index.at(name)];
  }
  [[nodiscard]] const TextColumn& text(const std::string& name) const { return texts[text_index.at(name)]; }
  [[nodiscard]] const ColumnPlace& place(const std::string& name) const {
    return number_index.contains(name) ? number(name).place() : text(name).place();
  }
};

/// Reads the whole file. Each key's total in each column is made to fit in 64 bits, so vectors
/// built from the table never wrap. Throws `InputError`.
[[nodiscard]] KeyedTable load_table(const std::string& path, const ColumnRequest& request,
                                    const ReadOptions& options);

}  // namespace bsi::apps
