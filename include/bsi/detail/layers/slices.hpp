// The untyped stack of bitmaps behind every vector and mask.
#pragma once

#include <algorithm>
#include <array>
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

/// A vector's chunk is thin up to this many keys. Just below, the two forms cost about the same over the fill
/// sweep's operations: packed layers add and compare more slowly, and build, divide and decode faster, in
/// half the memory. It is part of the stored format.
inline constexpr std::uint32_t thin_limit = 24576;

/// What the members of a bitmap are.
enum class By : std::uint8_t { position, rank };

/// The ranks of a packed chunk's keys. A chunk that is not packed has none.
struct Ranks {
  std::uint32_t first = 0;
  std::uint32_t size = 0;

  [[nodiscard]] friend bool operator==(Ranks, Ranks) noexcept = default;
};

/// A negative code is stored folded: its key is among the negatives, and its layers hold the complement of
/// its bits. -3 is ...11111101, which folds to 10. So the layers that would repeat the sign are empty, chunk
/// by chunk, and the cost of a value follows its magnitude whatever the layout's width.
///
/// The zeros, the negatives and the layers each have two bitmaps. One holds the positions of keys in
/// well-filled chunks. The other holds the ranks of keys in packed chunks, which rise with the keys and run
/// on from chunk to chunk. Operations pack exactly the thin chunks. An update may unpack one, and leave its
/// ranks unused.
///
/// A mask is a Slices with nothing but `keys`.
class Slices {
 public:
  /// Indexes for `bitmap`. Layer i is at `first_layer + i`.
  static constexpr std::size_t keys_index = 0, zeros_index = 1, negatives_index = 2, first_layer = 3;
  static constexpr std::size_t most_bitmaps = first_layer + 64;

  Slices() noexcept = default;
  Slices(Slices&& other) noexcept { *this = std::move(other); }
  Slices& operator=(Slices&& other) noexcept {
    arena_ = std::move(other.arena_);
    stacks_ = std::exchange(other.stacks_, {});
    ranks_ = std::exchange(other.ranks_, {});
    unused_ = std::exchange(other.unused_, {});
    rank_end_ = std::exchange(other.rank_end_, 0);
    unpacked_chunks_ = std::exchange(other.unpacked_chunks_, 0);
    settled_bytes_ = std::exchange(other.settled_bytes_, 0);
    return *this;
  }
  Slices(const Slices& other) : Slices(other.copy(0)) {}
  Slices& operator=(const Slices& other) { return *this = Slices(other); }

  /// Every present key, by position.
  [[nodiscard]] const Bitmap& keys() const noexcept { return bitmap(By::position, keys_index); }
  [[nodiscard]] std::uint64_t size() const noexcept { return keys().cardinality(); }

  [[nodiscard]] std::size_t bitmap_count() const noexcept {
    return std::max(stack(By::position).size(), stack(By::rank).size());
  }
  /// The layers from here up are empty.
  [[nodiscard]] std::uint32_t width() const noexcept {
    return static_cast<std::uint32_t>(std::max(bitmap_count(), first_layer) - first_layer);
  }
  [[nodiscard]] bool has_codes() const noexcept { return bitmap_count() > 1 || !ranks_.empty(); }

  [[nodiscard]] const Bitmap& bitmap(By by, std::size_t index) const noexcept {
    return index < stack(by).size() ? stack(by)[index] : empty_bitmap();
  }

  /// The keys that are zero, or negative, or in a layer.
  [[nodiscard]] std::uint64_t count(std::size_t index) const noexcept {
    return bitmap(By::position, index).cardinality() + bitmap(By::rank, index).cardinality() -
           (index < unused_.size() ? unused_[index] : 0);
  }
  [[nodiscard]] bool has_negatives() const noexcept { return count(negatives_index) > 0; }

  /// Of a chunk, by its place in the directory of `keys`.
  [[nodiscard]] Ranks ranks(std::size_t index) const noexcept {
    return index < ranks_.size() ? ranks_[index] : Ranks{};
  }
  /// Those of that chunk and of the next ones, up to the last that is packed.
  [[nodiscard]] std::span<const Ranks> ranks_from(std::size_t index) const noexcept {
    return std::span(ranks_).subspan(std::min(index, ranks_.size()));
  }
  /// One past the last rank, in use or not.
  [[nodiscard]] std::uint32_t rank_end() const noexcept { return rank_end_; }

  /// Whether a vector has the one form that follows from its keys: just the thin chunks packed, and no rank
  /// unused.
  [[nodiscard]] bool is_tight() const noexcept {
    std::uint32_t used = 0;
    for (std::size_t i = 0; i < keys().size(); ++i) {
      if (ranks(i).size == 0 && keys()[i].cardinality() <= thin_limit) return false;
      used += ranks(i).size;
    }
    return used == rank_end_;
  }

  [[nodiscard]] Arena& arena() noexcept { return arena_; }

