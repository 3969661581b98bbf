// What an Arrow schema says of one column.
#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/arrow/c_interface.hpp"
#include "bsi/arrow/detail/metadata.hpp"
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

  /// How the producer holds a column that readers see as text. ArrowColumns rewrites all but `plain` as large
  /// strings. The last four are pandas' periods.
  enum class Storage : std::uint8_t { plain, fixed_binary, uuid, interval, days, months, quarters, years };

  Type type = Type::null;
  /// Of a value, or of a text's offset. It is 0 for booleans that are packed as bits.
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
  /// A timestamp's zone, such as "Asia/Seoul" or "+09:00". It is empty unless `has_zone`.
  std::string zone{};
  /// Whether the texts are any bytes, which need not be UTF-8.
  bool is_binary = false;
  /// Whether the column is a dictionary whose order is the order of its values.
  bool is_ordered = false;
  /// Whether the decimals are a duration's seconds.
  bool is_duration = false;
  Storage storage = Storage::plain;
  /// Unless the storage is plain, the type that the producer holds, or for an interval those of its two ends.
  std::vector<Field> stored{};
  /// The characters that an interval is written between.
  std::array<char, 2> brackets{'(', ']'};

  [[nodiscard]] bool is_text() const noexcept { return type == Type::text || type == Type::text_view; }

  [[nodiscard]] std::string about(std::string_view remark) const {
    return concatenate({"bsi: ", title, " ", remark});
  }

  /// Throws ValueError unless a batch has the buffers and children that this type needs.
  void require_layout(bool holds) const {
    if (!holds) throw ValueError(about("has a batch that does not match its schema"));
  }

  [[noreturn]] void refuse(std::string_view wanted) const {
    constexpr std::array names{"nulls",      "booleans", "integers", "floating numbers", "decimals", "dates",
                               "timestamps", "text",     "text"};
    const char* const name = is_duration                    ? "durations"
                             : is_binary                    ? "binary values"
                             : storage == Storage::plain    ? names[static_cast<std::size_t>(type)]
                             : storage == Storage::uuid     ? "UUIDs, which are read as text"
                             : storage == Storage::interval ? "intervals, which are read as text"
                                                            : "periods, which are read as text";
    throw ValueError(about(concatenate({"holds ", name, ", where ", wanted})));
  }
};

/// Whether an array has `count` buffers, of which the second holds its values or their offsets.
[[nodiscard]] inline bool has_buffers(const ArrowArray& array, std::int64_t count) noexcept {
  return array.offset >= 0 && array.n_buffers >= count && (array.length == 0 || array.buffers[1] != nullptr);
}

