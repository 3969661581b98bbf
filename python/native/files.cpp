// The native format and ClickHouse's states, for types that are known only from a header or by name.

#include <bsi/clickhouse.hpp>
#include <bsi/experiment/totals.hpp>
#include <cstring>
#include <filesystem>
#include <utility>
#include <variant>

#include "native/index.hpp"

namespace bsi::python {

/// The body of a vector, a mask or an index.
struct AnyBody {
  Slices slices;
  std::optional<AnyIndexed> index;

  [[nodiscard]] const Bitmap& positions() const {
    return index ? index->dimension()->keys.keys() : slices.keys();
  }
  [[nodiscard]] std::uint64_t size() const { return positions().cardinality(); }
};

}  // namespace bsi::python

template <>
struct bsi::detail::Stored<bsi::python::AnyBody> {
  static constexpr FileType type{};

  [[nodiscard]] static python::AnyBody read(BodyReader& reader, const Header& header,
                                            const python::KeysPointer& keys,
                                            const python::ValueType& values) {
    python::AnyBody body;
    if (header.type.kind == FileKind::index || header.type.kind == FileKind::bucketed_index) {
      python::AnyIndexed& index =
          body.index.emplace(python::AnyIndexed{keys, header.type.value, header.meaning});
      python::IndexTypes::with(index.type, [&]<class Value>(std::type_identity<Value>) {
        index.column = read_indexed<Value>(reader, index.options);
      });
    } else {
      body.slices = values.code != 0 ? VectorReader(reader, values.layout).read() : read_mask(reader);
    }
    keys->check(reader, body.positions());
    return body;
  }
};

namespace bsi::python {
namespace {

using AnyObject = std::variant<AnyColumn, AnyIndexed, KeysPointer, Totals>;
using Copier = FunctionRef<void(std::size_t offset, std::span<std::byte> to)>;

[[nodiscard]] KeysPointer keys_for(const FileType& type, const KeysPointer& encoding) {
  if (!type.is_bucketed()) return Keys::direct(type.key);
  if (encoding == nullptr)
    throw EncodingError("the data is a " + type.text() +
                        "; load the encoding that it was built with, and pass it as encoding=");
  if (encoding->type != type.key)
    throw EncodingError("the data is a " + type.text() + ", and the encoding's keys are " +
                        type_name(encoding->type));
  return encoding;
}

[[nodiscard]] AnyObject read_object(const Header& header, Copier copy, const KeysPointer& encoding) {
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

[[nodiscard]] AnyObject deserialize_object(BytesView data, const KeysPointer& encoding) {
  const auto copy = [&data](std::size_t offset, std::span<std::byte> to) {
    std::memcpy(to.data(), &data.bytes[offset], to.size());
  };
  return read_object(Header::read(data.bytes, data.bytes.size()), copy, encoding);
}

// As os.fsencode gives it.
[[nodiscard]] std::filesystem::path path_of(BytesView name) {
  return std::string(reinterpret_cast<const char*>(name.bytes.data()), name.bytes.size());
}

[[nodiscard]] AnyObject load_object(BytesView name, const KeysPointer& encoding) try {
  const InputFile file(path_of(name));
  const auto copy = [&file](std::size_t offset, std::span<std::byte> to) { file.read(offset, to); };
  return read_object(Header::read(file.start(header_size).span(), file.size()), copy, encoding);
} catch (const FormatError& error) {
  throw_in_file(path_of(name), error);
}

[[nodiscard]] Bytes sealed(const Keys& keys, const Bitmap& positions, FileType type, Meaning meaning,
                           FunctionRef<void(ByteWriter&)> write_body) {
  ByteWriter out;
  out.skip(header_size);
  write_body(out);
  keys.write(out, positions);
  seal(out.bytes, type, positions.cardinality(), meaning);
  return {std::move(out.bytes)};
}

[[nodiscard]] Bytes serialize_column(const AnyColumn& column) {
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

[[nodiscard]] Bytes serialize_index(const AnyIndexed& index) {
  const FileType type{index.keys->is_encoded ? FileKind::bucketed_index : FileKind::index, index.keys->type,
                      index.type};
  return sealed(*index.keys, index.dimension()->keys.keys(), type, index.meaning, [&](ByteWriter& out) {
    std::visit([&](const auto& column) { write_indexed(out, index.options, column); }, index.column);
  });
}

[[nodiscard]] StateKeys state_keys_of(std::uint8_t type) {
  StateKeys keys{};
  DirectTypes::with(
      type, [&]<class Key>(std::type_identity<Key>) { keys = state_keys<Vector<Key, std::int64_t>>; });
  return keys;
}

[[nodiscard]] Bytes state_of(const AnyColumn& vector) {
  if (vector.keys->is_encoded)
    throw ValueError("a ClickHouse state has keys of up to 32 bits, and this vector has an encoding");
  if (vector.type.meaning.decimals != 0)
    throw ValueError(
        "a ClickHouse state has no decimal scale; cast(\"double\") the vector, or multiply it up to whole "
        "numbers and cast(\"int64\")");
  ByteWriter out;
  write_state(out, vector.slices(), vector.type.layout, state_keys_of(vector.keys->type));
  return {std::move(out.bytes)};
}

[[nodiscard]] AnyColumn vector_of_state(BytesView state, const std::string& key_type,
                                        const std::string& value_type) {
  // A state starts with its layout. Only a floating vector can have that, whatever it is.
  ValueType type = ValueType::of(type_named(value_type), std::nullopt, std::nullopt);
  ByteReader start(state.bytes);
  if (type.layout.is_floating) {
    const auto int_bits = start.read<std::uint32_t>();
    type = ValueType::of(type.code, std::max(int_bits, 1U), start.read<std::uint32_t>());
  }
  const KeysPointer keys = Keys::direct(type_named(key_type));
  ByteReader reader(state.bytes);
  Slices slices = read_state(reader, type.layout, state_keys_of(keys->type));
  reader.require_end();
  return AnyColumn::of(keys, type, std::move(slices));
}

}  // namespace

void bind_files(nb::module_& module) {
  module.def("serialize_column", serialize_column, WithoutGil());
  module.def("serialize_index", serialize_index, WithoutGil());
  module.def("deserialize", deserialize_object, nb::arg(), nb::arg().none(), WithoutGil());
  module.def("load", load_object, nb::arg(), nb::arg().none(), WithoutGil());
  module.def(
      "replace_file", [](BytesView name, BytesView data) { replace_file(path_of(name), data.bytes); },
      WithoutGil());
  module.def("to_state", state_of, WithoutGil());
  module.def("from_state", vector_of_state, WithoutGil());
}

}  // namespace bsi::python