  [[nodiscard]] std::size_t memory_bytes() const noexcept {
    std::size_t bytes =
        arena_.capacity() + ranks_.capacity() * sizeof(Ranks) + unused_.capacity() * sizeof(std::uint32_t);
    for (const std::vector<Bitmap>& bitmaps : stacks_) {
      bytes += bitmaps.capacity() * sizeof(Bitmap);
      for (const Bitmap& each : bitmaps) bytes += each.directory_bytes();
    }
    return bytes;
  }

  /// The code of a present key.
  [[nodiscard]] Code code_at(By by, std::uint32_t member) const noexcept {
    Code folded = 0;
    for (std::uint32_t i = 0; i < width(); ++i)
      folded |= Code{bitmap(by, first_layer + i).contains(member)} << i;
    return bitmap(by, negatives_index).contains(member) ? ~folded : folded;
  }

  [[nodiscard]] bool has_same_ranks(const Slices& other) const noexcept { return ranks_ == other.ranks_; }

  /// The same bitmaps. With the same ranks, that means the same keys and codes.
  [[nodiscard]] bool is_identical_to(const Slices& other) const noexcept {
    for (const By by : {By::position, By::rank}) {
      for (std::size_t i = 0; i < std::max(bitmap_count(), other.bitmap_count()); ++i) {
        if (bitmap(by, i) != other.bitmap(by, i)) return false;
      }
    }
    return true;
  }

  // Writing.

  /// Adds empty bitmaps as needed, which moves the others.
  [[nodiscard]] Bitmap& edit(By by, std::size_t index) {
    if (index >= stack(by).size()) extend(by, index + 1);
    return stack(by)[index];
  }
  [[nodiscard]] Bitmap& edit_keys() { return edit(By::position, keys_index); }

  /// Puts a container on the end of one of its bitmaps. The data stays where it is.
  void append(Bitmap& target, ChunkId chunk, Container container) {
    target.make_room();
    arena_.reserve(croaring::header_bytes + alignof(void*));
    target.append(arena_, chunk, container);
  }

  /// The same with a copy of the data.
  void append_copy(Bitmap& target, ChunkId chunk, Container container) {
    arena_.reserve(container.bytes() + Bitmap::overhead);
    append(target, chunk, with_own_data(container));
  }

  /// Gives the next ranks to the keys of a chunk that is later in the directory than all that have some.
  void pack(std::size_t index, std::uint32_t size) {
    if (ranks_.capacity() <= index) ranks_.reserve(keys().capacity());
    if (ranks_.size() < index) ranks_.resize(index);
    ranks_.push_back({std::exchange(rank_end_, rank_end_ + size), size});
  }

  /// Gives back the room that writing reserved and did not use.
  void settle() {
    if (arena_.capacity() - arena_.used() > arena_.used() / 4 + 1024) *this = Slices(*this);
    settle_in_place();
  }

  /// The same for the directories alone.
  void settle_in_place() {
    for (std::vector<Bitmap>& bitmaps : stacks_) {
      for (Bitmap& each : bitmaps) {
        if (each.capacity() > each.size() + each.size() / 4 + 8) each.set_capacity(each.size());
      }
    }
    if (ranks_.capacity() > ranks_.size() + ranks_.size() / 4 + 8) std::vector(ranks_).swap(ranks_);
    settled_bytes_ = arena_.used();
  }

  // Copying.

  /// A copy with no room to spare, and with `shift` added to each chunk of positions.
  [[nodiscard]] Slices copy(std::int32_t shift) const {
    Slices result;
    if (size() == 0) return result;
    std::size_t bytes = 0;
    for (const By by : {By::position, By::rank}) {
      result.extend(by, stack(by).size());
      for (std::size_t i = 0; i < stack(by).size(); ++i) bytes += result.make_room_for(by, i, stack(by)[i]);
    }
    result.arena_.reserve(bytes + Bitmap::overhead);
    result.copy_keys(keys(), shift);
    for (std::size_t i = 0; i < keys().size(); ++i) {
      if (ranks(i).size == 0) result.copy_chunk(*this, By::position, keys().chunks()[i], shift);
    }
    for (std::uint32_t rank = 0; rank < rank_end_; rank += chunk_size)
      result.copy_chunk(*this, By::rank, chunk_of(rank), 0);
    result.ranks_ = ranks_;
    result.unused_ = unused_;
    result.rank_end_ = rank_end_;
    result.unpacked_chunks_ = unpacked_chunks_;
    result.settled_bytes_ = bytes;
    return result;
  }

  /// A copy of a bitmap of positions, as a mask.
  [[nodiscard]] static Slices mask_of(const Bitmap& positions) {
    Slices mask;
    if (positions.empty()) return mask;
    mask.arena_.reserve(mask.make_room_for(By::position, keys_index, positions) + Bitmap::overhead);
    mask.copy_keys(positions, 0);
    return mask;
  }

