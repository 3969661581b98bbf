// What a column says of each unit, where a unit may have several rows.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bsi/table/detail/number_match.hpp"
#include "bsi/table/detail/table.hpp"

namespace bsi::detail::tabular {

inline constexpr std::uint32_t no_row = std::numeric_limits<std::uint32_t>::max();
inline constexpr std::uint32_t no_label = TextColumn::absent;
inline constexpr std::uint32_t several_labels = no_label - 1;

/// `count` copies of a value, on huge pages if they are many.
template <std::regular T>
[[nodiscard]] std::vector<T> filled_column(std::size_t count, T value) {
  std::vector<T> column;
  column.reserve(count);
  prefer_huge_pages(column.data(), count * sizeof(T));
  column.resize(count, value);
  return column;
}

/// Hands over each row with its unit's entry in a list, which is requested from memory some rows before.
template <class T, std::invocable<std::size_t, T&> Visit>
void for_each_row_of(std::span<const std::uint32_t> units, T* entries, Visit visit) {
  for_each_requested(
      units.size(), [=](std::size_t row) { prefetch_line(entries + units[row]); },
      [=](std::size_t row) { visit(row, entries[units[row]]); });
}

/// For each unit, whether it has a row in the table.
[[nodiscard]] inline Flags units_of(const Table& table) {
  Flags is_there(table.unit_count());
  for (const std::uint32_t unit : table.units()) is_there[unit] = 1;
  is_there.back() = 0;
  return is_there;
}

/// Each unit's one label, or `no_label`, or `several_labels`. An empty cell beside a label is ignored.
[[nodiscard]] inline std::vector<std::uint32_t> label_of_each(const Table& table,
                                                              std::span<const std::uint32_t> codes) {
  std::vector<std::uint32_t> labels = filled_column(table.unit_count(), no_label);
  for_each_row_of(table.units(), labels.data(), [codes](std::size_t row, std::uint32_t& own) {
    // Whether a row is its unit's first is hard to predict, so that takes no branch.
    const std::uint32_t code = codes[row];
    const std::uint32_t least = std::min(own, code);
    // One more than `no_label` is 0, so this is the greater of those that are labels.
    const std::uint32_t greatest = std::max(own + 1, code + 1) - 1;
    own = least == greatest ? least : several_labels;
  });
  return labels;
}

[[nodiscard]] inline std::string describe_two(const std::string& id, const std::string& one,
                                              const std::string& other) {
  return id + " has two different values, " + in_quotes(one) + " and " + in_quotes(other);
}

/// A remark on the first unit that has `several_labels`, or nothing.
[[nodiscard]] inline std::string describe_several(const Table& table, const Ids& ids,
                                                  const TextColumn& column,
                                                  std::span<const std::uint32_t> codes,
                                                  std::span<const std::uint32_t> labels) {
  const auto found = std::ranges::find(labels, several_labels);
  if (found == labels.end()) return "";
  const auto unit = static_cast<std::uint32_t>(found - labels.begin());
  std::vector<std::uint32_t> own;
  for (std::size_t row = 0; own.size() < 2; ++row) {
    if (table.units()[row] == unit && codes[row] != no_label && (own.empty() || own[0] != codes[row]))
      own.push_back(codes[row]);
  }
  return describe_two(ids.describe(unit), column.labels()[own[0]], column.labels()[own[1]]);
}

/// Whether a column of numbers has a single value within each unit, as an attribute that a join repeats has.
struct Attribute {
  Attribute(const Table& table, const Ids& ids, const Numbers& numbers)
      : rows(filled_column(table.unit_count(), no_row)) {
    std::uint32_t first = no_row;
    for (std::uint32_t row = 0; row < table.rows(); ++row) {
      if (numbers.present[row] == 0) continue;
      const std::uint32_t unit = table.units()[row];
      if (first == no_row) first = row;
      is_constant = is_constant && numbers.are_equal(first, row);
      if (rows[unit] == no_row) {
        rows[unit] = row;
      } else if (numbers.are_equal(rows[unit], row)) {
        is_repeated = is_repeated || !numbers.is_zero(row);
      } else {
        conflict =
            describe_two(ids.describe(unit), entry_text(numbers, rows[unit]), entry_text(numbers, row));
        return;
      }
    }
  }

  [[nodiscard]] bool is_single() const noexcept { return conflict.empty(); }

  /// If it `is_single`: a row with each unit's value, or `no_row`.
  std::vector<std::uint32_t> rows;
  /// Otherwise a remark on a unit that has two.
  std::string conflict{};
  /// Whether all the values are one, as in a column of ones.
  bool is_constant = true;
  /// Whether some unit has a value other than 0 on several rows.
  bool is_repeated = false;
};

}  // namespace bsi::detail::tabular
