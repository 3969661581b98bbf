// Tells text from other bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace bsi::detail {

[[nodiscard]] inline bool is_ascii(std::string_view bytes) noexcept {
  std::uint64_t bits = 0;
  std::size_t i = 0;
  for (std::uint64_t word = 0; i + sizeof word <= bytes.size(); i += sizeof word) {
    std::memcpy(&word, bytes.data() + i, sizeof word);
    bits |= word;
  }
  for (; i < bytes.size(); ++i) bits |= static_cast<std::uint8_t>(bytes[i]);
  return (bits & 0x8080808080808080) == 0;
}

/// The length in bytes of the UTF-8 character that `bytes` starts with, or 0 if it starts with none. Overlong
/// forms, surrogates and code points past U+10FFFF are not characters.
[[nodiscard]] constexpr std::size_t utf8_length(std::string_view bytes) noexcept {
  if (bytes.empty()) return 0;
  const auto lead = static_cast<std::uint8_t>(bytes[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || bytes.size() < length) return 0;
  // Four lead bytes narrow the range of the second byte.
  const auto second = static_cast<std::uint8_t>(bytes[1]);
  if ((lead == 0xE0 && second < 0xA0) || (lead == 0xED && second > 0x9F) || (lead == 0xF0 && second < 0x90) ||
      (lead == 0xF4 && second > 0x8F))
    return 0;
  for (std::size_t i = 1; i < length; ++i) {
    if ((static_cast<std::uint8_t>(bytes[i]) & 0xC0) != 0x80) return 0;
  }
  return length;
}

[[nodiscard]] constexpr bool is_utf8(std::string_view bytes) noexcept {
  while (const std::size_t length = utf8_length(bytes)) bytes.remove_prefix(length);
  return bytes.empty();
}

}  // namespace bsi::detail
