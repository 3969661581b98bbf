// Turns planes and lists of offsets into canonical Roaring containers, on the end of a Slices' bitmaps.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <utility>

#include "bsi/detail/chunk/frame.hpp"
#include "bsi/detail/layers/slices.hpp"

namespace bsi::detail {

/// Runs take longer to read than the other kinds, so they are used only where they are this much smaller.
inline constexpr std::size_t run_gain = 8;

class ContainerWriter {
 public:
  Slices slices;
  /// Sizes a directory of positions when it grows.
  std::size_t expected_chunks = 0;
  /// Uses runs wherever they are smaller at all, which bounds what untrusted runs can grow into.
  bool insists_on_runs = false;

  /// Appends the keys of a direct frame where `bits` and `flip` differ, and adds them to `seen`.
  void put(By by, std::size_t index, const Frame& frame, Plane bits, Plane flip, Word* seen, Word* scratch) {
    if (bits == flip) return;
    Arena& arena = slices.arena();
    // The plane is written where it will stay if it turns out to be a bitset.
    const bool in_place = frame.size() > array_limit;
    if (in_place) arena.reserve(bitset_bytes + Bitmap::overhead);
    Word* const plane = in_place ? reinterpret_cast<Word*>(arena.top(line_bytes)) : scratch;
    const std::uint32_t size = frame.kernels().fold(bits, flip, frame.present(), seen, plane, frame.words());
    if (size == 0) return;

    Container container{plane, size, Container::Kind::bitset};
    if (size <= array_limit) {
      if (in_place) std::memcpy(scratch, plane, frame.words() * sizeof(Word));
      arena.reserve((size + kernel_overrun) * sizeof(Offset) + Bitmap::overhead);
      auto* const offsets = reinterpret_cast<Offset*>(arena.top(alignof(void*)));
      container = {offsets, frame.kernels().list(scratch, frame.words(), offsets)};
    } else {
      std::memset(plane + frame.words(), 0, bitset_bytes - frame.words() * sizeof(Word));
    }
    keep(with_room(by, index), frame.chunk(), container);
  }

  /// Appends to a bitmap of positions what the one before it has in a chunk, so it adds no key to those that
  /// `put` has seen. Wrapping a negative result to an unsigned layout repeats its sign in all the upper
  /// layers.
  void repeat(std::size_t index, ChunkId chunk) {
    const Bitmap& below = slices.bitmap(By::position, index - 1);
    if (below.size() == 0 || below.chunks().back() != chunk) return;
    Container container = below[below.size() - 1];
    Bitmap& bitmap = with_room(By::position, index);
    Arena& arena = slices.arena();
    arena.reserve(container.bytes() + Bitmap::overhead);
    container.data = std::memcpy(arena.take(container.bytes(), alignment_of(container)), container.data,
                                 container.bytes());
    bitmap.append(arena, chunk, container);
  }

  /// Appends the pieces that are not empty to the keys.
  void put_keys(const Kernels& kernels, const Pieces& pieces) {
    if (pieces.size() == 0) return;
    Bitmap& keys = slices.edit_keys();
    keys.make_room(pieces.count(), expected_chunks);
    const Offset* const offsets = pieces.offsets().data();
    const auto array = [&](std::size_t piece) {
      return Container{offsets + pieces.starts()[piece], pieces.size(piece)};
    };
    Arena& arena = slices.arena();
    for (std::size_t first = 0, end = 0; first < pieces.count(); first = ++end) {
      // Plain arrays lie end to end, and so do their headers.
      std::size_t count = 0;
      for (; end < pieces.count() && pieces.size(end) <= array_limit && !may_be_runs(array(end)); ++end)
        count += pieces.size(end) > 0 ? 1U : 0U;
      if (count > 0) {
        const std::size_t size = pieces.starts()[end] - pieces.starts()[first];
        arena.reserve(size * sizeof(Offset) + count * croaring::header_bytes + alignof(void*) +
                      alignof(Offset));
        auto* own = static_cast<Offset*>(std::memcpy(arena.take(size * sizeof(Offset), alignof(Offset)),
                                                     array(first).data, size * sizeof(Offset)));
        keys.append_arrays(arena.take(count * croaring::header_bytes, alignof(void*)),
                           pieces.chunks().subspan(first, end - first), pieces.starts() + first, own);
      }
      if (end < pieces.count()) keep(keys, pieces.chunks()[end], at_top(kernels, array(end)));
    }
  }

