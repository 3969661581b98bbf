// Comparisons of the codes in a frame, on their layers as they are stored.
#pragma once

#include <algorithm>
#include <cstdint>

#include "bsi/detail/base/function_ref.hpp"
#include "bsi/detail/chunk/planes.hpp"

namespace bsi::detail {

/// Whether a circuit for each of some constants costs less than decoding the rows and searching for each.
[[nodiscard]] inline bool prefers_circuits(const Frame& frame, std::size_t constants) noexcept {
  return constants <= (frame.slots() < 4096 ? 8 : 128);
}

/// x < y, or x <= y: the last borrow of x - y, or of x - y - 1. Folding reverses the order of negative codes,
/// so x < y among them is the opposite of folded x <= y: their chains start from the other borrow, and flip.
[[nodiscard]] inline Plane is_less(const Frame& frame, Folded x, Folded y, bool or_equal) {
  const Kernels& kernels = frame.kernels();
  Word* const borrow = frame.copy(or_equal ? frame.invert(x.sign) : x.sign);
  for (std::uint32_t i = 0; i < std::max(x.width, y.width); ++i) {
    if (x[i] != y[i]) kernels.borrow(x[i], y[i], borrow, borrow, frame.words());
  }
  return frame.choose(frame.differ(x.sign, y.sign), x.sign, frame.differ(borrow, x.sign));
}

/// One digit of x >= bound, from the lowest up. `holds` starts as every key, and digits below the bound's
/// lowest set one may be skipped.
inline void step_at_least(const Frame& frame, Word* holds, Plane digit, bool bound_digit) noexcept {
  if (bound_digit) return frame.keep_in(holds, digit);
  frame.add_to(holds, digit);
}

[[nodiscard]] inline Plane is_unequal(const Frame& frame, Folded x, Folded y) {
  Word* const unequal = frame.copy(frame.differ(x.sign, y.sign));
  for (std::uint32_t i = 0; i < std::max(x.width, y.width); ++i) {
    if (x[i] != y[i]) frame.kernels().xor_or(x[i], y[i], unequal, unequal, frame.words());
  }
  return unequal;
}

/// Hands over each number that some keys have, with those that have it. Their digits above these spell
/// `high`.
inline void halve(const Frame& frame, Planes numbers, std::uint64_t high, Plane keys,
                  FunctionRef<void(std::uint64_t number, Plane keys)> visit) {
  if (!frame.any(keys)) return;
  if (numbers.width == 0) return visit(high, keys);
  const Plane top = numbers.digits[--numbers.width];
  const Workspace::Mark mark = frame.workspace().mark();
  halve(frame, numbers, 2 * high, frame.without(keys, top), visit);
  frame.workspace().rewind(mark);
  halve(frame, numbers, 2 * high + 1, frame.both(keys, top), visit);
  frame.workspace().rewind(mark);
}

/// The least or the greatest code of some keys, of which there is at least one.
[[nodiscard]] inline Int128 extreme_code(const Frame& frame, Planes x, Plane keys, bool least) {
  // Keeps the keys that have a digit's better value, if any has, and returns the digit of those that are
  // left.
  const auto descend = [&](Plane digit, bool better) {
    const Plane narrowed = better ? frame.both(keys, digit) : frame.without(keys, digit);
    if (!frame.any(narrowed)) return !better;
    keys = narrowed;
    return better;
  };
  Int128 code = descend(x.sign, least) ? -1 : 0;
  for (std::uint32_t i = x.width; i-- > 0;) code = 2 * code + (descend(x[i], !least) ? 1 : 0);
  return code;
}

}  // namespace bsi::detail
