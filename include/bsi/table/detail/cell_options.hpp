// What the user has settled about the spelling of cells.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "bsi/table/detail/date.hpp"
#include "bsi/table/detail/numeral.hpp"

namespace bsi::detail::tabular {

struct CellOptions {
  std::optional<DecimalMark> mark;       ///< Without it, each column's cells decide.
  std::optional<std::int32_t> round_to;  ///< Decimals; without it, as many as fit.
  std::vector<std::string> missing;      ///< Texts that count as an empty cell.
  std::optional<DateOrder> date_order;   ///< Without it, each column's cells decide.
};

}  // namespace bsi::detail::tabular
