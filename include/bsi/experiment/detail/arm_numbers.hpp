// Each unit's arm as a small number, so that a metric is read once whatever the number of arms.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "bsi/detail/chunk/driver.hpp"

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

}  // namespace bsi::detail
