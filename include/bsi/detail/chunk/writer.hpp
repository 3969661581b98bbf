// Turns the planes of each finished chunk into canonical Roaring containers.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <utility>

#include "bsi/detail/chunk/planes.hpp"
#include "bsi/detail/layers/slices.hpp"

namespace bsi::detail {

class Writer {
 public:
  /// Memory is sized by how far through `expected_chunks` the writing is. A wrong guess costs only time.
  explicit Writer(std::size_t expected_chunks) noexcept : expected_chunks_(expected_chunks) {}

  /// Uses runs wherever they are smaller at all, which bounds what untrusted runs can grow into.
  void insist_on_runs() noexcept { insists_on_runs_ = true; }

  void expect(std::size_t chunks) noexcept { expected_chunks_ = chunks; }

  /// Appends the frame's keys with their codes. Chunks come in rising order.
  void write(ChunkId chunk, const Frame& frame, Planes codes) { write(chunk, frame, frame, codes); }

  /// The same where the codes are those of a `part` of the frame's keys, and the others' are 0.
  void write(ChunkId chunk, const Frame& frame, const Frame& part, Planes codes) {
    const Batch batch = begin(chunk, frame);
    const Batch own =
        part.present() == frame.present() && part.words() == frame.words() && part.size() == frame.size()
            ? batch
            : Batch{part, chunk, part.blank(), part.fresh()};
    for (std::uint32_t i = 0; i < codes.width; ++i)
      put(own, Slices::first_layer + i, codes.digits[i], codes.sign);
    put(own, Slices::negatives_index, codes.sign, zero_plane);
    Plane nonzero = own.seen;
    if (own.seen != batch.seen) {
      Offset* const offsets = frame.workspace().allocate_offsets(part.size());
      nonzero = frame.load({offsets, part.list(own.seen, offsets)});
    }
    put(batch, Slices::zeros_index, nonzero, frame.present());
    put(batch, Slices::keys_index, frame.present(), zero_plane);
  }

  /// Appends the keys whose bits are set, to a mask.
  void write_keys(ChunkId chunk, const Frame& frame, Plane keys) {
    put(begin(chunk, frame), Slices::keys_index, keys, zero_plane);
  }

  [[nodiscard]] Slices finish() {
    slices_.settle();
    return std::move(slices_);
  }

 private:
  struct Batch {
    const Frame& frame;
    ChunkId chunk;
    /// The keys that any bitmap has been given so far.
    Word* seen;
    Word* scratch;
  };

  static constexpr std::size_t bitset_bytes = chunk_words * sizeof(Word);
  /// Runs take longer to read than the other kinds, so they are used only where they are this much smaller.
  static constexpr std::size_t run_gain = 8;

  [[nodiscard]] Batch begin(ChunkId chunk, const Frame& frame) {
    // The pace is judged again each time that the count of chunks doubles, or passes 64 more.
    if (chunks_ > 0 && (chunks_ % 64 == 0 || (chunks_ & (chunks_ - 1)) == 0)) {
      slices_.arena().expect(chunks_ < expected_chunks_ ? slices_.arena().used() / chunks_ * expected_chunks_
                                                        : 0);
    }
    ++chunks_;
    return {frame, chunk, frame.blank(), frame.fresh()};
  }

  /// Appends the keys where `bits` and `flip` differ.
  void put(const Batch& batch, std::size_t index, Plane bits, Plane flip) {
    if (bits == flip) return;
    const Frame& frame = batch.frame;
    Arena& arena = slices_.arena();
    // A direct plane is written where it will stay if it turns out to be a bitset.
    const bool in_place = !frame.is_packed() && frame.size() > array_limit;
    if (in_place) arena.reserve(bitset_bytes + Bitmap::overhead);
    Word* const plane = in_place ? reinterpret_cast<Word*>(arena.top(line_bytes)) : batch.scratch;
    const std::uint32_t size =
        frame.kernels().fold(bits, flip, frame.present(), batch.seen, plane, frame.words());
    if (size == 0) return;

    Container container{plane, size, Container::Kind::bitset};
    if (size <= array_limit) {
      if (in_place) std::memcpy(batch.scratch, plane, frame.words() * sizeof(Word));
      arena.reserve((size + kernel_overrun) * sizeof(Offset) + Bitmap::overhead);
      auto* const offsets = reinterpret_cast<Offset*>(arena.top(alignof(void*)));
      frame.list(batch.scratch, offsets);
      container = {offsets, size, Container::Kind::array};
    } else if (in_place) {
      std::memset(plane + frame.words(), 0, bitset_bytes - frame.words() * sizeof(Word));
    } else {
      container.data = unpack(frame, plane, size);
    }
    if (insists_on_runs_ || (size >= 8 * run_gain && looks_like_runs(container))) {
      container = as_runs(container, insists_on_runs_ ? 1 : run_gain);
    }

    Bitmap& bitmap = slices_.edit(index);
    bitmap.make_room(bitmap.size() == 0 && chunks_ > 16 ? 0 : expected_chunks_);
    static_cast<void>(arena.take(container.bytes(), size > array_limit ? line_bytes : alignof(void*)));
    bitmap.append(arena, batch.chunk, container);
  }

  /// Lays a packed plane out as a bitset at the arena's top.
  [[nodiscard]] Plane unpack(const Frame& frame, Plane plane, std::uint32_t size) {
    Offset* const offsets = frame.workspace().allocate_offsets(size);
    frame.list(plane, offsets);
    slices_.arena().reserve(bitset_bytes + Bitmap::overhead);
    auto* const words = static_cast<Word*>(std::memset(slices_.arena().top(line_bytes), 0, bitset_bytes));
    frame.kernels().spread(offsets, size, words, nullptr);
    return words;
  }

  /// Samples eight places, so that scattered keys do not pay for a search.
  [[nodiscard]] static bool looks_like_runs(Container plain) noexcept {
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

  Slices slices_;
  std::size_t expected_chunks_;
  std::size_t chunks_ = 0;
  bool insists_on_runs_ = false;
};

}  // namespace bsi::detail
