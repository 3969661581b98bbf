// The steps of an expression that make masks, and those that use them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bsi/table/detail/vectors/arithmetic.hpp"

namespace bsi::detail::tabular {

[[nodiscard]] inline AnyColumn with_node(const KeysPointer& keys, Recipe recipe, const NodePointer& a,
                                         const NodePointer& b = {}) {
  return {keys, {}, make_node(std::move(recipe), a, b)};
}

/// Exact, whatever the scales. It covers the keys of either side.
[[nodiscard]] inline AnyColumn compare_vectors(AnyColumn a, Relation relation, AnyColumn b) {
  const KeysPointer keys = unify({&a, &b});
  const auto aligned = [](const AnyColumn& own, const AnyColumn& other) {
    const auto twos = static_cast<std::int32_t>(other.type.layout.frac_bits) -
                      static_cast<std::int32_t>(own.type.layout.frac_bits);
    std::optional<Scalar> none;
    return StepOperand(own).raised(std::max(other.type.meaning.decimals - own.type.meaning.decimals, 0),
                                   std::max(twos, 0), none);
  };
  return with_node(keys, {.action = Action::relate, .relation = relation}, aligned(a, b), aligned(b, a));
}

[[nodiscard]] inline AnyColumn compare_with_scalar(const AnyColumn& vector, Relation relation,
                                                   const AnyScalar& scalar) {
  return with_node(
      vector.keys,
      {.action = Action::within, .range = vector.type.resolution().around(scalar).where(relation)},
      vector.node);
}

/// Both ends are included.
[[nodiscard]] inline AnyColumn vector_between(const AnyColumn& vector, const AnyScalar& low,
                                              const AnyScalar& high) {
  const Resolution resolution = vector.type.resolution();
  return with_node(
      vector.keys,
      {.action = Action::within, .range = {resolution.around(low).ceiling, resolution.around(high).floor}},
      vector.node);
}

[[nodiscard]] inline AnyColumn vector_among(const AnyColumn& vector, const std::vector<AnyScalar>& wanted) {
  Recipe recipe{.action = Action::among, .layout = vector.type.layout};
  for (const AnyScalar& scalar : wanted) {
    const auto [ceiling, floor] = vector.type.resolution().around(scalar);
    if (ceiling == floor && recipe.layout.holds(floor)) recipe.codes.push_back(static_cast<Code>(floor));
  }
  std::ranges::sort(recipe.codes);
  recipe.codes.erase(std::unique(recipe.codes.begin(), recipe.codes.end()), recipe.codes.end());
  return with_node(vector.keys, std::move(recipe), vector.node);
}

[[nodiscard]] inline AnyColumn combine_masks(AnyColumn a, SetOperation operation, AnyColumn b) {
  const KeysPointer keys = unify({&a, &b});
  return with_node(keys, {.action = Action::combine, .set_operation = operation}, a.node, b.node);
}

[[nodiscard]] inline AnyColumn filter_vector(const AnyColumn& vector, const AnyColumn& mask) {
  const AnyColumn kept = mask.over(vector.keys);
  return {kept.keys, vector.type, make_node({.action = Action::filter}, vector.node, kept.node),
          vector.width};
}

}  // namespace bsi::detail::tabular
