// Reads the bitmaps of packed chunks: from ranks to planes with one bit for each key that is wanted.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "bsi/detail/chunk/frame.hpp"
#include "bsi/detail/layers/slices.hpp"

namespace bsi::detail {

/// At most a chunk's worth of ranks, which so lie in at most two containers.
struct RankRange {
  std::uint32_t first = 0;
  std::uint32_t span = 0;
  /// Those that are wanted, counted from `first`, or null for all.
  Plane chosen = nullptr;

  /// How many lie in the first container.
  [[nodiscard]] std::uint32_t head() const noexcept { return std::min(span, chunk_size - offset_of(first)); }

  [[nodiscard]] std::array<Container, 2> containers(const Bitmap& bitmap) const noexcept {
    return {bitmap.find(chunk_of(first)),
            head() < span ? bitmap.find(chunk_of(first + span - 1)) : Container{}};
  }

  [[nodiscard]] bool touches(const Bitmap& bitmap) const noexcept {
    const auto [low, high] = containers(bitmap);
    return !low.empty() || !high.empty();
  }
};

/// Writes `count` of a container's bits, from `first` on, as Kernels::copy_bits does.
inline void copy_members(const Kernels& kernels, Container container, std::uint32_t first, Word* plane,
                         std::uint32_t place, std::uint32_t count) noexcept {
  const bool is_bitset = container.kind == Container::Kind::bitset;
  kernels.copy_bits(is_bitset ? container.words() : zero_plane, first, plane, place, count);
  if (container.kind == Container::Kind::array) {
    const std::span<const Offset> offsets = container.offsets();
    for (std::size_t i = rank(offsets, first); i < offsets.size() && offsets[i] < first + count; ++i)
      flip_bit(plane, offsets[i] - first + place);
  } else if (!is_bitset) {
    const std::span<const Run> runs = container.runs();
    auto run =
        std::partition_point(runs.begin(), runs.end(), [first](Run each) { return each.end() <= first; });
    for (; run != runs.end() && run->first < first + count; ++run)
      set_bits(plane, std::max<std::uint32_t>(run->first, first) - first + place,
               std::min(run->end(), first + count) - first + place);
  }
}

/// Looks up the few ranks that are wanted.
inline void probe_ranks(Workspace& workspace, const Slices& slices, const RankRange& range,
                        std::uint32_t wanted, std::size_t first_bitmap, std::span<Plane> planes) {
  const Kernels& kernels = workspace.kernels();
  Offset* const offsets = workspace.allocate_offsets(wanted);
  kernels.list(range.chosen, words_for(range.span), offsets);
  const std::array<std::size_t, 3> starts{0, rank({offsets, wanted}, range.head()), wanted};
  for (Offset& offset : std::span(offsets, wanted)) offset = offset_of(range.first + offset);
  Word* const probed = workspace.allocate_plane(words_for(wanted));
  for (std::size_t i = 0; i < planes.size(); ++i) {
    const std::array<Container, 2> containers = range.containers(slices.bitmap(By::rank, first_bitmap + i));
    planes[i] = zero_plane;
    if (containers[0].empty() && containers[1].empty()) continue;
    Word* const plane = blank_plane(workspace, words_for(wanted));
    for (std::size_t half = 0; half < 2; ++half) {
      if (containers[half].kind == Container::Kind::bitset) {
        kernels.probe(offsets + starts[half], starts[half + 1] - starts[half], containers[half].words(),
                      probed);
        kernels.copy_bits(probed, 0, plane, starts[half], starts[half + 1] - starts[half]);
        continue;
      }
      for (std::size_t slot = starts[half]; slot < starts[half + 1]; ++slot) {
        if (containers[half].contains(offsets[slot])) flip_bit(plane, slot);
      }
    }
    planes[i] = plane;
  }
}

/// Points each plane at a range of one bitmap, and returns the bit at which the range starts in all of them.
/// With `anywhere` that need not be 0, and nothing past the range is cleared, so bitsets can stay where they
/// lie.
[[nodiscard]] inline std::uint32_t view_ranks(Workspace& workspace, const Slices& slices,
                                              const RankRange& range, bool anywhere, std::size_t first_bitmap,
                                              std::span<Plane> planes) {
  const std::uint32_t first = offset_of(range.first);
  // Kernels read a line past the end.
  const bool in_place = anywhere && first + range.span + 2 * 64 * line_words <= chunk_size;
  const std::uint32_t lead = in_place ? first % (64 * line_words) : 0;
  const std::uint32_t words = words_for(lead + range.span);
  for (std::size_t i = 0; i < planes.size(); ++i) {
    const auto [low, high] = range.containers(slices.bitmap(By::rank, first_bitmap + i));
    if (low.empty() && high.empty()) {
      planes[i] = zero_plane;
    } else if (in_place && low.kind == Container::Kind::bitset) {
      planes[i] = low.words() + (first - lead) / 64;
    } else {
      Word* const plane = workspace.allocate_plane(words);
      std::fill_n(plane + words - line_words, line_words, 0);
      copy_members(workspace.kernels(), low, first - lead, plane, 0, lead + range.head());
      copy_members(workspace.kernels(), high, 0, plane, range.head(), range.span - range.head());
      planes[i] = plane;
    }
  }
  return lead;
}

/// The wanted ranks of some bitmaps that follow each other in a Slices, in some slots of a frame, or if those
/// are null, closed up. The other bits of each plane's lines are 0.
inline void read_ranks(const Frame& frame, const Slices& slices, const RankRange& range, Plane slots,
                       std::size_t first_bitmap, std::span<Plane> planes) {
  Workspace& workspace = frame.workspace();
  if (range.chosen == nullptr) {
    const std::uint32_t lead = view_ranks(workspace, slices, range, slots != nullptr, first_bitmap, planes);
    if (slots != nullptr) frame.deposit(slots, planes, lead);
    return;
  }
  // Probing one rank costs about as much as moving this many does.
  constexpr std::uint32_t probe_cost = 256;
  const std::uint32_t wanted = frame.kernels().count(range.chosen, range.chosen, words_for(range.span));
  if (wanted == 0) return std::fill(planes.begin(), planes.end(), zero_plane);
  if (wanted * probe_cost < range.span) {
    probe_ranks(workspace, slices, range, wanted, first_bitmap, planes);
  } else {
    const std::uint32_t lead = view_ranks(workspace, slices, range, true, first_bitmap, planes);
    const Frame viewed = Frame::bare(workspace, lead + range.span);
    Word* const chosen = viewed.blank();
    frame.kernels().copy_bits(range.chosen, 0, chosen, lead, range.span);
    viewed.extract(chosen, planes);
  }
  if (slots != nullptr) frame.deposit(slots, planes);
}

}  // namespace bsi::detail
