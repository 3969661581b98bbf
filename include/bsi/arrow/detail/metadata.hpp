// Reads the metadata of an Arrow field, which is where an extension type is named.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "bsi/arrow/c_interface.hpp"

namespace bsi::detail {

/// The value that a field's metadata has for a key, or an empty text. The metadata is a count of pairs, and
/// then each key and each value after its length. The count and the lengths have 32 bits.
[[nodiscard]] inline std::string_view metadata_value(const ArrowSchema& schema,
                                                     std::string_view key) noexcept {
  const char* next = schema.metadata;
  if (next == nullptr) return {};
  const auto take_number = [&next] {
    std::int32_t number = 0;
    std::memcpy(&number, next, sizeof number);
    next += sizeof number;
    return static_cast<std::size_t>(number > 0 ? number : 0);
  };
  const auto take_text = [&] {
    const std::size_t size = take_number();
    next += size;
    return std::string_view(next - size, size);
  };
  for (std::size_t pairs = take_number(); pairs > 0; --pairs) {
    const bool is_wanted = take_text() == key;
    const std::string_view value = take_text();
    if (is_wanted) return value;
  }
  return {};
}

/// The name of a field's extension type, or an empty text if it has a plain type.
[[nodiscard]] inline std::string_view extension_name(const ArrowSchema& schema) noexcept {
  return metadata_value(schema, "ARROW:extension:name");
}

/// A parameter of an extension type that keeps its parameters as a flat JSON object of strings, as pandas'
/// types do. The parameter "freq" of `{"freq": "M"}` is `M`. One that is missing is an empty text.
[[nodiscard]] inline std::string_view extension_parameter(const ArrowSchema& schema,
                                                          std::string_view name) noexcept {
  std::string_view json = metadata_value(schema, "ARROW:extension:metadata");
  const auto take_string = [&json] {
    const std::size_t open = json.find('"');
    const std::size_t close = open < json.size() ? json.find('"', open + 1) : open;
    const std::string_view inside = close < json.size() ? json.substr(open + 1, close - open - 1) : "";
    json.remove_prefix(close < json.size() ? close + 1 : json.size());
    return inside;
  };
  while (!json.empty()) {
    const bool is_wanted = take_string() == name;
    const std::string_view value = take_string();
    if (is_wanted) return value;
  }
  return {};
}

}  // namespace bsi::detail