 private:
  static constexpr std::size_t bitset_bytes = chunk_words * sizeof(Word);

  [[nodiscard]] static std::size_t alignment_of(Container container) noexcept {
    return container.kind == Container::Kind::bitset ? line_bytes : alignof(void*);
  }

  /// A bitmap whose directory has room for one more container.
  [[nodiscard]] Bitmap& with_room(By by, std::size_t index) {
    Bitmap& bitmap = slices.edit(by, index);
    // A layer may be an outlier's, so its directory grows to the expected size only as it fills.
    bitmap.make_room(1, by == By::rank ? 0 : std::min(expected_chunks, 16 * (bitmap.size() + 16)));
    return bitmap;
  }

  /// Lays offsets out at the arena's top, as an array or a bitset.
  [[nodiscard]] Container at_top(const Kernels& kernels, Container offsets) {
    Arena& arena = slices.arena();
    arena.reserve(std::min(offsets.bytes(), bitset_bytes) + Bitmap::overhead);
    if (offsets.size <= array_limit)
      return {std::memcpy(arena.top(alignof(void*)), offsets.data, offsets.bytes()), offsets.size};
    auto* const words = static_cast<Word*>(std::memset(arena.top(line_bytes), 0, bitset_bytes));
    kernels.spread(offsets.offsets().data(), offsets.size, words, nullptr);
    return {words, offsets.size, Container::Kind::bitset};
  }

  /// Appends an array or a bitset that lies at the arena's top. The directory has room.
  void keep(Bitmap& bitmap, ChunkId chunk, Container container) noexcept {
    const std::size_t alignment = alignment_of(container);
    if (may_be_runs(container)) container = as_runs(container, insists_on_runs ? 1 : run_gain);
    static_cast<void>(slices.arena().take(container.bytes(), alignment));
    bitmap.append(slices.arena(), chunk, container);
  }

  /// Samples eight places, so that scattered keys do not pay for a search.
  [[nodiscard]] bool may_be_runs(Container plain) const noexcept {
    if (insists_on_runs && plain.size > 2) {
      if (plain.kind == Container::Kind::bitset) return true;
      // A run of two is no smaller than its offsets.
      const std::span<const Offset> offsets = plain.offsets();
      for (std::size_t i = 2; i < offsets.size(); ++i) {
        if (offsets[i] == offsets[i - 2] + 2) return true;
      }
      return false;
    }
    if (plain.size < 8 * run_gain) return false;
    std::uint32_t solid = 0;
    for (std::uint32_t sample = 0; sample < 8; ++sample) {
      if (plain.kind == Container::Kind::bitset) {
        solid += plain.words()[sample * (chunk_words / 8)] + 1 <= 1 ? 1U : 0U;
      } else {
        const std::uint32_t at = sample * (plain.size / 8);
        solid += plain.offsets()[at + 4] == plain.offsets()[at] + 4 ? 1U : 0U;
      }
    }
    return solid >= 5;
  }

  /// Rewrites the container where it lies, if runs are enough smaller.
  [[nodiscard]] static Container as_runs(Container plain, std::size_t gain) noexcept {
    std::array<Run, bitset_bytes / sizeof(Run)> runs;
    const auto limit = static_cast<std::uint32_t>(plain.bytes() / sizeof(Run) / gain);
    const std::uint32_t count = find_runs(plain, limit, runs.data());
    if (count == 0) return plain;
    return {std::memcpy(const_cast<void*>(plain.data), runs.data(), count * sizeof(Run)), count,
            Container::Kind::runs};
  }
};

}  // namespace bsi::detail
