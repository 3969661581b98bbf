// Runs a program on one frame, with planes between its steps.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/compare.hpp"
#include "bsi/detail/chunk/focus.hpp"
#include "bsi/expression/detail/program.hpp"

namespace bsi::detail {

class Machine final : Inputs {
 public:
  /// The target's layout is ignored: each step has its own.
  Machine(const Program& program, Scan& scan, const Target& target)
      : program_(program.instructions()),
        target_(target),
        focus_(scan),
        workspace_(scan.frame().workspace()),
        values_(workspace_.allocate<Value>(program_.size())),
        keys_(frame().present()),
        start_(workspace_.mark()) {
    std::uninitialized_default_construct_n(values_, program_.size());
    for (; next_ < program_.size() && keys_ != zero_plane; ++next_) step();
    for (std::size_t i = 0; i < 2; ++i) {
      if (program.results()[i] == Program::none || keys_ == zero_plane) continue;
      keys_ = frame().both(keys_, keys_of(program.results()[i]));
      results_[i] = codes_of(program.results()[i]);
    }
  }

  /// The scan's, or fewer keys of it.
  [[nodiscard]] const Frame& frame() const noexcept { return focus_.frame(); }
  /// The answer's keys. The plane has no other bit.
  [[nodiscard]] Plane keys() const noexcept { return keys_; }
  /// The codes of one of the query's vectors.
  [[nodiscard]] Planes result(std::size_t which) const noexcept { return results_[which]; }

 private:
  /// What an instruction gave. Its codes are 0 where it has no key. A leaf's parts are read as they are
  /// needed.
  struct Value {
    Plane keys = nullptr;
    std::optional<Planes> codes{};
    std::optional<Folded> folded{};
  };

  void step() {
    const Recipe& recipe = *program_[next_].recipe;
    if (recipe.action == Action::gate) return gate();
    if (recipe.action != Action::load) values_[next_] = computed(recipe);
    held_.push_back(next_);
    // So that a long program needs no more memory than its waiting results do.
    if (held_.size() > 2 * kept_ + 32) free_the_rest();
  }

  [[nodiscard]] Value computed(const Recipe& recipe) const {
    const Frame& own = frame();
    const Plane a = keys(0);
    const Plane b = keys(1);
    if (recipe.action == Action::combine) return {combine(own, a, b, recipe.set_operation), Planes{}};
    if (recipe.action == Action::filter) return {own.both(a, b), choose(own, b, codes(own, 0, nullptr), {})};
    const Plane either = own.either(a, b);
    if (!own.any(either)) return {zero_plane, Planes{}};
    if (recipe.action != Action::compute) return {own.both(either, holds(recipe)), Planes{}};

    const Target target{recipe.layout, target_.options, target_.key_text};
    Planes exact = operation_of(recipe.operation)({*this, own, recipe.scalars, target});
    // A scalar applies to the present keys.
    if ((recipe.scalars[0] || recipe.scalars[1]) && own.count(either) < own.size())
      exact = choose(own, either, exact, {});
    return {either, fit(own, trim(own, exact), target)};
  }

  [[nodiscard]] Plane holds(const Recipe& recipe) const {
    const Folded x = folded(frame(), 0, nullptr);
    if (recipe.action == Action::within) return is_within(frame(), x, recipe.range);
    if (recipe.action == Action::among) return is_among(frame(), x, recipe.codes, recipe.layout);
    return is_related(frame(), x, recipe.relation, folded(frame(), 1, nullptr));
  }

  // The inputs of the next instruction.

  [[nodiscard]] Plane keys(std::size_t side) const override {
    const std::uint32_t input = program_[next_].inputs[side];
    return input != Program::none ? keys_of(input) : zero_plane;
  }

  [[nodiscard]] Folded folded(const Frame& own, std::size_t side, Plane kept) const override {
    if (kept != nullptr) return fold(own, codes(own, side, kept));
    const std::uint32_t input = program_[next_].inputs[side];
    Value& value = values_[input];
    if (!value.folded)
      value.folded = value.codes ? fold(own, *value.codes) : focus_.folded(program_[input].operand);
    return *value.folded;
  }

  [[nodiscard]] Planes codes(const Frame& own, std::size_t side, Plane kept) const override {
    const std::uint32_t input = program_[next_].inputs[side];
    if (kept == nullptr) return codes_of(input);
    if (values_[input].codes) return moved(frame(), Move::extract, kept, *values_[input].codes);
    return unfold(own, focus_.folded(program_[input].operand, kept));
  }

  [[nodiscard]] Plane keys_of(std::uint32_t index) const {
    Value& value = values_[index];
    if (value.keys == nullptr) value.keys = focus_.keys(program_[index].operand);
    return value.keys;
  }

  [[nodiscard]] Planes codes_of(std::uint32_t index) const {
    Value& value = values_[index];
    if (!value.codes) {
      if (!value.folded) value.folded = focus_.folded(program_[index].operand);
      value.codes = unfold(frame(), *value.folded);
    }
    return *value.codes;
  }

  // Moving the results that wait.

  void gate() {
    keys_ = frame().both(keys_, keys(0));
    const std::uint32_t size = frame().count(keys_);
    if (size == 0) keys_ = zero_plane;
    // Closing up costs about what a product does. A third of a chunk is thin, as a packed frame must be.
    if (size == 0 || program_[next_].cost_after < Program::heavy_cost ||
        (frame().is_packed() ? 2 : 3) * size > frame().slots())
      return;
    move_waiting([this](std::span<Plane> planes) { frame().extract(keys_, planes); }, workspace_);
    focus_.narrow(keys_, size);
    keys_ = frame().present();
    start_ = workspace_.mark();
  }

  void free_the_rest() {
    std::swap(spare_, other_spare_);
    spare_.reset();
    const auto copy = [this](std::span<Plane> planes) {
      for (Plane& plane : planes) {
        if (plane == zero_plane || plane == frame().present()) continue;
        Word* const own = allocate_plane(spare_, frame().words());
        std::copy_n(plane, frame().words(), own);
        plane = own;
      }
    };
    move_waiting(copy, spare_);
    copy({&keys_, 1});
    workspace_.rewind(start_);
  }

  /// Gives each result that will be read again new planes, and a new list of them in `memory`. Leaves are
  /// simply read again.
  void move_waiting(FunctionRef<void(std::span<Plane>)> move, Scratch& memory) {
    std::erase_if(held_, [this](std::uint32_t index) { return program_[index].last_use <= next_; });
    kept_ = held_.size();
    for (const std::uint32_t index : held_) {
      const Value old = std::exchange(values_[index], {});
      if (program_[index].leaf != nullptr) continue;
      const std::uint32_t width = old.codes->width;
      const std::span planes(memory.allocate<Plane>(width + 2), width + 2);
      for (std::uint32_t i = 0; i <= width; ++i) planes[i] = (*old.codes)[i];
      planes.back() = old.keys;
      move(planes);
      values_[index] = {planes.back(), Planes{planes.data(), width, planes[width]}};
    }
  }

  std::span<const Program::Instruction> program_;
  const Target& target_;
  Focus focus_;
  Workspace& workspace_;
  Value* values_;
  Plane keys_;
  /// What the workspace holds from here on is the steps'.
  Workspace::Mark start_;
  std::uint32_t next_ = 0;
  /// The instructions that may be read again, and how many those were at the last move.
  std::vector<std::uint32_t> held_;
  std::size_t kept_ = 0;
  Scratch spare_, other_spare_;
  std::array<Planes, 2> results_{};
};

}  // namespace bsi::detail
