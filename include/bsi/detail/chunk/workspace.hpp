// The scratch memory of one operation on one thread, reused from frame to frame.
#pragma once

#include <cstdint>
#include <cstring>
#include <span>

#include "bsi/detail/base/scratch.hpp"
#include "bsi/detail/kernels/dispatch.hpp"

namespace bsi::detail {

/// The words of a plane of some slots.
[[nodiscard]] constexpr std::uint32_t words_for(std::uint32_t slots) noexcept {
  return static_cast<std::uint32_t>(round_up(slots, 64 * line_words) / 64);
}

/// Two lines lie between planes. Kernels may run into them, and planes a power of two apart would compete for
/// the same cache sets.
[[nodiscard]] inline Word* allocate_plane(Scratch& scratch, std::size_t words) {
  return scratch.allocate<Word>(words + line_words + 1);
}

[[nodiscard]] inline Offset* allocate_offsets(Scratch& scratch, std::size_t count) {
  return scratch.allocate<Offset>(count + kernel_overrun);
}

class Workspace : public Scratch {
 public:
  [[nodiscard]] const Kernels& kernels() const noexcept { return *kernels_; }

  /// Memory that no `rewind` frees, for what a frame works out about its keys when it is first asked.
  [[nodiscard]] Scratch& lasting() noexcept { return lasting_; }

  [[nodiscard]] Offset* allocate_offsets(std::size_t count) { return detail::allocate_offsets(*this, count); }
  [[nodiscard]] Word* allocate_plane(std::size_t words) { return detail::allocate_plane(*this, words); }

  void reset() noexcept {
    forget_frame();
    Scratch::reset();
    lasting_.reset();
  }

  /// A table from offset to 1 more than its place among some lasting offsets, or to 0. It serves until the
  /// next call.
  [[nodiscard]] const Offset* places_in(std::span<const Offset> frame) {
    if (frame.data() != indexed_.data() || frame.size() != indexed_.size()) index(frame);
    return slots_.data();
  }

  /// Sets the slots of `frame` that hold one of the members.
  void look_up(std::span<const Offset> frame, std::span<const Offset> members, Word* out) {
    const Offset* const places = places_in(frame);
    auto* const flags = reinterpret_cast<std::uint8_t*>(slots_.data() + chunk_size) + line_bytes;
    kernels_->look_up(places, frame.size(), members.data(), members.size(), flags, out);
  }

 private:
  void index(std::span<const Offset> frame) {
    if (slots_.size() == 0) {
      // The table, then a flag byte for each slot.
      slots_ = Buffer<Offset>(chunk_size + chunk_size / 2 + line_bytes);
      std::memset(slots_.data(), 0, slots_.size() * sizeof(Offset));
    }
    forget_frame();
    indexed_ = frame;
    Offset* const slots = slots_.data();
    Offset slot = 0;
#pragma GCC unroll 4
    for (const Offset offset : frame) slots[offset] = ++slot;
  }

  void forget_frame() noexcept {
    Offset* const slots = slots_.data();
    // Past this many, wiping the table in order is quicker than visiting its entries.
    if (indexed_.size() > 3000) {
      std::memset(slots, 0, chunk_size * sizeof(Offset));
    } else {
      for (const Offset offset : indexed_) slots[offset] = 0;
    }
    indexed_ = {};
  }

  const Kernels* kernels_ = &active_kernels();
  Scratch lasting_;
  Buffer<Offset> slots_;
  std::span<const Offset> indexed_;
};

}  // namespace bsi::detail
