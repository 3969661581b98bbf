// An index of any type: how it is read from Arrow columns and written to them. It never changes.
#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "bsi/table/detail/vectors/key_choice.hpp"
#include "bsi/table/detail/vectors/survey.hpp"

namespace bsi::detail::tabular {

struct AnyIndexed {
  KeysPointer keys;
  std::uint8_t type = 0;
  Meaning meaning{};
  IndexOptions options{};
  std::variant<IndexedColumn<std::uint64_t>, IndexedColumn<std::string>> column{};

  [[nodiscard]] const std::shared_ptr<const Dimension>& dimension() const {
    return std::visit(
        [](const auto& own) -> const std::shared_ptr<const Dimension>& { return own.dimension; }, column);
  }

  /// Calls `visit` with the Values of its type, and its domain.
  template <class Visit>
  void with_domain(Visit visit) const {
    IndexTypes::with(type, [&]<class Value>(std::type_identity<Value>) {
      visit(Values<Value>{options.encoding == IndexEncoding::calendar},
            *std::get<IndexedColumn<typename Values<Value>::Item>>(column).domain);
    });
  }
};

[[nodiscard]] inline std::uint8_t index_type_for(const Field& field) {
  using Type = Field::Type;
  if (field.is_text()) return type_code<std::string>;
  if (field.type == Type::boolean) return type_code<bool>;
  if (field.type == Type::floating) return field.bytes == 8 ? type_code<double> : type_code<float>;
  if (field.type == Type::date) return type_code<std::chrono::sys_days>;
  if (field.type != Type::timestamp)
    return field.is_signed || field.bytes < 8 ? type_code<std::int64_t> : type_code<std::uint64_t>;
  std::uint8_t code = type_code<std::chrono::sys_seconds>;
  for (std::int64_t ticks = 86'400; ticks < field.ticks_in_day; ticks *= 1000) ++code;
  return code;
}

/// The index's type follows from the column's. If `keys` is null, the keys themselves choose their space.
[[nodiscard]] inline AnyIndexed read_any_index(ArrowColumns& columns, const KeysPointer& keys,
                                               IndexOptions chosen, const Options& options,
                                               const ReadListener& listener) {
  const Field& field = columns.field(1);
  // A column of nothing but nulls may have no type, and an order says that it is one of text.
  const bool is_text = field.type == Field::Type::null && !chosen.order.empty();
  AnyIndexed index{.type = is_text ? type_code<std::string> : index_type_for(field),
                   .options = std::move(chosen)};
  if (field.type == Field::Type::decimal)
    index.meaning = meanings_of(columns, {1}, std::nullopt, options, listener)[0];
  if (field.has_zone) index.meaning.origin = Origin::zoned;
  const KeyChoice choice(columns.field(0), keys, options);
  IndexTypes::with(index.type, [&]<class Value>(std::type_identity<Value>) {
    index.column = read_index<Value>(columns, choice.keying(), index.meaning.decimals, index.options,
                                     choice.namer(), listener.progress, options);
  });
  choice.warn_of_rounding(listener);
  index.keys = choice.keys();
  if (choice.flip() == 0) return index;
  std::visit(
      [&]<Item T>(IndexedColumn<T>& column) {
        std::vector<typename Domain<T>::Cell> cells;
        column.add_own_cells(cells);
        for (auto& cell : cells) cell.position ^= choice.flip();
        column = IndexedColumn<T>::over(column.domain, CodedCells<T>(cells), index.options);
      },
      index.column);
  return index;
}

[[nodiscard]] inline ExportedColumn values_of(const AnyIndexed& index, const StoredRows& rows) {
  ExportedColumn column;
  index.with_domain([&](auto traits, const auto& domain) {
    column = item_column(domain, traits, rows, index.meaning.decimals);
  });
  if (index.meaning.origin == Origin::zoned && column.format.starts_with("ts")) column.format += "UTC";
  return column;
}

/// The columns "key" and "value", in order of key, with a row for each tag.
[[nodiscard]] inline ExportedTable export_index(const AnyIndexed& index) {
  StoredRows rows = rows_of(*index.dimension());
  ExportedColumn keys = index.keys->column(rows);
  return table_of(std::move(keys), values_of(index, rows));
}

/// One column of the values that have some ordinals. One past the last ordinal is null.
[[nodiscard]] inline ExportedTable export_ordinals(const AnyIndexed& index,
                                                   const std::vector<std::uint64_t>& ordinals) {
  StoredRows rows;
  for (const std::uint64_t ordinal : ordinals) rows.push_back({0, ordinal});
  return table_of(values_of(index, rows));
}

/// An index of the days of the month for level 0, of the months for 1, and of the years for 2.
[[nodiscard]] inline AnyIndexed part_of_dates(const AnyIndexed& index, std::size_t level) {
  if (index.type != type_code<std::chrono::sys_days>)
    throw ValueError("only an index of dates has a year, a month and a day");
  return {index.keys,
          type_code<std::int32_t>,
          {},
          {.multi_valued = index.options.multi_valued},
          date_part(std::get<0>(index.column), index.options.encoding == IndexEncoding::calendar, level)};
}

}  // namespace bsi::detail::tabular
