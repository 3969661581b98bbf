// The scratch memory of one operation on one thread, reused from chunk to chunk.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>
#include <vector>

#include "bsi/detail/base/buffer.hpp"
#include "bsi/detail/base/slow_path.hpp"
#include "bsi/detail/kernels/dispatch.hpp"

namespace bsi::detail {

class Workspace {
 public:
  /// A point to rewind to.
  struct Mark {
    std::size_t blocks_used = 0;
    std::byte* top = nullptr;
    std::byte* end = nullptr;
  };

  [[nodiscard]] const Kernels& kernels() const noexcept { return *kernels_; }

  /// Uninitialised, aligned to a line, and good until the next `reset`. Never null, even for no items.
  template <class T>
  requires std::is_trivially_copyable_v<T>
  [[nodiscard]] T* allocate(std::size_t count) {
    const std::size_t bytes = round_up(count * sizeof(T), line_bytes);
    if (static_cast<std::size_t>(now_.end - now_.top) <= bytes) next_block(bytes);
    now_.top += bytes;
    return reinterpret_cast<T*>(now_.top - bytes);
  }

  [[nodiscard]] Offset* allocate_offsets(std::size_t count) {
    return allocate<Offset>(count + kernel_overrun);
  }

  /// Planes exactly 8 KiB apart would compete for the same cache sets, so long ones get a line between them.
  [[nodiscard]] Word* allocate_plane(std::size_t words) {
    return allocate<Word>(words == chunk_words ? words + line_words : words);
  }

  [[nodiscard]] Mark mark() const noexcept { return now_; }
  /// Frees what was allocated since the mark, which was made after the chunk's frame.
  void rewind(Mark mark) noexcept { now_ = mark; }

  void reset() noexcept {
    forget_frame();
    now_ = {};
  }

  /// Sets the slots of `frame` that hold one of the members.
  void look_up(std::span<const Offset> frame, std::span<const Offset> members, Word* out) {
    if (frame.data() != indexed_.data()) index(frame);
    auto* const flags = reinterpret_cast<std::uint8_t*>(slots_.data() + chunk_size) + line_bytes;
    kernels_->look_up(slots_.data(), frame.size(), members.data(), members.size(), flags, out);
  }

 private:
  BSI_SLOW_PATH void next_block(std::size_t bytes) {
    while (now_.blocks_used < blocks_.size() && blocks_[now_.blocks_used].size() < bytes) ++now_.blocks_used;
    if (now_.blocks_used == blocks_.size()) {
      blocks_.emplace_back(std::max(bytes, std::size_t{32768} << std::min<std::size_t>(blocks_.size(), 5)));
    }
    const Buffer<std::byte>& block = blocks_[now_.blocks_used++];
    now_.top = block.data();
    now_.end = block.data() + block.size();
  }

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
  std::vector<Buffer<std::byte>> blocks_;
  Mark now_;
  Buffer<Offset> slots_;
  std::span<const Offset> indexed_;
};

}  // namespace bsi::detail
