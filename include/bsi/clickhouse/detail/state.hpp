// The state of ClickHouse's groupNumericIndexedVector.
//
//   u32 IntBits, u32 FracBits, the set of zeros, and a set for each layer of the two's complement code
//
//   an empty set    01
//   a small set     00 00, a varint count of at most 32, and the keys at their own width
//   any other       00 01, a varint length, and a portable Roaring bitmap of the keys,
//                   sign-extended to 32 bits
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "bsi/clickhouse/detail/portable_roaring.hpp"
#include "bsi/detail/algorithms/add.hpp"
#include "bsi/detail/algorithms/fit.hpp"
#include "bsi/detail/algorithms/masks.hpp"
#include "bsi/detail/layers/toggle.hpp"

namespace bsi::detail {

inline constexpr std::uint32_t state_most_frac_bits = 24;
inline constexpr std::size_t state_small_set = 32;

/// What a state's bytes do not say of its keys.
struct StateKeys {
  std::size_t bytes;
  Position flip, first, last;
};

inline void write_set(ByteWriter& out, const Bitmap& set, StateKeys keys) {
  out.write(std::uint8_t{set.empty()});
  if (set.empty()) return;
  out.write(std::uint8_t{set.cardinality() > state_small_set});
  if (set.cardinality() > state_small_set) {
    const std::vector<std::byte> bitmap = write_portable(set, chunk_of(keys.flip));
    out.write_varint(bitmap.size());
    return out.write(bitmap.data(), bitmap.size());
  }
  out.write_varint(set.cardinality());
  std::array<Offset, state_small_set> offsets{};
  for (std::size_t i = 0; i < set.size(); ++i) {
    set[i].list(offsets.data());
    for (const Offset offset : std::span(offsets).first(set[i].cardinality())) {
      const Position key = position_of(set.chunks()[i], offset) ^ keys.flip;
      out.write(&key, keys.bytes);
    }
  }
}

inline void write_state(ByteWriter& out, const Slices& vector, Layout layout, StateKeys keys) {
  if (layout.frac_bits > state_most_frac_bits) {
    throw_format({"ClickHouse holds at most 24 fraction bits, and the vector has ",
                  number_text(layout.frac_bits), "; cast it first"});
  }
  const Slices negatives = keys_in(vector, Slices::negatives_index);
  // The layers above the vector's width each repeat its negatives.
  out.reserve(vector.memory_bytes() +
              (layout.bits() - std::min(vector.width(), layout.bits())) * negatives.memory_bytes());
  out.write(layout.int_bits);
  out.write(layout.frac_bits);
  const auto write_stored = [&](std::size_t index) {
    if (vector.rank_end() == 0) return write_set(out, vector.bitmap(By::position, index), keys);
    write_set(out, keys_in(vector, index).keys(), keys);
  };
  write_stored(Slices::zeros_index);
  for (std::uint32_t bit = 0; bit < layout.bits(); ++bit) {
    if (bit >= vector.width()) {
      write_set(out, negatives.keys(), keys);
    } else if (vector.has_negatives()) {
      write_set(out, keys_with_bit(vector, bit).keys(), keys);
    } else {
      write_stored(Slices::first_layer + bit);
    }
  }
}

[[nodiscard]] inline Slices read_small_set(ByteReader& reader, StateKeys keys) {
  const std::uint64_t count = reader.read_varint();
  reader.require(count <= state_small_set, "a small set of more than 32 keys");
  Slices mask;
  for (std::uint64_t i = 0; i < count; ++i) {
    Position key = 0;
    std::memcpy(&key, reader.take(keys.bytes).data(), keys.bytes);
    // Moving a signed key's sign bit to the other side makes it count from the least key.
    const Position position =
        keys.first + (keys.flip != 0 ? key ^ (Position{1} << (8 * keys.bytes - 1)) : key);
    if (mask.keys().contains(position)) continue;
    const Toggle toggle(mask.edit_keys(), position);
    mask.arena().reserve(toggle.bytes());
    toggle.apply(mask.arena());
  }
  return mask;
}

[[nodiscard]] inline Slices read_set(ByteReader& reader, StateKeys keys) {
  const auto read_flag = [&reader] {
    const auto flag = reader.read<std::uint8_t>();
    reader.require(flag <= 1, "a set of an unknown form");
    return flag == 1;
  };
  if (read_flag()) return {};
  if (!read_flag()) return read_small_set(reader, keys);
  Slices mask = read_portable(reader.take(reader.read_varint()), chunk_of(keys.flip));
  reader.require(mask.size() == 0 || (mask.keys().first() >= keys.first && mask.keys().last() <= keys.last),
                 "a key outside the key type's range");
  return mask;
}

/// Reads a state of any layout, and converts it unless a value would change.
[[nodiscard]] inline Slices read_state(ByteReader& reader, Layout layout, StateKeys keys) {
  const Layout theirs{reader.read<std::uint32_t>(), reader.read<std::uint32_t>(), layout.is_signed};
  if (theirs.int_bits > 64 || theirs.frac_bits > state_most_frac_bits || theirs.bits() > 64) {
    throw_format({"expected a ClickHouse state, found a layout of ", number_text(theirs.int_bits), " and ",
                  number_text(theirs.frac_bits), " bits, which none has"});
  }
  // The zeros only add keys, so where a key is in a layer as well, the layers decide.
  std::vector<Slices> sets(1 + theirs.bits());
  std::vector<const Slices*> operands;
  operands.reserve(sets.size());
  for (Slices& set : sets) operands.push_back(&(set = read_set(reader, keys)));

  const auto exponent =
      static_cast<std::int32_t>(layout.frac_bits) - static_cast<std::int32_t>(theirs.frac_bits);
  return transform(operands, Cover::any, {}, [&](Scan& scan, Writer& writer) {
    const Frame& frame = scan.frame();
    Plane* const digits = allocate_digits(frame, theirs.bits());
    for (std::uint32_t i = 0; i < theirs.bits(); ++i) digits[i] = scan.keys(1 + i);
    Planes codes{digits, theirs.bits()};
    if (theirs.is_signed && codes.width > 0) codes.sign = digits[--codes.width];

    Plane changed = zero_plane;
    for (std::int32_t i = 0; i < -exponent; ++i)
      changed = frame.either(changed, codes[static_cast<std::uint32_t>(i)]);
    codes = scale(frame, codes, exponent);
    changed = frame.either(changed, outside_layout(frame, codes, layout));
    if (frame.any(changed)) {
      const std::int64_t key = std::int64_t{first_position(frame, changed)} - keys.flip;
      throw_format({"expected the layout (", number_text(layout.int_bits), ", ",
                    number_text(layout.frac_bits), "), found (", number_text(theirs.int_bits), ", ",
                    number_text(theirs.frac_bits), "), and converting would change the value of key ",
                    number_text(key)});
    }
    writer.insist_on_runs();
    writer.write(frame, wrap(frame, codes, layout));
  });
}

}  // namespace bsi::detail
