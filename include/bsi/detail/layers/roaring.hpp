// The only file that knows CRoaring's internals, and how they differ from 0.2.66 to 5.x.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <new>
#include <span>
#include <type_traits>
#include <utility>

#include "bsi/detail/base/arena.hpp"
#include "bsi/detail/layers/container.hpp"
#include "bsi/detail/layers/roaring_headers.hpp"

// The amalgamated header of 0.3.0 to 4.4.3 leaves out the containers, which bsi reads and writes. The
// message stops the compiler, as in roaring_headers.hpp.
#if !defined(BITSET_CONTAINER_TYPE) && !defined(BITSET_CONTAINER_TYPE_CODE)
#include "bsi cannot use this amalgamated CRoaring. Use an installed CRoaring, or amalgamate 4.5.0 or later"
#endif

namespace bsi::detail {

namespace croaring {

#ifdef BITSET_CONTAINER_TYPE_CODE
using Roaring = ::Roaring;
using Raw = ::roaring_bitmap_t;
using Array = ::array_container_t;
using Bitset = ::bitset_container_t;
using Runs = ::run_container_t;
using Shared = ::shared_container_t;
inline constexpr auto bitset_words = &Bitset::array;
#else
using Roaring = ::roaring::Roaring;
using Raw = ::roaring::api::roaring_bitmap_t;
using Array = ::roaring::internal::array_container_t;
using Bitset = ::roaring::internal::bitset_container_t;
using Runs = ::roaring::internal::run_container_t;
using Shared = ::roaring::internal::shared_container_t;
inline constexpr auto bitset_words = &Bitset::words;
using ::roaring::internal::array_container_create_given_capacity;
using ::roaring::internal::bitset_container_create;
using ::roaring::internal::extend_array;
using ::roaring::internal::ra_append;
using ::roaring::internal::run_container_create_given_capacity;
#endif

using Directory = decltype(Raw::high_low_container);
using Handle = std::remove_pointer_t<decltype(Directory::containers)>;

inline constexpr std::uint8_t shared_type_code = 4;
inline constexpr std::size_t header_bytes = std::max({sizeof(Array), sizeof(Bitset), sizeof(Runs)});

[[nodiscard]] inline Container view(Handle handle, std::uint8_t type_code) noexcept {
  const auto kind = static_cast<Container::Kind>(type_code);
  if (kind == Container::Kind::array) {
    const auto* array = static_cast<const Array*>(handle);
    return {array->array, static_cast<std::uint32_t>(array->cardinality), kind};
  }
  if (kind == Container::Kind::bitset) {
    const auto* bitset = static_cast<const Bitset*>(handle);
    return {bitset->*bitset_words, static_cast<std::uint32_t>(bitset->cardinality), kind};
  }
  const auto* runs = static_cast<const Runs*>(handle);
  return {runs->runs, static_cast<std::uint32_t>(runs->n_runs), kind};
}

/// Builds at `place` the header by which CRoaring knows a container.
[[nodiscard]] inline Handle describe(void* place, Container container, std::uint32_t capacity) noexcept {
  void* const data = const_cast<void*>(container.data);
  if (container.kind == Container::Kind::array) {
    auto* array = new (place) Array;
    array->cardinality = static_cast<std::int32_t>(container.size);
    array->capacity = static_cast<std::int32_t>(capacity);
    array->array = static_cast<Offset*>(data);
    return array;
  }
  if (container.kind == Container::Kind::bitset) {
    auto* bitset = new (place) Bitset;
    bitset->cardinality = static_cast<std::int32_t>(container.size);
    bitset->*bitset_words = static_cast<Word*>(data);
    return bitset;
  }
  auto* runs = new (place) Runs;
  runs->n_runs = runs->capacity = static_cast<std::int32_t>(container.size);
  runs->runs = static_cast<decltype(Runs::runs)>(data);
  return runs;
}

[[nodiscard]] inline std::span<const ChunkId> chunks(const Raw& raw) noexcept {
  return {raw.high_low_container.keys, static_cast<std::size_t>(raw.high_low_container.size)};
}

/// A container of a caller's bitmap, which may be shared whatever the bitmap's flag says.
[[nodiscard]] inline Container foreign_container(const Raw& raw, std::size_t index) noexcept {
  const Handle handle = raw.high_low_container.containers[index];
  const std::uint8_t type_code = raw.high_low_container.typecodes[index];
  if (type_code != shared_type_code) return view(handle, type_code);
  const auto* shared = static_cast<const Shared*>(handle);
  return view(shared->container, shared->typecode);
}

/// Appends a copy of a container, allocated so that CRoaring's own free matches.
inline void append_owned(Roaring& target, ChunkId chunk, Container container) {
  Directory& directory = target.roaring.high_low_container;
  // ra_append ignores a failed growth.
  if (!extend_array(&directory, 1)) throw std::bad_alloc();
  const auto size = static_cast<std::int32_t>(container.size);
  Handle handle = nullptr;
  if (container.kind == Container::Kind::array) {
    handle = array_container_create_given_capacity(size);
  } else if (container.kind == Container::Kind::bitset) {
    handle = bitset_container_create();
  } else {
    handle = run_container_create_given_capacity(size);
  }
  if (handle == nullptr) throw std::bad_alloc();
  const auto type_code = static_cast<std::uint8_t>(container.kind);
  container.data =
      std::memcpy(const_cast<void*>(view(handle, type_code).data), container.data, container.bytes());
  ra_append(&directory, chunk, describe(handle, container, container.size), type_code);
}

}  // namespace croaring

/// A CRoaring bitmap in the frozen form: CRoaring reads it as any other, and never allocates or frees it.
/// It owns its directory. Its containers and their headers lie in an Arena.
class Bitmap {
 public:
  /// The most that one container takes from an arena beyond its data.
  static constexpr std::size_t overhead = line_bytes + alignof(void*) + croaring::header_bytes;

