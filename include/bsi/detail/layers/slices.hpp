// The untyped stack of bitmaps behind every vector and mask.
#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <utility>
#include <vector>

#include "bsi/detail/base/arena.hpp"
#include "bsi/detail/base/slow_path.hpp"
#include "bsi/detail/layers/layout.hpp"
#include "bsi/detail/layers/roaring.hpp"

namespace bsi::detail {

/// A negative code is stored folded: its key is in `negatives`, and its layers hold the complement of its
/// bits. -3 is ...11111101, which folds to 10. So the layers that would repeat the sign are empty, chunk
/// by chunk, and the cost of a value follows its magnitude whatever the layout's width.
///
/// A mask is a Slices with nothing but `keys`.
class Slices {
 public:
  /// Indexes for `bitmap`. Layer i is at `first_layer + i`.
  static constexpr std::size_t keys_index = 0, zeros_index = 1, negatives_index = 2, first_layer = 3;

  Slices() noexcept = default;
  Slices(Slices&&) noexcept = default;
  Slices& operator=(Slices&&) noexcept = default;
  Slices(const Slices& other) : Slices(other.copy(0)) {}
  Slices& operator=(const Slices& other) { return *this = Slices(other); }

  /// Every present key. It is the union of the others, kept so that no operation has to work it out.
  [[nodiscard]] const Bitmap& keys() const noexcept { return bitmap(keys_index); }
  [[nodiscard]] const Bitmap& zeros() const noexcept { return bitmap(zeros_index); }
  [[nodiscard]] const Bitmap& negatives() const noexcept { return bitmap(negatives_index); }
  [[nodiscard]] const Bitmap& layer(std::size_t index) const noexcept { return bitmap(first_layer + index); }

  [[nodiscard]] std::uint64_t size() const noexcept { return keys().cardinality(); }
  [[nodiscard]] std::size_t bitmap_count() const noexcept { return bitmaps_.size(); }
  /// The layers from here up are empty.
  [[nodiscard]] std::uint32_t width() const noexcept {
    return static_cast<std::uint32_t>(std::max(bitmap_count(), first_layer) - first_layer);
  }

  [[nodiscard]] const Bitmap& bitmap(std::size_t index) const noexcept {
    return index < bitmaps_.size() ? bitmaps_[index] : empty_bitmap();
  }

  /// Adds empty bitmaps as needed, which moves the others.
  [[nodiscard]] Bitmap& edit(std::size_t index) {
    if (index >= bitmaps_.size()) extend(index + 1);
    return bitmaps_[index];
  }

  [[nodiscard]] Arena& arena() noexcept { return arena_; }

  [[nodiscard]] std::size_t memory_bytes() const noexcept {
    std::size_t bytes = arena_.capacity() + bitmaps_.capacity() * sizeof(Bitmap);
    for (const Bitmap& each : bitmaps_) bytes += each.directory_bytes();
    return bytes;
  }

  /// The code of a present key.
  [[nodiscard]] Code code_at(Position position) const noexcept {
    Code folded = 0;
    for (std::uint32_t i = 0; i < width(); ++i) folded |= Code{layer(i).contains(position)} << i;
    return negatives().contains(position) ? ~folded : folded;
  }

  /// The most that `append_copy` takes from the arena.
  [[nodiscard]] static std::size_t footprint(Container container) noexcept {
    return round_up(container.bytes(), alignof(void*)) + croaring::header_bytes + alignment_of(container) -
           alignof(void*);
  }

  /// Puts a container on the end of a bitmap. Its data stays where it is.
  void append(std::size_t index, ChunkId chunk, Container container) {
    Bitmap& target = edit(index);
    target.make_room();
    arena_.reserve(croaring::header_bytes + alignof(void*));
    target.append(arena_, chunk, container);
  }

  /// The same with a copy of the data.
  void append_copy(std::size_t index, ChunkId chunk, Container container) {
    arena_.reserve(container.bytes() + Bitmap::overhead);
    container.data = std::memcpy(arena_.take(container.bytes(), alignment_of(container)), container.data,
                                 container.bytes());
    append(index, chunk, container);
  }

  /// A tight copy, with `shift` added to each chunk.
  [[nodiscard, gnu::cold]] Slices copy(std::int32_t shift) const {
    Slices result;
    if (size() == 0) return result;
    result.extend(bitmap_count());
    std::size_t bytes = Bitmap::overhead;
    for (std::size_t i = 0; i < bitmap_count(); ++i) {
      if (!bitmaps_[i].empty()) result.bitmaps_[i].set_capacity(bitmaps_[i].size());
      for (std::size_t at = 0; at < bitmaps_[i].size(); ++at) bytes += footprint(bitmaps_[i][at]);
    }
    result.arena_.reserve(bytes);
    for (const ChunkId chunk : keys().chunks()) {
      for (std::size_t i = 0; i < bitmap_count(); ++i) {
        const std::size_t next = result.bitmaps_[i].size();
        if (next == bitmaps_[i].size() || bitmaps_[i].chunks()[next] != chunk) continue;
        result.append_copy(i, static_cast<ChunkId>(chunk + shift), bitmaps_[i][next]);
      }
    }
    result.settled_bytes_ = bytes;
    return result;
  }

  /// Joins parts whose chunks follow each other. Their containers stay where they are.
  [[nodiscard, gnu::cold]] static Slices join(std::span<Slices> parts) {
    if (parts.size() == 1) return std::move(parts[0]);
    Slices whole;
    for (Slices& part : parts) {
      for (std::size_t i = whole.bitmap_count(); i < part.bitmap_count(); ++i) {
        std::size_t size = 0;
        for (const Slices& each : parts) size += each.bitmap(i).size();
        whole.edit(i).set_capacity(size);
      }
      for (std::size_t i = 0; i < part.bitmap_count(); ++i) whole.bitmaps_[i].splice(part.bitmaps_[i]);
      whole.arena_.absorb(part.arena_);
    }
    whole.settled_bytes_ = whole.arena_.used();
    return whole;
  }

  /// Gives back the room that writing reserved and did not use.
  void settle() {
    if (arena_.capacity() - arena_.used() > arena_.used() / 4 + 1024) *this = Slices(*this);
    settle_in_place();
  }

  /// The same for the directories alone.
  void settle_in_place() {
    for (Bitmap& each : bitmaps_) {
      if (each.capacity() > each.size() + each.size() / 4 + 8) each.set_capacity(each.size());
    }
    settled_bytes_ = arena_.used();
  }

  /// Call before editing containers in place. Edits abandon the containers that they outgrow, so this starts
  /// a tight copy whenever the arena has tripled, which costs each edit a constant share.
  void prepare_to_edit() {
    if (arena_.is_read_only() || arena_.used() > 3 * settled_bytes_ + 65536) *this = Slices(*this);
  }

  [[nodiscard]] friend bool operator==(const Slices& a, const Slices& b) noexcept {
    for (std::size_t i = 0; i < std::max(a.bitmap_count(), b.bitmap_count()); ++i) {
      if (a.bitmap(i) != b.bitmap(i)) return false;
    }
    return true;
  }

 private:
  [[nodiscard]] static std::size_t alignment_of(Container container) noexcept {
    return container.kind == Container::Kind::bitset ? line_bytes : alignof(void*);
  }

  [[nodiscard]] static const Bitmap& empty_bitmap() noexcept {
    static const Bitmap none;
    return none;
  }

  BSI_SLOW_PATH void extend(std::size_t count) { bitmaps_.resize(count); }

  Arena arena_;
  std::vector<Bitmap> bitmaps_;
  std::size_t settled_bytes_ = 0;
};

}  // namespace bsi::detail
