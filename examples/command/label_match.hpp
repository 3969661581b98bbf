// Decides a condition once for each label of a column.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "command/condition.hpp"
#include "table/text_column.hpp"

namespace examples {

/// Whether the condition is about spellings: it quotes a value, or names a marker such as NA.
[[nodiscard]] bool tests_spelling(const Condition& condition);

/// For each of the column's labels, whether it passes. Numbers and dates are compared as such, or it throws
/// `InputError`; only text is ordered by its bytes.
[[nodiscard]] std::vector<bool> match_labels(const Condition& condition, const TextColumn& column,
                                             std::set<std::string>& notes);

}  // namespace examples