  Bitmap() noexcept { directory().flags = ROARING_FLAG_FROZEN; }
  Bitmap(Bitmap&& other) noexcept : Bitmap() { *this = std::move(other); }
  Bitmap& operator=(Bitmap&& other) noexcept {
    std::swap(raw_, other.raw_);
    std::swap(cardinality_, other.cardinality_);
    return *this;
  }
  ~Bitmap() { ::operator delete(directory().containers); }

  [[nodiscard]] const croaring::Raw& raw() const noexcept { return raw_; }
  [[nodiscard]] std::uint64_t cardinality() const noexcept { return cardinality_; }
  [[nodiscard]] bool empty() const noexcept { return cardinality_ == 0; }
  [[nodiscard]] std::span<const ChunkId> chunks() const noexcept { return croaring::chunks(raw_); }
  [[nodiscard]] std::size_t size() const noexcept { return chunks().size(); }
  [[nodiscard]] std::size_t capacity() const noexcept {
    return static_cast<std::size_t>(directory().allocation_size);
  }
  [[nodiscard]] std::size_t directory_bytes() const noexcept { return capacity() * entry_bytes; }

  [[nodiscard, gnu::always_inline]] Container operator[](std::size_t index) const noexcept {
    return croaring::view(directory().containers[index], directory().typecodes[index]);
  }

  /// It reads no header.
  [[nodiscard]] Container::Kind kind(std::size_t index) const noexcept {
    return static_cast<Container::Kind>(directory().typecodes[index]);
  }

  /// Asks for the next container's header, and the directory's next lines. A scan reads three arrays in each
  /// of dozens of directories, which is more streams than the hardware follows.
  void prefetch_after(std::size_t index) const noexcept {
    if (index + 1 < size()) prefetch_line(directory().containers[index + 1]);
    prefetch_line(directory().containers + index + line_bytes / sizeof(croaring::Handle));
    prefetch_line(directory().keys + index + line_bytes / sizeof(ChunkId));
    prefetch_line(directory().typecodes + index + line_bytes);
  }

  /// How many members an array has room for where it lies.
  [[nodiscard]] std::uint32_t array_capacity(std::size_t index) const noexcept {
    return static_cast<std::uint32_t>(static_cast<croaring::Array*>(directory().containers[index])->capacity);
  }

  /// The index of the first container at or after a chunk.
  [[nodiscard]] std::size_t lower_bound(std::uint32_t chunk) const noexcept { return rank(chunks(), chunk); }

  /// The index of a chunk's container, or size() if there is none.
  [[nodiscard]] std::size_t index_of(ChunkId chunk) const noexcept {
    if (empty()) return 0;
    // Where no chunk is missing, its place is known.
    auto index = static_cast<std::size_t>(chunk - chunks()[0]);
    if (index >= size() || chunks()[index] != chunk) index = lower_bound(chunk);
    return index < size() && chunks()[index] == chunk ? index : size();
  }

  /// The container of a chunk, which is empty if there is none.
  [[nodiscard]] Container find(ChunkId chunk) const noexcept {
    const std::size_t index = index_of(chunk);
    return index < size() ? (*this)[index] : Container{};
  }

  [[nodiscard]] bool contains(Position position) const noexcept {
    return roaring_bitmap_contains(&raw_, position);
  }

  /// The least and greatest members of a bitmap that is not empty.
  [[nodiscard]] Position first() const noexcept { return roaring_bitmap_minimum(&raw_); }
  [[nodiscard]] Position last() const noexcept { return roaring_bitmap_maximum(&raw_); }

  [[nodiscard]] friend bool operator==(const Bitmap& a, const Bitmap& b) noexcept {
    return a.cardinality_ == b.cardinality_ && roaring_bitmap_equals(&a.raw_, &b.raw_);
  }

