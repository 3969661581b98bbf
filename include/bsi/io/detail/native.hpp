// Masks and vectors in the native format.
//
//   a mask     a chunk list of its keys
//   a vector   from an even offset, u32 t; t thin chunks of u16; their t descriptors of u16; their keys' data
//              a chunk list by position, of the other chunks: the zeros, the negatives, and the layers from 0
//              up a chunk list by rank, of the same for the thin chunks
//
// In version 1 a vector is the list by position alone, with every chunk. Those chunks' keys are the union of
// their containers.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <numeric>
#include <span>
#include <vector>

#include "bsi/detail/algorithms/masks.hpp"
#include "bsi/io/detail/chunk_list.hpp"

namespace bsi::detail {

/// Reads the body of a file of some format version.
struct BodyReader : ByteReader {
  BodyReader(ByteSource& source, std::uint16_t its_version) noexcept
      : ByteReader(source), version(its_version) {}

  std::uint16_t version;
};

inline void write_mask(ByteWriter& out, const Slices& mask) {
  write_chunk_list(out, mask.keys().chunks(), mask, By::position, Slices::keys_index, Slices::keys_index + 1);
}

[[nodiscard]] inline Slices read_mask(ByteReader& reader) {
  Slices mask;
  read_chunk_list(reader, 1, [&](ChunkId chunk, std::span<const Container> keys) {
    mask.append(mask.edit_keys(), chunk, keys[0]);
  });
  mask.settle_in_place();
  return mask;
}

inline void write_vector(ByteWriter& out, const Slices& vector) {
  if (!vector.is_tight()) return write_vector(out, repacked(vector));
  const Bitmap& keys = vector.keys();
  std::array<std::vector<ChunkId>, 2> chunks;
  auto& [filled, thin] = chunks;
  for (std::size_t i = 0; i < keys.size(); ++i)
    (vector.ranks(i).size > 0 ? thin : filled).push_back(keys.chunks()[i]);
  out.align(alignof(Offset));
  out.write(static_cast<std::uint32_t>(thin.size()));
  out.write(thin.data(), thin.size() * sizeof(ChunkId));
  Canonical canonical;
  for (std::size_t i = 0, place = out.skip(thin.size() * sizeof(std::uint16_t)); i < keys.size(); ++i) {
    if (vector.ranks(i).size == 0) continue;
    write_container(out, place, canonical(keys[i]));
    place += sizeof(std::uint16_t);
  }
  write_chunk_list(out, filled, vector, By::position, Slices::zeros_index, vector.bitmap_count());
  std::vector<ChunkId> of_ranks(round_up(vector.rank_end(), chunk_size) / chunk_size);
  std::iota(of_ranks.begin(), of_ranks.end(), ChunkId{0});
  write_chunk_list(out, of_ranks, vector, By::rank, Slices::zeros_index, vector.bitmap_count());
}

/// The vector points into the reader's bytes.
class VectorReader {
 public:
  VectorReader(BodyReader& reader, Layout layout) : reader_(reader), layout_(layout) {}

  [[nodiscard]] Slices read() {
    const bool packs = reader_.version >= 2;
    if (packs) read_thin_keys();
    read_chunk_list(reader_, 2 + layout_.digits(), [&](ChunkId chunk, std::span<const Container> containers) {
      add_thin_keys_before(chunk);
      reader_.require(next_thin_ == thin_.size() || thin_[next_thin_] != chunk,
                      "a chunk that is both thin and not");
      const Frame keys = add(By::position, chunk, containers);
      reader_.require(!packs || keys.size() > thin_limit, "a thin chunk that is not packed");
      add_keys(chunk, keys);
    });
    add_thin_keys_before(chunk_size);
    if (packs) read_ranks();
    slices_.settle_in_place();
    return std::move(slices_);
  }

