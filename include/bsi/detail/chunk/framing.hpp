// Chooses the frame for some chunks from the keys that the operands have there.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "bsi/detail/chunk/side.hpp"

namespace bsi::detail {

/// The sides that decide which keys a frame covers. None of them is empty there.
using Covering = std::span<Side* const>;

[[nodiscard]] inline Side& smallest_of(Covering sides) noexcept {
  return **std::min_element(sides.begin(), sides.end(), [](const Side* a, const Side* b) {
    return a->pieces().size() < b->pieces().size();
  });
}

// Thin chunks, whose keys are merged as lists. With two sides, that aligns both as well.

/// Also sets which of the union's keys each half of the sides has.
[[nodiscard]] inline const Pieces& union_of(Workspace& workspace, Covering sides,
                                            std::array<Plane, 2>& slots) {
  if (sides.size() == 1) return sides[0]->pieces();
  const Pieces& a = union_of(workspace, sides.first(sides.size() / 2), slots);
  const Pieces& b = union_of(workspace, sides.subspan(sides.size() / 2), slots);
  if (are_same(a, b)) return a;
  const Workspace::Mark mark = workspace.mark();
  const Pieces& both = Merge(workspace, workspace.lasting(), a, b, true).unite(a, b, slots);
  workspace.rewind(mark);
  return both;
}

[[nodiscard]] inline Frame merged_over_any(Workspace& workspace, Covering sides) {
  std::array<Plane, 2> slots{};
  const Pieces& keys = union_of(workspace, sides, slots);
  for (std::size_t i = 0; sides.size() == 2 && i < 2; ++i) sides[i]->align(workspace, {.slots = slots[i]});
  return {workspace, keys};
}

[[nodiscard]] inline Frame merged_over_all(Workspace& workspace, Covering sides) {
  Side& smallest = smallest_of(sides);
  const Pieces* keys = &smallest.pieces();
  for (Side* side : sides) {
    if (side == &smallest) continue;
    const bool aligns = sides.size() == 2;
    Overlapping shared = lasting_overlap(workspace, *keys, side->pieces(),
                                         aligns && side->is_packed() ? Wanted::both : Wanted::ours);
    if (shared.ours != nullptr &&
        workspace.kernels().count(shared.ours, shared.ours, words_for(keys->size())) == keys->size())
      shared.ours = nullptr;
    if (shared.ours != nullptr) keys = &keys->picked(shared.ours, workspace.lasting());
    if (aligns) {
      smallest.align(workspace, {.own = shared.ours});
      side->align(workspace, {.own = shared.theirs});
    }
  }
  return {workspace, *keys};
}

// One chunk with many keys, or with layers by position, whose keys meet as planes.

/// Whether `size` keys below `extent` are better served by a direct frame, where layers are stored by
/// position. Around this fill the two cost the same in the benchmarks' fill sweep.
[[nodiscard]] constexpr bool is_well_filled(std::uint32_t size, std::uint32_t extent) noexcept {
  return 8 * size > extent;
}

/// The frame over the keys in a plane, which are below `extent`.
[[nodiscard]] inline Frame frame_over(Workspace& workspace, Covering sides, Plane present,
                                      std::uint32_t extent, bool has_unpacked) {
  const ChunkId chunk = sides[0]->pieces().chunks()[0];
  const std::uint32_t size = workspace.kernels().count(present, present, words_for(extent));
  const bool has_packed =
      std::any_of(sides.begin(), sides.end(), [](const Side* side) { return side->is_packed(); });
  if (has_unpacked || !has_packed || size > thin_limit) return {workspace, chunk, present, size, extent};
  return {workspace, Pieces::of(workspace, chunk, size,
                                {.containers = &workspace.lasting().make<Container>(
                                     Container{present, size, Container::Kind::bitset})})};
}

[[nodiscard]] inline Frame painted_over_any(Workspace& workspace, Covering sides, bool has_unpacked) {
  const Frame whole = Frame::bare(workspace, chunk_size);
  Word* const present = whole.blank();
  std::uint32_t extent = 0;
  for (const Side* side : sides) {
    extent = std::max(extent, side->pieces()[0].extent());
    // A packed side needs its own plane again.
    if (side->is_packed()) {
      whole.add_to(present, side->pieces().plane());
    } else {
      whole.paint(side->pieces()[0], present);
    }
  }
  const Frame direct = frame_over(workspace, sides, present, extent, has_unpacked);
  if (!has_unpacked || is_well_filled(direct.size(), extent)) return direct;
  Offset* const offsets = allocate_offsets(workspace.lasting(), direct.size());
  workspace.kernels().list(present, direct.words(), offsets);
  return {workspace, Pieces::of(workspace, direct.chunk(), direct.size(), {.offsets = offsets})};
}

[[nodiscard]] inline Frame painted_over_all(Workspace& workspace, Covering sides, bool has_unpacked) {
  const Side& leader = smallest_of(sides);
  const Pieces& smallest = leader.pieces();
  const std::uint32_t extent = smallest[0].extent();
  std::uint32_t most = 0;
  for (const Side* side : sides) most = std::max(most, side->pieces().size());
  // A well-filled operand's layers are bitsets. Probing them beats reading them only under 2 keys to a line.
  const bool is_probed = !is_well_filled(most, extent) || 256 * smallest.size() <= extent;
  // It also beats depositing a thin operand's layers, of which a mask has none.
  const bool spares_depositing = leader.is_packed() && smallest.size() <= workspace.kernels().most_probed;
  if (has_unpacked && (is_probed || spares_depositing)) return merged_over_all(workspace, sides);
  if (sides.size() == 1 && sides[0]->is_packed()) return {workspace, smallest};
  if (sides.size() == 1) return {workspace, smallest.chunks()[0], smallest.plane(), smallest.size(), extent};
  const Frame whole = Frame::bare(workspace, chunk_size);
  Plane shared = sides[0]->pieces().plane();
  for (const Side* side : sides.subspan(1)) shared = whole.both(shared, side->pieces().plane());
  return frame_over(workspace, sides, shared, extent, has_unpacked);
}

}  // namespace bsi::detail
