// Arrow columns from keys, codes and an index's items.
#pragma once

#include <algorithm>
#include <bit>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "bsi/arrow/detail/exported.hpp"
#include "bsi/detail/base/checked_sort.hpp"
#include "bsi/detail/base/utf8.hpp"
#include "bsi/detail/typed/access.hpp"
#include "bsi/index/detail/indexed_column.hpp"
#include "bsi/index/detail/values.hpp"

namespace bsi::detail {

/// Arrow wants a buffer even where it would be empty.
template <class T>
[[nodiscard]] T* add_buffer(ExportedColumn& column, std::size_t count) {
  return reinterpret_cast<T*>(
      column.buffers.emplace_back(std::max<std::size_t>(count * sizeof(T), 1)).data());
}

template <std::predicate<std::size_t> BitAt>
void add_bits(ExportedColumn& column, std::size_t count, BitAt bit_at) {
  Word* const words = add_buffer<Word>(column, (count + 63) / 64);
  std::fill_n(words, (count + 63) / 64, 0);
  for (std::size_t i = 0; i < count; ++i) words[i / 64] |= Word{bit_at(i)} << (i % 64);
}

template <std::predicate<std::size_t> IsValid>
void mark_nulls(ExportedColumn& column, IsValid is_valid) {
  const auto count = static_cast<std::size_t>(column.length);
  for (std::size_t i = 0; i < count; ++i) column.nulls += is_valid(i) ? 0 : 1;
  add_bits(column, count, is_valid);
  column.buffers.front() = std::move(column.buffers.back());
  column.buffers.pop_back();
}

/// Arrow's strings must be UTF-8, so the column is binary if any text is not.
template <std::invocable<std::size_t> At>
void add_texts(ExportedColumn& column, std::size_t count, At at) {
  std::size_t bytes = 0;
  for_each_index_checked(count, [&](std::size_t i) { bytes += std::string_view(at(i)).size(); });
  bool is_text = true;
  const auto write = [&]<Integer Place>(Place* offsets) {
    char* const start = add_buffer<char>(column, bytes);
    char* next = start;
    offsets[0] = 0;
    for_each_index_checked(count, [&](std::size_t i) {
      const std::string_view text = at(i);
      next = std::copy(text.begin(), text.end(), next);
      offsets[i + 1] = static_cast<Place>(next - start);
    });
    if (is_ascii({start, bytes})) return;
    for (std::size_t i = 0; is_text && i < count; ++i)
      is_text = is_utf8({start + offsets[i], start + offsets[i + 1]});
  };
  const bool is_large = bytes >> 31 != 0;
  is_large ? write(add_buffer<std::int64_t>(column, count + 1))
           : write(add_buffer<std::int32_t>(column, count + 1));
  column.format = is_text ? (is_large ? "U" : "u") : (is_large ? "Z" : "z");
}

/// A column with no null. `at` gives a T, or for text a view that lasts.
template <class T, std::invocable<std::size_t> At>
[[nodiscard]] ExportedColumn column_of(std::size_t count, At at) {
  ExportedColumn column{.length = static_cast<std::int64_t>(count)};
  column.buffers.emplace_back();
  if constexpr (std::same_as<T, std::string>) {
    add_texts(column, count, at);
  } else if constexpr (std::same_as<T, bool>) {
    column.format = "b";
    add_bits(column, count, at);
  } else if constexpr (Date<T>) {
    column = column_of<std::int32_t>(count, [&](std::size_t i) {
      return static_cast<std::int32_t>(std::chrono::sys_days(at(i)).time_since_epoch().count());
    });
    column.format = "tdD";
  } else if constexpr (Timestamp<T>) {
    column = column_of<std::int64_t>(count, [&](std::size_t i) { return at(i).time_since_epoch().count(); });
    column.format = T::period::den == 1           ? "tss:"
                    : T::period::den == 1000      ? "tsm:"
                    : T::period::den == 1'000'000 ? "tsu:"
                                                  : "tsn:";
  } else {
    T* const values = add_buffer<T>(column, count);
    for_each_index_checked(count, [&](std::size_t i) { values[i] = at(i); });
    if constexpr (Floating<T>) column.format = sizeof(T) == 4 ? "f" : "g";
    if constexpr (Integer<T>)
      column.format = "cCsSiIlL"[2 * std::countr_zero(sizeof(T)) + (std::is_signed_v<T> ? 0 : 1)];
  }
  return column;
}

/// Integers that stand for decimals, as decimal128.
template <std::invocable<std::size_t> At>
[[nodiscard]] ExportedColumn decimal_column(std::size_t count, std::int32_t decimals, At at) {
  constexpr std::int32_t most_digits = 38;
  if (decimals < 0 || decimals > most_digits)
    throw ValueError("bsi: an Arrow decimal has from 0 to 38 decimals, not " + number_text(decimals));
  ExportedColumn column = column_of<Int128>(count, at);
  // A 64-bit integer has up to 20 digits.
  column.format = concatenate({"d:", number_text(std::max(decimals, 20)), ",", number_text(decimals)});
  return column;
}

/// Each key of a vector or a mask with its code, or of an index with each of its ordinals.
[[nodiscard]] inline StoredRows rows_of(const Slices& slices, const Options& options) {
  StoredRows rows(slices.size());
  decode(slices, true, options, [out = rows.data()](const Decoded& part) {
    for (std::size_t i = 0; i < part.positions.size(); ++i)
      out[part.rank + i] = {part.positions[i], part.codes[i]};
  });
  return rows;
}

[[nodiscard]] inline StoredRows rows_of(const Dimension& dimension) {
  StoredRows rows;
  for_each_member(dimension, [&](Member member) { rows.push_back({member.position, member.ordinal}); });
  if (dimension.multi_valued)
    checked_stable_sort(std::span(rows.data(), rows.size()),
                        [](const Row& a, const Row& b) { return a.position < b.position; });
  return rows;
}

/// Puts rows that are in order of position in order of key, and returns their keys.
template <KeySpace Space>
[[nodiscard]] ExportedColumn key_column(const Space& space, StoredRows& rows) {
  if constexpr (!Space::keeps_order) {
    checked_stable_sort(std::span(rows.data(), rows.size()), [&](const Row& a, const Row& b) {
      return space.key_at(a.position) < space.key_at(b.position);
    });
  }
  ExportedColumn column = column_of<typename Space::key_type>(
      rows.size(), [&](std::size_t i) -> decltype(auto) { return space.key_at(rows.data()[i].position); });
  column.name = "key";
  return column;
}

/// The values of rows whose codes are ordinals. One past the domain's last is null.
template <class Value, Item T>
[[nodiscard]] ExportedColumn plain_item_column(const Domain<T>& domain, Values<Value> traits,
                                               const StoredRows& rows,
                                               [[maybe_unused]] std::int32_t decimals) {
  const auto is_valid = [&](std::size_t i) { return rows.data()[i].code < domain.size; };
  const auto value_at = [&](std::size_t i) {
    if constexpr (Integer<T>) {
      return is_valid(i) ? traits.value(domain.at(rows.data()[i].code)) : Value{};
    } else {
      return is_valid(i) ? domain.at(rows.data()[i].code) : std::string_view();
    }
  };
  ExportedColumn column;
  if constexpr (Integer<Value>) {
    if (decimals != 0) column = decimal_column(rows.size(), decimals, value_at);
  }
  if (column.buffers.empty()) column = column_of<Value>(rows.size(), value_at);
  mark_nulls(column, is_valid);
  return column;
}

/// The same, as an ordered dictionary if the domain is ordered.
template <class Value, Item T>
[[nodiscard]] ExportedColumn item_column(const Domain<T>& domain, Values<Value> traits,
                                         const StoredRows& rows, std::int32_t decimals) {
  if (!domain.is_ordered()) return plain_item_column(domain, traits, rows, decimals);
  const auto is_valid = [&](std::size_t i) { return rows.data()[i].code < domain.size; };
  ExportedColumn column = column_of<std::int32_t>(rows.size(), [&](std::size_t i) {
    return static_cast<std::int32_t>(is_valid(i) ? rows.data()[i].code : 0);
  });
  mark_nulls(column, is_valid);
  StoredRows categories;
  for (Code ordinal = 0; ordinal < domain.size; ++ordinal) categories.push_back({0, ordinal});
  column.dictionary.push_back(plain_item_column(domain, traits, categories, decimals));
  return column;
}

[[nodiscard]] inline ExportedTable table_of(ExportedColumn keys, ExportedColumn values = {}) {
  std::vector<ExportedColumn> columns;
  columns.push_back(std::move(keys));
  values.name = "value";
  if (!values.buffers.empty()) columns.push_back(std::move(values));
  return std::make_shared<const std::vector<ExportedColumn>>(std::move(columns));
}

}  // namespace bsi::detail
