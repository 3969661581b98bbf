// Set operations on masks, and the ways between masks, vectors and CRoaring's own bitmaps.
#pragma once

#include <array>
#include <cstdint>
#include <new>
#include <vector>

#include "bsi/detail/chunk/driver.hpp"

namespace bsi::detail {

enum class SetOperation : std::uint8_t { both, either, differ, without };

[[nodiscard]] inline Slices combine(const Slices& a, const Slices& b, SetOperation operation) {
  constexpr std::array covers{Cover::all, Cover::any, Cover::any, Cover::first};
  return transform(std::array{&a, &b}, covers[static_cast<std::size_t>(operation)], {},
                   [&](Scan& scan, Writer& writer) {
                     const Frame& frame = scan.frame();
                     Plane keys = frame.present();
                     if (operation == SetOperation::differ) keys = frame.differ(scan.keys(0), scan.keys(1));
                     if (operation == SetOperation::without) keys = frame.invert(scan.keys(1));
                     writer.write_keys(scan.chunk(), frame, keys);
                   });
}

[[nodiscard]] inline Slices filter(const Slices& vector, const Slices& mask, const Options& options) {
  return transform(std::array{&vector, &mask}, Cover::all, options, [](Scan& scan, Writer& writer) {
    writer.write(scan.chunk(), scan.frame(), scan.codes(0));
  });
}

/// A copy of one bitmap, as a mask.
[[nodiscard]] inline Slices mask_of(const Bitmap& bitmap) {
  Slices mask;
  std::size_t bytes = 0;
  for (std::size_t i = 0; i < bitmap.size(); ++i) bytes += Slices::footprint(bitmap[i]);
  if (!bitmap.empty()) mask.arena().reserve(bytes + Bitmap::overhead);
  for (std::size_t i = 0; i < bitmap.size(); ++i)
    mask.append_copy(Slices::keys_index, bitmap.chunks()[i], bitmap[i]);
  return mask;
}

/// The keys whose codes have a bit set, with the folding undone.
[[nodiscard]] inline Slices keys_with_bit(const Slices& vector, std::uint32_t bit) {
  if (vector.negatives().empty()) return mask_of(vector.layer(bit));
  return transform(std::array{&vector}, Cover::all, {}, [&](Scan& scan, Writer& writer) {
    const Plane layer = bit < vector.width() ? scan.plane(0, Slices::first_layer + bit) : zero_plane;
    writer.write_keys(scan.chunk(), scan.frame(),
                      scan.frame().differ(layer, scan.plane(0, Slices::negatives_index)));
  });
}

/// The members of any CRoaring bitmap as a mask, with `flip` XORed into each chunk. `flip` is 0 or the top
/// bit.
[[nodiscard]] inline Slices import_bitmap(const croaring::Raw& source, ChunkId flip) {
  const std::span<const ChunkId> chunks = croaring::chunks(source);
  const std::size_t start = rank(chunks, flip);
  Workspace workspace;
  Writer writer(chunks.size());
  for (std::size_t i = 0; i < chunks.size(); ++i) {
    const std::size_t index = (start + i) % chunks.size();
    const std::array keys{croaring::foreign_container(source, index)};
    if (keys[0].empty()) continue;
    workspace.reset();
    const Frame frame = frame_over_all(workspace, keys);
    writer.write_keys(static_cast<ChunkId>(chunks[index] ^ flip), frame, frame.present());
  }
  return writer.finish();
}

/// The reverse: a bitmap that CRoaring owns.
[[nodiscard]] inline croaring::Roaring export_bitmap(const Bitmap& source, ChunkId flip) {
  const std::size_t start = source.lower_bound(flip);
  croaring::Roaring result;
  for (std::size_t i = 0; i < source.size(); ++i) {
    const std::size_t index = (start + i) % source.size();
    croaring::append_owned(result, static_cast<ChunkId>(source.chunks()[index] ^ flip), source[index]);
  }
  return result;
}

}  // namespace bsi::detail
