// Comparisons of whole vectors, which give masks.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "bsi/detail/algorithms/order.hpp"
#include "bsi/detail/chunk/driver.hpp"
#include "bsi/detail/chunk/limbs.hpp"
#include "bsi/detail/layers/relation.hpp"

namespace bsi::detail {

/// The slots where two codes stand in a relation.
[[nodiscard]] inline Plane is_related(const Frame& frame, Folded x, Relation relation, Folded y) {
  if (relation == Relation::equal) return frame.invert(is_unequal(frame, x, y));
  if (relation == Relation::not_equal) return is_unequal(frame, x, y);
  if (relation == Relation::greater || relation == Relation::greater_equal)
    return is_less(frame, y, x, relation == Relation::greater_equal);
  return is_less(frame, x, y, relation == Relation::less_equal);
}

[[nodiscard]] inline Slices compare(const Slices& a, const Slices& b, Relation relation,
                                    const Options& options) {
  return transform(std::array{&a, &b}, Cover::any, options, [&](Scan& scan, Writer& writer) {
    const Folded x = scan.folded(0);
    writer.write_keys(scan.frame(), is_related(scan.frame(), x, relation, scan.folded(1)));
  });
}

/// Folded codes whose layers are read only if they are needed.
struct UnreadLayers {
  std::uint32_t width;
  Plane sign;
  /// Gives the layers from one up.
  FunctionRef<const Plane*(std::uint32_t first)> from;
};

/// The slots whose layers, read as unsigned, are below a bound. Layers under its lowest set bit cannot
/// decide.
[[nodiscard]] inline Plane layers_below(const Frame& frame, const UnreadLayers& x, Int128 bound) {
  if (bound <= 0) return zero_plane;
  if ((bound >> x.width) != 0) return frame.present();
  const auto digit = static_cast<std::uint32_t>(std::countr_zero(static_cast<std::uint64_t>(bound)));
  const Plane* const layers = x.from(digit);
  Word* const at_least = frame.copy(layers[0]);
  for (std::uint32_t i = 1; digit + i < x.width; ++i)
    step_at_least(frame, at_least, layers[i], ((bound >> (digit + i)) & 1) != 0);
  return frame.invert(at_least);
}

/// The slots whose codes lie in a range.
[[nodiscard]] inline Plane is_within(const Frame& frame, const UnreadLayers& x, const CodeRange& range) {
  const auto below = [&](Int128 bound) {
    if (bound >= 0) return frame.either(x.sign, layers_below(frame, x, bound));
    // A negative code c is stored as -1 - c, which reverses the order.
    return x.sign == zero_plane ? zero_plane : frame.without(x.sign, layers_below(frame, x, -bound));
  };
  Plane within = zero_plane;
  if (range.low < range.high) {
    within = frame.without(below(range.high + 1), below(range.low));
  } else if (range.low == range.high && (range.low < 0 ? ~range.low : range.low) >> x.width == 0) {
    within = frame.invert(is_unequal(frame, {x.from(0), x.width, x.sign}, folded_constant(frame, range.low)));
  }
  return range.inverted ? frame.invert(within) : within;
}

[[nodiscard]] inline Plane is_within(const Frame& frame, Folded x, const CodeRange& range) {
  const auto from = [x](std::uint32_t first) { return x.layers + first; };
  return is_within(frame, UnreadLayers{x.width, x.sign, from}, range);
}

[[nodiscard]] inline Slices keys_within(const Slices& vector, const CodeRange& range,
                                        const Options& options) {
  return transform(std::array{&vector}, Cover::all, options, [&](Scan& scan, Writer& writer) {
    const std::uint32_t width = scan.width(0);
    const auto from = [&](std::uint32_t first) {
      return scan.planes(0, Slices::first_layer + first, width - first);
    };
    const UnreadLayers layers{width, scan.plane(0, Slices::negatives_index), from};
    writer.write_keys(scan.frame(), is_within(scan.frame(), layers, range));
  });
}

/// The slots whose codes are among some, sorted and distinct, that the layout holds.
[[nodiscard]] inline Plane is_among(const Frame& frame, Folded x, std::span<const Code> codes,
                                    Layout layout) {
  if (!prefers_circuits(frame, codes.size())) {
    return map_words(frame, unfold(frame, x), 1, [&](Code* rows, Code* /*high*/, std::size_t count) {
      for (Code& row : std::span(rows, count))
        row = std::binary_search(codes.begin(), codes.end(), row) ? 1 : 0;
    })[0];
  }
  Word* const found = frame.blank();
  const Workspace::Mark mark = frame.workspace().mark();
  for (const Code code : codes) {
    const Plane unequal = is_unequal(frame, x, folded_constant(frame, layout.widen(code)));
    frame.kernels().xor_or(unequal, frame.present(), found, found, frame.words());
    frame.workspace().rewind(mark);
  }
  return found;
}

[[nodiscard]] inline Slices keys_among(const Slices& vector, std::span<const Code> codes, Layout layout,
                                       const Options& options) {
  return transform(std::array{&vector}, Cover::all, options, [&](Scan& scan, Writer& writer) {
    writer.write_keys(scan.frame(), is_among(scan.frame(), scan.folded(0), codes, layout));
  });
}

}  // namespace bsi::detail
