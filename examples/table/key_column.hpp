// Collects a column of ids as 32-bit keys.
#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "table/errors.hpp"
#include "table/number_column.hpp"
#include "table/text.hpp"

namespace examples {

/// Takes ids that are all `int32_t` or all `uint32_t`. A negative id's key is its two's
/// complement, so one unsigned key type serves both.
class KeyColumn {
 public:
  KeyColumn(ColumnPlace place, const NumberOptions& options, bool comma_delimited)
      : ids_(std::move(place), {.mark = options.mark, .round_to = std::nullopt, .missing = options.missing},
             {.comma_delimited = comma_delimited, .whole = true}) {}

  /// Adds a row, and returns whether it has an id. Throws `InputError` for an id that is no key.
  [[nodiscard]] bool append(std::string_view cell, std::uint64_t line) {
    const CellFault fault = ids_.try_append(cell, line);
    if (fault == CellFault::not_a_number || ids_.scale().stored != 0) {
      fail(line, in_quotes(cell) + " is not a whole number, and text keys are not supported");
    }
    const std::int64_t id = ids_.codes().back();
    if (fault != CellFault::none || id < Signed::min() || id > Unsigned::max()) {
      fail(line, in_quotes(cell) + " does not fit in 32 bits, and wider keys are not supported");
    }
    has_negative_ |= id < 0;
    has_large_ |= id > Signed::max();
    if (has_negative_ && has_large_) {
      fail(line, "with " + in_quotes(cell) + " the column has both negative ids and ids above " +
                     std::to_string(Signed::max()) + ", which together do not fit in 32 bits");
    }
    return ids_.present().back() != 0;
  }

  /// Call after the last row. Returns one key a row; 0 where the id is absent.
  [[nodiscard]] std::vector<std::uint32_t> finish() {
    ids_.finish();
    if (ids_.scale().stored != 0) {
      throw InputError(place().file + ": the ids in " + in_quotes(place().name) +
                       " are not whole numbers. If their points separate thousands, pass " +
                       "--decimal comma");
    }
    std::vector<std::uint32_t> keys;
    keys.reserve(ids_.codes().size());
    for (const std::int64_t id : ids_.codes()) {
      keys.push_back(static_cast<std::uint32_t>(id));
    }
    return keys;
  }

  [[nodiscard]] const ColumnPlace& place() const noexcept { return ids_.place(); }

 private:
  using Signed = std::numeric_limits<std::int32_t>;
  using Unsigned = std::numeric_limits<std::uint32_t>;

  [[noreturn]] void fail(std::uint64_t line, const std::string& cause) const {
    place().fail(line, cause + ". Choose another key column, or none to use the row number");
  }

  NumberColumn ids_;
  bool has_negative_ = false;
  bool has_large_ = false;
};

}  // namespace examples
