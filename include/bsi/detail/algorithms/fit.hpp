// Fits exact results to a vector's layout.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>

#include "bsi/detail/base/function_ref.hpp"
#include "bsi/detail/chunk/planes.hpp"
#include "bsi/detail/layers/layout.hpp"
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
[[nodiscard]] inline Planes wrap(const Frame& frame, Planes x, Layout layout) {
  const std::uint32_t width = layout.digits();
  if (layout.is_signed) return {x.digits, std::min(x.width, width), x[width]};
  if (!x.may_be_negative()) return {x.digits, std::min(x.width, width)};
  Plane* const digits = allocate_digits(frame, width);
  for (std::uint32_t i = 0; i < width; ++i) digits[i] = x[i];
  return {digits, width};
}

/// The keys whose codes do not fit: where what lies above the layout's digits is not a sign that it has.
[[nodiscard]] inline Plane outside_layout(const Frame& frame, Planes x, Layout layout) {
  Word* const outside = frame.copy(layout.is_signed ? zero_plane : x.sign);
  for (std::uint32_t i = layout.digits(); i < x.width; ++i) {
    frame.kernels().xor_or(x[i], x.sign, outside, outside, frame.words());
  }
  return outside;
}

/// The first key of a plane that has one.
[[nodiscard, gnu::cold]] inline Position first_position(const Frame& frame, Plane plane) {
  return frame.position(frame.list(frame.both(plane, frame.present()))[0]);
}

[[nodiscard]] inline Planes fit(const Frame& frame, Planes x, const Target& target) {
  const Layout layout = target.layout;
  const Plane outside =
      target.options.overflow == Overflow::wrap ? zero_plane : outside_layout(frame, x, layout);
  if (!frame.any(outside)) return wrap(frame, x, layout);
  if (target.options.overflow == Overflow::check) {
    throw OverflowError(
        concatenate({"bsi: the result for key ", target.key_text(first_position(frame, outside)),
                     " is outside the vector's range ", layout.range_text()}));
  }

  // The highest code has every digit set, and the lowest none.
  const Plane extreme = frame.invert(x.sign);
  Plane* const digits = allocate_digits(frame, layout.digits());
  for (std::uint32_t i = 0; i < layout.digits(); ++i) digits[i] = frame.choose(outside, extreme, x[i]);
  return {digits, layout.digits(), layout.is_signed ? x.sign : zero_plane};
}

}  // namespace bsi::detail
