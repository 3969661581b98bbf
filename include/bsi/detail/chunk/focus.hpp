// A scan's frame, narrowed to the keys that still matter, so that what follows costs what they do.
#pragma once

#include <cstdint>
#include <span>

#include "bsi/detail/chunk/scan.hpp"

namespace bsi::detail {

class Focus {
 public:
  explicit Focus(Scan& scan) noexcept : scan_(scan), frame_(scan.frame()) {}

  [[nodiscard]] const Frame& frame() const noexcept { return frame_; }

  /// Goes on with `size` of the frame's keys, closed up. The plane has no bit but theirs.
  void narrow(Plane keys, std::uint32_t size) {
    if (frame_.is_packed() && size == frame_.size()) return;
    kept_ = in_scan(keys);
    frame_ = frame_.closed_up(keys, size);
  }

  /// The frame's keys that an operand has.
  [[nodiscard]] Plane keys(std::size_t operand) const {
    if (!scan_.has(operand)) return zero_plane;
    const Plane own = scan_.keys(operand);
    if (kept_ == nullptr) return own;
    const std::uint32_t words = scan_.frame().words();
    return frame_.kernels().count(own, kept_, words) == frame_.size()
               ? frame_.present()
               : extracted(frame_.kernels(), frame_.workspace(), kept_, words, own);
  }

  /// An operand's layers. With `kept`, some keys that it has, only the bits of those, closed up.
  [[nodiscard]] Folded folded(std::size_t operand, Plane kept = nullptr) const {
    if (!scan_.has(operand)) return {};
    if (kept != nullptr) return scan_.folded(operand, in_scan(kept));
    const std::uint32_t width = scan_.width(operand);
    const bool is_packed = scan_.is_packed(operand);
    Plane* const planes = is_packed ? scan_.planes(operand, Slices::negatives_index, width + 1, kept_)
                                    : scan_.planes_in(frame_, operand, Slices::negatives_index, width + 1);
    // Packed layers have no bits for the keys that they lack.
    if (kept_ != nullptr && is_packed) {
      if (const Plane own = keys(operand); own != frame_.present()) frame_.deposit(own, {planes, width + 1});
    }
    return {planes + 1, width, planes[0]};
  }

  [[nodiscard]] Planes codes(std::size_t operand) const { return unfold(frame_, folded(operand)); }

 private:
  /// Some of the frame's slots as the scan's.
  [[nodiscard]] Plane in_scan(Plane slots) const {
    if (kept_ == nullptr) return slots;
    return deposited(frame_.kernels(), frame_.workspace(), kept_, scan_.frame().words(), slots);
  }

  Scan& scan_;
  Frame frame_;
  /// The scan's slots that the frame has, or null for all of them as they are.
  Plane kept_ = nullptr;
};

}  // namespace bsi::detail
