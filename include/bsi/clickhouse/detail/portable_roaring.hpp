// Roaring's portable format, which ClickHouse's states hold. CRoaring's own reader does not validate it, and
// what its writer makes depends on the containers that it is given.
//
//   u32 12346, u32 n                       or, if any container is runs:
//   u16 12347, u16 n - 1, a bit for each container that is
//   n times: u16 chunk, u16 cardinality - 1
//   n times: u32 offset of its data        unless there are runs and n is under 4
//   each container's data; runs start with a u16 count
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "bsi/detail/layers/slices.hpp"
#include "bsi/io/detail/containers.hpp"

namespace bsi::detail {

inline constexpr std::uint32_t cookie_without_runs = 12346;
inline constexpr std::uint32_t cookie_with_runs = 12347;

[[nodiscard]] constexpr bool has_offsets(bool has_runs, std::size_t count) noexcept {
  return !has_runs || count >= 4;
}

/// `flip`, which is 0 or the top bit, is XORed into each chunk.
[[nodiscard]] inline std::vector<std::byte> write_portable(const Bitmap& bitmap, ChunkId flip) {
  const std::size_t count = bitmap.size();
  const std::size_t start = bitmap.lower_bound(flip);
  Canonical canonical;
  ByteWriter descriptions;
  ByteWriter data;
  std::vector<std::uint8_t> run_flags((count + 7) / 8);
  std::vector<std::size_t> offsets;
  bool has_runs = false;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t index = (start + i) % count;
    const Container container = canonical(bitmap[index]);
    descriptions.write(static_cast<ChunkId>(bitmap.chunks()[index] ^ flip));
    descriptions.write(static_cast<std::uint16_t>(container.cardinality() - 1));
    offsets.push_back(data.bytes.size());
    if (container.kind == Container::Kind::runs) {
      has_runs = true;
      run_flags[i / 8] |= static_cast<std::uint8_t>(1U << (i % 8));
      data.write(static_cast<std::uint16_t>(container.size));
    }
    data.write(container.data, container.bytes());
  }

  ByteWriter out;
  out.write(has_runs ? cookie_with_runs | static_cast<std::uint32_t>((count - 1) << 16)
                     : cookie_without_runs);
  if (has_runs) {
    out.write(run_flags.data(), run_flags.size());
  } else {
    out.write(static_cast<std::uint32_t>(count));
  }
  out.write(descriptions.bytes.data(), descriptions.bytes.size());
  if (has_offsets(has_runs, count)) {
    const std::size_t base = out.bytes.size() + count * sizeof(std::uint32_t);
    for (const std::size_t offset : offsets) out.write(static_cast<std::uint32_t>(base + offset));
  }
  out.write(data.bytes.data(), data.bytes.size());
  return std::move(out.bytes);
}

/// Reads untrusted bytes as a mask, with `flip` XORed into each chunk.
[[nodiscard]] inline Slices read_portable(std::span<const std::byte> bytes, ChunkId flip) {
  ByteReader reader(bytes);
  const auto cookie = reader.read<std::uint32_t>();
  const bool has_runs = (cookie & 0xFFFF) == cookie_with_runs;
  reader.require(has_runs || cookie == cookie_without_runs, "a Roaring bitmap with an unknown cookie");
  const std::size_t count = has_runs ? (cookie >> 16) + 1 : reader.read<std::uint32_t>();
  const std::span<const std::byte> run_flags = reader.take(has_runs ? (count + 7) / 8 : 0);
  ByteReader descriptions(reader.take(4 * count));
  ByteReader offsets(reader.take(has_offsets(has_runs, count) ? 4 * count : 0));

  Slices mask;
  mask.arena().reserve(bytes.size() + Bitmap::overhead);
  // The chunks below `flip` come first in the bytes and last in the mask.
  std::vector<std::pair<ChunkId, Container>> found(count);
  std::size_t start = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const auto chunk = descriptions.read<ChunkId>();
    const std::uint32_t cardinality = descriptions.read<std::uint16_t>() + 1U;
    reader.require(i == 0 || chunk > found[i - 1].first, "a Roaring bitmap whose chunks do not rise");
    reader.require(offsets.remaining() == 0 || offsets.read<std::uint32_t>() == reader.offset(),
                   "a Roaring bitmap with a wrong offset");
    Container container{nullptr, cardinality,
                        cardinality > array_limit ? Container::Kind::bitset : Container::Kind::array};
    if (has_runs && (run_flags[i / 8] >> (i % 8) & std::byte{1}) != std::byte{0}) {
      container = {nullptr, reader.read<std::uint16_t>(), Container::Kind::runs};
    }
    const std::span<const std::byte> data = reader.take(container.bytes());
    mask.arena().reserve(data.size() + alignof(Word));
    container.data =
        std::memcpy(mask.arena().take(data.size(), container.kind == Container::Kind::bitset ? alignof(Word)
                                                                                             : alignof(Run)),
                    data.data(), data.size());
    validate(container, reader);
    reader.require(container.cardinality() == cardinality, "a Roaring container with a wrong cardinality");
    found[i] = {chunk, container};
    if (chunk < flip) start = i + 1;
  }
  reader.require_end();
  for (std::size_t i = 0; i < count; ++i) {
    const auto& [chunk, container] = found[(start + i) % count];
    mask.append(mask.edit_keys(), static_cast<ChunkId>(chunk ^ flip), container);
  }
  return mask;
}

}  // namespace bsi::detail
