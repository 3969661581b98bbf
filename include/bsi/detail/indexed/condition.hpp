// A tree of conditions on dimensions, evaluated a chunk at a time under three-valued logic.
//
// Only the keys where a condition is true are ever computed. Negation is carried down to the leaves by De
// Morgan's laws, and there it means "has a value, and does not match", so a NULL is in neither a comparison
// nor its opposite.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/moments.hpp"
#include "bsi/detail/indexed/probe.hpp"

namespace bsi::detail {

/// The same ordinals as rising ranges that do not touch. They may be empty, overlap, and come in any order.
[[nodiscard]] inline std::vector<OrdinalRange> merged(std::vector<OrdinalRange> ranges) {
  std::sort(ranges.begin(), ranges.end(), [](OrdinalRange a, OrdinalRange b) { return a.first < b.first; });
  std::vector<OrdinalRange> result;
  for (const OrdinalRange range : ranges) {
    if (range.first >= range.end) continue;
    if (result.empty() || range.first > result.back().end) result.push_back(range);
    result.back().end = std::max(result.back().end, range.end);
  }
  return result;
}

/// The other ordinals below `end`.
[[nodiscard]] inline std::vector<OrdinalRange> gaps(std::vector<OrdinalRange> ranges, std::uint64_t end) {
  std::vector<OrdinalRange> result{{0, end}};
  for (const OrdinalRange range : merged(std::move(ranges))) {
    result.back().end = range.first;
    result.push_back({range.end, end});
  }
  return result;
}

struct Condition {
  enum class Kind : std::uint8_t { within, is_null, all, any };

  Kind kind;
  bool negated = false;
  std::shared_ptr<const Dimension> dimension{};
  std::vector<OrdinalRange> ranges{};
  std::vector<Condition> parts{};

  [[nodiscard]] static Condition within(std::shared_ptr<const Dimension> dimension,
                                        std::vector<OrdinalRange> ranges) {
    ranges = merged(std::move(ranges));
    // No key lies past the last value, and a range that reaches the digits' end has one edge fewer to check.
    if (!ranges.empty() && ranges.back().end == dimension->values)
      ranges.back().end = dimension->weight(dimension->digits.size());
    return {Kind::within, false, std::move(dimension), std::move(ranges)};
  }

  /// A long chain of one operator stays flat.
  [[nodiscard]] static Condition joined(Kind kind, Condition a, Condition b) {
    if ((a.kind != kind || a.negated) && b.kind == kind && !b.negated) {
      b.parts.insert(b.parts.begin(), std::move(a));
      return b;
    }
    if (a.kind != kind || a.negated) {
      Condition whole{kind};
      whole.parts.push_back(std::move(a));
      a = std::move(whole);
    }
    a.parts.push_back(std::move(b));
    return a;
  }

  /// Those of some keys where it is true, or with `inverted`, false.
  [[nodiscard]] Plane evaluate(const Scan& scan, Plane keys, bool inverted, ReadLog* log) const {
    const Frame& frame = scan.frame();
    inverted = inverted != negated;
    if (dimension) {
      const Probe probe(*dimension, scan.chunk(), frame, log);
      const Plane valued = probe.valued(keys);
      if (kind == Kind::is_null) return inverted ? valued : frame.without(keys, valued);
      const Plane matching = probe.matching(valued, ranges);
      return inverted ? frame.without(valued, matching) : matching;
    }
    // Each part is asked only about the keys that are still open.
    const bool needs_all = (kind == Kind::all) != inverted;
    Word* const open = frame.copy(keys);
    const Workspace::Mark mark = frame.workspace().mark();
    for (std::size_t i = 0; i < parts.size() && frame.any(open); ++i) {
      frame.kernels().masked_xor(parts[i].evaluate(scan, open, inverted, log), needs_all ? zero_plane : open,
                                 open, open, frame.words());
      frame.workspace().rewind(mark);
    }
    return needs_all ? open : frame.without(keys, open);
  }

  /// The key sets of its dimensions, whose union it is evaluated over.
  [[nodiscard]] std::vector<const Slices*> operands() const {
    std::vector<const Slices*> found;
    if (dimension) found.push_back(&dimension->keys);
    for (const Condition& part : parts) {
      for (const Slices* keys : part.operands()) {
        if (std::find(found.begin(), found.end(), keys) == found.end()) found.push_back(keys);
      }
    }
    return found;
  }

  [[nodiscard]] Slices mask(const Options& options) const {
    return transform(operands(), Cover::any, options, [this](Scan& scan, Writer& writer) {
      writer.write_keys(scan.chunk(), scan.frame(), evaluate(scan, scan.frame().present(), false, nullptr));
    });
  }

  [[nodiscard]] std::uint64_t count(const Options& options, ReadLog* log) const {
    return reduce<Count>(operands(), Cover::any, options,
                         [&](Scan& scan, Count& total) {
                           total.keys +=
                               scan.frame().count(evaluate(scan, scan.frame().present(), false, log));
                         })
        .keys;
  }
};

}  // namespace bsi::detail
