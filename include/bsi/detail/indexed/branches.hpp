// Evaluates a condition a chunk at a time, under three-valued logic.
//
// Only the keys where a condition is true are ever computed. Negation is carried down to the comparisons by
// De Morgan's laws, and there it means "has a value, and does not match", so a NULL is in neither a
// comparison nor its opposite.
//
// The tree becomes a list of its comparisons. Each sends the keys that pass it to one later step and the
// others to another, so it is asked only about the keys that are still open. (a || b) && c is:
//
//   step   comparison   passed   failed
//   0      a            2        1
//   1      b            2        dropped
//   2      c            kept     dropped
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/moments.hpp"
#include "bsi/detail/indexed/condition.hpp"
#include "bsi/detail/indexed/probe.hpp"

namespace bsi::detail {

/// It points into the condition's dimensions.
class Branches {
 public:
  explicit Branches(const Condition& condition) : kept_(comparisons_in(condition)) {
    list_steps(condition);
    merge_neighbours();
    for (Step& step : steps_) {
      if (step.dimension == nullptr) continue;
      operands_.push_back(&step.dimension->keys);
      step.ranges = merged(std::move(step.ranges));
      // No key lies past the last value, and a range that reaches the digits' end has one edge fewer to
      // check.
      if (!step.ranges.empty() && step.ranges.back().end == step.dimension->values)
        step.ranges.back().end = step.dimension->weight(step.dimension->digits.size());
      step.ordinals = OrdinalSet(std::move(step.ranges));
    }
    std::sort(operands_.begin(), operands_.end(), std::less{});
    operands_.erase(std::unique(operands_.begin(), operands_.end()), operands_.end());
  }

  [[nodiscard]] Slices mask(const Options& options) const {
    return transform(operands_, Cover::any, options, [this](Scan& scan, Writer& writer) {
      writer.write_keys(scan.chunk(), scan.frame(), evaluate(scan, nullptr));
    });
  }

  [[nodiscard]] std::uint64_t count(const Options& options, ReadLog* log) const {
    return reduce<Count>(
               operands_, Cover::any, options,
               [&](Scan& scan, Count& total) { total.keys += scan.frame().count(evaluate(scan, log)); })
        .keys;
  }

 private:
  using Kind = Condition::Kind;

  struct Place {
    std::uint32_t passed;
    std::uint32_t failed;
    bool inverted;

    /// Where the keys go that match a comparison, and where the other keys with a value do.
    [[nodiscard]] std::uint32_t matched() const noexcept { return inverted ? failed : passed; }
    [[nodiscard]] std::uint32_t unmatched() const noexcept { return inverted ? passed : failed; }
  };

  struct Step {
    Place place;
    Kind kind = Kind::is_null;
    const Dimension* dimension = nullptr;
    /// The ranges are gathered, and then become the set.
    std::vector<OrdinalRange> ranges{};
    OrdinalSet ordinals{};
  };

  /// The keys that have been sent to a step.
  struct Open {
    std::uint32_t step;
    Word* keys;
  };

  void list_steps(const Condition& whole) {
    steps_.reserve(kept_);
    std::vector<std::pair<const Condition*, Place>> stack{{&whole, {kept_, kept_ + 1, false}}};
    while (!stack.empty()) {
      auto [condition, place] = stack.back();
      stack.pop_back();
      place.inverted = place.inverted != condition->negated;
      const Condition::Node* const node = condition->node.get();
      if (node == nullptr) {
        steps_.push_back({place});
      } else if (node->dimension) {
        steps_.push_back({place, node->kind, node->dimension.get(), node->ranges});
      } else {
        stack.emplace_back(&node->right, place);
        const bool needs_all = (node->kind == Kind::all) != place.inverted;
        (needs_all ? place.passed : place.failed) =
            static_cast<std::uint32_t>(steps_.size()) + comparisons_in(node->left);
        stack.emplace_back(&node->left, place);
      }
    }
  }

  /// Makes one step of x == 1 || x == 2, and of x != 1 && x != 2.
  void merge_neighbours() {
    std::vector<std::uint32_t> senders(kept_ + 2);
    for (const Step& step : steps_) {
      ++senders[step.place.passed];
      ++senders[step.place.failed];
    }
    for (std::uint32_t first = 0, next = 1; next < kept_; ++next) {
      Step& a = steps_[first];
      Step& b = steps_[next];
      if (a.kind == Kind::within && b.kind == Kind::within && a.dimension == b.dimension &&
          a.place.inverted == b.place.inverted && a.place.matched() == b.place.matched() &&
          a.place.unmatched() == next && senders[next] == 1) {
        --senders[a.place.matched()];
        a.ranges.insert(a.ranges.end(), b.ranges.begin(), b.ranges.end());
        a.place = b.place;
        b = {};
      } else {
        first = next;
      }
    }
  }

  /// Those of some keys that pass a step.
  [[nodiscard]] static Plane passing(const Scan& scan, const Step& step, Plane keys, ReadLog* log) {
    if (step.dimension == nullptr) return zero_plane;
    const Frame& frame = scan.frame();
    const Probe probe(*step.dimension, scan.chunk(), frame, log);
    const Plane valued = probe.valued(keys);
    if (step.kind == Kind::is_null) return step.place.inverted ? valued : frame.without(keys, valued);
    const Plane matching = probe.matching(valued, step.ordinals);
    return step.place.inverted ? frame.without(valued, matching) : matching;
  }

  [[nodiscard]] Plane evaluate(const Scan& scan, ReadLog* log) const {
    const Frame& frame = scan.frame();
    if (kept_ == 1) return passing(scan, steps_[0], frame.present(), log);
    // The next step comes last.
    std::vector<Open> open{{0, frame.copy(frame.present())}};
    std::vector<Word*> spare;
    const auto send = [&](std::uint32_t step, Word* keys) {
      const auto place =
          std::partition_point(open.begin(), open.end(), [step](Open each) { return each.step > step; });
      const bool is_wanted = step <= kept_ && frame.any(keys);
      if (is_wanted && (place == open.end() || place->step != step))
        return static_cast<void>(open.insert(place, {step, keys}));
      if (is_wanted) frame.add_to(place->keys, keys);
      spare.push_back(keys);
    };
    while (!open.empty() && open.back().step < kept_) {
      const Step& step = steps_[open.back().step];
      Word* const keys = open.back().keys;
      open.pop_back();
      if (spare.empty()) spare.push_back(frame.fresh());
      Word* const passed = spare.back();
      spare.pop_back();
      const Workspace::Mark mark = frame.workspace().mark();
      std::copy_n(passing(scan, step, keys, log), frame.words(), passed);
      frame.workspace().rewind(mark);
      frame.kernels().masked_xor(passed, keys, keys, keys, frame.words());
      send(step.place.passed, passed);
      send(step.place.failed, keys);
    }
    return open.empty() ? zero_plane : open.back().keys;
  }

  /// The step past the last. The one after it drops keys.
  std::uint32_t kept_;
  std::vector<Step> steps_;
  /// The key sets of the dimensions, whose union is covered.
  std::vector<const Slices*> operands_;
};

}  // namespace bsi::detail
