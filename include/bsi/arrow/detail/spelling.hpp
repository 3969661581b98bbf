// How UUIDs, and pandas' periods and intervals, are written as text. The last two are written as pandas
// prints them.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "bsi/arrow/detail/tile.hpp"

namespace bsi::detail {

/// Writes 16 bytes as 36 lower-case characters, in groups of 8, 4, 4, 4 and 12 digits.
inline void write_uuid(const char* bytes, char* out) noexcept {
  static constexpr auto pairs = [] {
    constexpr std::string_view digits = "0123456789abcdef";
    std::array<std::array<char, 2>, 256> all{};
    for (std::size_t byte = 0; byte < all.size(); ++byte) all[byte] = {digits[byte / 16], digits[byte % 16]};
    return all;
  }();
#pragma GCC unroll 16
  for (std::size_t i = 0; i < 16; ++i, out += 2) {
    if (i == 4 || i == 6 || i == 8 || i == 10) *out++ = '-';
    std::memcpy(out, pairs[static_cast<std::uint8_t>(bytes[i])].data(), 2);
  }
}

/// A number that is not negative, after enough zeros to make `width` digits.
[[nodiscard]] inline std::string zero_padded(std::int64_t number, std::size_t width) {
  const std::string digits = number_text(number);
  return std::string(width - std::min(width, digits.size()), '0') + digits;
}

/// The quotient, rounded toward minus infinity, and the remainder, which is never negative.
[[nodiscard]] constexpr std::pair<std::int64_t, std::int64_t> floor_divide(std::int64_t number,
                                                                           std::int64_t divisor) noexcept {
  const std::int64_t rest = number % divisor;
  return {number / divisor - (rest < 0 ? 1 : 0), rest < 0 ? rest + divisor : rest};
}

/// Days since 1970 as "2024-03-05". It gives nothing for a day outside the years 1 to 9999.
[[nodiscard]] inline std::optional<std::string> iso_day(std::int64_t days) {
  constexpr std::int64_t first_day = -719'162;
  constexpr std::int64_t last_day = 2'932'896;
  if (days < first_day || days > last_day) return std::nullopt;
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(days))};
  return concatenate({zero_padded(static_cast<std::int32_t>(date.year()), 4), "-",
                      zero_padded(static_cast<std::uint32_t>(date.month()), 2), "-",
                      zero_padded(static_cast<std::uint32_t>(date.day()), 2)});
}

/// The period that lies `ordinal` periods after the first of 1970: "2024-03-05", "2024-03", "2024Q1" or
/// "2024". It gives nothing for a period outside the years 1 to 9999.
[[nodiscard]] inline std::optional<std::string> period_text(Field::Storage unit, std::int64_t ordinal) {
  using Storage = Field::Storage;
  if (unit == Storage::days) return iso_day(ordinal);
  const auto [years, part] = floor_divide(ordinal, unit == Storage::months     ? 12
                                                   : unit == Storage::quarters ? 4
                                                                               : 1);
  if (years < 1 - 1970 || years > 9999 - 1970) return std::nullopt;
  const std::string year = zero_padded(1970 + years, 4);
  if (unit == Storage::years) return year;
  return unit == Storage::months ? year + '-' + zero_padded(part + 1, 2) : year + 'Q' + number_text(part + 1);
}

/// A float as Python prints it: "15.0", "0.0001", "1e-05" or "1e+16".
template <Floating T>
[[nodiscard]] std::string python_float_text(T number) {
  const double size = std::abs(static_cast<double>(number));
  const bool is_plain = is_finite(size) && (size == 0 || (size >= 1e-4 && size < 1e16));
  std::array<char, 48> buffer{};
  const std::string text(buffer.data(),
                         std::to_chars(buffer.data(), buffer.data() + buffer.size(), number,
                                       is_plain ? std::chars_format::fixed : std::chars_format::scientific)
                             .ptr);
  return is_plain && text.find('.') == std::string::npos ? text + ".0" : text;
}

/// Ticks since midnight as "07:30:00", with six or nine decimals if the seconds have a fraction.
[[nodiscard]] inline std::string clock_text(std::int64_t ticks, std::int64_t ticks_in_second) {
  const std::int64_t seconds = ticks / ticks_in_second;
  const std::int64_t nanoseconds = ticks % ticks_in_second * (1'000'000'000 / ticks_in_second);
  return concatenate(
      {zero_padded(seconds / 3600, 2), ":", zero_padded(seconds / 60 % 60, 2), ":",
       zero_padded(seconds % 60, 2), nanoseconds != 0 ? "." : "",
       nanoseconds != 0 ? zero_padded(nanoseconds, 9).substr(0, nanoseconds % 1000 == 0 ? 6 : 9) : ""});
}

/// One end of an interval, from a valid row. A time with a zone is written in UTC. It gives nothing for a
/// time outside the years 1 to 9999.
[[nodiscard]] inline std::optional<std::string> interval_end_text(const Tile& ends, std::size_t i) {
  const Field& field = ends.field();
  if (field.type == Field::Type::floating)
    return field.bytes == 8 ? python_float_text(ends.real(i))
                            : python_float_text(static_cast<float>(ends.real(i)));
  if (field.type != Field::Type::timestamp && !field.is_duration) return ends.value_text(i);
  const std::int64_t in_second =
      field.is_duration ? static_cast<std::int64_t>(power_of_ten(field.scale)) : field.ticks_in_day / 86'400;
  const auto [days, ticks] = floor_divide(static_cast<std::int64_t>(ends.words()[i]), 86'400 * in_second);
  const std::string clock = clock_text(ticks, in_second);
  if (field.is_duration) return concatenate({number_text(days), days < 0 ? " days +" : " days ", clock});
  const std::optional<std::string> day = iso_day(days);
  if (!day) return std::nullopt;
  return concatenate({*day, " ", clock, field.has_zone ? "+00:00" : ""});
}

}  // namespace bsi::detail
