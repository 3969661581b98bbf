// The one spelling of a typed cell, which is what a label or a condition on text sees of it.
#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>

#include "bsi/arrow/detail/tile.hpp"
#include "bsi/table/detail/date.hpp"

namespace bsi::detail::tabular {

/// The quotient rounded down, for a positive divisor.
[[nodiscard]] constexpr std::int64_t floor_divided(std::int64_t number, std::int64_t divisor) noexcept {
  return number / divisor - (number % divisor < 0 ? 1 : 0);
}

/// The shortest text that reads back as the number, with no exponent if it is whole.
template <Floating T>
[[nodiscard]] std::string real_text(T number) {
  if (!is_finite(number) || number != std::trunc(number) || std::abs(number) >= 1e20)
    return number_text(number);
  std::array<char, 24> text{};
  return {text.data(),
          std::to_chars(text.data(), text.data() + text.size(), number + 0, std::chars_format::fixed).ptr};
}

/// As `2024-03-01 18:30:00`, with any fraction of a second. Midnight is its date alone.
[[nodiscard]] inline std::string time_text(std::int64_t ticks, std::int64_t ticks_in_day) {
  const std::int64_t day = floor_divided(ticks, ticks_in_day);
  // Past these, std::chrono has no year.
  if (std::abs(day) > 10'000'000) return day_text(day, true);
  std::string text = day_text(day, false);
  const auto rest = static_cast<std::int64_t>(Int128{ticks} - Int128{day} * ticks_in_day);
  if (rest == 0) return text;
  const std::int64_t in_second = ticks_in_day / seconds_in_day;
  const std::int64_t seconds = rest / in_second;
  for (char mark = ' '; const std::int64_t part : {seconds / 3600, seconds / 60 % 60, seconds % 60})
    text += std::exchange(mark, ':') + std::to_string(100 + part).substr(1);
  return rest % in_second == 0 ? text : text + '.' + std::to_string(in_second + rest % in_second).substr(1);
}

/// Of a row that is not null.
[[nodiscard]] inline std::string cell_text(const Tile& tile, std::size_t i) {
  const Field& field = tile.field();
  switch (field.type) {
    case Field::Type::boolean:
      return tile.words()[i] != 0 ? "true" : "false";
    case Field::Type::floating:
      return field.bytes == 8 ? real_text(tile.real(i)) : real_text(static_cast<float>(tile.real(i)));
    case Field::Type::date:
      return time_text(static_cast<std::int64_t>(tile.words()[i]), 1);
    case Field::Type::timestamp:
      return time_text(static_cast<std::int64_t>(tile.words()[i]), field.ticks_in_day);
    default:
      return tile.value_text(i);
  }
}

}  // namespace bsi::detail::tabular
