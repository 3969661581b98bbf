// The memory of one vector's containers. They are laid end to end in the order that they are written, so a
// chunk's layers are neighbours, and a million small containers cost a few allocations.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "bsi/detail/base/buffer.hpp"
#include "bsi/detail/base/slow_path.hpp"

namespace bsi::detail {

/// Read-only memory that containers point into, such as a mapped file.
class Backing {
 public:
  virtual ~Backing() = default;
};

class Arena {
 public:
  Arena() noexcept = default;
  Arena(Arena&& other) noexcept { swap(other); }
  Arena& operator=(Arena&& other) noexcept {
    Arena(std::move(other)).swap(*this);
    return *this;
  }

  ~Arena() { delete backing_; }

  /// Takes over memory that already holds containers.
  void adopt(Buffer<std::byte> block) {
    capacity_ += (blocks_.emplace_back(std::size_t{0}) = std::move(block)).size();
  }
  /// Takes over the one backing that an arena can have.
  void adopt(const Backing* backing) noexcept { backing_ = backing; }
  [[nodiscard]] bool is_read_only() const noexcept { return backing_ != nullptr; }

  /// Makes sure that the next `bytes`, padding included, can be taken without allocating.
  void reserve(std::size_t bytes) {
    if (static_cast<std::size_t>(end_ - top_) < bytes) grow(bytes);
  }

  /// Where the next `take` with this alignment will start. Reserved memory may be written before it is taken.
  [[nodiscard]] std::byte* top(std::size_t alignment) const noexcept {
    return top_ + padding(top_, alignment);
  }

  std::byte* take(std::size_t bytes, std::size_t alignment) noexcept {
    std::byte* const start = top(alignment);
    top_ = start + bytes;
    return start;
  }

  /// Sizes the next blocks for about this much in all.
  void expect(std::size_t bytes) noexcept { expected_ = bytes; }

  [[nodiscard]] std::size_t capacity() const noexcept { return capacity_; }
  [[nodiscard]] std::size_t used() const noexcept {
    return capacity_ - static_cast<std::size_t>(end_ - top_);
  }

  /// Takes over the other's blocks. Nothing in them moves.
  void absorb(Arena& other) {
    for (Buffer<std::byte>& block : other.blocks_) adopt(std::move(block));
  }

 private:
  /// Just under the size from which glibc always maps, and faults in, fresh memory.
  static constexpr std::size_t largest_block = std::size_t{30} << 20;

  BSI_SLOW_PATH void grow(std::size_t bytes) {
    // An early estimate rests on little, so it is trusted only so far.
    const std::size_t planned =
        expected_ > 0 ? std::clamp(expected_, capacity_ + capacity_ / 32, 16 * capacity_) - capacity_
                      : capacity_ / 2;
    const Buffer<std::byte>& block = blocks_.emplace_back(std::max(bytes, std::min(planned, largest_block)));
    top_ = block.data();
    end_ = top_ + block.size();
    capacity_ += block.size();
  }

  void swap(Arena& other) noexcept {
    blocks_.swap(other.blocks_);
    std::swap(backing_, other.backing_);
    std::swap(top_, other.top_);
    std::swap(end_, other.end_);
    std::swap(capacity_, other.capacity_);
    std::swap(expected_, other.expected_);
  }

  std::vector<Buffer<std::byte>> blocks_;
  const Backing* backing_ = nullptr;
  std::byte* top_ = nullptr;
  std::byte* end_ = nullptr;
  std::size_t capacity_ = 0;
  std::size_t expected_ = 0;
};

}  // namespace bsi::detail
