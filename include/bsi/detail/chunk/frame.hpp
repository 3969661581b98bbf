// A frame gives each key that an operation covers, in one chunk or in several, a slot: the place of its bit
// in every plane.
//
// - In a direct frame the slot is the key's offset, so a bitset container is a plane as it lies. It suits one
//   well-filled chunk.
// - In a packed frame the slot is the key's rank, so 30 keys make planes of 30 bits. It suits thin chunks,
//   where the cost must follow the keys, and takes hundreds of those at once.
//
// Algorithms see only planes, and work alike on both. Bits outside `present()` are arbitrary.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <span>
#include <utility>

#include "bsi/detail/chunk/alignment.hpp"

namespace bsi::detail {

class Frame {
 public:
  /// A packed frame of slots alone, which cannot say whose they are.
  Frame(Workspace& workspace, std::uint32_t size)
      : workspace_(&workspace), size_(size), words_(words_for(size)), is_packed_(true) {
    Word* const present = blank();
    set_bits(present, 0, size);
    present_ = present;
  }

  /// A packed frame over at most a chunk's worth of keys.
  Frame(Workspace& workspace, const Pieces& pieces) : Frame(workspace, pieces.size()) { pieces_ = &pieces; }

  /// A direct frame over the `size` bits of a plane, all below `extent`.
  Frame(Workspace& workspace, ChunkId chunk, Plane present, std::uint32_t size, std::uint32_t extent) noexcept
      : workspace_(&workspace), present_(present), size_(size), words_(words_for(extent)), chunk_(chunk) {}

  /// A direct frame with no key, for planes of offsets below `extent`.
  [[nodiscard]] static Frame bare(Workspace& workspace, std::uint32_t extent) noexcept {
    return {workspace, 0, zero_plane, 0, extent};
  }

  [[nodiscard]] Workspace& workspace() const noexcept { return *workspace_; }
  [[nodiscard]] const Kernels& kernels() const noexcept { return workspace_->kernels(); }
  [[nodiscard]] bool is_packed() const noexcept { return is_packed_; }
  /// The number of keys.
  [[nodiscard]] std::uint32_t size() const noexcept { return size_; }
  [[nodiscard]] std::uint32_t slots() const noexcept { return is_packed() ? size_ : 64 * words_; }
  [[nodiscard]] std::uint32_t words() const noexcept { return words_; }
  [[nodiscard]] Plane present() const noexcept { return present_; }

  /// Of a packed frame.
  [[nodiscard]] const Pieces& pieces() const noexcept { return *pieces_; }
  /// Of a direct frame.
  [[nodiscard]] ChunkId chunk() const noexcept { return chunk_; }

  [[nodiscard]] Position position(std::uint32_t slot) const {
    return is_packed() ? pieces_->positions()[slot] : position_of(chunk_, offset_of(slot));
  }

  /// A packed frame over `size` of its keys.
  [[nodiscard]] Frame closed_up(Plane keys, std::uint32_t size) const {
    Scratch& memory = workspace_->lasting();
    if (is_packed()) return {*workspace_, pieces_->picked(keys, memory)};
    Word* const whole = allocate_plane(memory, chunk_words);
    std::fill(std::copy_n(keys, words_, whole), whole + chunk_words, 0);
    const Container& container = memory.make<Container>(Container{whole, size, Container::Kind::bitset});
    return {*workspace_, Pieces::of(*workspace_, chunk_, size, {.containers = &container})};
  }

  /// The slots of a plane's bits, rising.
  [[nodiscard]] std::span<Offset> list(Plane plane) const {
    Offset* const found = workspace_->allocate_offsets(slots());
    return {found, kernels().list(plane, words_, found)};
  }

  /// The plane of a bitmap's positions.
  [[nodiscard]] Plane load(const Bitmap& bitmap) const {
    if (!is_packed() || pieces_->count() == 1)
      return load(bitmap.find(is_packed() ? pieces_->chunks()[0] : chunk_));
    const Plane plane =
        overlap(*workspace_, *workspace_, *pieces_, pieces_->beside(bitmap, *workspace_), Wanted::ours).ours;
    return plane != nullptr ? plane : present_;
  }

  /// The plane of a container's members, in a frame of one chunk.
  [[nodiscard]] Plane load(Container container) const {
    Plane plane = zero_plane;
    load({&container, 1}, &plane);
    return plane;
  }

  void load(std::span<const Container> containers, Plane* planes) const {
    if (!is_packed()) return load_direct(containers, planes);
    if (!pieces_->is_one_plane() || size_ <= kernels().most_probed) return load_listed(containers, planes);
    bare(*workspace_, chunk_size).load_direct(containers, planes);
    bare(*workspace_, chunk_size).extract(pieces_->plane(), {planes, containers.size()});
  }

  /// Adds a container's members to a plane of a direct frame.
  void paint(Container container, Word* plane) const noexcept {
    detail::paint(kernels(), container, plane, slots());
  }

  /// Replaces planes by their bits that lie under a mask, closed up.
  void extract(Plane mask, std::span<Plane> planes) const {
    const Moves moves = replace(planes);
    kernels().extract(mask, words_, moves.in, moves.out, moves.count);
  }

  /// The reverse, from bit `first` of each on.
  void deposit(Plane mask, std::span<Plane> planes, std::uint32_t first = 0) const {
    const Moves moves = replace(planes);
    kernels().deposit(mask, words_, moves.in, first, moves.out, moves.count);
  }

