// The native format: the same bytes for equal objects, on every platform and CRoaring version.
//
// Readers check every byte before they use it, and throw FormatError for damage, for another type, or for a
// newer version. A file that cannot be read or written throws IoError. Whatever has encoded keys takes its
// Encoding as the last argument of a reader.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "bsi/bsi.hpp"
#include "bsi/io/detail/file.hpp"
#include "bsi/io/detail/replace_file.hpp"
#include "bsi/io/detail/stored.hpp"

namespace bsi {

template <detail::Storable T>
[[nodiscard]] std::vector<std::byte> serialize(const T& object) {
  detail::ByteWriter out;
  out.skip(detail::header_size);
  detail::Stored<T>::write(out, object);
  detail::seal(out.bytes, detail::Stored<T>::type, object.size());
  return std::move(out.bytes);
}

/// The bytes need no alignment, and are not needed afterwards.
template <detail::Storable T, class... Context>
requires detail::OnlyBucketedTypesTakeTheirEncodingLast<T, Context...>
[[nodiscard]] T deserialize(std::span<const std::byte> bytes, const Context&... encoding) {
  const detail::Header header = detail::header_for<T>(bytes, bytes.size());
  const auto copy = [bytes](std::size_t offset, std::span<std::byte> to) {
    std::memcpy(to.data(), &bytes[offset], to.size());
  };
  return detail::read_copy<T>(header, copy, encoding...);
}

/// Atomic and durable: after a crash, a full disk or any error, the path holds the old file or the new one,
/// whole.
template <detail::Storable T>
void save(const T& object, const std::filesystem::path& path) {
  detail::replace_file(path, serialize(object));
}

template <detail::Storable T, class... Context>
requires detail::OnlyBucketedTypesTakeTheirEncodingLast<T, Context...>
[[nodiscard]] T load(const std::filesystem::path& path, const Context&... encoding) try {
  const detail::InputFile file(path);
  const detail::Header header = detail::header_for<T>(file.start(detail::header_size).span(), file.size());
  const auto copy = [&file](std::size_t offset, std::span<std::byte> to) { file.read(offset, to); };
  return detail::read_copy<T>(header, copy, encoding...);
} catch (const FormatError& error) {
  detail::throw_in_file(path, error);
}

/// A vector or mask whose containers stay in the mapped file, which it checks once. Copies and results own
/// their memory, and an update first makes it a copy, so the file is never written. `save` may replace the
/// file while it is mapped; nothing may change it in place.
template <detail::Storable T, class... Context>
requires detail::OnlyBucketedTypesTakeTheirEncodingLast<T, Context...> && detail::Sliced<T>
[[nodiscard]] T map_file(const std::filesystem::path& path, const Context&... encoding) try {
  const detail::InputFile file(path);
  const detail::Header header = detail::header_for<T>(file.start(detail::header_size).span(), file.size());
  auto mapping = std::make_unique<const detail::Mapping>(file);
  const auto in_place = [](std::size_t /*offset*/, std::size_t /*count*/) {};
  T object = detail::read_body<T>(header, {mapping->bytes(), in_place}, encoding...);
  detail::Access::arena(object).adopt(mapping.release());
  return object;
} catch (const FormatError& error) {
  detail::throw_in_file(path, error);
}

struct FileInfo {
  std::uint32_t version = 0;
  /// All of the next five in one, such as "Vector<uint32, double, 40, 24>".
  std::string type;
  std::string kind;
  std::string key_type;
  std::string value_type;
  std::int32_t int_bits = 0;
  std::int32_t frac_bits = 0;
  std::uint64_t keys = 0;
  std::uint64_t bytes = 0;
  /// Of a file from Python: its integers stand for this many decimal places, as cents do for 2.
  std::int32_t decimals = 0;
};

/// Reads and checks only the header.
[[nodiscard]] inline FileInfo inspect(const std::filesystem::path& path) try {
  const detail::InputFile file(path);
  const auto header = detail::Header::read(file.start(detail::header_size).span(), file.size());
  return {
      .version = header.version,
      .type = header.type.text(),
      .kind = std::string(detail::name_of(static_cast<std::uint8_t>(header.type.kind), detail::kind_names)),
      .key_type = std::string(detail::name_of(header.type.key, detail::type_names)),
      .value_type = std::string(detail::name_of(header.type.value, detail::type_names)),
      .int_bits = header.type.int_bits,
      .frac_bits = header.type.frac_bits,
      .keys = header.count,
      .bytes = header.file_size,
      .decimals = header.meaning.decimals};
} catch (const FormatError& error) {
  detail::throw_in_file(path, error);
}

}  // namespace bsi
