// Raw memory: aligned to a cache line, not zeroed, and on huge pages when it is large.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <new>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "bsi/detail/base/numbers.hpp"

namespace bsi::detail {

/// A cache line, and the widest register.
inline constexpr std::uint32_t line_bytes = 64;

/// The bytes from `address` to the next multiple of `alignment`, which is a power of two.
[[nodiscard]] inline std::size_t padding(const void* address, std::size_t alignment) noexcept {
  return (0 - reinterpret_cast<std::uintptr_t>(address)) & (alignment - 1);
}

/// Asks for a cache line. The empty assembly stops GCC from deleting a function that does nothing else.
inline void prefetch_line(const void* address) noexcept {
  __builtin_prefetch(address);
  asm volatile("");
}

/// The same for the line that lies some bytes on, which need not be in the same object.
inline void prefetch_after(const void* address, std::size_t bytes) noexcept {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be moved past the end of its array.
  prefetch_line(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(address) + bytes));
}

/// Enough rows for a line to arrive from memory meanwhile.
inline constexpr std::size_t rows_ahead = 128;

/// Visits the indexes below `count`, each some time after `request` has asked memory for what it needs. A
/// loop that reaches into a large table at random then waits for many lines at once, and not for one after
/// another.
template <std::invocable<std::size_t> Request, std::invocable<std::size_t> Visit>
[[gnu::always_inline]] inline void for_each_requested(std::size_t count, Request request, Visit visit) {
  const std::size_t ahead = std::min(count, rows_ahead);
  for (std::size_t i = 0; i < ahead; ++i) request(i);
  for (std::size_t i = ahead; i < count; ++i) {
    request(i);
    visit(i - ahead);
  }
  for (std::size_t i = count - ahead; i < count; ++i) visit(i);
}

/// Faulting fresh memory in 4 KiB at a time costs more than most operations do.
inline void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) noexcept {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  const std::size_t skipped = padding(data, huge_page);
  if (bytes < skipped + huge_page) return;
  ::madvise(static_cast<std::byte*>(data) + skipped, (bytes - skipped) / huge_page * huge_page,
            MADV_HUGEPAGE);
#endif
}

/// `size` default items, on huge pages if there are many.
template <std::default_initializable T>
[[nodiscard]] std::vector<T> output_column(std::size_t size) {
  std::vector<T> column;
  column.reserve(size);
  prefer_huge_pages(column.data(), size * sizeof(T));
  column.resize(size);
  return column;
}

/// What a string has allocated.
[[nodiscard]] inline std::size_t heap_bytes(const std::string& text) noexcept {
  return text.capacity() > std::string().capacity() ? text.capacity() + 1 : 0;
}

/// Room for `bytes` from the first line boundary on.
[[nodiscard]] inline std::byte* allocate_lines(std::size_t bytes) {
  void* const memory = ::operator new(bytes + line_bytes);
  prefer_huge_pages(memory, bytes);
  return static_cast<std::byte*>(memory);
}

template <class T>
requires std::is_trivially_copyable_v<T>
class Buffer {
 public:
  Buffer() noexcept = default;
  explicit Buffer(std::size_t size) : allocation_(allocate_lines(size * sizeof(T))), size_(size) {}
  Buffer(Buffer&& other) noexcept
      : allocation_(std::exchange(other.allocation_, nullptr)), size_(std::exchange(other.size_, 0)) {}
  Buffer& operator=(Buffer&& other) noexcept {
    Buffer taken(std::move(other));
    std::swap(allocation_, taken.allocation_);
    std::swap(size_, taken.size_);
    return *this;
  }
  ~Buffer() { ::operator delete(allocation_); }

  [[nodiscard]] T* data() const noexcept {
    return reinterpret_cast<T*>(allocation_ + padding(allocation_, line_bytes));
  }
  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  [[nodiscard]] std::span<const T> span() const noexcept { return {data(), size_}; }

 private:
  std::byte* allocation_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace bsi::detail
