// The codes of a frame, as one plane for each binary digit.
#pragma once

#include <algorithm>
#include <cstdint>

#include "bsi/detail/base/numbers.hpp"
#include "bsi/detail/chunk/frame.hpp"

namespace bsi::detail {

/// Two's complement of unlimited width: `width` digits, and then `sign` for ever. Arithmetic on Planes
/// is exact, since a result takes as many digits as it needs.
struct Planes {
  const Plane* digits = nullptr;
  std::uint32_t width = 0;
  Plane sign = zero_plane;

  [[nodiscard]] Plane operator[](std::uint32_t digit) const noexcept {
    return digit < width ? digits[digit] : sign;
  }
  [[nodiscard]] bool may_be_negative() const noexcept { return sign != zero_plane; }
  [[nodiscard]] bool is_zero() const noexcept { return width == 0 && !may_be_negative(); }
};

/// The same codes as they are stored: the digits of the negative ones are complemented, so they end in zeros.
struct Folded {
  const Plane* layers = nullptr;
  std::uint32_t width = 0;
  Plane sign = zero_plane;

  [[nodiscard]] Plane operator[](std::uint32_t layer) const noexcept {
    return layer < width ? layers[layer] : zero_plane;
  }
};

[[nodiscard]] inline Plane* allocate_digits(const Frame& frame, std::uint32_t width) {
  return frame.workspace().allocate<Plane>(width);
}

/// `width` uninitialised planes.
[[nodiscard]] inline Word** fresh_digits(const Frame& frame, std::uint32_t width) {
  auto** const digits = frame.workspace().allocate<Word*>(width);
  for (std::uint32_t i = 0; i < width; ++i) digits[i] = frame.fresh();
  return digits;
}

[[nodiscard]] inline Word** blank_digits(const Frame& frame, std::uint32_t width) {
  auto** const digits = frame.workspace().allocate<Word*>(width);
  for (std::uint32_t i = 0; i < width; ++i) digits[i] = frame.blank();
  return digits;
}

/// The same code for every key. Its planes are the frame's own, so it costs nothing to make.
[[nodiscard]] inline Planes constant(const Frame& frame, Int128 code) {
  std::uint32_t width = 0;
  for (Int128 rest = code < 0 ? ~code : code; rest != 0; rest >>= 1) ++width;
  Plane* const digits = allocate_digits(frame, width);
  for (std::uint32_t i = 0; i < width; ++i) digits[i] = ((code >> i) & 1) != 0 ? frame.present() : zero_plane;
  return {digits, width, code < 0 ? frame.present() : zero_plane};
}

[[nodiscard]] inline Folded folded_constant(const Frame& frame, Int128 code) {
  const Planes layers = constant(frame, code < 0 ? ~code : code);
  return {layers.digits, layers.width, code < 0 ? frame.present() : zero_plane};
}

/// Divides by 2^count, rounding down.
[[nodiscard]] inline Planes shift_down(Planes x, std::uint32_t count) noexcept {
  count = std::min(count, x.width);
  return {x.digits + count, x.width - count, x.sign};
}

/// Multiplies by 2^count.
[[nodiscard]] inline Planes shift_up(const Frame& frame, Planes x, std::uint32_t count) {
  Plane* const digits = allocate_digits(frame, x.width + count);
  for (std::uint32_t i = 0; i < x.width + count; ++i)
    digits[i] = i < count ? zero_plane : x.digits[i - count];
  return {digits, x.width + count, x.sign};
}

/// `yes` where the condition is set, and `no` elsewhere.
[[nodiscard]] inline Planes choose(const Frame& frame, Plane condition, Planes yes, Planes no) {
  const std::uint32_t width = std::max(yes.width, no.width);
  Plane* const digits = allocate_digits(frame, width);
  for (std::uint32_t i = 0; i < width; ++i) digits[i] = frame.choose(condition, yes[i], no[i]);
  return {digits, width, frame.choose(condition, yes.sign, no.sign)};
}

enum class Move : std::uint8_t { extract, deposit };

/// Every plane extracted from under a mask, or deposited there.
[[nodiscard]] inline Planes moved(const Frame& frame, Move move, Plane mask, Planes x) {
  Plane* const planes = allocate_digits(frame, x.width + 1);
  for (std::uint32_t i = 0; i <= x.width; ++i) planes[i] = x[i];
  if (move == Move::extract) frame.extract(mask, {planes, x.width + 1});
  if (move == Move::deposit) frame.deposit(mask, {planes, x.width + 1});
  return {planes, x.width, planes[x.width]};
}

[[nodiscard]] inline Planes unfold(const Frame& frame, Folded x) {
  if (x.sign == zero_plane) return {x.layers, x.width};
  Plane* const digits = allocate_digits(frame, x.width);
  for (std::uint32_t i = 0; i < x.width; ++i) digits[i] = frame.differ(x[i], x.sign);
  return {digits, x.width, x.sign};
}

[[nodiscard]] inline Folded fold(const Frame& frame, Planes x) {
  // Complementing the negative codes undoes itself.
  return {unfold(frame, {x.digits, x.width, x.sign}).digits, x.width, x.sign};
}

}  // namespace bsi::detail
