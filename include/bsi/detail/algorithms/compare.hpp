// Comparisons of whole vectors, which give masks.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "bsi/detail/algorithms/order.hpp"
#include "bsi/detail/chunk/driver.hpp"
#include "bsi/detail/chunk/rows.hpp"
#include "bsi/detail/layers/relation.hpp"

namespace bsi::detail {

[[nodiscard]] inline Slices compare(const Slices& a, const Slices& b, Relation relation,
                                    const Options& options) {
  const bool swapped = relation == Relation::greater || relation == Relation::greater_equal;
  if (swapped) relation = mirrored(relation);
  return transform(std::array{swapped ? &b : &a, swapped ? &a : &b}, Cover::any, options,
                   [&](Scan& scan, Writer& writer) {
                     const Frame& frame = scan.frame();
                     const Folded x = scan.folded(0);
                     const Folded y = scan.folded(1);
                     Plane holds = zero_plane;
                     if (relation == Relation::equal || relation == Relation::not_equal) {
                       holds = is_unequal(frame, x, y);
                       if (relation == Relation::equal) holds = frame.invert(holds);
                     } else {
                       holds = is_less(frame, x, y, relation == Relation::less_equal);
                     }
                     writer.write_keys(frame, holds);
                   });
}

/// The keys whose stored layers, read as unsigned, are below a bound. Layers under its lowest set bit cannot
/// decide, and are not read.
[[nodiscard]] inline Plane layers_below(Scan& scan, std::size_t operand, std::uint32_t width, Int128 bound) {
  const Frame& frame = scan.frame();
  if (bound <= 0) return zero_plane;
  if ((bound >> width) != 0) return frame.present();
  const auto digit = static_cast<std::uint32_t>(std::countr_zero(static_cast<std::uint64_t>(bound)));
  const Plane* const layers = scan.planes(operand, Slices::first_layer + digit, width - digit);
  Word* const at_least = frame.copy(layers[0]);
  for (std::uint32_t i = 1; digit + i < width; ++i)
    step_at_least(frame, at_least, layers[i], ((bound >> (digit + i)) & 1) != 0);
  return frame.invert(at_least);
}

/// The keys of a frame whose codes lie in a range. A key that the operand lacks counts as 0.
[[nodiscard]] inline Plane is_within(Scan& scan, std::size_t operand, const CodeRange& range) {
  const Frame& frame = scan.frame();
  const std::uint32_t width = scan.width(operand);
  const Plane sign = scan.plane(operand, Slices::negatives_index);
  const auto below = [&](Int128 bound) {
    if (bound >= 0) return frame.either(sign, layers_below(scan, operand, width, bound));
    // A negative code c is stored as -1 - c, which reverses the order.
    return sign == zero_plane ? zero_plane : frame.without(sign, layers_below(scan, operand, width, -bound));
  };
  Plane within = zero_plane;
  if (range.low < range.high) {
    within = frame.without(below(range.high + 1), below(range.low));
  } else if (range.low == range.high && (range.low < 0 ? ~range.low : range.low) >> width == 0) {
    within = frame.invert(is_unequal(frame, scan.folded(operand), folded_constant(frame, range.low)));
  }
  return range.inverted ? frame.invert(within) : within;
}

[[nodiscard]] inline Slices keys_within(const Slices& vector, const CodeRange& range,
                                        const Options& options) {
  return transform(std::array{&vector}, Cover::all, options, [&](Scan& scan, Writer& writer) {
    writer.write_keys(scan.frame(), is_within(scan, 0, range));
  });
}

/// The keys whose codes are among some, sorted and distinct, that the layout holds.
[[nodiscard]] inline Slices keys_among(const Slices& vector, std::span<const Code> codes, Layout layout,
                                       const Options& options) {
  return transform(std::array{&vector}, Cover::all, options, [&](Scan& scan, Writer& writer) {
    const Frame& frame = scan.frame();
    if (!prefers_circuits(frame, codes.size())) {
      const Planes found =
          map_rows(frame, scan.codes(0), nullptr, 1, [&](Code* rows, Code* /*high*/, std::size_t count) {
            for (Code& row : std::span(rows, count))
              row = std::binary_search(codes.begin(), codes.end(), row) ? 1 : 0;
          });
      return writer.write_keys(frame, found[0]);
    }
    const Folded stored = scan.folded(0);
    Word* const found = frame.blank();
    const Workspace::Mark mark = frame.workspace().mark();
    for (const Code code : codes) {
      const Plane unequal = is_unequal(frame, stored, folded_constant(frame, layout.widen(code)));
      frame.kernels().xor_or(unequal, frame.present(), found, found, frame.words());
      frame.workspace().rewind(mark);
    }
    writer.write_keys(frame, found);
  });
}

}  // namespace bsi::detail
