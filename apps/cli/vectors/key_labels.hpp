// Each key's one label, from rows in which a key may repeat.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <bsi/table/detail/text.hpp>
#include <bsi/table/detail/text_column.hpp>
#include "csv/library.hpp"

namespace bsi::apps {

/// For a message.
[[nodiscard]] inline std::string id_text(std::uint32_t id) { return std::to_string(id); }
[[nodiscard]] inline std::string id_text(std::string_view id) { return in_quotes(id); }

/// A key, or a view of it, and a label's code.
template <std::totally_ordered Key>
using KeyLabel = std::pair<std::conditional_t<std::integral<Key>, Key, std::string_view>, std::uint32_t>;

/// The keys that have a label, in ascending order; an empty cell beside a label is ignored. `codes` has one
/// of the column's codes for each row. Throws `InputError`, ending in `advice`, if a key has two labels.
template <std::totally_ordered Key>
[[nodiscard]] std::vector<KeyLabel<Key>> key_labels(std::span<const Key> rows, const TextColumn& column,
                                                    std::span<const std::uint32_t> codes,
                                                    std::string_view advice) {
  std::vector<KeyLabel<Key>> labels;
  labels.reserve(rows.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (codes[row] != TextColumn::absent) labels.emplace_back(rows[row], codes[row]);
  }
  if (!std::ranges::is_sorted(labels)) std::ranges::sort(labels);
  labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
  const auto first = std::ranges::adjacent_find(labels, {}, &KeyLabel<Key>::first);
  if (first == labels.end()) return labels;

  throw InputError(column.place().file + ", " +
                   column.place().about("the id " + id_text(first->first) + " has two different values, " +
                                        in_quotes(column.labels()[first->second]) + " and " +
                                        in_quotes(column.labels()[std::next(first)->second]) + ". " +
                                        std::string(advice)));
}

}  // namespace bsi::apps
