// Reads the keys and values back out of a vector or a mask that is not lazy.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include "bsi/table/detail/vectors/column.hpp"

namespace bsi::detail::tabular {

[[nodiscard]] inline ExportedColumn value_column(const ValueType& type, const StoredRows& rows) {
  const auto code_at = [&](std::size_t i) { return type.layout.widen(rows.data()[i].code); };
  const std::int32_t decimals = type.meaning.decimals;
  if (const Resolution resolution = type.resolution();
      resolution.frac_bits == 0 && resolution.reads_as_double()) {
    // One division of two exact numbers is rounded as reading the digits would be.
    const double power = decimals >= 0 && decimals <= 22 ? std::pow(10.0, decimals) : 0;
    return column_of<double>(rows.size(), [&](std::size_t i) {
      const auto code = static_cast<double>(code_at(i));
      return power != 0 && std::abs(code) < 0x1p53 ? code / power : resolution.mean(code_at(i), 1);
    });
  }
  if (decimals != 0) return decimal_column(rows.size(), decimals, code_at);
  ExportedColumn column;
  VectorTypes::with(type.code, [&]<class Value>(std::type_identity<Value>) {
    const auto step = static_cast<Value>(std::ldexp(1.0, -static_cast<std::int32_t>(type.layout.frac_bits)));
    column = column_of<Value>(rows.size(), [&](std::size_t i) {
      return static_cast<Value>(static_cast<Value>(static_cast<std::int64_t>(rows.data()[i].code)) * step);
    });
  });
  return column;
}

/// The columns "key" and, for a vector, "value", in order of key.
[[nodiscard]] inline ExportedTable export_column(const AnyColumn& column, const Options& options) {
  StoredRows rows = rows_of(column.slices(), options);
  ExportedColumn keys = column.keys->column(rows);
  return table_of(std::move(keys), column.is_mask() ? ExportedColumn{} : value_column(column.type, rows));
}

/// Nothing if the key is absent. A mask's keys have the value 0.
[[nodiscard]] inline std::optional<AnyNumber> value_at_key(const AnyColumn& column, const AnyKey& key) {
  const std::optional<Position> position = column.keys->find(key);
  const std::optional<Code> code = position ? detail::find(column.slices(), *position) : std::nullopt;
  return code ? std::optional(column.type.value(*code)) : std::nullopt;
}

/// A mask of the keys at the first positions.
[[nodiscard]] inline AnyColumn first_keys(const AnyColumn& column, std::size_t count) {
  StoredRows rows;
  const std::span<const ChunkId> chunks = column.slices().keys().chunks();
  for (std::size_t i = 0; i < chunks.size() && rows.size() < count; ++i) {
    decode(column.slices(), chunks.subspan(i, 1), 0, false, [&](const Decoded& part) {
      for (const Position position :
           part.positions.first(std::min(count - rows.size(), part.positions.size())))
        rows.push_back({position, 0});
    });
  }
  return AnyColumn::of(column.keys, {}, build(rows, nullptr, {}));
}

}  // namespace bsi::detail::tabular
