// Fits exact results to a vector's layout.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>

#include "bsi/detail/chunk/planes.hpp"
#include "bsi/detail/function_ref.hpp"
#include "bsi/detail/layout.hpp"
#include "bsi/options.hpp"

namespace bsi::detail {

/// What an operation needs to know of the vector that it makes.
struct Target {
  Layout layout;
  const Options& options;
  /// Names a key in an error.
  FunctionRef<std::string(Position)> key_text;
};

/// Reduces modulo 2^bits.
[[nodiscard, gnu::noinline]] inline Planes wrap(const Frame& frame, Planes x, Layout layout) {
  const std::uint32_t width = layout.digits();
  if (layout.is_signed) return {x.digits, std::min(x.width, width), x[width]};
  if (!x.may_be_negative()) return {x.digits, std::min(x.width, width)};
  Plane* const digits = allocate_digits(frame, width);
  for (std::uint32_t i = 0; i < width; ++i) digits[i] = x[i];
  return {digits, width};
}

[[noreturn, gnu::cold]] inline void throw_overflow(ChunkId chunk, const Frame& frame, Plane outside,
                                                   const Target& target) {
  Offset* const offsets = frame.workspace().allocate_offsets(frame.size());
  frame.list(frame.both(outside, frame.present()), offsets);
  throw OverflowError(
      concatenate({"bsi: the result for key ", target.key_text(position_of(chunk, offsets[0])),
                   " is outside the vector's range ", target.layout.range_text()}));
}

[[nodiscard]] inline Planes fit(ChunkId chunk, const Frame& frame, Planes x, const Target& target) {
  const Layout layout = target.layout;
  if (target.options.overflow == Overflow::wrap) return wrap(frame, x, layout);

  // A code fits if all that lies above the layout's digits repeats a sign that the layout has.
  Word* const outside = frame.copy(layout.is_signed ? zero_plane : x.sign);
  for (std::uint32_t i = layout.digits(); i < x.width; ++i) {
    frame.kernels().xor_or(x[i], x.sign, outside, outside, frame.words());
  }
  if (!frame.any(outside)) return wrap(frame, x, layout);
  if (target.options.overflow == Overflow::check) throw_overflow(chunk, frame, outside, target);

  // The highest code has every digit set, and the lowest none.
  const Plane extreme = frame.invert(x.sign);
  Plane* const digits = allocate_digits(frame, layout.digits());
  for (std::uint32_t i = 0; i < layout.digits(); ++i) digits[i] = frame.choose(outside, extreme, x[i]);
  return {digits, layout.digits(), layout.is_signed ? x.sign : zero_plane};
}

}  // namespace bsi::detail
