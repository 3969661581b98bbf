// ClickHouse's states, for types that are known only by name.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bsi/clickhouse.hpp"
#include "bsi/table/detail/vectors/column.hpp"

namespace bsi::detail::tabular {

[[nodiscard]] inline StateKeys state_keys_of(std::uint8_t type) {
  StateKeys keys{};
  DirectTypes::with(
      type, [&]<class Key>(std::type_identity<Key>) { keys = state_keys<Vector<Key, std::int64_t>>; });
  return keys;
}

[[nodiscard]] inline std::vector<std::byte> state_of(const AnyColumn& vector) {
  if (vector.keys->is_encoded)
    throw ValueError("a ClickHouse state has keys of up to 32 bits, and this vector has an encoding");
  if (vector.type.meaning.decimals != 0)
    throw ValueError(
        "a ClickHouse state has no decimal scale; cast(\"double\") the vector, or multiply it up to whole "
        "numbers and cast(\"int64\")");
  ByteWriter out;
  write_state(out, vector.slices(), vector.type.layout, state_keys_of(vector.keys->type));
  return std::move(out.bytes);
}

[[nodiscard]] inline AnyColumn vector_of_state(std::span<const std::byte> state, const std::string& key_type,
                                               const std::string& value_type) {
  // A state starts with its layout. Only a floating vector can have that, whatever it is.
  ValueType type = ValueType::of(type_named(value_type), std::nullopt, std::nullopt);
  ByteReader start(state);
  if (type.layout.is_floating) {
    const auto int_bits = start.read<std::uint32_t>();
    type = ValueType::of(type.code, std::max(int_bits, 1U), start.read<std::uint32_t>());
  }
  const KeysPointer keys = Keys::direct(type_named(key_type));
  ByteReader reader(state);
  Slices slices = read_state(reader, type.layout, state_keys_of(keys->type));
  reader.require_end();
  return AnyColumn::of(keys, type, std::move(slices));
}

}  // namespace bsi::detail::tabular
