// Small operations on UTF-8 text. None depends on the locale.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace bsi::detail::tabular {

inline constexpr std::string_view no_break_space = "\xC2\xA0";

[[nodiscard]] constexpr std::uint8_t byte_of(char character) noexcept {
  return static_cast<std::uint8_t>(character);
}

[[nodiscard]] constexpr bool is_digit(char character) noexcept {
  return character >= '0' && character <= '9';
}

[[nodiscard]] constexpr bool is_letter(char character) noexcept {
  return (character >= 'a' && character <= 'z') || (character >= 'A' && character <= 'Z');
}

/// Drops `prefix` if the text starts with it, and returns whether it did.
constexpr bool take_prefix(std::string_view& text, std::string_view prefix) noexcept {
  const bool found = text.starts_with(prefix);
  text.remove_prefix(found ? prefix.size() : 0);
  return found;
}

/// Drops and returns the first characters, for as long as they pass a test.
template <std::predicate<char> Test>
[[nodiscard]] constexpr std::string_view take_while(std::string_view& text, Test test) noexcept {
  std::size_t length = 0;
  while (length < text.size() && test(text[length])) ++length;
  const std::string_view taken = text.substr(0, length);
  text.remove_prefix(length);
  return taken;
}

/// Whether a byte is the second or a later one of a UTF-8 character.
[[nodiscard]] constexpr bool is_continuation(char character) noexcept {
  return (byte_of(character) & 0xC0U) == 0x80U;
}

/// Drops spaces, no-break spaces and control characters (fixed-width exports pad with NULs) from
/// both ends.
[[nodiscard]] constexpr std::string_view trimmed(std::string_view text) noexcept {
  while (!text.empty()) {
    if (byte_of(text.front()) <= ' ') {
      text.remove_prefix(1);
    } else if (byte_of(text.back()) <= ' ') {
      text.remove_suffix(1);
    } else if (text.front() == no_break_space.front() && text.starts_with(no_break_space)) {
      text.remove_prefix(no_break_space.size());
    } else if (text.back() == no_break_space.back() && text.ends_with(no_break_space)) {
      text.remove_suffix(no_break_space.size());
    } else {
      break;
    }
  }
  return text;
}

/// Compares with a word given in lower-case ASCII.
[[nodiscard]] constexpr bool is_word(std::string_view text, std::string_view word) noexcept {
  if (text.size() != word.size()) {
    return false;
  }
  for (std::size_t index = 0; index < text.size(); ++index) {
    const bool capital = text[index] >= 'A' && text[index] <= 'Z';
    if (text[index] + (capital ? 'a' - 'A' : 0) != word[index]) {
      return false;
    }
  }
  return true;
}

[[nodiscard]] inline bool is_any_word(std::string_view text,
                                      std::span<const std::string_view> words) noexcept {
  return std::any_of(words.begin(), words.end(),
                     [text](std::string_view word) { return is_word(text, word); });
}

[[nodiscard]] inline bool has_non_ascii(std::string_view text) noexcept {
  std::uint8_t bits = 0;
  for (const char character : text) bits |= byte_of(character);
  return bits >= 0x80U;
}

/// The text with a space for each no-break space of any width, since no reader can tell them apart.
[[nodiscard]] inline std::string with_plain_spaces(std::string_view text) {
  if (!has_non_ascii(text)) return std::string(text);
  std::string plain;
  while (!text.empty()) {
    if (take_prefix(text, no_break_space) || take_prefix(text, "\u202F") || take_prefix(text, "\u2007")) {
      plain += ' ';
    } else {
      plain += text.front();
      text.remove_prefix(1);
    }
  }
  return plain;
}

/// Appends a code point below U+10000 as UTF-8.
inline void append_utf8(std::string& text, std::uint32_t point) {
  if (point < 0x80U) {
    text += static_cast<char>(point);
    return;
  }
  if (point < 0x800U) {
    text += static_cast<char>(0xC0U | (point >> 6U));
  } else {
    text += static_cast<char>(0xE0U | (point >> 12U));
    text += static_cast<char>(0x80U | ((point >> 6U) & 0x3FU));
  }
  text += static_cast<char>(0x80U | (point & 0x3FU));
}

/// A user's text as a message shows it: quoted, cut short, and with no control character that a
/// terminal would obey.
[[nodiscard]] inline std::string in_quotes(std::string_view text) {
  constexpr std::size_t longest = 60;  // Leaves room for the cause on a terminal's line.
  std::string shown = "\"";
  for (const char character : text) {
    if (shown.size() > longest && !is_continuation(character)) {
      shown += "...";
      break;
    }
    shown += byte_of(character) < ' ' ? '?' : character;
  }
  return shown + '"';
}

/// A user's text in full, with no control character that a terminal would obey.
[[nodiscard]] inline std::string printable(std::string_view text) {
  std::string shown(text);
  for (char& character : shown) character = byte_of(character) < ' ' ? '?' : character;
  return shown;
}

/// "1 row", "2 rows".
[[nodiscard]] inline std::string counted(std::uint64_t count, std::string_view noun) {
  return std::to_string(count) + ' ' + std::string(noun) + (count == 1 ? "" : "s");
}

}  // namespace bsi::detail::tabular