  /// Moves the directory to one with room for `capacity` containers, which is at least size().
  void set_capacity(std::size_t capacity) {
    Bitmap resized;
    croaring::Directory& fresh = resized.directory();
    fresh.containers = static_cast<croaring::Handle*>(::operator new(capacity* entry_bytes));
    fresh.keys = reinterpret_cast<ChunkId*>(fresh.containers + capacity);
    fresh.typecodes = reinterpret_cast<std::uint8_t*>(fresh.keys + capacity);
    fresh.allocation_size = static_cast<std::int32_t>(capacity);
    resized.splice(*this);
    *this = std::move(resized);
  }

  /// Makes room for more containers, and on growing, for `expected` in all.
  void make_room(std::size_t more = 1, std::size_t expected = 0) {
    if (std::min<std::size_t>(size() + more, chunk_size) > capacity()) {
      set_capacity(std::min<std::size_t>(std::max(expected, size() + size() / 2 + more), chunk_size));
    }
  }

  // The functions below never allocate: the directory and the arena must have room.

  /// Adds a container after all others, without copying its data.
  void append(Arena& arena, ChunkId chunk, Container container) noexcept {
    append(arena.take(croaring::header_bytes, alignof(void*)), chunk, container);
  }

  /// The same where its header has a place already.
  void append(void* header, ChunkId chunk, Container container) noexcept {
    const std::int32_t index = directory().size++;
    directory().containers[index] = croaring::describe(header, container, container.size);
    directory().keys[index] = chunk;
    directory().typecodes[index] = static_cast<std::uint8_t>(container.kind);
    cardinality_ += container.cardinality();
  }

  /// Adds an array for each chunk that has offsets. They lie end to end, chunk i's from starts[i] on.
  void append_arrays(std::byte* headers, std::span<const ChunkId> chunks, const std::uint32_t* starts,
                     const Offset* offsets) noexcept {
    // Copies, which the stores below cannot be suspected of changing.
    const croaring::Directory own = directory();
    const std::uint32_t first = starts[0];
    std::size_t index = size();
    for (std::size_t i = 0; i < chunks.size(); ++i) {
      const std::uint32_t count = starts[i + 1] - starts[i];
      if (count == 0) continue;
      own.containers[index] = croaring::describe(headers, {offsets + (starts[i] - first), count}, count);
      own.keys[index] = chunks[i];
      own.typecodes[index++] = static_cast<std::uint8_t>(Container::Kind::array);
      headers += croaring::header_bytes;
    }
    directory().size = static_cast<std::int32_t>(index);
    cardinality_ += starts[chunks.size()] - first;
  }

  /// Adds all of another bitmap's containers after this one's, by reference, with `shift` added to each
  /// chunk.
  void splice(const Bitmap& other, std::uint32_t shift = 0) noexcept {
    copy_entries(other, 0, other.size(), size());
    for (std::size_t i = 0; shift != 0 && i < other.size(); ++i)
      directory().keys[size() + i] = static_cast<ChunkId>(other.chunks()[i] + shift);
    directory().size += other.directory().size;
    cardinality_ += other.cardinality_;
  }

  /// Adds an empty array at `index`, for `replace` to fill.
  void insert(Arena& arena, std::size_t index, ChunkId chunk) noexcept {
    copy_entries(*this, index, size() - index, index + 1);
    ++directory().size;
    void* const header = arena.take(croaring::header_bytes, alignof(void*));
    directory().containers[index] = croaring::describe(header, {}, 0);
    directory().keys[index] = chunk;
    directory().typecodes[index] = static_cast<std::uint8_t>(Container::Kind::array);
  }

  /// Puts another container in the place of one. An empty one takes the chunk out of the directory.
  void replace(std::size_t index, Container container, std::uint32_t array_capacity) noexcept {
    cardinality_ = cardinality_ + container.cardinality() - (*this)[index].cardinality();
    if (container.empty()) {
      copy_entries(*this, index + 1, size() - index - 1, index);
      --directory().size;
      return;
    }
    directory().containers[index] =
        croaring::describe(directory().containers[index], container, array_capacity);
    directory().typecodes[index] = static_cast<std::uint8_t>(container.kind);
  }

 private:
  static constexpr std::size_t entry_bytes = sizeof(void*) + sizeof(ChunkId) + sizeof(std::uint8_t);

  [[nodiscard]] croaring::Directory& directory() noexcept { return raw_.high_low_container; }
  [[nodiscard]] const croaring::Directory& directory() const noexcept { return raw_.high_low_container; }

  void copy_entries(const Bitmap& source, std::size_t from, std::size_t count, std::size_t to) noexcept {
    if (count == 0) return;
    std::memmove(directory().containers + to, source.directory().containers + from, count * sizeof(void*));
    std::memmove(directory().keys + to, source.directory().keys + from, count * sizeof(ChunkId));
    std::memmove(directory().typecodes + to, source.directory().typecodes + from, count);
  }

  croaring::Raw raw_{};
  std::uint64_t cardinality_ = 0;
};

}  // namespace bsi::detail
