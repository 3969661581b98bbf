// The keys of some chunks, numbered from 0 in rising order. Each chunk's are a piece, which may be empty.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <span>

#include "bsi/detail/chunk/cursor.hpp"
#include "bsi/detail/chunk/workspace.hpp"

namespace bsi::detail {

/// The chunks of one frame lie less than this far apart, so that their positions can be merged.
inline constexpr std::uint32_t chunk_reach = merge_reach / chunk_size;

/// Adds those of a container's members that are below `end` to a plane.
inline void paint(const Kernels& kernels, Container container, Word* plane, std::uint32_t end = chunk_size,
                  const void* ahead = nullptr) noexcept {
  if (container.kind == Container::Kind::bitset) {
    kernels.choose(container.words(), container.words(), plane, plane, end / 64);
  } else if (container.kind == Container::Kind::array) {
    std::span<const Offset> offsets = container.offsets();
    if (container.extent() > end) offsets = offsets.first(rank(offsets, end));
    kernels.spread(offsets.data(), offsets.size(), plane, ahead);
  } else {
    for (const Run run : container.runs()) set_bits(plane, run.first, std::min(run.end(), end));
  }
}

/// Writes a container's members, and perhaps `kernel_overrun` more offsets.
inline void list_members(const Kernels& kernels, Container container, Offset* out) noexcept {
  if (container.kind != Container::Kind::bitset) return container.list(out);
  kernels.list(container.words(), chunk_words, out);
}

/// It works out the other forms of its keys when they are first asked for, in the memory that it was given.
class Pieces {
 public:
  /// Exactly one is not null.
  struct Source {
    /// One for each chunk.
    const Container* containers = nullptr;
    /// Every offset, and room for `kernel_overrun` more.
    const Offset* offsets = nullptr;
    /// The containers from `first` on, whose headers are then read only if they are needed.
    const Bitmap* bitmap = nullptr;
    std::size_t first = 0;
  };

  /// Piece i has the numbers from starts[i] up to starts[i + 1].
  Pieces(const Kernels& kernels, Scratch& memory, std::span<const ChunkId> chunks,
         const std::uint32_t* starts, Source source) noexcept
      : kernels_(&kernels),
        memory_(&memory),
        chunks_(chunks),
        starts_(starts),
        source_(source),
        offsets_(source.offsets) {}

  /// One chunk's.
  [[nodiscard]] static const Pieces& of(Workspace& workspace, ChunkId chunk, std::uint32_t size,
                                        Source source) {
    struct OnePiece {
      ChunkId chunk;
      std::uint32_t starts[2];
    };
    Scratch& memory = workspace.lasting();
    const OnePiece& parts = memory.make<OnePiece>(OnePiece{chunk, {0, size}});
    return memory.make<Pieces>(workspace.kernels(), memory, std::span(&parts.chunk, 1), parts.starts, source);
  }

  /// Those that a bitmap has in the same chunks.
  [[nodiscard]] const Pieces& beside(const Bitmap& bitmap, Scratch& memory) const {
    auto* const containers = memory.allocate<Container>(count());
    auto* const starts = memory.allocate<std::uint32_t>(count() + 1);
    starts[0] = 0;
    for (std::size_t i = 0, at = bitmap.lower_bound(chunks_[0]); i < count(); ++i) {
      at = advance_to(bitmap.chunks(), at, chunks_[i]);
      containers[i] = at < bitmap.size() && bitmap.chunks()[at] == chunks_[i] ? bitmap[at] : Container{};
      starts[i + 1] = starts[i] + containers[i].cardinality();
    }
    return memory.make<Pieces>(*kernels_, memory, chunks_, starts, Source{.containers = containers});
  }

  [[nodiscard]] std::size_t count() const noexcept { return chunks_.size(); }
  [[nodiscard]] std::span<const ChunkId> chunks() const noexcept { return chunks_; }
  [[nodiscard]] const std::uint32_t* starts() const noexcept { return starts_; }
  /// The number of keys.
  [[nodiscard]] std::uint32_t size() const noexcept { return starts_[count()]; }
  [[nodiscard]] std::uint32_t size(std::size_t piece) const noexcept {
    return starts_[piece + 1] - starts_[piece];
  }

  /// An array may be of any length, and a bitset of any cardinality.
  [[nodiscard]] Container operator[](std::size_t piece) const noexcept {
    if (source_.containers != nullptr) return source_.containers[piece];
    if (source_.bitmap != nullptr) return (*source_.bitmap)[source_.first + piece];
    return {offsets_ + starts_[piece], size(piece)};
  }

