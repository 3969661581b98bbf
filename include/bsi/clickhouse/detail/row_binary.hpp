// The cells of ClickHouse's RowBinary format: little-endian, with nothing between them.
#pragma once

#include <chrono>
#include <concepts>
#include <cstdint>
#include <istream>
#include <limits>
#include <string>
#include <vector>

#include "bsi/clickhouse/detail/state.hpp"
#include "bsi/detail/base/dates.hpp"
#include "bsi/vector.hpp"

namespace bsi::detail {

/// Reads a stream no further than it is asked to. What it returns lasts until the next call.
class StreamSource final : public ByteSource {
 public:
  explicit StreamSource(std::istream& stream) noexcept : stream_(stream) {}

  [[nodiscard]] std::span<const std::byte> fetch(std::uint64_t /*offset*/, std::uint64_t count) override {
    // A length is believed only as far as the bytes that have come, so a false one allocates little.
    for (buffer_.clear(); stream_.good() && buffer_.size() < count;) {
      const std::size_t filled = buffer_.size();
      buffer_.resize(std::min<std::uint64_t>(count, 2 * filled + 65536));
      stream_.read(reinterpret_cast<char*>(buffer_.data() + filled),
                   static_cast<std::streamsize>(buffer_.size() - filled));
      buffer_.resize(filled + static_cast<std::size_t>(stream_.gcount()));
    }
    if (stream_.bad()) throw IoError("bsi: the stream could not be read");
    return buffer_;
  }

 private:
  std::istream& stream_;
  std::vector<std::byte> buffer_;
};

struct Date32 {
  std::chrono::sys_days day;

  friend bool operator==(Date32, Date32) = default;
};

template <class T>
concept StateVector = AnyVector<T> && T::space_type::keeps_order;

template <class T>
concept Cell = StateVector<T> ||(Integer<T> && !std::same_as<T, bool>) || Date<T> ||
               std::same_as<T, Date32> || std::same_as<T, std::chrono::sys_seconds>;

template <Number T>
[[nodiscard]] std::string sql_type() {
  return concatenate({Floating<T>           ? "Float"
                      : std::is_signed_v<T> ? "Int"
                                            : "UInt",
                      number_text(8 * sizeof(T))});
}

template <StateVector V, class Space = typename V::space_type>
inline constexpr StateKeys state_keys{sizeof(typename V::key_type), Space::flip, Space::first_position,
                                      Space::last_position};

template <Integer Stored>
void write_time(ByteWriter& out, std::int64_t since_1970, const char* column, std::int64_t first = 0,
                std::int64_t last = std::numeric_limits<Stored>::max()) {
  if (since_1970 < first || since_1970 > last) {
    throw ValueError(concatenate({"bsi: a time of ", number_text(since_1970),
                                  " since 1970 is outside the range of ClickHouse's ", column}));
  }
  out.write(static_cast<Stored>(since_1970));
}

template <Cell T>
void write_cell(ByteWriter& out, const T& cell) {
  if constexpr (StateVector<T>) {
    write_state(out, slices_of(cell), T::layout, state_keys<T>);
  } else if constexpr (Integer<T>) {
    out.write(cell);
  } else if constexpr (Date<T>) {
    write_time<std::uint16_t>(out, checked_day(cell).time_since_epoch().count(),
                              "Date, 1970 to 2149 in days");
  } else if constexpr (std::same_as<T, Date32>) {
    write_time<std::int32_t>(out, cell.day.time_since_epoch().count(), "Date32, 1900 to 2299 in days", -25567,
                             120529);
  } else {
    write_time<std::uint32_t>(out, cell.time_since_epoch().count(), "DateTime, 1970 to 2106 in seconds");
  }
}

template <Cell T>
[[nodiscard]] T read_cell(ByteReader& reader) {
  if constexpr (StateVector<T>) {
    return Access::make<T>({}, read_state(reader, T::layout, state_keys<T>));
  } else if constexpr (Integer<T>) {
    return reader.read<T>();
  } else if constexpr (Date<T>) {
    return std::chrono::sys_days(std::chrono::days(reader.read<std::uint16_t>()));
  } else if constexpr (std::same_as<T, Date32>) {
    return {std::chrono::sys_days(std::chrono::days(reader.read<std::int32_t>()))};
  } else {
    return T(std::chrono::seconds(reader.read<std::uint32_t>()));
  }
}

}  // namespace bsi::detail
