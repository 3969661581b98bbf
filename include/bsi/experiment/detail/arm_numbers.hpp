// Each unit's arm as a small number, so that a metric is read once whatever the number of arms.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/distribution.hpp"
#include "bsi/detail/algorithms/masks.hpp"

namespace bsi::detail {

/// A vector over the units of some masks, whose codes are the masks' places. Where masks overlap it has fewer
/// keys than they have in all, and arbitrary codes.
[[nodiscard]] inline Slices numbered(Operands masks) {
  // Sixteen parts meet in a pass. A part is one mask, or several that are already numbered.
  constexpr std::uint32_t part_bits = 4;
  std::uint32_t low_bits = 0;
  while ((std::size_t{1} << (low_bits + part_bits)) < masks.size()) low_bits += part_bits;
  const std::size_t part_size = std::size_t{1} << low_bits;
  std::vector<Slices> made((masks.size() + part_size - 1) / part_size);
  std::vector<const Slices*> parts(made.size());
  for (std::size_t part = 0; part < parts.size(); ++part) {
    const Operands own =
        masks.subspan(part * part_size, std::min(part_size, masks.size() - part * part_size));
    parts[part] = own.size() == 1 ? own[0] : &(made[part] = numbered(own));
  }
  return transform(parts, Cover::any, {}, [&](Scan& scan, Writer& writer) {
    const Frame& frame = scan.frame();
    Word** const digits = blank_digits(frame, low_bits + part_bits);
    for (std::size_t part = 0; part < parts.size(); ++part) {
      const Folded low = scan.folded(part);
      for (std::uint32_t i = 0; i < low.width; ++i) frame.add_to(digits[i], low[i]);
      for (std::uint32_t i = 0; i < part_bits; ++i) {
        if (((part >> i) & 1) != 0) frame.add_to(digits[low_bits + i], scan.keys(part));
      }
    }
    writer.write(frame, {digits, low_bits + part_bits});
  });
}

/// The units that are in two or more of some masks.
[[nodiscard]] inline Slices in_several(Operands masks) {
  return transform(masks, Cover::any, {}, [&](Scan& scan, Writer& writer) {
    const Frame& frame = scan.frame();
    Word* const once = frame.blank();
    Word* const twice = frame.blank();
    const Workspace::Mark mark = frame.workspace().mark();
    for (std::size_t mask = 0; mask < masks.size(); ++mask, frame.workspace().rewind(mark)) {
      if (!scan.has(mask)) continue;
      frame.add_to(twice, frame.both(once, scan.keys(mask)));
      frame.add_to(once, scan.keys(mask));
    }
    writer.write_keys(frame, twice);
  });
}

/// For each arm and each of some planes, adds the frame's keys that are in both to counts[arm × planes +
/// plane].
inline void count_by_arm(const Frame& frame, Planes arms, std::span<const Plane> planes,
                         std::span<std::uint64_t> counts) {
  // An arm costs a few passes, and a row about as much as a pass over two lines.
  if (counts.size() * (frame.words() / line_words + 6) * frame.kernels().count_cost < 2 * frame.slots()) {
    return halve(frame, arms, 0, frame.present(), [&](std::uint64_t arm, Plane keys) {
      for (std::size_t i = 0; i < planes.size(); ++i) {
        if (planes[i] != zero_plane)
          counts[arm * planes.size() + i] += frame.kernels().count(keys, planes[i], frame.words());
      }
    });
  }
  // The planes are more digits, below the arm's.
  const auto low = static_cast<std::uint32_t>(planes.size());
  Plane* const digits = allocate_digits(frame, low + arms.width);
  std::copy_n(arms.digits, arms.width, std::copy(planes.begin(), planes.end(), digits));
  visit_rows(frame, {digits, low + arms.width}, [&](std::span<const Position> positions, const Code* rows) {
    for (const Code row : std::span(rows, positions.size())) {
      for (std::uint32_t i = 0; i < low; ++i) counts[(row >> low) * low + i] += (row >> i) & 1;
    }
  });
}

/// How many units each arm has.
[[nodiscard]] inline std::vector<std::uint64_t> arm_sizes(const Slices& numbers, std::size_t arms,
                                                          const Options& options) {
  Bins sizes = reduce<Bins>(std::array{&numbers}, Cover::all, options, [&](Scan& scan, Bins& part) {
    part.widen(arms);
    count_by_arm(scan.frame(), scan.codes(0), std::array{scan.frame().present()}, part.counts);
  });
  sizes.widen(arms);
  return std::move(sizes.counts);
}

}  // namespace bsi::detail
