// Compares a column's labels with a date or a time.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "command/condition.hpp"
#include "table/date_column.hpp"
#include "table/text_column.hpp"

namespace examples {

/// For each of the column's values, whether `Condition::accepts` it beside the operand. `dates` are those
/// values as dates. Returns nothing if the operand is no date or the column has none. Throws `InputError`
/// where the answer would be a guess.
[[nodiscard]] std::optional<std::vector<bool>> match_date(const Condition& condition, const Operand& operand,
                                                          const TextColumn& column, const DateColumn& dates,
                                                          std::set<std::string>& notes);

}  // namespace examples