/// The types that no reader takes, by the start of their formats.
[[nodiscard]] inline std::string_view other_type_name(std::string_view format) noexcept {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> names{{{"tt", "time of day"},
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

/// The field of a column that ArrowColumns rewrites as large strings.
[[nodiscard]] inline Field respelled_field(Field::Storage storage, std::vector<Field> stored) {
  return {.type = Field::Type::text,
          .bytes = 8,
          .is_binary = storage == Field::Storage::fixed_binary,
          .storage = storage,
          .stored = std::move(stored)};
}

/// From the width in bytes.
[[nodiscard]] inline bool read_fixed_binary_format(std::string_view format, Field& field) {
  std::uint32_t width = 0;
  const auto [past, error] = std::from_chars(format.data(), format.data() + format.size(), width);
  field = respelled_field(Field::Storage::fixed_binary, {Field{.bytes = width}});
  return error == std::errc{} && past == format.data() + format.size();
}

[[nodiscard]] inline bool read_format(std::string_view format, Field& field) {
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
  } else if (format == "z" || format == "Z" || format == "vz") {
    field = {.type = format == "vz" ? Type::text_view : Type::text,
             .bytes = format == "Z" ? 8U : 4U,
             .is_binary = true};
  } else if (format == "_pli128" || format == "_plu128") {
    // These are Polars' own formats for its Int128 and UInt128.
    field = {.type = Type::decimal, .bytes = 16, .is_signed = format == "_pli128", .precision = 39};
  } else if (format.starts_with("tD") && place_in("smun", format.substr(2)) != none) {
    field = {.type = Type::decimal,
             .bytes = 8,
             .scale = 3 * static_cast<std::int32_t>(place_in("smun", format.substr(2))),
             .precision = 19,
             .is_duration = true};
  } else if (format.starts_with("w:")) {
    return read_fixed_binary_format(format.substr(2), field);
  } else if (format == "tdD" || format == "tdm") {
    field = {.type = Type::date,
             .bytes = format == "tdD" ? 4U : 8U,
             .ticks_in_day = format == "tdD" ? 1 : ticks_in_day[1]};
  } else if (format.starts_with("ts") && place_in("smun", format.substr(2, 1)) != none) {
    field = {.type = Type::timestamp,
             .bytes = 8,
             .ticks_in_day = ticks_in_day[place_in("smun", format.substr(2, 1))],
             .has_zone = format.size() > 4,
             .zone = std::string(format.size() > 4 ? format.substr(4) : "")};
  } else {
    return format.starts_with("d:") && read_decimal_format(format.substr(2), field);
  }
  return true;
}

/// pandas writes a frequency as a multiple, a unit and the month that ends a year, as in "2M" or "Q-DEC".
/// Only the unit decides how a period is printed. Older versions write "A" for years.
[[nodiscard]] inline Field period_field(std::string_view frequency, const std::string& title) {
  using Storage = Field::Storage;
  std::string_view unit = frequency.substr(0, frequency.find('-'));
  while (!unit.empty() && unit[0] >= '0' && unit[0] <= '9') unit.remove_prefix(1);
  const Storage storage = unit == "D"                  ? Storage::days
                          : unit == "M"                ? Storage::months
                          : unit == "Q"                ? Storage::quarters
                          : unit == "Y" || unit == "A" ? Storage::years
                                                       : Storage::plain;
  if (storage == Storage::plain) {
    throw ValueError(concatenate(
        {"bsi: ", title, " has the Arrow extension type \"pandas.period\" with the frequency ",
         key_text(frequency),
         ". Only days, months, quarters and years are read; convert it to text or to timestamps"}));
  }
  return respelled_field(storage, {Field{Field::Type::integer, 8}});
}

[[nodiscard]] inline bool read_interval(const ArrowSchema& values, std::string_view closed, Field& field) {
  if (std::string_view(values.format) != "+s" || values.n_children != 2) return false;
  field = respelled_field(Field::Storage::interval, std::vector<Field>(2));
  field.brackets = {closed == "left" || closed == "both" ? '[' : '(',
                    closed == "right" || closed == "both" ? ']' : ')'};
  for (std::size_t side = 0; side < 2; ++side) {
    const ArrowSchema& own = *values.children[side];
    Field& end = field.stored[side];
    if (own.dictionary != nullptr || !read_format(own.format, end) || end.is_text()) return false;
  }
  return true;
}

/// The field of the extension type that `named` names and `values` stores. An unknown type is refused,
/// because its stored numbers may mean anything.
[[nodiscard]] inline Field extension_field(const ArrowSchema& named, const ArrowSchema& values,
                                           const std::string& title) {
  const std::string_view name = extension_name(named);
  const std::string_view format = values.format;
  if (name == "arrow.bool8" && format == "c") return {Field::Type::boolean, 1};
  if (name == "arrow.uuid" && format == "w:16")
    return respelled_field(Field::Storage::uuid, {Field{.bytes = 16}});
  if (name == "pandas.period" && format == "l")
    return period_field(extension_parameter(named, "freq"), title);
  if (Field field;
      name == "pandas.interval" && read_interval(values, extension_parameter(named, "closed"), field))
    return field;
  throw ValueError(concatenate({"bsi: ", title, " has the unsupported Arrow extension type ", key_text(name),
                                " (stored as format \"", format, "\"); cast it to a plain type"}));
}

/// Throws a ValueError that names a type which no reader takes.
[[nodiscard]] inline Field field_of(const ArrowSchema& schema, std::string title) {
  const ArrowSchema& values = schema.dictionary != nullptr ? *schema.dictionary : schema;
  const ArrowSchema& named = extension_name(schema).empty() ? values : schema;
  const bool is_extension = !extension_name(named).empty();
  Field field = is_extension ? extension_field(named, values, title) : Field{};
  Field indexes;
  if ((!is_extension && !read_format(values.format, field)) || values.dictionary != nullptr ||
      (schema.dictionary != nullptr &&
       !(read_format(schema.format, indexes) && indexes.type == Field::Type::integer))) {
    throw ValueError(
        concatenate({"bsi: ", title, " has the unsupported Arrow type ",
                     values.dictionary != nullptr ? "nested dictionary" : other_type_name(values.format),
                     " (format \"", values.format, "\")"}));
  }
  field.is_ordered = schema.dictionary != nullptr && (schema.flags & ARROW_FLAG_DICTIONARY_ORDERED) != 0;
  field.index_bytes = indexes.bytes;
  field.has_signed_indexes = indexes.is_signed;
  field.title = std::move(title);
  return field;
}

}  // namespace bsi::detail
