// The kinds of number that the library takes and computes with.
#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

#include "bsi/detail/base/utf8.hpp"

namespace bsi::detail {

__extension__ using Int128 = __int128;
__extension__ using Uint128 = unsigned __int128;

template <class T>
concept Integer = std::integral<T> && sizeof(T) <= sizeof(std::uint64_t);

template <class T>
concept Floating = std::same_as<T, float> || std::same_as<T, double> || std::same_as<T, long double>;

template <class T>
concept Number = Integer<T> || Floating<T>;

/// The shortest text that reads back as the number. Unlike a stream, it ignores the locale.
template <Number T>
[[nodiscard]] std::string number_text(T number) {
  std::array<char, 48> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), +number).ptr};
}

/// Joins the parts of a message, with far less code than a chain of `+` would be.
[[nodiscard, gnu::cold]] inline std::string concatenate(std::initializer_list<std::string_view> parts) {
  std::string text;
  for (const std::string_view part : parts) text.append(part);
  return text;
}

/// A key as a message shows it.
template <Integer T>
[[nodiscard]] std::string key_text(T key) {
  return number_text(key);
}
/// Text is put in quotes. A zero byte, which would end the message, and bytes that are not UTF-8 are shown in
/// hexadecimal, as in "\xff".
[[nodiscard, gnu::cold]] inline std::string key_text(std::string_view key) {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string shown = "\"";
  while (!key.empty()) {
    const auto byte = static_cast<std::uint8_t>(key[0]);
    const std::size_t length = byte == 0 ? 0 : utf8_length(key);
    length > 0 ? shown.append(key.substr(0, length))
               : shown.append({'\\', 'x', digits[byte / 16U], digits[byte % 16U]});
    key.remove_prefix(length > 0 ? length : 1);
  }
  return shown + '"';
}

/// The most decimal places, either way, that a value may stand for: more than the exponent of any double.
inline constexpr std::int32_t most_decimals = 400;

/// A mask of the lowest `count` bits, for a count from 0 to 64.
[[nodiscard]] constexpr std::uint64_t low_bits(std::uint64_t count) noexcept {
  return count >= 64 ? ~std::uint64_t{0} : (std::uint64_t{1} << count) - 1;
}

/// Rounds up to a multiple of `step`.
[[nodiscard]] constexpr std::size_t round_up(std::size_t value, std::size_t step) noexcept {
  return (value + step - 1) / step * step;
}

}  // namespace bsi::detail
