// A stack of bitmaps in the native format, a chunk at a time.
//
//   from an even offset, u32 chunks, and for each:
//     u16 chunk, u16 n, n descriptors of u16, then each container's data
//
// The descriptors are of the zeros, the negatives, and the layers from 0 up. The keys are their union.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "bsi/detail/chunk/cursor.hpp"
#include "bsi/detail/chunk/frame.hpp"
#include "bsi/detail/layers/slices.hpp"
#include "bsi/io/detail/containers.hpp"

namespace bsi::detail {

/// Any lower descriptor is the size of an array, and 0 is no container.
inline constexpr std::uint16_t bitset_descriptor = 0x4000;
/// Plus the number of runs.
inline constexpr std::uint16_t runs_descriptor = 0x8000;

/// A mask is written as a vector of zeros.
inline void write_slices(ByteWriter& out, const Slices& slices, bool is_mask) {
  std::vector<Cursor> cursors{Cursor(is_mask ? slices.keys() : slices.zeros())};
  for (std::size_t i = Slices::negatives_index; i < slices.bitmap_count(); ++i)
    cursors.emplace_back(slices.bitmap(i));
  Canonical canonical;
  out.align(alignof(Offset));
  out.write(static_cast<std::uint32_t>(slices.keys().size()));
  for (const ChunkId chunk : slices.keys().chunks()) {
    std::size_t count = cursors.size();
    while (cursors[count - 1].seek(chunk).empty()) --count;
    out.write(chunk);
    out.write(static_cast<std::uint16_t>(count));
    const std::size_t descriptors = out.skip(count * sizeof(std::uint16_t));
    for (std::size_t i = 0; i < count; ++i) {
      const Container container = canonical(cursors[i].seek(chunk));
      auto descriptor = static_cast<std::uint16_t>(container.size);
      if (container.kind == Container::Kind::runs) descriptor |= runs_descriptor;
      if (container.kind == Container::Kind::bitset) {
        descriptor = bitset_descriptor;
        out.align(line_bytes);
      }
      out.overwrite(descriptors + i * sizeof descriptor, descriptor);
      out.write(container.data, container.bytes());
    }
  }
}

/// The containers that one file holds, checked one by one. They point into its bytes, which start on a line.
class SlicesReader {
 public:
  /// There is no layout for a mask.
  SlicesReader(ByteReader& reader, const Layout* layout) : reader_(reader), layout_(layout) {}

  [[nodiscard]] Slices read() {
    // Arrays are used where they lie, and text may have come before.
    reader_.align(alignof(Offset));
    const auto chunks = reader_.read<std::uint32_t>();
    for (std::uint32_t i = 0, least = 0; i < chunks; ++i) {
      const auto chunk = reader_.read<ChunkId>();
      reader_.require(chunk >= least, "chunks that do not rise");
      least = chunk + 1U;
      read_chunk(chunk);
    }
    slices_.settle_in_place();
    return std::move(slices_);
  }

 private:
  void read_chunk(ChunkId chunk) {
    const auto count = reader_.read<std::uint16_t>();
    reader_.require(count >= 1 && count <= (layout_ != nullptr ? 2 + layout_->digits() : 1),
                    "more layers than the layout has");
    ByteReader descriptors(reader_.take(count * sizeof(std::uint16_t)));
    std::uint32_t extent = 0;
    for (std::size_t i = 0; i < count; ++i) {
      containers_[i] = read_container(descriptors.read<std::uint16_t>());
      extent = std::max(extent, containers_[i].extent());
      if (layout_ != nullptr && !containers_[i].empty())
        slices_.append(Slices::zeros_index + i, chunk, containers_[i]);
    }
    reader_.require(!containers_[count - 1].empty(), "a chunk whose last container is empty");
    if (layout_ == nullptr) return slices_.append(Slices::keys_index, chunk, containers_[0]);
    reader_.require(count < 2 || layout_->is_signed || containers_[1].empty(),
                    "negative values of an unsigned type");
    add_keys(chunk, count, extent);
  }

  [[nodiscard]] Container read_container(std::uint16_t descriptor) {
    if (descriptor == 0) return {};
    Container container{nullptr, descriptor};
    if (descriptor == bitset_descriptor) {
      container.kind = Container::Kind::bitset;
      reader_.align(line_bytes);
    } else if (descriptor >= runs_descriptor) {
      container = {nullptr, std::uint32_t{descriptor} - runs_descriptor, Container::Kind::runs};
    } else {
      reader_.require(descriptor <= array_limit, "an unknown kind of container");
    }
    container.data = reader_.take(container.bytes()).data();
    validate(container, reader_);
    return container;
  }

  void add_keys(ChunkId chunk, std::size_t count, std::uint32_t extent) {
    workspace_.reset();
    const Frame bare(workspace_, zero_plane, 0, extent);
    const Kernels& kernels = bare.kernels();
    keys_.fill(0);
    for (std::size_t i = 1; i < count; ++i) bare.paint(containers_[i], keys_.data());
    const std::uint32_t size =
        kernels.count(keys_.data(), keys_.data(), bare.words()) + containers_[0].cardinality();
    bare.paint(containers_[0], keys_.data());
    reader_.require(size == kernels.count(keys_.data(), keys_.data(), bare.words()),
                    "a key that is both zero and not");
    Container keys{keys_.data(), size, Container::Kind::bitset};
    if (size <= array_limit) {
      Offset* const offsets = workspace_.allocate_offsets(size);
      keys = {offsets, kernels.list(keys_.data(), bare.words(), offsets)};
    }
    slices_.append_copy(Slices::keys_index, chunk, canonical_(keys));
  }

  alignas(line_bytes) std::array<Word, chunk_words> keys_;
  ByteReader& reader_;
  const Layout* layout_;
  Slices slices_;
  Workspace workspace_;
  Canonical canonical_;
  std::array<Container, 2 + 64> containers_;
};

}  // namespace bsi::detail
