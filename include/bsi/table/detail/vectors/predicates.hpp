// Compares an index of any type with operands.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "bsi/table/detail/vectors/index.hpp"

namespace bsi::detail::tabular {

using Ordinals = std::pair<std::uint64_t, std::uint64_t>;

struct AnyPredicate {
  KeysPointer keys;
  Condition condition;
};

/// A number that an integer stands for comes as the integers at or above it and at or below it.
using IndexOperand = std::variant<std::pair<Whole, Whole>, double, std::string>;

[[nodiscard]] inline Ordinals ordinals_equal_to(const AnyIndexed& index, const IndexOperand& operand) {
  OrdinalRange range{};
  index.with_domain([&]<class Value>(Values<Value> traits, const auto& domain) {
    if constexpr (std::same_as<Value, std::string>) {
      range = traits.equal_to(domain, std::get<std::string>(operand));
    } else if constexpr (Floating<Value>) {
      // Python has only doubles, so 0.1 stands for the nearest float too.
      range = traits.equal_to(domain, static_cast<Value>(std::get<double>(operand)));
    } else {
      const auto& [ceiling, floor] = std::get<0>(operand);
      const auto below = [&](Int128 number) {
        if constexpr (Date<Value>) {
          return domain.below(traits.item(Value(std::chrono::days(static_cast<std::int64_t>(number)))));
        } else {
          return domain.below(number -
                              Values<std::conditional_t<Integer<Value>, Value, std::int64_t>>::lowest);
        }
      };
      range = {below(ceiling.narrow()), below(floor.narrow() + 1)};
    }
  });
  return {range.first, range.end};
}

[[nodiscard]] inline AnyPredicate ordinals_within(const AnyIndexed& index, const std::vector<Ordinals>& given,
                                                  bool outside) {
  std::vector<OrdinalRange> ranges;
  ranges.reserve(given.size());
  for (const auto& [first, end] : given) ranges.push_back({first, std::min(end, index.dimension()->values)});
  return {index.keys,
          Condition(Condition::Kind::within, index.dimension(),
                    outside ? gaps(std::move(ranges), index.dimension()->values) : std::move(ranges))};
}

}  // namespace bsi::detail::tabular
