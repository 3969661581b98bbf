// What it takes for a type to be stored, and how vectors and masks are.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include "bsi/basic_vector.hpp"
#include "bsi/io/detail/envelope.hpp"
#include "bsi/io/detail/native.hpp"

namespace bsi::detail {

/// Specialised for each type that can be stored, with:
///   type                        its FileType
///   write(out, object)          its body
///   read(reader, context...)    the object, checked. Only a vector or a mask may point into the bytes.
template <class T>
struct Stored;

template <class T>
concept Storable = requires {
  Stored<T>::type;
};

/// Stored as one stack of bitmaps, which can stay where the file's bytes are.
template <class T>
concept Sliced = AnyVector<T> || std::same_as<T, BasicMask<typename T::space_type>>;

/// Specialised for each key space, with its `vector` and `mask` kinds, and `write` and `read` of what a file
/// records of it, after the bitmaps. `read` also checks that their positions are keys.
template <KeySpace Space>
struct StoredSpace;

template <class Key>
struct StoredSpace<DirectKeys<Key>> {
  static constexpr FileKind vector = FileKind::vector, mask = FileKind::mask, index = FileKind::index;

  static void write(ByteWriter& /*out*/, const DirectKeys<Key>& /*space*/, const Bitmap& /*keys*/) noexcept {}

  [[nodiscard]] static DirectKeys<Key> read(ByteReader& reader, const Bitmap& keys) {
    reader.require(keys.empty() || (keys.first() >= DirectKeys<Key>::first_position &&
                                    keys.last() <= DirectKeys<Key>::last_position),
                   "a key outside the key type's range");
    return {};
  }
};

template <Keyed T>
struct StoredSlices {
  using Space = StoredSpace<typename T::space_type>;

  static void write(ByteWriter& out, const T& keyed) {
    out.reserve(keyed.memory_bytes());
    (AnyVector<T> ? write_vector : write_mask)(out, slices_of(keyed));
    Space::write(out, Access::space(keyed), slices_of(keyed).keys());
  }

  template <class... Context>
  [[nodiscard]] static T read(BodyReader& reader, const Context&... context) {
    Slices slices = AnyVector<T> ? VectorReader(reader, *layout_of<T>).read() : read_mask(reader);
    auto space = Space::read(reader, slices.keys(), context...);
    return Access::make<T>(std::move(space), std::move(slices));
  }
};

template <AnyVector V>
struct Stored<V> : StoredSlices<V> {
  static constexpr FileType type{StoredSpace<typename V::space_type>::vector, type_code<typename V::key_type>,
                                 type_code<ValueOf<V>>, V::int_bits, V::frac_bits};
};

template <KeySpace Space>
struct Stored<BasicMask<Space>> : StoredSlices<BasicMask<Space>> {
  static constexpr FileType type{StoredSpace<Space>::mask, type_code<typename Space::key_type>};
};

template <Storable T>
[[nodiscard]] Header header_for(std::span<const std::byte> start, std::uint64_t size) {
  const Header header = Header::read(start, size);
  header.require_type(Stored<T>::type);
  return header;
}

/// A file's bytes, aligned to a line. They are fetched and summed just ahead of the reader, so that they
/// cross from memory to the cache once.
class CheckedSource final : public ByteSource {
 public:
  /// Puts `count` bytes in their place at `offset`, if they are not there yet.
  using Fill = FunctionRef<void(std::size_t offset, std::size_t count)>;

  CheckedSource(std::span<const std::byte> file, Fill fill) noexcept : file_(file), fill_(fill) {}

  [[nodiscard]] std::span<const std::byte> fetch(std::uint64_t offset, std::uint64_t count) override {
    while (ready_ - offset < count && ready_ < file_.size()) {
      const std::size_t more = std::min(crc::round_bytes, file_.size() - ready_);
      fill_(ready_, more);
      checksum_ = crc32c(file_.subspan(ready_, more), checksum_);
      ready_ += more;
    }
    return file_.first(ready_).subspan(offset);
  }

  /// Of the whole body.
  [[nodiscard]] std::uint32_t checksum() {
    static_cast<void>(fetch(0, file_.size()));
    return checksum_;
  }

 private:
  std::span<const std::byte> file_;
  Fill fill_;
  std::size_t ready_ = header_size;
  std::uint32_t checksum_ = 0;
};

/// A compiler names the concept that fails, so its name is the advice.
template <class T, class... Context>
concept OnlyBucketedTypesTakeTheirEncodingLast = sizeof...(Context) ==
                                                 (Stored<T>::type.is_bucketed() ? 1 : 0);

/// The object may point into the file's bytes.
template <Storable T, class... Context>
[[nodiscard]] T read_body(const Header& header, CheckedSource source, const Context&... context) {
  BodyReader reader(source, header.version);
  static_cast<void>(reader.take(header_size));
  std::optional<T> object;
  try {
    object.emplace(Stored<T>::read(reader, context...));
  } catch (const Error&) {
    // Damage is the likelier cause, and the one to report.
    header.require_checksum(source.checksum());
    throw;
  }
  header.require_checksum(source.checksum());
  reader.require(reader.offset() == header.file_size, "bytes after the end");
  reader.require(object->size() == header.count, "a count of keys that differs from the header's");
  return std::move(*object);
}

/// Version 1 did not pack thin chunks. A small file stays as it is, since packing takes scratch memory.
[[nodiscard]] inline bool needs_packing(const Header& header, const Slices& vector) noexcept {
  return header.file_size >= std::size_t{1} << 20 && header.version < 2 && !vector.is_tight();
}

/// Reads a file into memory that the object keeps, if it points into it.
template <Storable T, class... Context>
[[nodiscard]] T read_copy(const Header& header,
                          FunctionRef<void(std::size_t offset, std::span<std::byte> to)> copy,
                          const Context&... context) {
  Buffer<std::byte> file(header.file_size);
  const auto fill = [&](std::size_t offset, std::size_t count) {
    copy(offset, {file.data() + offset, count});
  };
  T object = read_body<T>(header, {file.span(), fill}, context...);
  if constexpr (AnyVector<T>) {
    if (needs_packing(header, slices_of(object)))
      return Access::make<T>(Access::space(object), repacked(slices_of(object), true));
  }
  if constexpr (Sliced<T>) Access::arena(object).adopt(std::move(file));
  return object;
}

}  // namespace bsi::detail
