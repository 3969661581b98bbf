// Each unit's total over some days, counted from its first exposure, with no vector for any day.
#pragma once

#include <cstdint>
#include <span>

#include "bsi/detail/algorithms/add_all.hpp"
#include "bsi/detail/algorithms/compare.hpp"

namespace bsi::detail {

/// The first operand has each unit's first exposure, and the others are days. For each of those, `exposed`
/// has the first exposures from which it counts.
[[nodiscard]] inline Slices add_days(Operands operands, std::span<const CodeRange> exposed,
                                     const Target& target) {
  return transform(operands, Cover::first, target.options, [&](Scan& scan, Writer& writer) {
    const Frame& frame = scan.frame();
    const Folded exposure = scan.folded(0);
    Word* const keys = frame.blank();
    const Planes total = sum_of_terms(scan, 1, operands.size(), [&](std::size_t day) {
      const Plane counted = frame.both(scan.keys(day), is_within(frame, exposure, exposed[day - 1]));
      if (!frame.any(counted)) return Planes{};
      frame.add_to(keys, counted);
      return choose(frame, counted, scan.codes(day), {});
    });
    writer.write(frame, keys, fit(frame, total, target));
  });
}

}  // namespace bsi::detail
