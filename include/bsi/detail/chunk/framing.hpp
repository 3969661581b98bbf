// Chooses the frame for a chunk from its operands' key sets.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "bsi/detail/chunk/frame.hpp"

namespace bsi::detail {

[[nodiscard]] inline Frame packed_frame(Workspace& workspace, Container keys) {
  const std::uint32_t size = keys.cardinality();
  Offset* const offsets = workspace.allocate_offsets(size);
  if (keys.kind == Container::Kind::bitset) {
    workspace.kernels().list(keys.words(), chunk_words, offsets);
  } else {
    keys.list(offsets);
  }
  return {workspace, offsets, size};
}

[[nodiscard]] inline Frame direct_frame(Workspace& workspace, Container keys, std::uint32_t extent) {
  const Frame bare(workspace, zero_plane, 0, extent);
  return {workspace, bare.load(keys), keys.cardinality(), extent};
}

/// The frame over the keys that are in every container. It may be empty.
[[nodiscard]] inline Frame frame_over_all(Workspace& workspace, std::span<const Container> containers) {
  const Container* smallest = containers.data();
  std::uint32_t fewest = chunk_size;
  std::uint32_t most = 0;
  for (const Container& each : containers) {
    const std::uint32_t size = each.cardinality();
    if (size < fewest) smallest = &each;
    fewest = std::min(fewest, size);
    most = std::max(most, size);
  }
  const std::uint32_t extent = smallest->extent();
  // A well-filled operand's layers are bitsets. Probing them beats reading them only under 2 keys to a line.
  const bool direct = Frame::is_well_filled(most, extent) && 256 * fewest > extent;
  const Frame frame =
      direct ? direct_frame(workspace, *smallest, extent) : packed_frame(workspace, *smallest);
  if (containers.size() == 1) return frame;

  Plane shared = frame.present();
  for (const Container& each : containers) {
    if (&each != smallest) shared = frame.both(shared, frame.load(each));
  }
  if (direct) return {workspace, shared, frame.count(shared), extent};
  Offset* const offsets = workspace.allocate_offsets(fewest);
  return {workspace, offsets, frame.list(shared, offsets)};
}

/// The union of two rising arrays, with no branch that depends on their order.
[[nodiscard]] inline Frame merged_frame(Workspace& workspace, std::span<const Offset> a,
                                        std::span<const Offset> b) {
  Offset* const offsets = workspace.allocate_offsets(a.size() + b.size());
  Offset* out = offsets;
  std::size_t i = 0;
  std::size_t j = 0;
  while (i < a.size() && j < b.size()) {
    const Offset left = a[i];
    const Offset right = b[j];
    *out++ = std::min(left, right);
    i += static_cast<std::size_t>(left <= right);
    j += static_cast<std::size_t>(right <= left);
  }
  for (const Offset offset : i < a.size() ? a.subspan(i) : b.subspan(j)) *out++ = offset;
  return {workspace, offsets, static_cast<std::uint32_t>(out - offsets)};
}

/// The frame over the keys that are in any of the containers, none of which is empty.
[[nodiscard]] inline Frame frame_over_any(Workspace& workspace, std::span<const Container> containers) {
  if (containers.size() == 1) return frame_over_all(workspace, containers);
  // Up to this many keys, merging costs less than clearing and scanning a plane.
  constexpr std::uint32_t merge_limit = 256;
  if (containers.size() == 2 && containers[0].kind == Container::Kind::array &&
      containers[1].kind == Container::Kind::array &&
      containers[0].size + containers[1].size <= merge_limit) {
    return merged_frame(workspace, containers[0].offsets(), containers[1].offsets());
  }
  std::uint32_t extent = 0;
  for (const Container& each : containers) extent = std::max(extent, each.extent());
  const Frame bare(workspace, zero_plane, 0, extent);
  Word* const present = bare.blank();
  for (const Container& each : containers) bare.paint(each, present);
  return Frame::over(workspace, present, bare.kernels().count(present, present, bare.words()), extent);
}

}  // namespace bsi::detail
