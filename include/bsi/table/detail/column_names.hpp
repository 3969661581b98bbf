// Matches the column names that a user types with those that a table has.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

/// Lower case for the Latin-1, Latin Extended-A, basic Greek and Cyrillic letters.
[[nodiscard]] constexpr std::uint32_t lower_case(std::uint32_t point) noexcept {
  const auto within = [point](std::uint32_t first, std::uint32_t last) {
    return point >= first && point <= last;
  };
  if (within(U'A', U'Z') || (within(U'À', U'Þ') && point != U'×') || within(U'Α', U'Ω') ||
      within(U'А', U'Я')) {
    return point + 0x20U;
  }
  if (within(U'Ѐ', U'Џ')) {
    return point + 0x50U;
  }
  // In Latin Extended-A each capital comes just before its small letter.
  if (within(U'Ā', U'ķ') || within(U'Ŋ', U'ŷ')) {
    return point | 1U;
  }
  if (within(U'Ĺ', U'ň') || within(U'Ź', U'ž')) {
    return point + (point & 1U);
  }
  return point == U'ς' ? U'σ' : point;
}

/// A name without its case, spaces and underscores, so that "User ID" equals "user_id".
[[nodiscard]] inline std::string folded_name(std::string_view name) {
  std::string folded;
  for (std::size_t index = 0; index < name.size(); ++index) {
    std::uint32_t point = byte_of(name[index]);
    if ((point & 0xE0U) == 0xC0U && index + 1 < name.size()) {
      point = ((point & 0x1FU) << 6U) | (byte_of(name[++index]) & 0x3FU);
    } else if (point >= 0x80U) {
      folded += name[index];  // Longer characters have no case that `lower_case` knows.
      continue;
    }
    if (point > U' ' && point != U'_' && point != U'\u00A0') {
      append_utf8(folded, lower_case(point));
    }
  }
  return folded;
}

/// How a user names a column by its place, counted from 1.
[[nodiscard]] inline std::string position_name(std::size_t index) { return '#' + std::to_string(index + 1); }

/// The places of the columns that match a name best: exactly, else as `folded_name`, else by position.
[[nodiscard]] inline std::vector<std::size_t> matching_names(std::span<const std::string> names,
                                                             std::string_view name) {
  std::vector<std::size_t> places;
  const auto collect = [&](const auto& matches) {
    for (std::size_t index = 0; index < names.size(); ++index) {
      if (matches(index)) places.push_back(index);
    }
    return !places.empty();
  };
  const std::string folded = folded_name(name);
  static_cast<void>(collect([&](std::size_t index) { return names[index] == name; }) ||
                    collect([&](std::size_t index) { return names[index] == trimmed(name); }) ||
                    collect([&](std::size_t index) { return folded_name(names[index]) == folded; }) ||
                    collect([&](std::size_t index) { return position_name(index) == name; }));
  return places;
}

/// The one name that matches a user's, or else the user's own. A place such as "#2" is not followed.
[[nodiscard]] inline std::string name_among(std::span<const std::string> names, std::string_view name) {
  const std::vector<std::size_t> places = matching_names(names, name);
  return places.size() == 1 && !name.starts_with('#') ? names[places[0]] : std::string(name);
}

/// The first names in quotes, for a message.
[[nodiscard]] inline std::string list_names(std::span<const std::string> names) {
  constexpr std::size_t most_listed = 100;  // About a screenful.
  std::string text;
  for (std::size_t index = 0; index < names.size() && index < most_listed; ++index) {
    text += index == 0 ? "" : ", ";
    text += names[index].empty() ? position_name(index) : in_quotes(names[index]);
  }
  return names.size() > most_listed ? text + " and " + std::to_string(names.size() - most_listed) + " more"
                                    : text;
}

}  // namespace bsi::detail::tabular
