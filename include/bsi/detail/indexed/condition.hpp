// A tree of conditions on dimensions. Its nodes never change and are shared, so joining two trees copies
// neither. Nothing recurses over it, so it may be of any depth.
#pragma once

#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "bsi/detail/indexed/dimension.hpp"
#include "bsi/detail/indexed/ordinals.hpp"

namespace bsi::detail {

/// A tree that is joined with itself doubles at no cost, until it is evaluated.
inline constexpr std::uint32_t most_comparisons = std::uint32_t{1} << 24;

struct Condition {
  enum class Kind : std::uint8_t { within, is_null, all, any };
  struct Node;

  /// Without one, as after a move, it is unknown for every key.
  std::shared_ptr<const Node> node;
  bool negated = false;
};

struct Condition::Node {
  Kind kind;
  std::shared_ptr<const Dimension> dimension{};
  std::vector<OrdinalRange> ranges{};
  Condition left{}, right{};
  std::uint32_t comparisons = 1;
  /// Links the nodes that wait to be destroyed.
  Node* next = nullptr;
};

[[nodiscard]] inline std::uint32_t comparisons_in(const Condition& condition) noexcept {
  return condition.node ? condition.node->comparisons : 1;
}

/// Destroying a node lets go of its operands. Those wait in a list, for the outermost call to destroy in
/// turn.
inline void destroy_node(Condition::Node* node) noexcept {
  thread_local Condition::Node* waiting = nullptr;
  thread_local bool destroying = false;
  node->next = std::exchange(waiting, node);
  if (std::exchange(destroying, true)) return;
  while (waiting != nullptr) delete std::exchange(waiting, waiting->next);
  destroying = false;
}

[[nodiscard]] inline Condition condition_of(Condition::Node node) {
  return {{new Condition::Node(std::move(node)), destroy_node}};
}

/// Throws ValueError past `most_comparisons`.
[[nodiscard]] inline Condition joined(Condition::Kind kind, Condition a, Condition b) {
  const std::uint32_t comparisons = comparisons_in(a) + comparisons_in(b);
  if (comparisons > most_comparisons) {
    throw ValueError(concatenate({"bsi: a predicate has at most ", number_text(most_comparisons),
                                  " comparisons, and this would have ", number_text(comparisons)}));
  }
  return condition_of(
      {.kind = kind, .left = std::move(a), .right = std::move(b), .comparisons = comparisons});
}

}  // namespace bsi::detail
