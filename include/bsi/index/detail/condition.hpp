// A tree of conditions on dimensions. Its nodes never change and are shared, so joining two trees copies
// neither. Nothing recurses over it, so it may be of any depth.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "bsi/index/detail/dimension.hpp"
#include "bsi/index/detail/ordinals.hpp"

namespace bsi::detail {

/// A tree that is joined with itself doubles at no cost, until it is evaluated.
inline constexpr std::uint32_t most_comparisons = std::uint32_t{1} << 24;

class Condition {
 public:
  enum class Kind : std::uint8_t { within, is_null, all, any };
  struct Node;

  /// Unknown for every key, as one that was moved from is.
  Condition() noexcept = default;
  Condition(Kind kind, std::shared_ptr<const Dimension> dimension, std::vector<OrdinalRange> ranges = {});
  /// Throws ValueError past `most_comparisons`.
  Condition(Kind kind, Condition left, Condition right);

  Condition(const Condition& other) noexcept;
  Condition(Condition&& other) noexcept
      : negated(other.negated), node_(std::exchange(other.node_, nullptr)) {}
  Condition& operator=(Condition other) noexcept {
    negated = other.negated;
    std::swap(node_, other.node_);
    return *this;
  }
  ~Condition();

  [[nodiscard]] const Node* node() const noexcept { return node_; }
  [[nodiscard]] std::uint32_t comparisons() const noexcept;

  bool negated = false;

 private:
  Node* node_ = nullptr;
};

struct Condition::Node {
  Kind kind;
  std::uint32_t comparisons = 1;
  std::shared_ptr<const Dimension> dimension{};
  std::vector<OrdinalRange> ranges{};
  Condition left{}, right{};
  std::atomic<std::size_t> owners = 1;
  /// Links the nodes that have lost their last owner.
  Node* next = nullptr;
};

inline Condition::Condition(Kind kind, std::shared_ptr<const Dimension> dimension,
                            std::vector<OrdinalRange> ranges)
    : node_(new Node{kind, 1, std::move(dimension), std::move(ranges)}) {}

inline Condition::Condition(Kind kind, Condition left, Condition right) {
  const std::uint32_t count = left.comparisons() + right.comparisons();
  if (count > most_comparisons) {
    throw ValueError(concatenate({"bsi: a predicate has at most ", number_text(most_comparisons),
                                  " comparisons, and this would have ", number_text(count)}));
  }
  node_ = new Node{kind, count, {}, {}, std::move(left), std::move(right)};
}

inline Condition::Condition(const Condition& other) noexcept : negated(other.negated), node_(other.node_) {
  if (node_ != nullptr) ++node_->owners;
}

inline Condition::~Condition() {
  Node* unowned = nullptr;
  const auto let_go = [&unowned](Condition& condition) {
    Node* const node = std::exchange(condition.node_, nullptr);
    if (node != nullptr && --node->owners == 0) node->next = std::exchange(unowned, node);
  };
  let_go(*this);
  while (unowned != nullptr) {
    const std::unique_ptr<Node> node(std::exchange(unowned, unowned->next));
    let_go(node->left);
    let_go(node->right);
  }
}

inline std::uint32_t Condition::comparisons() const noexcept {
  return node_ != nullptr ? node_->comparisons : 1;
}

}  // namespace bsi::detail
