// The bytes of a piece, which has the rows of one shard, one day and one bundle.
//
//   the number of rows
//   their ids: integers, or the lengths of texts and then the texts
//   whether they have times of day, and if so the integers of those
//   for each metric: a `PieceColumn`, a byte for each row if it has gaps, and the integers
//   or for a group or a dimension: the distinct labels, and each row's place among them, or -1
//
// Pieces go to a disk or across a network, so a column of integers takes 1, 2, 4 or 8 bytes for each.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>
#include <vector>

#include "bsi/io/detail/bytes.hpp"

namespace bsi::detail::tabular {

struct PieceColumn {
  /// The integers are codes at some decimals, or else the bits of doubles, which may have come from floats.
  enum class Form : std::uint8_t { codes, doubles, singles };

  std::int16_t decimals = 0;
  Form form = Form::codes;
  bool has_gaps = false;
};

/// The bytes that hold each of some numbers.
[[nodiscard]] inline std::uint8_t bytes_for(std::span<const std::int64_t> numbers) noexcept {
  std::int64_t digits = 0;
  for (const std::int64_t number : numbers) digits |= number ^ (number >> 63);
  return digits >> 7 == 0 ? 1 : digits >> 15 == 0 ? 2 : digits >> 31 == 0 ? 4 : 8;
}

/// Calls `use` with a value of the signed integer type that has so many bytes.
template <std::invocable<std::int8_t> Use>
void with_integer_of(std::uint8_t bytes, Use use) {
  if (bytes == 1) return use(std::int8_t{});
  if (bytes == 2) return use(std::int16_t{});
  bytes == 4 ? use(std::int32_t{}) : use(std::int64_t{});
}

/// Writes the numbers of some rows, in so many bytes each.
template <std::invocable<std::uint32_t> NumberAt>
void write_integers(ByteWriter& out, std::span<const std::uint32_t> rows, std::uint8_t bytes,
                    NumberAt number_at) {
  out.write(bytes);
  const std::size_t start = out.skip(rows.size() * bytes);
  with_integer_of(bytes, [rows, number_at, first = out.bytes.data() + start]<Integer T>(T /*type*/) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const auto number = static_cast<T>(number_at(rows[i]));
      std::memcpy(first + i * sizeof number, &number, sizeof number);
    }
  });
}

/// A signed and an unsigned word may stand for each other.
template <Integer Word64>
void read_integers(ByteReader& reader, std::size_t count, std::vector<Word64>& numbers) {
  numbers.resize(count);
  with_integer_of(reader.read<std::uint8_t>(), [&reader, count, out = numbers.data()]<Integer T>(T number) {
    const std::byte* const first = reader.take(count * sizeof number).data();
    for (std::size_t i = 0; i < count; ++i) {
      std::memcpy(&number, first + i * sizeof number, sizeof number);
      out[i] = static_cast<Word64>(std::int64_t{number});
    }
  });
}

}  // namespace bsi::detail::tabular
