// The untyped tree behind every expression. Nodes never change, so trees share them.
#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/masks.hpp"
#include "bsi/detail/algorithms/pointwise.hpp"
#include "bsi/detail/layers/relation.hpp"

namespace bsi {

/// The most steps from an expression down to one of its vectors or masks.
inline constexpr std::uint32_t max_expression_depth = 1024;

namespace detail {

enum class Action : std::uint8_t {
  load,     ///< A vector or a mask.
  compute,  ///< A pointwise operation.
  relate,   ///< Compares two inputs.
  within,   ///< Compares one with a range.
  among,    ///< Compares one with some codes.
  combine,  ///< A set operation.
  filter,   ///< The first input under the second.
  gate,     ///< In a program only: from here on, just the keys of its input matter.
};

enum class Pointwise : std::uint8_t {
  add,
  subtract,
  multiply,
  divide,
  minimum,
  maximum,
  negate,
  abs,
  ones,
  keep_under_mask,
  rescale
};

[[nodiscard]] inline Operation operation_of(Pointwise pointwise) noexcept {
  constexpr std::array<Operation, 11> operations{
      operation::add,     operation::subtract,        operation::multiply, operation::divide,
      operation::minimum, operation::maximum,         operation::negate,   operation::abs,
      operation::ones,    operation::keep_under_mask, operation::rescale};
  return operations[static_cast<std::size_t>(pointwise)];
}

/// What a node does with its inputs. Equal recipes on equal inputs give equal results.
struct Recipe {
  Action action = Action::load;
  Pointwise operation = Pointwise::add;
  Relation relation = Relation::equal;
  SetOperation set_operation = SetOperation::both;
  Layout layout{};
  Scalars scalars{};
  CodeRange range{};
  std::vector<Code> codes{};

  // NOLINTNEXTLINE(modernize-use-nullptr): it takes the 0 that an ordering is compared with for a pointer.
  friend auto operator<=>(const Recipe&, const Recipe&) = default;
};

/// A vector or a mask, which is not read until the expression is evaluated.
class Leaf {
 public:
  virtual ~Leaf() = default;
  [[nodiscard]] virtual const Slices& slices() const = 0;
};

struct Node;
using NodePointer = std::shared_ptr<const Node>;

struct Node {
  Recipe recipe{};
  /// Null for a scalar, or where there is none.
  std::array<NodePointer, 2> inputs{};
  std::shared_ptr<const Leaf> leaf{};
  std::uint32_t depth = 0;
};

[[nodiscard]] inline NodePointer make_node(Recipe recipe, NodePointer first, NodePointer second = {}) {
  const std::uint32_t depth = 1 + std::max(first ? first->depth : 0, second ? second->depth : 0);
  if (depth > max_expression_depth) {
    throw ValueError(
        concatenate({"bsi: the expression's depth is over the limit of ", number_text(max_expression_depth),
                     " steps; evaluate a part of it first, or use add_all for a long sum"}));
  }
  return std::make_shared<const Node>(
      Node{std::move(recipe), {std::move(first), std::move(second)}, {}, depth});
}

}  // namespace detail
}  // namespace bsi
