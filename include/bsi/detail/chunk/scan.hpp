// Walks several operands side by side, a chunk at a time.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "bsi/detail/chunk/cursor.hpp"
#include "bsi/detail/chunk/framing.hpp"
#include "bsi/detail/chunk/planes.hpp"
#include "bsi/detail/layers/slices.hpp"

namespace bsi::detail {

/// Which keys an operation covers.
enum class Cover : std::uint8_t {
  any,    ///< Those that any operand has.
  all,    ///< Those that every operand has.
  first,  ///< Those of the first operand.
};

/// Vectors and masks. A null one, such as a mask that was not given, takes no part.
using Operands = std::span<const Slices* const>;

class Scan {
 public:
  [[gnu::cold]] Scan(Operands operands, Cover cover)
      : operands_(operands), cover_(cover), starts_(operands.size() + 1), key_sets_(operands.size()) {
    std::size_t count = 0;
    for (const Slices* operand : operands) {
      if (operand != nullptr) count += Slices::first_layer + operand->width();
    }
    cursors_ = Buffer<Cursor>(count);
    count = 0;
    for (std::size_t i = 0; i < operands.size(); ++i) {
      starts_.data()[i] = count;
      for (std::size_t j = 0; operands[i] != nullptr && j < Slices::first_layer + operands[i]->width(); ++j) {
        cursors_.data()[count++] = Cursor(operands[i]->bitmap(j));
      }
    }
  }

  /// Moves to a later chunk, where the covered operands have containers. Returns whether it has a covered
  /// key.
  [[nodiscard]] bool move_to(ChunkId chunk) {
    workspace_.reset();
    chunk_ = chunk;
    std::size_t count = 0;
    for (std::size_t i = 0; i < (cover_ == Cover::first ? 1 : operands_.size()); ++i) {
      if (operands_[i] == nullptr) continue;
      key_sets_.data()[count] = container(i, Slices::keys_index);
      if (!key_sets_.data()[count].empty()) ++count;
    }
    const std::span<const Container> key_sets(key_sets_.data(), count);
    frame_ =
        cover_ == Cover::any ? frame_over_any(workspace_, key_sets) : frame_over_all(workspace_, key_sets);
    return frame_.size() > 0;
  }

  /// Narrows the frame to the keys that the first two operands share, if that saves most of its slots. It may
  /// be empty.
  void narrow_to_shared() {
    Frame shared(workspace_, zero_plane, 0, 0);
    // A line is the least that a frame with any key takes.
    if (frame_.words() == line_words) {
      if (!frame_.any(frame_.both(keys(0), keys(1)))) frame_ = shared;
      return;
    }
    const std::array key_sets{container(0, Slices::keys_index), container(1, Slices::keys_index)};
    if (!key_sets[0].empty() && !key_sets[1].empty()) shared = frame_over_all(workspace_, key_sets);
    // Packing well-filled operands means probing their bitsets, which pays only for a small share of the
    // slots.
    if (!shared.is_packed() && 24 * shared.size() < shared.slots())
      shared = Frame::over(workspace_, shared.present(), shared.size(), shared.slots());
    if (2 * shared.words() < frame_.words()) frame_ = shared;
  }

  [[nodiscard]] ChunkId chunk() const noexcept { return chunk_; }
  [[nodiscard]] const Frame& frame() const noexcept { return frame_; }

  /// One of an operand's bitmaps, by its index in Slices.
  [[nodiscard]] Container container(std::size_t operand, std::size_t bitmap) noexcept {
    return cursors_.data()[starts_.data()[operand] + bitmap].seek(chunk_);
  }
  [[nodiscard]] Plane plane(std::size_t operand, std::size_t bitmap) {
    return frame_.load(container(operand, bitmap));
  }
  [[nodiscard]] Plane keys(std::size_t operand) { return plane(operand, Slices::keys_index); }

  /// An operand's layers from this one up are empty in this chunk.
  [[nodiscard]] std::uint32_t width(std::size_t operand) noexcept {
    std::uint32_t live = operands_[operand]->width();
    while (live > 0 && container(operand, Slices::first_layer + live - 1).empty()) --live;
    return live;
  }

  /// An operand's layers as they are stored.
  [[nodiscard]] Folded folded(std::size_t operand) {
    std::uint32_t live = operands_[operand]->width();
    Cursor* const cursors = cursors_.data() + starts_.data()[operand] + Slices::negatives_index;
    Container* const containers = layers_.data();
    for (std::uint32_t i = 0; i <= live; ++i) containers[i] = cursors[i].seek(chunk_);
    while (live > 0 && containers[live].empty()) --live;
    Plane* const planes = allocate_digits(frame_, live + 1);
    frame_.load({containers, live + 1}, planes);
    return {planes + 1, live, planes[0]};
  }

  /// Its stored layers from `first` up to, and not including, `end`.
  [[nodiscard]] const Plane* layers(std::size_t operand, std::uint32_t first, std::uint32_t end) {
    for (std::uint32_t i = first; i < end; ++i)
      layers_[i - first] = container(operand, Slices::first_layer + i);
    Plane* const planes = allocate_digits(frame_, end - first);
    frame_.load({layers_.data(), end - first}, planes);
    return planes;
  }

  /// An operand's codes. Those of the keys that it lacks are 0.
  [[nodiscard]] Planes codes(std::size_t operand) { return unfold(frame_, folded(operand)); }

 private:
  Operands operands_;
  Cover cover_;
  Buffer<Cursor> cursors_;
  Buffer<std::size_t> starts_;
  Buffer<Container> key_sets_;
  /// An operand's sign and layers.
  std::array<Container, 1 + 64> layers_;
  Workspace workspace_;
  Frame frame_{workspace_, zero_plane, 0, 0};
  ChunkId chunk_ = 0;
};

}  // namespace bsi::detail
