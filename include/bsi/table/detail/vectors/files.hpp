// The native format, for types that are known only from a header.
#pragma once

#include <concepts>
#include <cstring>
#include <filesystem>
#include <optional>
#include <span>
#include <utility>
#include <variant>
#include <vector>

#include "bsi/table/detail/vectors/index.hpp"

namespace bsi::detail::tabular {

/// The body of a vector, a mask or an index.
struct AnyBody {
  Slices slices;
  std::optional<AnyIndexed> index;

  [[nodiscard]] const Bitmap& positions() const {
    return index ? index->dimension()->keys.keys() : slices.keys();
  }
  [[nodiscard]] std::uint64_t size() const { return positions().cardinality(); }
};

}  // namespace bsi::detail::tabular

template <>
struct bsi::detail::Stored<bsi::detail::tabular::AnyBody> {
  static constexpr FileType type{};

  [[nodiscard]] static tabular::AnyBody read(BodyReader& reader, const Header& header,
                                             const tabular::KeysPointer& keys,
                                             const tabular::ValueType& values) {
    tabular::AnyBody body;
    if (header.type.kind == FileKind::index || header.type.kind == FileKind::bucketed_index) {
      tabular::AnyIndexed& index =
          body.index.emplace(tabular::AnyIndexed{keys, header.type.value, header.meaning});
      tabular::IndexTypes::with(index.type, [&]<class Value>(std::type_identity<Value>) {
        index.column = read_indexed<Value>(reader, index.options);
      });
    } else {
      body.slices = values.code != 0 ? VectorReader(reader, values.layout).read() : read_mask(reader);
    }
    keys->check(reader, body.positions());
    return body;
  }
};

namespace bsi::detail::tabular {

/// A file may also hold an experiment's totals. Experiments are above tables in the order of includes, so the
/// caller names that type, which is bsi::Totals.
template <class T>
concept StoredTotals = requires(std::span<const std::byte> bytes) {
  { T::deserialize(bytes) } -> std::same_as<T>;
};

template <StoredTotals Totals>
using AnyObject = std::variant<AnyColumn, AnyIndexed, KeysPointer, Totals>;
using Copier = FunctionRef<void(std::size_t offset, std::span<std::byte> to)>;

[[nodiscard]] inline KeysPointer keys_for(const FileType& type, const KeysPointer& encoding) {
  if (!type.is_bucketed()) return Keys::direct(type.key);
  if (encoding == nullptr)
    throw EncodingError("the data is a " + type.text() +
                        "; load the encoding that it was built with, and pass it as encoding=");
  if (encoding->type != type.key)
    throw EncodingError("the data is a " + type.text() + ", and the encoding's keys are " +
                        type_name(encoding->type));
  return encoding;
}

template <StoredTotals Totals>
[[nodiscard]] AnyObject<Totals> read_object(const Header& header, Copier copy, const KeysPointer& encoding) {
  const FileKind kind = header.type.kind;
  if (kind < FileKind::vector || kind > FileKind::totals)
    throw_format({"an unknown kind of object; a newer file needs a newer bsi"});
  Buffer<std::byte> file(header.file_size);
  if (kind == FileKind::encoding || kind == FileKind::totals) {
    copy(0, {file.data(), file.size()});
    if (kind == FileKind::totals) return Totals::deserialize(file.span());
    return Keys::stored_encoding(header.type.key, file.span());
  }
  const KeysPointer keys = keys_for(header.type, encoding);
  ValueType values;
  if (kind == FileKind::vector || kind == FileKind::bucketed_vector) {
    values = ValueType::of(header.type.value, header.type.int_bits, header.type.frac_bits);
    values.meaning = header.meaning;
  }
  const auto fill = [&](std::size_t offset, std::size_t count) {
    copy(offset, {file.data() + offset, count});
  };
  AnyBody body = read_body<AnyBody>(header, {file.span(), fill}, header, keys, values);
  if (body.index) return std::move(*body.index);
  if (values.code != 0 && needs_packing(header, body.slices))
    return AnyColumn::of(keys, values, repacked(body.slices, true));
  body.slices.arena().adopt(std::move(file));
  return AnyColumn::of(keys, values, std::move(body.slices));
}

/// Whatever the bytes hold. `encoding` is null, or the one that a bucketed object was built with.
template <StoredTotals Totals>
[[nodiscard]] AnyObject<Totals> deserialize_object(std::span<const std::byte> data,
                                                   const KeysPointer& encoding) {
  const auto copy = [&data](std::size_t offset, std::span<std::byte> to) {
    std::memcpy(to.data(), &data[offset], to.size());
  };
  return read_object<Totals>(Header::read(data, data.size()), copy, encoding);
}

template <StoredTotals Totals>
[[nodiscard]] AnyObject<Totals> load_object(const std::filesystem::path& path,
                                            const KeysPointer& encoding) try {
  const InputFile file(path);
  const auto copy = [&file](std::size_t offset, std::span<std::byte> to) { file.read(offset, to); };
  return read_object<Totals>(Header::read(file.start(header_size).span(), file.size()), copy, encoding);
} catch (const FormatError& error) {
  throw_in_file(path, error);
}

[[nodiscard]] inline std::vector<std::byte> sealed(const Keys& keys, const Bitmap& positions, FileType type,
                                                   Meaning meaning,
                                                   FunctionRef<void(ByteWriter&)> write_body) {
  ByteWriter out;
  out.skip(header_size);
  write_body(out);
  keys.write(out, positions);
  seal(out.bytes, type, positions.cardinality(), meaning);
  return std::move(out.bytes);
}

[[nodiscard]] inline std::vector<std::byte> serialize_column(const AnyColumn& column) {
  const FileKind plain = column.is_mask() ? FileKind::mask : FileKind::vector;
  const FileKind bucketed = column.is_mask() ? FileKind::bucketed_mask : FileKind::bucketed_vector;
  const Layout layout = column.type.layout;
  const FileType type{column.keys->is_encoded ? bucketed : plain, column.keys->type, column.type.code,
                      static_cast<std::uint8_t>(layout.int_bits),
                      static_cast<std::uint8_t>(layout.frac_bits)};
  return sealed(*column.keys, column.slices().keys(), type, column.type.meaning, [&](ByteWriter& out) {
    out.reserve(column.slices().memory_bytes());
    (column.is_mask() ? write_mask : write_vector)(out, column.slices());
  });
}

[[nodiscard]] inline std::vector<std::byte> serialize_index(const AnyIndexed& index) {
  const FileType type{index.keys->is_encoded ? FileKind::bucketed_index : FileKind::index, index.keys->type,
                      index.type};
  return sealed(*index.keys, index.dimension()->keys.keys(), type, index.meaning, [&](ByteWriter& out) {
    std::visit([&](const auto& column) { write_indexed(out, index.options, column); }, index.column);
  });
}

}  // namespace bsi::detail::tabular
