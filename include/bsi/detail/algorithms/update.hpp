// Changes one key in place.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <optional>

#include "bsi/detail/layers/slices.hpp"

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

  /// The entries of the directory that `apply` moves, to add a container or to take one out.
  [[nodiscard]] std::size_t shifts() const noexcept {
    return old_.empty() || size_ == 0 ? bitmap_->size() - index_ : 0;
  }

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

[[nodiscard]] inline std::optional<Code> find(const Slices& vector, Position position) noexcept {
  if (!vector.keys().contains(position)) return std::nullopt;
  return vector.code_at(position);
}

/// Takes a key from its present code to another, where no code means absent. If it throws, nothing changed.
/// Nor did it if it returns false, as it does where more than `most_shifts` entries of directories would
/// move.
[[nodiscard]] inline bool update(Slices& vector, Position position, std::optional<Code> from,
                                 std::optional<Code> to, Layout layout, std::size_t most_shifts) {
  // The bitmaps that hold a key, by their indexes in Slices.
  const auto memberships = [layout](std::optional<Code> code) -> Uint128 {
    if (!code) return 0;
    const bool negative = layout.widen(*code) < 0;
    return (1U << Slices::keys_index) | (*code == 0 ? 1U << Slices::zeros_index : 0) |
           (negative ? 1U << Slices::negatives_index : 0) |
           (Uint128{negative ? ~*code : *code} << Slices::first_layer);
  };
  const Uint128 changes = memberships(from) ^ memberships(to);
  if (changes == 0) return true;
  vector.prepare_to_edit();

  std::size_t top = 0;
  while ((changes >> (top + 1)) != 0) ++top;
  std::array<Toggle, Slices::first_layer + 64> toggles;
  std::size_t count = 0;
  std::size_t bytes = 0;
  std::size_t shifts = 0;
  // From the top down, since adding a layer moves the bitmaps below it.
  for (std::size_t index = top + 1; index-- > 0;) {
    if (((changes >> index) & 1) == 0) continue;
    toggles[count] = Toggle(vector.edit(index), position);
    shifts += toggles[count].shifts();
    if (shifts > most_shifts) return false;
    bytes += toggles[count++].bytes();
  }
  vector.arena().reserve(bytes);
  for (std::size_t i = 0; i < count; ++i) toggles[i].apply(vector.arena());
  return true;
}

}  // namespace bsi::detail
