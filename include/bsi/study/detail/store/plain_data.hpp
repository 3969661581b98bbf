// Bytes that travel only between the processes of one job. They have no version, and are never stored.
#pragma once

#include <concepts>
#include <cstdint>
#include <cstring>
#include <ranges>
#include <string>
#include <type_traits>

#include "bsi/io/detail/bytes.hpp"

namespace bsi::detail::tabular {

template <class T>
concept PlainData = std::is_trivially_copyable_v<T> || std::same_as<T, std::string>;

template <PlainData T>
void write_plain(ByteWriter& out, const T& item) {
  if constexpr (std::same_as<T, std::string>) {
    out.write_item(item);
  } else {
    out.write(&item, sizeof item);
  }
}

template <PlainData T>
void read_plain(ByteReader& reader, T& item) {
  if constexpr (std::same_as<T, std::string>) {
    item = reader.read_item<std::string>();
  } else {
    std::memcpy(&item, reader.take(sizeof item).data(), sizeof item);
  }
}

/// A vector or a set.
template <class T>
concept PlainList = std::ranges::sized_range<T> && PlainData<std::ranges::range_value_t<T>>;

template <PlainList List>
void write_list(ByteWriter& out, const List& list) {
  out.write_varint(list.size());
  for (const auto& item : list) write_plain(out, item);
}

template <PlainList List>
void read_list(ByteReader& reader, List& list) {
  for (std::uint64_t left = reader.read_varint(); left > 0; --left) {
    std::ranges::range_value_t<List> item{};
    read_plain(reader, item);
    list.insert(list.end(), std::move(item));
  }
}

}  // namespace bsi::detail::tabular
