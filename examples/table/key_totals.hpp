// Keeps each key's total within 64 bits, so that a vector built from the rows never wraps.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "table/errors.hpp"
#include "table/number_column.hpp"
#include "table/text.hpp"

namespace examples {

/// If all gains together fit, and all losses, then so does any key's share of them.
[[nodiscard]] inline bool any_total_fits(std::span<const std::int64_t> codes) noexcept {
  std::int64_t gains = 0;
  std::int64_t losses = 0;
  for (const std::int64_t code : codes) {
    if (__builtin_add_overflow(gains, std::max<std::int64_t>(code, 0), &gains) ||
        __builtin_add_overflow(losses, std::min<std::int64_t>(code, 0), &losses)) {
      return false;
    }
  }
  return true;
}

/// The first row whose key has a total that passes 64 bits.
template <std::regular Key>
[[nodiscard]] std::optional<std::size_t> overflowing_row(const std::vector<Key>& keys,
                                                         std::span<const std::int64_t> codes) {
  if (any_total_fits(codes)) {
    return std::nullopt;
  }
  // A total may leave the range and come back, so wraps are counted and not refused at once.
  struct Total {
    std::int64_t wrapped = 0;
    std::int64_t wraps = 0;
  };
  std::unordered_map<Key, Total> totals;
  for (std::size_t row = 0; row < keys.size(); ++row) {
    Total& total = totals[keys[row]];
    if (__builtin_add_overflow(total.wrapped, codes[row], &total.wrapped)) {
      total.wraps += codes[row] > 0 ? 1 : -1;
    }
  }
  for (std::size_t row = 0; row < keys.size(); ++row) {
    if (totals[keys[row]].wraps != 0) return row;
  }
  return std::nullopt;
}

/// Gives up decimals until every total fits. Throws `InputError` if that is not enough, or not allowed.
template <std::regular Key>
void fit_key_totals(const std::vector<Key>& keys, NumberColumn& column) {
  while (const std::optional<std::size_t> row = overflowing_row(keys, column.codes())) {
    if (column.drop_decimal()) continue;
    throw InputError(column.place().file + ": the total of " + in_quotes(column.place().name) +
                     " for the key in data row " + std::to_string(*row + 1) + " overflows 64 bits" +
                     (column.scale().stored > 0 ? ". Keep fewer decimals with --round" : ""));
  }
}

}  // namespace examples
