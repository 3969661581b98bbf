// The day, month or year of a column of dates.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <memory>
#include <vector>

#include "bsi/index/detail/indexed_column.hpp"
#include "bsi/index/detail/values.hpp"

namespace bsi::detail {

using NumberColumn = IndexedColumn<std::uint64_t>;

/// Level 0 is the day, 1 the month and 2 the year, as they are digits under the calendar encoding.
[[nodiscard]] inline NumberColumn date_part(const NumberColumn& dates, bool by_calendar, std::size_t level) {
  const auto part_of = [&](std::uint64_t item) {
    const auto date = Values<std::chrono::year_month_day>{by_calendar}.value(item);
    const std::array<std::int64_t, 3> parts{static_cast<std::uint32_t>(date.day()),
                                            static_cast<std::uint32_t>(date.month()),
                                            static_cast<std::int32_t>(date.year())};
    return Values<std::int32_t>::item(parts[level]);
  };
  const Dimension& whole = *dates.dimension;
  if (by_calendar) {
    const Digit& digit = whole.digits[level];
    return {
        std::make_shared<const Domain<std::uint64_t>>(
            Domain<std::uint64_t>{{}, part_of(dates.domain->first), digit.base}),
        std::make_shared<const Dimension>(Dimension{whole.keys, whole.valued, {digit}, digit.base, false})};
  }
  std::vector<NumberColumn::Cell> cells;
  dates.add_own_cells(cells);
  for (NumberColumn::Cell& cell : cells) cell.value = part_of(cell.value);
  return NumberColumn::build(CodedCells<std::uint64_t>(cells), {.multi_valued = whole.multi_valued}, false);
}

}  // namespace bsi::detail
