// A vector or a mask of any type from Arrow columns.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "bsi/table/detail/vectors/key_choice.hpp"
#include "bsi/table/detail/vectors/survey.hpp"

namespace bsi::detail::tabular {

[[nodiscard]] inline AnyColumn read_column(ArrowColumns& columns, const KeysPointer& keys, ValueType type,
                                           const Options& options, Progress progress) {
  const KeyChoice choice(keys, options);
  Slices slices = read_slices(columns, choice.keying(), type.meaning.decimals,
                              {type.layout, options, choice.namer()}, progress);
  if (choice.flip() != 0) slices = flipped(slices, type.code != 0 ? &type.layout : nullptr);
  return AnyColumn::of(choice.keys(), type, std::move(slices));
}

[[nodiscard]] inline AnyColumn read_vector(ArrowColumns& columns, const KeysPointer& keys,
                                           std::optional<std::int32_t> decimals, const Options& options,
                                           Progress progress) {
  const Field& field = columns.field(1);
  // Its ticks would later be compared with a date's days.
  if (field.type == Field::Type::timestamp)
    field.refuse("a vector needs numbers; cast it to dates, or to int64 for its ticks, or use an Index");
  return read_column(
      columns, keys,
      ValueType::of(meanings_of(columns, {1}, decimals, progress)[0], field.is_signed || field.bytes < 8),
      options, progress);
}

}  // namespace bsi::detail::tabular
