// Evaluates a condition a frame at a time, under three-valued logic.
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
#include "bsi/index/detail/condition.hpp"
#include "bsi/index/detail/probe.hpp"

namespace bsi::detail {

/// It points into the condition.
class Branches {
 public:
  explicit Branches(const Condition& condition) : kept_(condition.comparisons()) {
    list_steps(condition);
    gather_ordinals();
    std::sort(operands_.begin(), operands_.end(), std::less{});
    operands_.erase(std::unique(operands_.begin(), operands_.end()), operands_.end());
  }

  [[nodiscard]] Slices mask(const Options& options) const {
    return transform(operands_, Cover::any, options, [this](Scan& scan, Writer& writer) {
      writer.write_keys(scan.frame(), evaluate(scan, nullptr));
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
    const Condition::Node* node;
    /// In `ordinals_`.
    std::size_t set = 0;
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
      const Condition::Node* const node = condition->node();
      if (node == nullptr || node->dimension) {
        steps_.push_back({place, node});
      } else {
        stack.emplace_back(&node->right, place);
        const bool needs_all = (node->kind == Kind::all) != place.inverted;
        (needs_all ? place.passed : place.failed) =
            static_cast<std::uint32_t>(steps_.size()) + node->left.comparisons();
        stack.emplace_back(&node->left, place);
      }
    }
  }

  /// Gives each step its set. x == 1 || x == 2 becomes one step, and so does x != 1 && x != 2.
  void gather_ordinals() {
    std::vector<std::uint32_t> senders(kept_ + 2);
    for (const Step& step : steps_) {
      ++senders[step.place.passed];
      ++senders[step.place.failed];
    }
    const auto continues = [&](const Step& a, std::uint32_t next) {
      const Step& b = steps_[next];
      return b.node != nullptr && a.node->kind == Kind::within && b.node->kind == Kind::within &&
             a.node->dimension == b.node->dimension && a.place.inverted == b.place.inverted &&
             a.place.matched() == b.place.matched() && a.place.unmatched() == next && senders[next] == 1;
    };
    for (std::uint32_t next = 0; next < kept_;) {
      Step& step = steps_[next++];
      if (step.node == nullptr) continue;
      std::vector<OrdinalRange> ranges = step.node->ranges;
      for (; next < kept_ && continues(step, next); ++next) {
        --senders[step.place.matched()];
        ranges.insert(ranges.end(), steps_[next].node->ranges.begin(), steps_[next].node->ranges.end());
        step.place = steps_[next].place;
      }
      const Dimension& dimension = *step.node->dimension;
      ranges = merged(std::move(ranges));
      // No key lies past the last value, and a range that reaches the digits' end has one edge fewer to
      // check.
      if (!ranges.empty() && ranges.back().end == dimension.values)
        ranges.back().end = dimension.weight(dimension.digits.size());
      step.set = ordinals_.size();
      ordinals_.emplace_back(std::move(ranges));
      operands_.push_back(&dimension.keys);
    }
  }

  /// Those of some keys that pass a step.
  [[nodiscard]] Plane passing(Scan& scan, const Step& step, Plane keys, ReadLog* log) const {
    if (step.node == nullptr) return zero_plane;
    const Frame& frame = scan.frame();
    const Dimension& dimension = *step.node->dimension;
    const auto operand = std::lower_bound(operands_.begin(), operands_.end(), &dimension.keys, std::less{}) -
                         operands_.begin();
    const Probe probe(dimension, scan, static_cast<std::size_t>(operand), log);
    const Plane valued = probe.valued(keys);
    if (step.node->kind == Kind::is_null) return step.place.inverted ? valued : frame.without(keys, valued);
    const Plane matching = probe.matching(valued, ordinals_[step.set]);
    return step.place.inverted ? frame.without(valued, matching) : matching;
  }

  [[nodiscard]] Plane evaluate(Scan& scan, ReadLog* log) const {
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
  std::vector<OrdinalSet> ordinals_;
  /// The key sets of the dimensions, whose union is covered.
  std::vector<const Slices*> operands_;
};

}  // namespace bsi::detail
