// Tells a row of data from a row of names, by how it resembles the rows below it.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace bsi::apps {

/// A `counter` is a year, or a column's place from 0: the numbers that often serve as names.
enum class CellKind : std::uint8_t { empty, marker, text, number, counter, date };

using RowShape = std::vector<CellKind>;

[[nodiscard]] RowShape shape_of(std::span<const std::string_view> cells);

/// Whether the row has a number or a date.
[[nodiscard]] bool has_value(const RowShape& row) noexcept;

/// Whether the first row has values where most of the others do, and of the same kind.
[[nodiscard]] bool starts_with_data(std::span<const RowShape> rows);

}  // namespace bsi::apps
