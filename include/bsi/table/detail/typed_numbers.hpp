// Collects an Arrow column of numbers, dates or timestamps.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <utility>

#include "bsi/table/detail/amount.hpp"
#include "bsi/table/detail/cell_options.hpp"
#include "bsi/table/detail/cell_text.hpp"
#include "bsi/table/detail/code_column.hpp"
#include "bsi/table/detail/numbers.hpp"

namespace bsi::detail::tabular {

class TypedNumbers {
 public:
  TypedNumbers(ColumnPlace place, const Field& field, CellOptions options, std::size_t rows)
      : place_(std::move(place)),
        options_(std::move(options)),
        is_floating_(field.type == Field::Type::floating),
        own_scale_(std::max(field.scale, 0)),
        // A decimal of up to 18 digits fits as it is. A wider one usually has far more decimals than it uses.
        finds_scale_(field.type == Field::Type::decimal && field.precision > most_code_decimals) {
    const std::int32_t decimals = finds_scale_ ? 0 : own_scale_;
    numbers_.type = {.scale = {decimals, decimals},
                     .is_flag = field.type == Field::Type::boolean,
                     .is_single = is_floating_ && field.bytes < 8,
                     .ticks_in_day = field.type == Field::Type::date ? 1 : field.ticks_in_day};
    const auto make_room = [rows](auto& column) {
      column.reserve(rows);
      prefer_huge_pages(column.data(), rows * sizeof(column[0]));
    };
    make_room(numbers_.present);
    if (is_floating_ && field.bytes == 8 && !options_.round_to && options_.missing.empty())
      short_scale_.emplace();
    is_floating_ && !short_scale_ ? make_room(numbers_.reals) : make_room(numbers_.codes);
  }

  /// Throws `OverflowError` for an integer or a decimal that 64 bits cannot hold.
  void add(Tile& tile) {
    const std::size_t first = numbers_.size();
    numbers_.present.resize(first + tile.size(), 1);
    for (std::size_t i = 0; tile.has_nulls() && i < tile.size(); ++i)
      numbers_.present[first + i] = tile.is_valid(i) ? 1 : 0;
    if (short_scale_ && add_short(tile, *short_scale_)) return;
    if (is_floating_) {
      numbers_.reals.resize(first + tile.size());
      std::memcpy(&numbers_.reals[first], tile.words().data(), tile.words().size_bytes());
      return;
    }
    if (finds_scale_) widen_for(tile);
    const Code* const codes = value_codes(tile, {code_layout, numbers_.type.scale.stored, true});
    numbers_.codes.insert(numbers_.codes.end(), codes, codes + tile.size());
  }

  [[nodiscard]] Numbers finish() && {
    for (const std::string& text : options_.missing) remove(text);
    if (is_floating_ && options_.round_to) {
      numbers_.encode_reals(*options_.round_to);
      const double unit = std::pow(10.0, *options_.round_to);
      for (std::size_t row = 0; row < numbers_.size(); ++row) {
        if (std::abs(numbers_.reals[row]) * unit < 0x1p53)
          numbers_.reals[row] = static_cast<double>(numbers_.codes[row]) / unit;
      }
    }
    if (!is_floating_ && options_.round_to) round_codes(*options_.round_to);
    if (is_floating_ && !short_scale_) numbers_.settle_reals();
    return std::move(numbers_);
  }

