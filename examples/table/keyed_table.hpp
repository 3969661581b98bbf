// Loads the columns that a command needs, ready to be built into vectors.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "table/number_column.hpp"
#include "table/table_reader.hpp"

namespace examples {

struct ReadOptions {
  TableOptions table;
  NumberOptions numbers;
};

/// The columns to load, by the names that the user typed. A name may repeat.
struct ColumnRequest {
  std::optional<std::string> key;  ///< Without it, the key is the row number, from 1.
  std::vector<std::string> numbers;
};

/// Parallel columns with one entry a row. In a row without a key, every number is absent.
struct KeyedTable {
  std::vector<std::uint32_t> keys;
  std::vector<NumberColumn> numbers;  ///< Each column of the file at most once.
  /// From a requested name to its index in `numbers`.
  std::map<std::string, std::size_t, std::less<>> number_index;
  std::vector<std::string> notes;  ///< What the user should know that is no error.
};

/// Reads the whole file. Each key's total in each column is checked to fit in 64 bits, so vectors
/// built from the table never wrap. Throws `InputError`.
[[nodiscard]] KeyedTable load_table(const std::string& path, const ColumnRequest& request,
                                    const ReadOptions& options);

}  // namespace examples
