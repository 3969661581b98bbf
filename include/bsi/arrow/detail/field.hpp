// What an Arrow schema says of one column.
#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "bsi/arrow/c_interface.hpp"
#include "bsi/detail/base/numbers.hpp"
#include "bsi/error.hpp"

namespace bsi::detail {

struct Field {
  enum class Type : std::uint8_t {
    null,
    boolean,
    integer,
    floating,
    decimal,
    date,
    timestamp,
    text,
    text_view
  };

  Type type = Type::null;
  /// Of a value, or of a text's offset.
  std::uint32_t bytes = 0;
  bool is_signed = true;
  /// A decimal is its integer over ten to this.
  std::int32_t scale = 0;
  /// The most digits that it has.
  std::int32_t precision = 0;
  /// Of a date or a timestamp.
  std::int64_t ticks_in_day = 0;
  bool has_zone = false;
  /// Of a dictionary's indexes, or 0.
  std::uint32_t index_bytes = 0;
  bool has_signed_indexes = false;
  /// For messages, such as `column "price"`.
  std::string title{};

  [[nodiscard]] bool is_text() const noexcept { return type == Type::text || type == Type::text_view; }

  [[nodiscard]] std::string about(std::string_view remark) const {
    return concatenate({"bsi: ", title, " ", remark});
  }

  [[noreturn]] void refuse(std::string_view wanted) const {
    constexpr std::array names{"nulls",      "booleans", "integers", "floating numbers", "decimals", "dates",
                               "timestamps", "text",     "text"};
    throw ValueError(
        about(concatenate({"holds ", names[static_cast<std::size_t>(type)], ", where ", wanted})));
  }
};

/// The types that no reader takes, by the start of their formats.
[[nodiscard]] inline std::string_view other_type_name(std::string_view format) noexcept {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 15> names{{{"z", "binary"},
                                                                                 {"Z", "binary"},
                                                                                 {"vz", "binary"},
                                                                                 {"w:", "fixed-size binary"},
                                                                                 {"tt", "time of day"},
                                                                                 {"tD", "duration"},
                                                                                 {"ti", "interval"},
                                                                                 {"+l", "list"},
                                                                                 {"+L", "list"},
                                                                                 {"+v", "list"},
                                                                                 {"+w", "list"},
                                                                                 {"+s", "struct"},
                                                                                 {"+m", "map"},
                                                                                 {"+u", "union"},
                                                                                 {"+r", "run-end encoded"}}};
  for (const auto& [start, name] : names) {
    if (format.starts_with(start)) return name;
  }
  return "unknown";
}

/// From "precision,scale" and perhaps ",bits".
[[nodiscard]] inline bool read_decimal_format(std::string_view format, Field& field) noexcept {
  std::array<std::int32_t, 3> numbers{0, 0, 128};
  const char* next = format.data();
  const char* const end = next + format.size();
  for (std::size_t i = 0; i < 3 && (i < 2 || next != end); ++i) {
    if (i > 0 && (next == end || *next++ != ',')) return false;
    const auto [past, error] = std::from_chars(next, end, numbers[i]);
    if (error != std::errc{}) return false;
    next = past;
  }
  field = {.type = Field::Type::decimal,
           .bytes = static_cast<std::uint32_t>(numbers[2] / 8),
           .scale = numbers[1],
           .precision = numbers[0]};
  return next == end && numbers[1] >= -most_decimals && numbers[1] <= most_decimals &&
         (numbers[2] == 32 || numbers[2] == 64 || numbers[2] == 128 || numbers[2] == 256);
}

[[nodiscard]] inline bool read_format(std::string_view format, Field& field) noexcept {
  using Type = Field::Type;
  constexpr std::size_t none = std::string_view::npos;
  const auto place_in = [](std::string_view letters, std::string_view letter) {
    return letter.size() == 1 ? letters.find(letter[0]) : none;
  };
  constexpr std::array<std::int64_t, 4> ticks_in_day{86'400, 86'400'000, 86'400'000'000, 86'400'000'000'000};
  if (const std::size_t integer = place_in("cCsSiIlL", format); integer != none) {
    field = {Type::integer, 1U << (integer / 2), integer % 2 == 0};
  } else if (const std::size_t floating = place_in("efg", format); floating != none) {
    field = {Type::floating, 2U << floating};
  } else if (format == "n" || format == "b") {
    field = {format == "n" ? Type::null : Type::boolean};
  } else if (format == "u" || format == "U" || format == "vu") {
    field = {format == "vu" ? Type::text_view : Type::text, format == "U" ? 8U : 4U};
  } else if (format == "tdD" || format == "tdm") {
    field = {.type = Type::date,
             .bytes = format == "tdD" ? 4U : 8U,
             .ticks_in_day = format == "tdD" ? 1 : ticks_in_day[1]};
  } else if (format.starts_with("ts") && place_in("smun", format.substr(2, 1)) != none) {
    field = {.type = Type::timestamp,
             .bytes = 8,
             .ticks_in_day = ticks_in_day[place_in("smun", format.substr(2, 1))],
             .has_zone = format.size() > 4};
  } else {
    return format.starts_with("d:") && read_decimal_format(format.substr(2), field);
  }
  return true;
}

/// Throws a ValueError that names a type which no reader takes.
[[nodiscard]] inline Field field_of(const ArrowSchema& schema, std::string title) {
  const ArrowSchema& values = schema.dictionary != nullptr ? *schema.dictionary : schema;
  Field field;
  Field indexes;
  if (!read_format(values.format, field) || values.dictionary != nullptr ||
      (schema.dictionary != nullptr &&
       !(read_format(schema.format, indexes) && indexes.type == Field::Type::integer))) {
    throw ValueError(
        concatenate({"bsi: ", title, " has the unsupported Arrow type ",
                     values.dictionary != nullptr ? "nested dictionary" : other_type_name(values.format),
                     " (format \"", values.format, "\")"}));
  }
  field.index_bytes = indexes.bytes;
  field.has_signed_indexes = indexes.is_signed;
  field.title = std::move(title);
  return field;
}

}  // namespace bsi::detail
