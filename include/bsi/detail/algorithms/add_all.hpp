// The sum of many vectors in one pass.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "bsi/detail/algorithms/add.hpp"
#include "bsi/detail/algorithms/fit.hpp"
#include "bsi/detail/chunk/driver.hpp"

namespace bsi::detail {

/// Carry-save: the running total is two numbers, the digits and the carries not yet added to them. An operand
/// costs one full adder for each digit, and the carries ripple once, at the end.
class CarrySave {
 public:
  /// Sums modulo 2^width.
  CarrySave(const Frame& frame, std::uint32_t width)
      : frame_(frame),
        width_(width),
        digits_(blank_digits(frame, width)),
        carries_(blank_digits(frame, width)) {}

  void add(Planes x) noexcept {
    if (x.is_zero()) return;
    is_empty_ = false;
    reach_ = x.may_be_negative() ? width_ : std::min(std::max(reach_ + 1, x.width), width_);
    for (std::uint32_t i = 0; i < reach_; ++i) {
      frame_.kernels().add(digits_[i], x[i], zero_plane, carries_[i], digits_[i], frame_.words());
    }
    // Each carry moves up a digit. The top one falls off, and its plane comes round as an empty lowest one.
    Word* const spare = carries_[width_ - 1];
    for (std::uint32_t i = width_ - 1; i > 0; --i) carries_[i] = carries_[i - 1];
    carries_[0] = static_cast<Word*>(std::memset(spare, 0, frame_.words() * sizeof(Word)));
  }

  /// The total, whose top digit is its sign.
  [[nodiscard]] Planes total() const {
    if (is_empty_) return {};
    const Planes sum = detail::add(frame_, {digits_, width_}, {carries_, width_}, false);
    return trim(frame_, {sum.digits, width_ - 1, sum[width_ - 1]});
  }

 private:
  const Frame& frame_;
  std::uint32_t width_;
  /// The digits and carries from here up are empty, but for one carry.
  std::uint32_t reach_ = 0;
  bool is_empty_ = true;
  Word** digits_;
  Word** carries_;
};

/// The exact sum of the terms that some of a scan's operands give, none wider than its operand.
[[nodiscard]] inline Planes sum_of_terms(Scan& scan, std::size_t first, std::size_t end,
                                         FunctionRef<Planes(std::size_t operand)> term) {
  const Frame& frame = scan.frame();
  std::uint32_t widest = 0;
  for (std::size_t i = first; i < end; ++i) widest = std::max(widest, scan.width(i));
  CarrySave sum(frame,
                widest + 64 - static_cast<std::uint32_t>(std::countl_zero(std::uint64_t{end - first})) + 1);
  const Workspace::Mark mark = frame.workspace().mark();
  for (std::size_t i = first; i < end; ++i) {
    if (!scan.has(i)) continue;
    sum.add(term(i));
    frame.workspace().rewind(mark);
  }
  return sum.total();
}

[[nodiscard]] inline Slices add_all(Operands vectors, const Target& target) {
  return transform(vectors, Cover::any, target.options, [&](Scan& scan, Writer& writer) {
    const Planes total = sum_of_terms(scan, 0, vectors.size(), [&](std::size_t i) { return scan.codes(i); });
    writer.write(scan.frame(), fit(scan.frame(), total, target));
  });
}

}  // namespace bsi::detail
