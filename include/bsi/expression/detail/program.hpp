// Trees as one list of instructions: masks first, each distinct step once, and the fewest keys to scan.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "bsi/expression/detail/node.hpp"

namespace bsi::detail {

/// Asks for up to two vectors, over the keys that they and a mask all have. Any may be null, but not all.
struct Query {
  std::array<const Node*, 2> vectors{};
  const Node* mask = nullptr;
};

class Program {
 public:
  static constexpr std::uint32_t none = ~std::uint32_t{0};
  /// What a product or a search costs, where a pass over the digits costs 1.
  static constexpr std::uint64_t heavy_cost = 16;

  struct Instruction {
    const Recipe* recipe;
    std::array<std::uint32_t, 2> inputs{none, none};
    const Leaf* leaf = nullptr;
    /// A leaf's place among the operands.
    std::size_t operand = 0;
    /// The last instruction that reads it, or `none` for a result.
    std::uint32_t last_use = 0;
    std::uint64_t cost_after = 0;
  };

  /// With `checks`, no key is left out that might overflow, unless a mask drops it.
  Program(const Query& query, bool checks) {
    std::array<const Node*, 2> vectors = query.vectors;
    if (query.mask != nullptr) add_gates(*query.mask);
    for (const Node*& vector : vectors) {
      for (; vector != nullptr && vector->recipe.action == Action::filter; vector = vector->inputs[0].get())
        add_gates(*vector->inputs[1]);
    }
    for (std::size_t i = 0; i < 2; ++i) results_[i] = vectors[i] != nullptr ? add(*vectors[i]) : none;
    look_ahead();
    order_operands(bounding_instructions(checks));
  }

  [[nodiscard]] std::span<const Instruction> instructions() const noexcept { return instructions_; }
  /// The instructions that give the query's vectors.
  [[nodiscard]] const std::array<std::uint32_t, 2>& results() const noexcept { return results_; }
  [[nodiscard]] Operands operands() const noexcept { return operands_; }
  [[nodiscard]] Coverage coverage() const noexcept {
    return {leaders_ == operands_.size() ? Cover::any : Cover::first, leaders_};
  }

 private:
  /// Each side of an intersection narrows the keys by itself.
  void add_gates(const Node& mask) {
    static const Recipe gate{.action = Action::gate};
    if (!gated_.insert(&mask).second) return;
    if (mask.recipe.action == Action::combine && mask.recipe.set_operation == SetOperation::both) {
      for (const NodePointer& side : mask.inputs) add_gates(*side);
    } else {
      const std::uint32_t input = add(mask);
      instructions_.push_back({&gate, {input, none}});
    }
  }

  [[nodiscard]] std::uint32_t add(const Node& node) {
    if (const auto found = by_node_.find(&node); found != by_node_.end()) return found->second;
    Instruction instruction{.recipe = &node.recipe, .leaf = node.leaf.get()};
    // With the deeper input first, fewer results wait.
    const bool is_right_deep =
        node.inputs[0] && node.inputs[1] && node.inputs[1]->depth > node.inputs[0]->depth;
    for (const std::size_t side : {is_right_deep ? 1U : 0U, is_right_deep ? 0U : 1U}) {
      if (node.inputs[side]) instruction.inputs[side] = add(*node.inputs[side]);
    }
    return by_node_[&node] = add_once(instruction);
  }

  /// Apart from `add`, to keep that one's recursion light on the stack.
  [[nodiscard]] BSI_SLOW_PATH std::uint32_t add_once(const Instruction& instruction) {
    const auto slices =
        reinterpret_cast<std::uintptr_t>(instruction.leaf != nullptr ? &instruction.leaf->slices() : nullptr);
    const auto [place, is_new] = by_meaning_.try_emplace({slices, instruction.inputs, *instruction.recipe},
                                                         static_cast<std::uint32_t>(instructions_.size()));
    if (is_new) instructions_.push_back(instruction);
    return place->second;
  }

  void look_ahead() noexcept {
    for (const std::uint32_t result : results_) {
      if (result != none) instructions_[result].last_use = none;
    }
    std::uint64_t cost = 0;
    for (auto index = static_cast<std::uint32_t>(instructions_.size()); index-- > 0;) {
      Instruction& own = instructions_[index];
      own.cost_after = cost;
      const Pointwise operation = own.recipe->operation;
      const bool is_heavy = own.recipe->action == Action::among || operation == Pointwise::multiply ||
                            operation == Pointwise::divide;
      cost += is_heavy ? heavy_cost : 1;
      for (const std::uint32_t input : own.inputs) {
        if (input != none) instructions_[input].last_use = std::max(instructions_[input].last_use, index);
      }
    }
  }

  /// Marks instructions whose keys, between them, include every key of the answer.
  [[nodiscard]] std::vector<bool> bounding_instructions(bool checks) const {
    // For each instruction, at most how many keys it has, and the inputs that those are among.
    std::vector<double> sizes;
    std::vector<std::array<std::uint32_t, 2>> bounds;
    std::uint32_t smallest = none;
    const auto smaller = [&](std::uint32_t a, std::uint32_t b) {
      return a == none || (b != none && sizes[b] < sizes[a]) ? b : a;
    };
    for (const Instruction& own : instructions_) {
      auto [a, b] = own.inputs;
      const Recipe& recipe = *own.recipe;
      const bool is_set = recipe.action == Action::combine;
      if (recipe.action == Action::gate) smallest = smaller(smallest, a);
      if (recipe.action == Action::filter || (is_set && recipe.set_operation == SetOperation::both))
        a = checks && !is_set ? std::exchange(b, none) : smaller(a, std::exchange(b, none));
      if (is_set && recipe.set_operation == SetOperation::without) b = none;
      bounds.push_back({a, b});
      sizes.push_back(own.leaf != nullptr ? static_cast<double>(own.leaf->slices().size())
                                          : (a != none ? sizes[a] : 0) + (b != none ? sizes[b] : 0));
    }
    if (!checks) smallest = smaller(smallest, smaller(results_[0], results_[1]));

    std::vector<bool> marked(instructions_.size());
    const auto mark = [&](std::array<std::uint32_t, 2> indexes) {
      for (const std::uint32_t index : indexes) {
        if (index != none) marked[index] = true;
      }
    };
    mark(smallest != none ? std::array{smallest, none} : results_);
    for (std::size_t index = marked.size(); index-- > 0;) {
      if (marked[index]) mark(bounds[index]);
    }
    return marked;
  }

  void order_operands(const std::vector<bool>& leads) {
    for (const bool leading : {true, false}) {
      for (std::size_t index = 0; index < instructions_.size(); ++index) {
        Instruction& own = instructions_[index];
        if (own.leaf == nullptr || leads[index] != leading) continue;
        own.operand = operands_.size();
        operands_.push_back(&own.leaf->slices());
      }
      if (leading) leaders_ = operands_.size();
    }
  }

  std::vector<Instruction> instructions_;
  std::array<std::uint32_t, 2> results_{};
  std::vector<const Slices*> operands_;
  std::size_t leaders_ = 0;
  std::set<const Node*> gated_;
  std::map<const Node*, std::uint32_t> by_node_;
  std::map<std::tuple<std::uintptr_t, std::array<std::uint32_t, 2>, Recipe>, std::uint32_t> by_meaning_;
};

}  // namespace bsi::detail