 private:
  void read_thin_keys() {
    reader_.align(alignof(Offset));
    const std::size_t count = reader_.read<std::uint32_t>();
    thin_ = {reinterpret_cast<const ChunkId*>(reader_.take(count * sizeof(ChunkId)).data()), count};
    reader_.require(std::adjacent_find(thin_.begin(), thin_.end(), std::greater_equal{}) == thin_.end(),
                    "chunks that do not rise");
    ByteReader descriptors(reader_.take(count * sizeof(std::uint16_t)));
    thin_keys_ = Buffer<Container>(count);
    for (Container& keys : std::span(thin_keys_.data(), count)) {
      keys = read_container(reader_, descriptors.read<std::uint16_t>());
      reader_.require(!keys.empty(), "an empty container");
      reader_.require(keys.cardinality() <= thin_limit, "a packed chunk that is not thin");
    }
    if (count == 0) return;
    slices_.edit_keys().make_room(count);
    slices_.arena().reserve(count * croaring::header_bytes + Bitmap::overhead);
  }

  void add_thin_keys_before(std::uint32_t chunk) {
    for (; next_thin_ < thin_.size() && thin_[next_thin_] < chunk; ++next_thin_) {
      const Container keys = thin_keys_.data()[next_thin_];
      slices_.append(slices_.edit_keys(), thin_[next_thin_], keys);
      slices_.pack(slices_.keys().size() - 1, keys.cardinality());
    }
  }

  /// Every rank is zero or in a layer, and nothing else is.
  void read_ranks() {
    std::uint32_t done = 0;
    read_chunk_list(reader_, 2 + layout_.digits(), [&](ChunkId chunk, std::span<const Container> containers) {
      const std::uint32_t expected = std::min(slices_.rank_end() - done, chunk_size);
      const std::uint32_t size = add(By::rank, chunk, containers).size();
      reader_.require(position_of(chunk, 0) == done && size == expected && extent_of(containers) == size,
                      "ranks that are not those of the thin keys");
      done += size;
    });
    reader_.require(done == slices_.rank_end(), "ranks that are not those of the thin keys");
  }

  [[nodiscard]] static std::uint32_t extent_of(std::span<const Container> containers) noexcept {
    std::uint32_t extent = 0;
    for (const Container each : containers) extent = std::max(extent, each.extent());
    return extent;
  }

  /// Adds the zeros, the negatives and the layers of a chunk, and returns a frame over their union.
  [[nodiscard]] Frame add(By by, ChunkId chunk, std::span<const Container> containers) {
    reader_.require(containers.size() < 2 || layout_.is_signed || containers[1].empty(),
                    "negative values of an unsigned type");
    for (std::size_t i = 0; i < containers.size(); ++i) {
      if (!containers[i].empty())
        slices_.append(slices_.edit(by, Slices::zeros_index + i), chunk, containers[i]);
    }
    workspace_.reset();
    const Frame bare = Frame::bare(workspace_, extent_of(containers));
    const auto count = [&] { return bare.kernels().count(keys_.data(), keys_.data(), bare.words()); };
    keys_.fill(0);
    for (const Container each : containers.subspan(1)) bare.paint(each, keys_.data());
    const std::uint32_t size = count() + containers[0].cardinality();
    bare.paint(containers[0], keys_.data());
    reader_.require(size == count(), "a key that is both zero and not");
    return {workspace_, chunk, keys_.data(), size, bare.slots()};
  }

  void add_keys(ChunkId chunk, const Frame& frame) {
    Container keys{frame.present(), frame.size(), Container::Kind::bitset};
    if (frame.size() <= array_limit) keys = {frame.list(frame.present()).data(), frame.size()};
    slices_.append_copy(slices_.edit_keys(), chunk, canonical_(keys));
  }

  alignas(line_bytes) std::array<Word, chunk_words> keys_;
  BodyReader& reader_;
  Layout layout_;
  Slices slices_;
  Workspace workspace_;
  Canonical canonical_;
  std::span<const ChunkId> thin_;
  Buffer<Container> thin_keys_;
  std::size_t next_thin_ = 0;
};

}  // namespace bsi::detail
