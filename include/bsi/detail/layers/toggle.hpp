// Adds one member to a bitmap, or takes it out, in place.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "bsi/detail/layers/roaring.hpp"

namespace bsi::detail {

/// The flip of one position in one bitmap, in two steps of which only the first can fail.
class Toggle {
 public:
  Toggle() noexcept = default;

  /// Makes room in the directory. The members do not change.
  Toggle(Bitmap& bitmap, Position position)
      : bitmap_(&bitmap), index_(bitmap.lower_bound(chunk_of(position))), position_(position) {
    if (index_ == bitmap.size() || bitmap.chunks()[index_] != chunk_of(position)) {
      bitmap.make_room();
    } else {
      old_ = bitmap[index_];
    }
    adding_ = !old_.contains(offset_of(position));
    size_ = adding_ ? old_.cardinality() + 1 : old_.cardinality() - 1;
    const Container::Kind kind = size_ > array_limit ? Container::Kind::bitset : Container::Kind::array;
    capacity_ = !old_.empty() && old_.kind == Container::Kind::array ? bitmap.array_capacity(index_) : 0;
    moves_ = old_.kind != kind || (kind == Container::Kind::array && size_ > capacity_);
    if (moves_) capacity_ = std::min(size_ + size_ / 4 + 3, array_limit);
  }

  /// What `apply` takes from the arena at most.
  [[nodiscard]] std::size_t bytes() const noexcept { return moves_ ? data_bytes() + Bitmap::overhead : 0; }

  /// Whether it writes runs out as an array or a bitset, which may be far larger.
  [[nodiscard]] bool expands_runs() const noexcept { return old_.kind == Container::Kind::runs; }

  /// The entries of the directory that `apply` moves, to add a container or to take one out.
  [[nodiscard]] std::size_t shifts() const noexcept {
    return adds_container() || removes_container() ? bitmap_->size() - index_ : 0;
  }

  /// Its container's place in the directory, and whether that comes or goes.
  [[nodiscard]] std::size_t index() const noexcept { return index_; }
  [[nodiscard]] bool adds_container() const noexcept { return old_.empty(); }
  [[nodiscard]] bool removes_container() const noexcept { return size_ == 0; }

  void apply(Arena& arena) const noexcept {
    if (old_.empty()) bitmap_->insert(arena, index_, chunk_of(position_));
    const bool is_bitset = size_ > array_limit;
    void* data = const_cast<void*>(old_.data);
    if (moves_) data = arena.take(data_bytes(), is_bitset ? line_bytes : alignof(void*));
    if (is_bitset) {
      edit_bitset(static_cast<Word*>(data));
    } else {
      edit_array(static_cast<Offset*>(data));
    }
    bitmap_->replace(index_, {data, size_, is_bitset ? Container::Kind::bitset : Container::Kind::array},
                     capacity_);
  }

 private:
  /// An array has a place to spare for the member that is about to leave it.
  [[nodiscard]] std::size_t data_bytes() const noexcept { return (capacity_ + 1) * sizeof(Offset); }

  void edit_bitset(Word* words) const noexcept {
    if (moves_) {
      std::memset(words, 0, chunk_words * sizeof(Word));
      if (old_.kind == Container::Kind::array) {
        for (const Offset offset : old_.offsets()) flip_bit(words, offset);
      } else {
        for (const Run run : old_.runs()) set_bits(words, run.first, run.end());
      }
    }
    flip_bit(words, offset_of(position_));
  }

  void edit_array(Offset* offsets) const noexcept {
    if (moves_) old_.list(offsets);
    Offset* const end = offsets + (adding_ ? size_ - 1 : size_ + 1);
    Offset* const place = offsets + rank({offsets, end}, offset_of(position_));
    if (adding_) {
      std::copy_backward(place, end, end + 1);
      *place = offset_of(position_);
    } else {
      std::copy(place + 1, end, place);
    }
  }

  Bitmap* bitmap_ = nullptr;
  std::size_t index_ = 0;
  Container old_;
  Position position_ = 0;
  std::uint32_t size_ = 0;
  std::uint32_t capacity_ = 0;
  bool adding_ = false;
  bool moves_ = false;
};

}  // namespace bsi::detail