  /// Whether it is one piece that a plane suits better than a list.
  [[nodiscard]] bool is_one_plane() const noexcept {
    return count() == 1 && size() > least_on_a_plane && (*this)[0].kind != Container::Kind::array;
  }
  /// A pass over a chunk's words costs about as much as listing this many keys.
  static constexpr std::uint32_t least_on_a_plane = 1024;

  /// With room for `kernel_overrun` more.
  [[nodiscard]] std::span<const Offset> offsets() const {
    if (offsets_ == nullptr) offsets_ = gather_offsets();
    return {offsets_, size()};
  }

  /// Followed by the ends that Kernels::merge needs.
  [[nodiscard]] std::span<const Position> positions() const {
    if (positions_ == nullptr) {
      auto* const positions = memory_->allocate<Position>(size() + kernel_overrun);
      kernels_->widen(offsets().data(), starts_, chunks_.data(), count(), positions);
      std::fill_n(positions + size(), kernel_overrun, base() + merge_reach);
      positions_ = positions;
    }
    return {positions_, size()};
  }
  [[nodiscard]] Position base() const noexcept { return position_of(chunks_[0], 0); }

  /// The one piece, by offset, in a whole chunk's words.
  [[nodiscard]] Plane plane() const {
    if (plane_ != nullptr) return plane_;
    const Container only = (*this)[0];
    if (only.empty()) return zero_plane;
    if (only.kind == Container::Kind::bitset) return only.words();
    auto* const plane =
        static_cast<Word*>(std::memset(allocate_plane(*memory_, chunk_words), 0, chunk_words * sizeof(Word)));
    paint(*kernels_, only, plane);
    return plane_ = plane;
  }

  /// The keys whose numbers are in a plane, which has no bit past them.
  [[nodiscard]] const Pieces& picked(Plane plane, Scratch& memory) const {
    auto* const starts = memory.allocate<std::uint32_t>(count() + 1);
    kernels_->count_before(plane, starts_, count() + 1, starts);
    Offset* const kept = allocate_offsets(memory, starts[count()]);
    if (offsets_ != nullptr || 4 * starts[count()] >= count() || !pick_few(plane, starts, kept))
      kernels_->pick(offsets().data(), size(), plane, kept);
    return memory.make<Pieces>(*kernels_, memory, chunks_, starts, Source{.offsets = kept});
  }

 private:
  [[nodiscard]] const Offset* gather_offsets() const {
    Offset* const offsets = allocate_offsets(*memory_, size());
    for (std::size_t piece = 0; piece < count();) {
      const Container first = (*this)[piece];
      const std::uint32_t start = starts_[piece++];
      if (first.kind != Container::Kind::array) {
        list_members(*kernels_, first, offsets + start);
      } else if (!first.empty()) {
        piece = end_of_stretch(piece, first.offsets().data() + first.size);
        std::memcpy(offsets + start, first.data, (starts_[piece] - start) * sizeof(Offset));
      }
    }
    return offsets;
  }

  /// A bitmap's arrays mostly lie end to end. Returns the first piece, from this one on, that does not go on
  /// from `end`.
  [[nodiscard]] std::size_t end_of_stretch(std::size_t piece, const Offset* end) const noexcept {
    const auto goes_on = [&end](Container next) {
      if (next.kind != Container::Kind::array || (next.data != end && !next.empty())) return false;
      // The copy that follows then finds them in the cache.
      __builtin_prefetch(end + 1024);
      end += next.size;
      return true;
    };
    if (const Bitmap* const bitmap = source_.bitmap) {
      for (const std::size_t first = source_.first; piece < count() && goes_on((*bitmap)[first + piece]);)
        ++piece;
    } else {
      while (piece < count() && goes_on(source_.containers[piece])) ++piece;
    }
    return piece;
  }

  /// Reads only the pieces that have a picked key. Returns false if one of those is no array.
  [[nodiscard]] bool pick_few(Plane plane, const std::uint32_t* starts, Offset* kept) const noexcept {
    kernels_->list(plane, words_for(size()), kept);
    for (std::size_t piece = 0; piece < count(); ++piece) {
      for (std::uint32_t i = starts[piece]; i < starts[piece + 1]; ++i) {
        const Container own = (*this)[piece];
        if (own.kind != Container::Kind::array) return false;
        kept[i] = own.offsets()[kept[i] - starts_[piece]];
      }
    }
    return true;
  }

  const Kernels* kernels_;
  Scratch* memory_;
  std::span<const ChunkId> chunks_;
  const std::uint32_t* starts_;
  Source source_;
  mutable const Offset* offsets_;
  mutable const Position* positions_ = nullptr;
  mutable Plane plane_ = nullptr;
};

}  // namespace bsi::detail