  // New planes, which last as long as the frame. Where a gate needs two inputs, one is given twice: a third
  // would take room in the first-level cache.

  [[nodiscard]] Word* fresh() const { return workspace_->allocate_plane(words_); }
  [[nodiscard]] Word* blank() const { return copy(zero_plane); }
  [[nodiscard]] Word* copy(Plane plane) const {
    if (words_ == line_words) return static_cast<Word*>(std::memcpy(fresh(), plane, line_bytes));
    const std::size_t bytes = words_ * sizeof(Word);
    return static_cast<Word*>(plane == zero_plane ? std::memset(fresh(), 0, bytes)
                                                  : std::memcpy(fresh(), plane, bytes));
  }

  [[nodiscard]] Plane both(Plane a, Plane b) const {
    return a == zero_plane || b == zero_plane ? zero_plane : apply(kernels().choose, a, b, a);
  }
  [[nodiscard]] Plane either(Plane a, Plane b) const {
    if (a == zero_plane || b == zero_plane) return a == zero_plane ? b : a;
    return apply(kernels().choose, a, a, b);
  }
  [[nodiscard]] Plane differ(Plane a, Plane b) const {
    if (a == zero_plane || b == zero_plane) return a == zero_plane ? b : a;
    return apply(kernels().xor_or, a, b, zero_plane);
  }
  [[nodiscard]] Plane choose(Plane condition, Plane yes, Plane no) const {
    return condition == zero_plane || yes == no ? no : apply(kernels().choose, condition, yes, no);
  }
  [[nodiscard]] Plane without(Plane a, Plane b) const {
    return a == zero_plane || b == zero_plane ? a : apply(kernels().masked_xor, a, b, a);
  }
  [[nodiscard]] Plane invert(Plane plane) const { return differ(plane, present_); }

  void add_to(Word* plane, Plane more) const noexcept {
    if (more != zero_plane) kernels().choose(more, more, plane, plane, words_);
  }
  void keep_in(Word* plane, Plane kept) const noexcept { kernels().choose(kept, plane, kept, plane, words_); }

  /// Whether any key has its bit set.
  [[nodiscard]] bool any(Plane plane) const noexcept {
    return plane != zero_plane && kernels().intersects(plane, present_, words_);
  }
  [[nodiscard]] std::uint32_t count(Plane plane) const noexcept {
    return plane == zero_plane ? 0 : kernels().count(plane, present_, words_);
  }

 private:
  [[nodiscard]] Plane apply(Kernels::Gate gate, Plane a, Plane b, Plane c) const {
    Word* const out = fresh();
    gate(a, b, c, out, words_);
    return out;
  }

  struct Moves {
    Plane* in;
    Word** out;
    std::size_t count = 0;
  };

  /// Puts a fresh plane in the place of each that is not empty.
  [[nodiscard]] Moves replace(std::span<Plane> planes) const {
    Moves moves{workspace_->allocate<Plane>(planes.size()), workspace_->allocate<Word*>(planes.size())};
    for (Plane& plane : planes) {
      if (plane == zero_plane) continue;
      moves.in[moves.count] = plane;
      plane = moves.out[moves.count++] = fresh();
    }
    return moves;
  }

  void load_direct(std::span<const Container> containers, Plane* planes) const {
    // A chunk's bitsets follow each other in memory, and are about to be read.
    const void* ahead = nullptr;
    for (const Container& container : containers) {
      if (container.empty() || container.kind == Container::Kind::bitset) {
        if (ahead == nullptr) ahead = container.data;
        *planes++ = container.empty() ? zero_plane : container.words();
      } else {
        Word* const plane = blank();
        detail::paint(kernels(), container, plane, slots(), std::exchange(ahead, nullptr));
        *planes++ = plane;
      }
    }
  }

  void load_listed(std::span<const Container> containers, Plane* planes) const {
    const Offset* const offsets = pieces_->offsets().data();
    Word* next = workspace_->allocate<Word>(containers.size() * words_ + line_words);
    const auto match = kernels().match;
    for (const Container& container : containers) {
      *planes++ = container.empty() ? zero_plane : next;
      if (container.empty()) continue;
      std::memset(next + words_ - line_words, 0, line_bytes);
      if (container.kind != Container::Kind::array ||
          !match(offsets, size_, container.offsets().data(), container.size, next)) {
        search(container, next);
      }
      next += words_;
    }
  }

  void search(Container container, Word* plane) const {
    const std::span<const Offset> frame = pieces_->offsets();
    if (container.kind == Container::Kind::bitset)
      return kernels().probe(frame.data(), size_, container.words(), plane);
    // A binary search costs about as much as this many look-ups in the table.
    constexpr std::uint32_t search_cost = 32;
    if (container.kind == Container::Kind::array && container.size < search_cost * size_) {
      return workspace_->look_up(frame, container.offsets(), plane);
    }
    std::memset(plane, 0, words_ * sizeof(Word));
    if (container.kind == Container::Kind::runs && container.size < size_) {
      for (const Run run : container.runs()) set_bits(plane, rank(frame, run.first), rank(frame, run.end()));
      return;
    }
    for (std::uint32_t slot = 0; slot < size_; ++slot) {
      if (container.contains(frame[slot])) flip_bit(plane, slot);
    }
  }

  Workspace* workspace_;
  const Pieces* pieces_ = nullptr;
  Plane present_ = zero_plane;
  std::uint32_t size_;
  std::uint32_t words_;
  ChunkId chunk_ = 0;
  bool is_packed_ = false;
};

}  // namespace bsi::detail
