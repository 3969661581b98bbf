// Some bitmaps in the native format, a chunk at a time.
//
//   from an even offset, u32 chunks, and for each:
//     u16 chunk, u16 n, n descriptors of u16, then each container's data
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "bsi/detail/base/function_ref.hpp"
#include "bsi/detail/chunk/cursor.hpp"
#include "bsi/detail/layers/slices.hpp"
#include "bsi/io/detail/containers.hpp"

namespace bsi::detail {

/// Any lower descriptor is the size of an array, and 0 is no container.
inline constexpr std::uint16_t bitset_descriptor = 0x4000;
/// Plus the number of runs.
inline constexpr std::uint16_t runs_descriptor = 0x8000;

/// Writes a container's data on the end, and its descriptor in a place that was left for it.
inline void write_container(ByteWriter& out, std::size_t place, Container container) {
  auto descriptor = static_cast<std::uint16_t>(container.size);
  if (container.kind == Container::Kind::runs) descriptor |= runs_descriptor;
  if (container.kind == Container::Kind::bitset) {
    descriptor = bitset_descriptor;
    out.align(line_bytes);
  }
  out.overwrite(place, descriptor);
  out.write(container.data, container.bytes());
}

/// It is checked, and points into the reader's bytes, which start on a line.
[[nodiscard]] inline Container read_container(ByteReader& reader, std::uint16_t descriptor) {
  if (descriptor == 0) return {};
  Container container{nullptr, descriptor};
  if (descriptor == bitset_descriptor) {
    container.kind = Container::Kind::bitset;
    reader.align(line_bytes);
  } else if (descriptor >= runs_descriptor) {
    container = {nullptr, std::uint32_t{descriptor} - runs_descriptor, Container::Kind::runs};
  } else {
    reader.require(descriptor <= array_limit, "an unknown kind of container");
  }
  container.data = reader.take(container.bytes()).data();
  validate(container, reader);
  return container;
}

/// The bitmaps of a Slices from index `first` up to `end`. One of them has a container in each of the chunks.
inline void write_chunk_list(ByteWriter& out, std::span<const ChunkId> chunks, const Slices& slices, By by,
                             std::size_t first, std::size_t end) {
  std::vector<Cursor> cursors;
  for (std::size_t i = first; i < end; ++i) cursors.emplace_back(slices.bitmap(by, i));
  Canonical canonical;
  out.align(alignof(Offset));
  out.write(static_cast<std::uint32_t>(chunks.size()));
  for (const ChunkId chunk : chunks) {
    std::size_t count = cursors.size();
    while (cursors[count - 1].seek(chunk).empty()) --count;
    out.write(chunk);
    out.write(static_cast<std::uint16_t>(count));
    const std::size_t descriptors = out.skip(count * sizeof(std::uint16_t));
    for (std::size_t i = 0; i < count; ++i)
      write_container(out, descriptors + i * sizeof(std::uint16_t), canonical(cursors[i].seek(chunk)));
  }
}

/// Hands over each chunk with its containers, of which there are at most `most`, and the last is not empty.
inline void read_chunk_list(ByteReader& reader, std::size_t most,
                            FunctionRef<void(ChunkId, std::span<const Container>)> visit) {
  // Arrays are used where they lie, and text may have come before.
  reader.align(alignof(Offset));
  std::array<Container, Slices::most_bitmaps> containers;
  for (std::uint32_t chunks = reader.read<std::uint32_t>(), least = 0; chunks > 0; --chunks) {
    const auto chunk = reader.read<ChunkId>();
    reader.require(chunk >= least, "chunks that do not rise");
    least = chunk + 1U;
    const auto count = reader.read<std::uint16_t>();
    reader.require(count >= 1 && count <= most, "more layers than the layout has");
    ByteReader descriptors(reader.take(count * sizeof(std::uint16_t)));
    for (std::size_t i = 0; i < count; ++i)
      containers[i] = read_container(reader, descriptors.read<std::uint16_t>());
    reader.require(!containers[count - 1].empty(), "a chunk whose last container is empty");
    visit(chunk, {containers.data(), count});
  }
}

}  // namespace bsi::detail
