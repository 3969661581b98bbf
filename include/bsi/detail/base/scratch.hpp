// Memory that is handed out in order and given back all at once, or back to a mark, and then reused.
#pragma once

#include <algorithm>
#include <cstddef>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

#ifdef BSI_GUARD_SCRATCH
#include <sanitizer/asan_interface.h>
#endif

#include "bsi/detail/base/buffer.hpp"
#include "bsi/detail/base/slow_path.hpp"

namespace bsi::detail {

class Scratch {
 public:
  /// A point to rewind to.
  struct Mark {
    std::size_t blocks_used = 0;
    std::byte* top = nullptr;
    std::byte* end = nullptr;
  };

  /// Uninitialised and aligned to a line. Never null, even for no items.
  template <class T>
  requires std::is_trivially_destructible_v<T>
  [[nodiscard]] T* allocate(std::size_t count) {
    const std::size_t bytes = round_up(count * sizeof(T), line_bytes) + guard_bytes;
    if (static_cast<std::size_t>(now_.end - now_.top) <= bytes) next_block(bytes);
#ifdef BSI_GUARD_SCRATCH
    ASAN_UNPOISON_MEMORY_REGION(now_.top, bytes - guard_bytes);
    ASAN_POISON_MEMORY_REGION(now_.top + bytes - guard_bytes, guard_bytes);
#endif
    now_.top += bytes;
    return reinterpret_cast<T*>(now_.top - bytes);
  }

  template <class T, class... Arguments>
  [[nodiscard]] T& make(Arguments&&... arguments) {
    return *new (allocate<T>(1)) T(std::forward<Arguments>(arguments)...);
  }

  [[nodiscard]] Mark mark() const noexcept { return now_; }
  void rewind(Mark mark) noexcept { now_ = mark; }
  void reset() noexcept { now_ = {}; }

 private:
  /// AddressSanitizer sees a block as one object, so the tests poison a line after each allocation.
#ifdef BSI_GUARD_SCRATCH
  static constexpr std::size_t guard_bytes = line_bytes;
#else
  static constexpr std::size_t guard_bytes = 0;
#endif

  BSI_SLOW_PATH void next_block(std::size_t bytes) {
    while (now_.blocks_used < blocks_.size() && blocks_[now_.blocks_used].size() < bytes) ++now_.blocks_used;
    if (now_.blocks_used == blocks_.size()) {
      blocks_.emplace_back(std::max(bytes, std::size_t{32768} << std::min<std::size_t>(blocks_.size(), 5)));
    }
    const Buffer<std::byte>& block = blocks_[now_.blocks_used++];
    now_.top = block.data();
    now_.end = block.data() + block.size();
  }

  std::vector<Buffer<std::byte>> blocks_;
  Mark now_;
};

}  // namespace bsi::detail