  /// A copy that does not say which keys are zero. A scan can still read its codes.
  [[nodiscard]] Slices without_zeros() && {
    for (std::vector<Bitmap>& bitmaps : stacks_) {
      if (bitmaps.size() > zeros_index) bitmaps[zeros_index] = Bitmap();
    }
    return copy(0);
  }

  /// Joins new parts whose chunks follow each other. Their containers stay where they are, so each part's
  /// ranks start a container.
  [[nodiscard]] static Slices join(std::span<Slices> parts) {
    if (parts.size() == 1) return std::move(parts[0]);
    Slices whole;
    for (Slices& part : parts) {
      const auto first_rank = static_cast<std::uint32_t>(round_up(whole.rank_end_, chunk_size));
      if (!part.ranks_.empty()) {
        whole.ranks_.resize(whole.keys().size());
        for (const Ranks each : part.ranks_) whole.ranks_.push_back({first_rank + each.first, each.size});
        whole.rank_end_ = first_rank + part.rank_end_;
      }
      for (const By by : {By::position, By::rank}) {
        for (std::size_t i = whole.stack(by).size(); i < part.stack(by).size(); ++i) {
          std::size_t size = 0;
          for (const Slices& each : parts) size += each.bitmap(by, i).size();
          whole.edit(by, i).set_capacity(size);
        }
        for (std::size_t i = 0; i < part.stack(by).size(); ++i)
          whole.stack(by)[i].splice(part.stack(by)[i], by == By::rank ? chunk_of(first_rank) : 0);
      }
      whole.arena_.absorb(part.arena_);
    }
    whole.settle_in_place();
    return whole;
  }

 private:
  friend class Editor;

  [[nodiscard]] const std::vector<Bitmap>& stack(By by) const noexcept {
    return stacks_[static_cast<std::size_t>(by)];
  }
  [[nodiscard]] std::vector<Bitmap>& stack(By by) noexcept { return stacks_[static_cast<std::size_t>(by)]; }

  [[nodiscard]] static std::size_t alignment_of(Container container) noexcept {
    return container.kind == Container::Kind::bitset ? line_bytes : alignof(Run);
  }

  /// The arena has room.
  [[nodiscard]] Container with_own_data(Container container) noexcept {
    container.data = std::memcpy(arena_.take(container.bytes(), alignment_of(container)), container.data,
                                 container.bytes());
    return container;
  }

  /// Sizes a directory for a copy of a bitmap, and returns the most that the copy takes from the arena.
  [[nodiscard]] std::size_t make_room_for(By by, std::size_t index, const Bitmap& source) {
    if (!source.empty()) edit(by, index).set_capacity(source.size());
    std::size_t bytes = 0;
    for (std::size_t i = 0; i < source.size(); ++i) {
      const Container container = source[i];
      bytes += container.bytes() + croaring::header_bytes +
               (container.kind == Container::Kind::bitset ? line_bytes : 0);
      // Only the keys have no padding between one's data and the next header.
      if (index != keys_index) bytes += alignof(void*) - alignof(Run);
    }
    return bytes;
  }

  /// The arrays lie end to end, so that a scan can take many as one.
  void copy_keys(const Bitmap& source, std::int32_t shift) noexcept {
    std::byte* const headers = arena_.take(source.size() * croaring::header_bytes, alignof(void*));
    for (std::size_t i = 0; i < source.size(); ++i) {
      stack(By::position)[keys_index].append(headers + i * croaring::header_bytes,
                                             static_cast<ChunkId>(source.chunks()[i] + shift),
                                             with_own_data(source[i]));
    }
  }

  /// Copies the next container of each bitmap but the keys, where that is of this chunk.
  void copy_chunk(const Slices& source, By by, ChunkId chunk, std::int32_t shift) noexcept {
    for (std::size_t i = zeros_index; i < stack(by).size(); ++i) {
      const Bitmap& theirs = source.stack(by)[i];
      Bitmap& ours = stack(by)[i];
      if (ours.size() < theirs.size() && theirs.chunks()[ours.size()] == chunk)
        ours.append(arena_, static_cast<ChunkId>(chunk + shift), with_own_data(theirs[ours.size()]));
    }
  }

  [[nodiscard]] static const Bitmap& empty_bitmap() noexcept {
    static const Bitmap none;
    return none;
  }

  BSI_SLOW_PATH void extend(By by, std::size_t count) { stack(by).resize(count); }

  Arena arena_;
  std::array<std::vector<Bitmap>, 2> stacks_;
  /// Beside the directory of the keys. The chunks past its end are not packed.
  std::vector<Ranks> ranks_;
  /// How many members of each bitmap of ranks are unused.
  std::vector<std::uint32_t> unused_;
  std::uint32_t rank_end_ = 0;
  /// Since it was last written whole.
  std::size_t unpacked_chunks_ = 0;
  /// What it took then, and what its unpacked chunks and expanded runs have added.
  std::size_t settled_bytes_ = 0;
};

}  // namespace bsi::detail
