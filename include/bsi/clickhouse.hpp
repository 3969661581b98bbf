// ClickHouse's NumericIndexedVector: its states, and RowBinary streams of them.
#pragma once

#include <cstddef>
#include <istream>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "bsi/bsi.hpp"
#include "bsi/clickhouse/detail/row_binary.hpp"

namespace bsi::clickhouse {

/// The bytes of a groupNumericIndexedVectorState. Throws FormatError for more than 24 fraction bits.
template <detail::StateVector V>
[[nodiscard]] std::vector<std::byte> to_state(const V& vector) {
  detail::ByteWriter out;
  detail::write_cell(out, vector);
  return std::move(out.bytes);
}

/// A state does not record its key and value types, so V must have those of its column. A state of another
/// layout is converted. Throws FormatError if that would change a value, or if the bytes are no state.
template <detail::StateVector V>
[[nodiscard]] V from_state(std::span<const std::byte> bytes) {
  detail::ByteReader reader(bytes);
  V vector = detail::read_cell<V>(reader);
  reader.require_end();
  return vector;
}

/// The SQL type of a column of V's states.
template <detail::StateVector V>
[[nodiscard]] std::string type_name() {
  const bool is_default = V::int_bits == detail::default_int_bits<ValueOf<V>> &&
                          V::frac_bits == detail::default_frac_bits<ValueOf<V>>;
  const std::string layout = detail::concatenate(
      {"('BSI', ", detail::number_text(V::int_bits), ", ", detail::number_text(V::frac_bits), ")"});
  return detail::concatenate({"AggregateFunction(groupNumericIndexedVector", is_default ? "" : layout, ", ",
                              detail::sql_type<typename V::key_type>(), ", ", detail::sql_type<ValueOf<V>>(),
                              ")"});
}

/// A day in a Date32 column. A plain std::chrono::sys_days or year_month_day is one in a Date column, and
/// std::chrono::sys_seconds a DateTime.
using Date32 = detail::Date32;

/// Writes one row of RowBinary. Each cell is an integer of its column's type, a date or a vector. Throws
/// ValueError, having written nothing, for a date that its column cannot hold, and IoError if the stream
/// fails.
template <detail::Cell... Cells>
void write_row(std::ostream& stream, const Cells&... cells) {
  detail::ByteWriter out;
  (detail::write_cell(out, cells), ...);
  if (!stream.write(reinterpret_cast<const char*>(out.bytes.data()),
                    static_cast<std::streamsize>(out.bytes.size()))) {
    throw IoError("bsi: the stream could not be written");
  }
}

/// Writes a row of (leading cells, UInt16 bucket, state) for each bucket of a BucketedVector that is not
/// empty.
template <AnyVector V, detail::Cell... Cells>
requires detail::StateVector<typename V::bucket_type>
void write_buckets(std::ostream& stream, const V& vector, const Cells&... leading) {
  std::uint16_t index = 0;
  for (const auto& bucket : vector.buckets()) {
    if (!bucket.empty()) write_row(stream, leading..., index, bucket);
    ++index;
  }
}

/// Reads one row of RowBinary, or nothing at the end of the stream. Throws FormatError if it ends within a
/// row.
template <detail::Cell... Cells>
[[nodiscard]] std::optional<std::tuple<Cells...>> read_row(std::istream& stream) {
  if (stream.peek() == std::istream::traits_type::eof()) {
    if (!stream.eof()) throw IoError("bsi: the stream could not be read");
    return std::nullopt;
  }
  detail::StreamSource source(stream);
  detail::ByteReader reader(source);
  return std::tuple<Cells...>{detail::read_cell<Cells>(reader)...};
}

}  // namespace bsi::clickhouse
