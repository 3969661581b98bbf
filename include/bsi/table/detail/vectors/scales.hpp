// Brings vectors to another type, to another scale, or to one scale for them all.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bsi/table/detail/vectors/arithmetic.hpp"

namespace bsi::detail::tabular {

/// Exact, or with `rounds` to the nearest. A floating type truncates. The vector is not lazy.
[[nodiscard]] inline AnyColumn with_value_type(const AnyColumn& vector, const ValueType& type, bool rounds,
                                               const Options& options) {
  // 2^-n is 5^n / 10^n.
  const std::uint32_t frac_bits = vector.type.layout.frac_bits;
  Wide fives = 1;
  for (std::uint32_t i = 0; i < frac_bits; ++i) fives = fives * 5;
  StoredRows rows = rows_of(vector.slices(), options);
  for_each_checked(std::span(rows.data(), rows.size()), [&](Row& row) {
    const Decimal value{fives * vector.type.layout.widen(row.code),
                        vector.type.meaning.decimals + static_cast<std::int32_t>(frac_bits)};
    Code code = 0;
    const Misfit misfit = value.to_code({type.layout, type.meaning.decimals, rounds}, code);
    row.code = code;
    if (misfit == Misfit::none) return;
    const std::string found = "key " + vector.keys->key_text(row.position) + " has the value " + value.text();
    if (misfit == Misfit::fraction)
      throw ValueError(found + ", which is no whole number; round the vector first");
    throw OverflowError(found + ", which does not fit the range " + type.layout.range_text());
  });
  return AnyColumn::of(vector.keys, type, build(rows, &type.layout, options));
}

/// Rounds to the nearest if that is fewer decimals than the vector has. The vector is not lazy.
[[nodiscard]] inline AnyColumn at_scale(const AnyColumn& vector, std::int32_t decimals,
                                        const Options& options) {
  const Meaning& own = vector.type.meaning;
  const ValueType type = ValueType::of({decimals, own.origin}, !StepOperand(vector).needs_64_bits());
  if (decimals < own.decimals || vector.type.layout.frac_bits > 0)
    return with_value_type(vector, type, true, options);
  if (decimals == own.decimals) return {vector.keys, type, vector.node, vector.width};
  std::optional<Scalar> none;
  const Recipe fitted{.action = Action::compute,
                      .operation = Pointwise::add,
                      .layout = type.layout,
                      .scalars = {std::nullopt, Scalar{}}};
  return AnyColumn{vector.keys, type,
                   make_node(fitted, StepOperand(vector).raised(decimals - own.decimals, 0, none))}
      .evaluated(options);
}

/// With that many decimals, and halves away from zero. Fewer than none round to tens or more, at the scale 0.
[[nodiscard]] inline AnyColumn rounded_to(const AnyColumn& vector, std::int32_t decimals,
                                          const Options& options) {
  AnyColumn rounded = at_scale(vector, decimals, options);
  return decimals >= 0 ? rounded : at_scale(rounded, 0, options);
}

/// What choosing a common scale needs to know of a vector.
struct ScaledWidth {
  Meaning meaning;
  std::uint32_t width;
};

/// The most decimals that any has. Those from floats give way where a sum of them all could pass 64 bits.
[[nodiscard]] inline std::int32_t common_decimals(const std::vector<ScaledWidth>& extents) {
  std::optional<std::int32_t> most;
  std::int32_t exact = -most_decimals;
  std::int32_t room = most_decimals;
  for (const auto& [meaning, width] : extents) {
    const auto [decimals, origin] = meaning;
    if (width == 0 && origin != Origin::exact) continue;
    most = std::max(most.value_or(decimals), decimals);
    if (origin == Origin::exact) exact = std::max(exact, decimals);
    if (width > 0)
      room = std::min(room, decimals + std::max(54 - static_cast<std::int32_t>(width), 0) * 3 / 10);
  }
  return std::max(std::min(most.value_or(0), room), exact);
}

/// Over one key space and with one scale. Only those that came from floats may be rounded for that.
[[nodiscard]] inline std::vector<AnyColumn> at_one_scale(std::vector<AnyColumn> vectors,
                                                         const Options& options) {
  if (vectors.empty()) return vectors;
  std::vector<AnyColumn*> all;
  all.reserve(vectors.size());
  for (AnyColumn& vector : vectors) all.push_back(&vector);
  const KeysPointer keys = unify(all);
  std::vector<ScaledWidth> extents;
  Origin origin = Origin::exact;
  for (AnyColumn& vector : vectors) {
    if (vector.type.layout.frac_bits > 0)
      vector = compute_step(Pointwise::multiply, vector, AnyScalar{.text = "1"}, options);
    extents.push_back({vector.type.meaning, vector.width});
    origin = std::max(origin, vector.type.meaning.origin);
  }
  const std::int32_t decimals = common_decimals(extents);
  for (const AnyColumn& vector : vectors)
    origin = vector.width > 0 && decimals < vector.type.meaning.decimals ? Origin::rounded : origin;
  for (AnyColumn& vector : vectors) {
    vector = at_scale(vector, decimals, options);
    vector.keys = keys;
    vector.type.meaning.origin = origin;
  }
  return vectors;
}

/// The pointwise sum of one vector or more, none of them lazy.
[[nodiscard]] inline AnyColumn sum_of_all(const std::vector<AnyColumn>& given, const Options& options) {
  const std::vector<AnyColumn> vectors = at_one_scale(given, options);
  ValueType type = vectors.at(0).type;
  std::vector<const Slices*> operands;
  for (const AnyColumn& vector : vectors) {
    operands.push_back(&vector.slices());
    if (!vector.type.layout.is_signed) type = ValueType::of(type.meaning, false);
  }
  return AnyColumn::of(vectors[0].keys, type,
                       detail::add_all(operands, {type.layout, options, vectors[0].keys->namer()}));
}

}  // namespace bsi::detail::tabular