 private:
  // While all the floats are short decimals, only their codes are kept. Returns false, with the earlier rows
  // turned back into floats, at a tile that has another.
  [[nodiscard]] bool add_short(const Tile& tile, FloatScale& scale) {
    std::vector<std::int64_t>& codes = numbers_.codes;
    const std::int32_t before = numbers_.type.scale.stored;
    std::array<std::int64_t, Tile::most> own;
    const auto real_at = [&tile](std::size_t i) { return tile.real(i); };
    const auto are_coded = [&] {
      return scale.pass_short<double>(0, tile.size(), real_at,
                                      [&own](std::size_t i, std::int64_t code) { own[i] = code; }) ==
                 tile.size() &&
             scale.meaning().origin != Meaning::Origin::rounded;
    };
    bool are_short = are_coded();
    if (!are_short) {
      scale.add_all<double>(tile.size(), real_at);
      are_short = are_coded() && scale.figures()[0] * std::pow(10.0, scale.meaning().decimals) < 0x1p50;
    }
    if (!are_short) {
      numbers_.reals.reserve(codes.capacity());
      prefer_huge_pages(numbers_.reals.data(), codes.capacity() * sizeof(double));
      for (const std::int64_t code : std::exchange(codes, {}))
        numbers_.reals.push_back(real_of(code, before));
      short_scale_.reset();
      return false;
    }
    const std::int32_t decimals = scale.meaning().decimals;
    for (std::int32_t added = before; added < decimals; ++added) {
      for (std::int64_t& code : codes) code *= 10;
    }
    numbers_.type.scale = {decimals, decimals};
    codes.insert(codes.end(), own.data(), own.data() + tile.size());
    return true;
  }

  void widen_for(const Tile& tile) {
    std::int32_t& decimals = numbers_.type.scale.stored;
    const std::int32_t before = decimals;
    for (std::size_t i = 0; i < tile.size() && decimals < own_scale_; ++i) {
      Code code = 0;
      while (tile.is_valid(i) && decimals < own_scale_ &&
             tile.decimal(i).to_code({code_layout, decimals}, code) == Misfit::fraction)
        ++decimals;
    }
    for (std::int32_t added = before; added < decimals; ++added) {
      for (std::int64_t& code : numbers_.codes) {
        if (__builtin_mul_overflow(code, 10, &code))
          throw OverflowError("bsi: " + place_.about("with " + std::to_string(decimals) +
                                                     " decimals, its values need more than 64 bits"));
      }
    }
  }

  // Halves go away from zero.
  void round_codes(std::int32_t decimals) {
    const std::int32_t dropped = numbers_.type.scale.stored - decimals;
    if (dropped <= 0) return;
    // Twenty digits are more than any code has.
    const Int128 divisor = Int128{power_of_ten(std::min(dropped, 20) - 1)} * 10;
    for (std::int64_t& code : numbers_.codes)
      code = static_cast<std::int64_t>((code + (code < 0 ? -divisor : divisor) / 2) / divisor);
    numbers_.type.scale = {decimals, decimals};
  }

  // Takes out the number, or the day, that the user declared to stand for an empty cell.
  void remove(const std::string& text) {
    const std::int64_t ticks_in_day = numbers_.type.ticks_in_day;
    const std::optional<Numeral> number = parse_numeral(text, DecimalMark::point);
    std::optional<std::int64_t> wanted;
    if (ticks_in_day > 0) {
      if (const std::optional<WrittenDate> date = parse_date(text); date && date->form >= DateForm::day)
        wanted = date->days.front();
    } else if (number && (is_floating_ || number->decimals() <= numbers_.type.scale.stored)) {
      wanted = is_floating_ ? 0 : to_code(*number, numbers_.type.scale.stored, Rounding::nearest);
    }
    double real = number ? to_real(*number, numbers_.type.is_single) : 0;
    if (is_floating_ && is_infinity(text)) {
      wanted = 0;
      real = (text.starts_with('-') ? -1 : 1) * std::numeric_limits<double>::infinity();
    }
    for (std::size_t row = 0; wanted && row < numbers_.size(); ++row) {
      if (is_floating_
              ? numbers_.reals[row] != real
              : floor_divided(numbers_.codes[row], std::max<std::int64_t>(ticks_in_day, 1)) != *wanted)
        continue;
      numbers_.present[row] = 0;
      is_floating_ ? static_cast<void>(numbers_.reals[row] = 0) : static_cast<void>(numbers_.codes[row] = 0);
    }
  }

  ColumnPlace place_;
  CellOptions options_;
  bool is_floating_;
  std::int32_t own_scale_;
  bool finds_scale_;
  std::optional<FloatScale> short_scale_;
  Numbers numbers_;
};

}  // namespace bsi::detail::tabular
