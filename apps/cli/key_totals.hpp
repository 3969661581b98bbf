// Keeps each key's total within 64 bits, so that a vector built from the rows never wraps.
#pragma once

#include <concepts>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <bsi/table/detail/number_column.hpp>
#include <bsi/table/detail/text.hpp>
#include <bsi/table/detail/wrapping.hpp>
#include "csv/library.hpp"

namespace bsi::apps {

/// Gives up decimals until every total fits. Throws `InputError` if that is not enough, or not allowed.
template <std::regular Key>
void fit_key_totals(const std::vector<Key>& keys, NumberColumn& column) {
  while (const std::optional<std::size_t> row = overflowing_row(std::span(keys), column.codes())) {
    if (column.drop_decimal()) continue;
    throw InputError(column.place().file + ": the total of " + in_quotes(column.place().name) +
                     " for the key in data row " + std::to_string(*row + 1) + " overflows 64 bits" +
                     (column.scale().stored > 0 ? ". Keep fewer decimals with --round" : ""));
  }
}

}  // namespace bsi::apps
