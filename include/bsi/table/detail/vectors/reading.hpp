// A vector or a mask of any type from Arrow columns.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "bsi/table/detail/vectors/key_choice.hpp"
#include "bsi/table/detail/vectors/survey.hpp"

namespace bsi::detail::tabular {

/// Reads a mask if the type is the default one. If `keys` is null, the keys themselves choose their space.
[[nodiscard]] inline AnyColumn read_any_column(ArrowColumns& columns, const KeysPointer& keys, ValueType type,
                                               Combine combine, const Options& options,
                                               const ReadListener& listener) {
  const KeyChoice choice(columns.field(0), keys, options);
  Slices slices = read_slices(columns, choice.keying(), type.meaning.decimals,
                              {type.layout, options, choice.namer()}, listener.progress, combine);
  choice.warn_of_rounding(listener);
  if (choice.flip() != 0) slices = flipped(slices, type.code != 0 ? &type.layout : nullptr);
  return AnyColumn::of(choice.keys(), type, std::move(slices));
}

/// Reads a vector of 64-bit codes. Without `decimals`, its scale follows from the values.
[[nodiscard]] inline AnyColumn read_any_vector(ArrowColumns& columns, const KeysPointer& keys,
                                               std::optional<std::int32_t> decimals, Combine combine,
                                               const Options& options, const ReadListener& listener) {
  const Field& field = columns.field(1);
  // Its ticks would later be compared with a date's days.
  if (field.type == Field::Type::timestamp)
    field.refuse("a vector needs numbers; cast it to dates, or to int64 for its ticks, or use an Index");
  const Meaning meaning = meanings_of(columns, {1}, decimals, options, listener)[0];
  return read_any_column(columns, keys, ValueType::of(meaning, field.is_signed || field.bytes < 8), combine,
                         options, listener);
}

}  // namespace bsi::detail::tabular
