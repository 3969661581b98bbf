// A frame gives each key that an operation covers in one chunk a slot: the place of its bit in every plane.
//
// - In a direct frame the slot is the key's offset, so a bitset container is a plane as it lies. It suits
//   well-filled chunks.
// - In a packed frame the slot is the key's rank, so 30 keys make planes of 30 bits. It suits thin chunks,
//   where the cost must follow the keys.
//
// Algorithms see only planes, and work alike on both. Bits outside `present()` are arbitrary.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <span>
#include <utility>

#include "bsi/detail/chunk/workspace.hpp"
#include "bsi/detail/layers/container.hpp"

namespace bsi::detail {

class Frame {
 public:
  /// A packed frame over `size` rising offsets from Workspace::allocate_offsets.
  Frame(Workspace& workspace, const Offset* offsets, std::uint32_t size)
      : workspace_(&workspace), offsets_(offsets), size_(size), words_(words_for(size)) {
    Word* const present = blank();
    set_bits(present, 0, size);
    present_ = present;
  }

  /// A direct frame over the `size` bits of a plane, all below `extent`.
  Frame(Workspace& workspace, Plane present, std::uint32_t size, std::uint32_t extent) noexcept
      : workspace_(&workspace), present_(present), size_(size), words_(words_for(extent)) {}

  [[nodiscard]] static std::uint32_t words_for(std::uint32_t slots) noexcept {
    return static_cast<std::uint32_t>(round_up(slots, 64 * line_words) / 64);
  }

  /// Whether `size` keys below `extent` are better served by a direct frame. Around this fill the two cost
  /// the same in the benchmarks' fill sweep.
  [[nodiscard]] static bool is_well_filled(std::uint32_t size, std::uint32_t extent) noexcept {
    return 8 * size > extent;
  }

  /// The better frame over the `size` bits of a plane, all below `extent`.
  [[nodiscard]] static Frame over(Workspace& workspace, Plane present, std::uint32_t size,
                                  std::uint32_t extent) {
    if (is_well_filled(size, extent)) return {workspace, present, size, extent};
    Offset* const offsets = workspace.allocate_offsets(size);
    workspace.kernels().list(present, words_for(extent), offsets);
    return {workspace, offsets, size};
  }

  [[nodiscard]] Workspace& workspace() const noexcept { return *workspace_; }
  [[nodiscard]] const Kernels& kernels() const noexcept { return workspace_->kernels(); }
  [[nodiscard]] bool is_packed() const noexcept { return offsets_ != nullptr; }
  /// The number of keys.
  [[nodiscard]] std::uint32_t size() const noexcept { return size_; }
  [[nodiscard]] std::uint32_t slots() const noexcept { return is_packed() ? size_ : 64 * words_; }
  [[nodiscard]] std::uint32_t words() const noexcept { return words_; }
  [[nodiscard]] Plane present() const noexcept { return present_; }

  [[nodiscard]] bool contains(Offset offset) const noexcept {
    return is_packed() ? Container{offsets_, size_}.contains(offset)
                       : offset < slots() && test_bit(present_, offset);
  }

  /// Writes the offsets of a plane that has no bit outside `present()`.
  std::uint32_t list(Plane plane, Offset* out) const noexcept {
    return is_packed() ? kernels().pick(offsets_, size_, plane, out) : kernels().list(plane, words_, out);
  }

  /// The offsets of the keys, rising.
  [[nodiscard]] std::span<const Offset> offsets() const {
    if (is_packed()) return {offsets_, size_};
    Offset* const offsets = workspace_->allocate_offsets(size_);
    return {offsets, list(present_, offsets)};
  }

  /// The plane of a container's members.
  [[nodiscard]] Plane load(Container container) const {
    Plane plane = zero_plane;
    load({&container, 1}, &plane);
    return plane;
  }

  void load(std::span<const Container> containers, Plane* planes) const {
    if (is_packed()) return load_packed(containers, planes);
    // A chunk's bitsets follow each other in memory, and are about to be read.
    const void* ahead = nullptr;
    for (const Container& container : containers) {
      if (container.empty() || container.kind == Container::Kind::bitset) {
        if (ahead == nullptr) ahead = container.data;
        *planes++ = container.empty() ? zero_plane : container.words();
      } else {
        Word* const plane = blank();
        paint(container, plane, std::exchange(ahead, nullptr));
        *planes++ = plane;
      }
    }
  }

  /// Adds a container's members to a plane of a direct frame.
  void paint(Container container, Word* plane, const void* ahead = nullptr) const noexcept {
    const std::uint32_t end = 64 * words_;
    if (container.kind == Container::Kind::bitset) {
      add_to(plane, container.words());
    } else if (container.kind == Container::Kind::array) {
      std::span<const Offset> offsets = container.offsets();
      if (container.extent() > end) offsets = offsets.first(rank(offsets, end));
      kernels().spread(offsets.data(), offsets.size(), plane, ahead);
    } else {
      for (const Run run : container.runs()) set_bits(plane, run.first, std::min(run.end(), end));
    }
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

  void load_packed(std::span<const Container> containers, Plane* planes) const {
    Word* next = workspace_->allocate<Word>(containers.size() * words_);
    const auto match = kernels().match;
    for (const Container& container : containers) {
      *planes++ = container.empty() ? zero_plane : next;
      if (container.empty()) continue;
      std::memset(next + words_ - line_words, 0, line_bytes);
      if (container.kind != Container::Kind::array ||
          !match(offsets_, size_, container.offsets().data(), container.size, next)) {
        search(container, next);
      }
      next += words_;
    }
  }

  void search(Container container, Word* plane) const {
    if (container.kind == Container::Kind::bitset)
      return kernels().probe(offsets_, size_, container.words(), plane);
    const std::span<const Offset> frame(offsets_, size_);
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
  const Offset* offsets_ = nullptr;
  Plane present_ = zero_plane;
  std::uint32_t size_;
  std::uint32_t words_;
};

}  // namespace bsi::detail
