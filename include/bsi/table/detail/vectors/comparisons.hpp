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

[[nodiscard]] inline AnyColumn relate(AnyColumn a, std::uint8_t relation, AnyColumn b) {
  const KeysPointer keys = unify({&a, &b});
  const auto aligned = [](const AnyColumn& own, const AnyColumn& other) {
    const auto twos = static_cast<std::int32_t>(other.type.layout.frac_bits) -
                      static_cast<std::int32_t>(own.type.layout.frac_bits);
    std::optional<Scalar> none;
    return Term(own).raised(std::max(other.type.meaning.decimals - own.type.meaning.decimals, 0),
                            std::max(twos, 0), none);
  };
  return with_node(keys, {.action = Action::relate, .relation = static_cast<Relation>(relation)},
                   aligned(a, b), aligned(b, a));
}

[[nodiscard]] inline AnyColumn within(const AnyColumn& vector, const Whole& low, const Whole& high,
                                      bool inverted) {
  const auto near = [](const Whole& code) { return std::clamp(code.narrow(), -beyond_codes, beyond_codes); };
  return with_node(vector.keys, {.action = Action::within, .range = {near(low), near(high), inverted}},
                   vector.node);
}

[[nodiscard]] inline AnyColumn among(const AnyColumn& vector, const std::vector<Whole>& wanted) {
  Recipe recipe{.action = Action::among, .layout = vector.type.layout};
  for (const Whole& code : wanted) {
    if (recipe.layout.holds(code.narrow())) recipe.codes.push_back(code.value.low());
  }
  std::ranges::sort(recipe.codes);
  recipe.codes.erase(std::unique(recipe.codes.begin(), recipe.codes.end()), recipe.codes.end());
  return with_node(vector.keys, std::move(recipe), vector.node);
}

[[nodiscard]] inline AnyColumn combine_masks(AnyColumn a, std::uint8_t operation, AnyColumn b) {
  const KeysPointer keys = unify({&a, &b});
  return with_node(keys, {.action = Action::combine, .set_operation = static_cast<SetOperation>(operation)},
                   a.node, b.node);
}

[[nodiscard]] inline AnyColumn filter_vector(const AnyColumn& vector, const AnyColumn& mask) {
  const AnyColumn kept = mask.over(vector.keys);
  return {kept.keys, vector.type, make_node({.action = Action::filter}, vector.node, kept.node),
          vector.width};
}

}  // namespace bsi::detail::tabular
