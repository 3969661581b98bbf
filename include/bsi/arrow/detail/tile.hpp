// Reads the buffers of an Arrow array, some rows at a time.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/arrow/detail/decimals.hpp"
#include "bsi/arrow/detail/field.hpp"
#include "bsi/detail/algorithms/row_source.hpp"
#include "bsi/detail/base/utf8.hpp"

namespace bsi::detail {

/// Some neighbouring rows of a column.
struct ArrowCells {
  const Field* field = nullptr;
  const ArrowArray* array = nullptr;
  /// The struct that it is a child of, if any, whose offset and nulls are its own too.
  const ArrowArray* parent = nullptr;
  /// Of the first, in its batch and in all the batches.
  std::int64_t place = 0;
  std::uint64_t row = 0;
  std::size_t size = 0;

  [[nodiscard]] ArrowCells part(std::size_t first, std::size_t count) const noexcept {
    return {field, array, parent, place + static_cast<std::int64_t>(first), row + first, count};
  }

  /// The size of a table with an item for each entry of the column's dictionary, or 0 if there is no
  /// dictionary, or too few rows to pay for such a table.
  [[nodiscard]] std::size_t cached_entries() const noexcept {
    const bool has_dictionary = field->index_bytes > 0 && field->type != Field::Type::null;
    return has_dictionary && std::cmp_less_equal(array->dictionary->length, 4 * size)
               ? static_cast<std::size_t>(array->dictionary->length)
               : 0;
  }
};

/// A buffer need not be aligned.
template <class T>
[[nodiscard]] T item_in(const void* buffer, std::int64_t index) noexcept {
  T item;
  std::memcpy(&item, static_cast<const std::byte*>(buffer) + index * std::int64_t{sizeof item}, sizeof item);
  return item;
}

[[nodiscard]] inline std::uint8_t bit_in(const void* buffer, std::int64_t index) noexcept {
  return (item_in<std::uint8_t>(buffer, index >> 3) >> (index & 7)) & 1;
}

/// Up to `most` rows, decoded. A NaN is a null, and a date is a number of days.
class Tile {
  using Type = Field::Type;

 public:
  static constexpr std::size_t most = RowSource::batch_rows;

  explicit Tile(const ArrowCells& cells)
      : field_(*cells.field), values_(cells.array), row_(cells.row), size_(cells.size) {
    std::fill_n(valid_.data(), size_, field_.type == Type::null ? 0 : 1);
    has_nulls_ = field_.type == Type::null;
    first_ = cells.place + (cells.parent != nullptr ? cells.parent->offset : 0);
    if (cells.parent != nullptr) take_nulls(*cells.parent);
    first_ += values_->offset;
    if (field_.type != Type::null) take_nulls(*values_);
    if (field_.type != Type::null && field_.index_bytes > 0) follow_indexes();
    if (!field_.is_text()) load_words();
  }

  [[nodiscard]] const Field& field() const noexcept { return field_; }
  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  [[nodiscard]] bool has_nulls() const noexcept { return has_nulls_; }
  [[nodiscard]] bool is_valid(std::size_t i) const noexcept { return valid_[i] != 0; }
  /// Such as "row 7", counted from 0 over all the batches.
  [[nodiscard]] std::string row_text(std::size_t i) const { return "row " + number_text(row_ + i); }

  // A valid row's value, as its column has it.

  /// An integer, extended to 64 bits, or a decimal's lowest word. A null is 0.
  [[nodiscard]] std::span<const Code> words() const noexcept { return {words_.data(), size_}; }
  [[nodiscard]] double real(std::size_t i) const noexcept { return std::bit_cast<double>(words_[i]); }

  /// Its place in the dictionary of a column that has one.
  [[nodiscard]] std::size_t entry(std::size_t i) const noexcept {
    return static_cast<std::size_t>(places_[i] - values_->offset);
  }

  /// Of any column but a floating one or text.
  [[nodiscard]] Decimal decimal(std::size_t i) const noexcept {
    if (!has_wide_) return {Layout{.is_signed = field_.is_signed}.widen(words_[i]), field_.scale};
    const std::int64_t count = field_.bytes / 8;
    Wide digits = Layout{.is_signed = field_.is_signed}.widen(
        item_in<Code>(values_->buffers[1], (place(i) + 1) * count - 1));
    for (std::int64_t word = count - 1; word-- > 0;)
      digits = (digits << 64) + item_in<Code>(values_->buffers[1], place(i) * count + word);
    return {digits, field_.scale};
  }
  /// Whether a decimal needs more than its lowest word.
  [[nodiscard]] bool has_wide() const noexcept { return has_wide_; }

  [[nodiscard]] std::string_view text(std::size_t i) const noexcept {
    const void* const* const buffers = values_->buffers;
    const std::int64_t at = place(i);
    if (field_.type == Type::text) {
      const auto offset = [&](std::int64_t index) {
        return field_.bytes == 4 ? item_in<std::int32_t>(buffers[1], index)
                                 : item_in<std::int64_t>(buffers[1], index);
      };
      return {static_cast<const char*>(buffers[2]) + offset(at),
              static_cast<std::size_t>(offset(at + 1) - offset(at))};
    }
    // A view is a length, and then up to 12 bytes, or else a prefix, a buffer's number and an offset there.
    const auto [length, prefix, buffer, offset] = item_in<std::array<std::int32_t, 4>>(buffers[1], at);
    const char* const start = length <= 12 ? static_cast<const char*>(buffers[1]) + 16 * at + 4
                                           : static_cast<const char*>(buffers[2 + buffer]) + offset;
    return {start, static_cast<std::size_t>(length)};
  }

  /// Writes every row's text, which is empty for a null.
  void texts(std::string_view* out) const noexcept {
    if (is_listed_ || has_nulls_ || field_.type != Type::text) {
      for (std::size_t i = 0; i < size_; ++i) out[i] = is_valid(i) ? text(i) : "";
      return;
    }
    field_.bytes == 4 ? load_texts<std::int32_t>(out) : load_texts<std::int64_t>(out);
  }

  [[nodiscard]] std::string value_text(std::size_t i) const {
    if (field_.is_text()) return std::string(text(i));
    if (field_.type != Type::floating) return decimal(i).text();
    return field_.bytes == 8 ? number_text(real(i)) : number_text(static_cast<float>(real(i)));
  }

  /// Is called for the first number that has no code, and throws.
  using Refusal = FunctionRef<void(std::size_t i, Misfit)>;

  /// The codes of a column that is not text, where a null is 0. They last until the next call.
  [[nodiscard]] const Code* codes(const Coder& coder, Refusal refuse) {
    if (field_.type == Type::floating) {
      // A null is 0, which every layout holds.
      const auto number_at = [words = words_.data()](std::size_t i) {
        return std::bit_cast<double>(words[i]);
      };
      field_.bytes == 8 ? FloatCoder<double>(coder).encode(size_, number_at, codes_.data(), refuse)
                        : FloatCoder<float>(coder).encode(size_, number_at, codes_.data(), refuse);
      return codes_.data();
    }
    const std::int32_t shift = coder.decimals - field_.scale;
    const Int128 factor =
        shift >= 0 && shift <= 18 ? Int128{power_of_ten(shift)} << coder.layout.frac_bits : 0;
    if (has_wide_ || factor == 0 ||
        !are_within(coder.layout.lowest() / factor, coder.layout.highest() / factor))
      return each_code(refuse, [&](std::size_t i, Code& code) { return decimal(i).to_code(coder, code); });
    if (factor == 1) return words_.data();
    for (std::size_t i = 0; i < size_; ++i) codes_[i] = words_[i] * static_cast<Code>(factor);
    return codes_.data();
  }

 private:
  [[nodiscard]] std::int64_t place(std::size_t i) const noexcept {
    return is_listed_ ? places_[i] : first_ + static_cast<std::int64_t>(i);
  }

  void take_nulls(const ArrowArray& array) noexcept {
    if (array.null_count == 0 || array.buffers[0] == nullptr) return;
    for (std::size_t i = 0; i < size_; ++i)
      valid_[i] = valid_[i] != 0 ? bit_in(array.buffers[0], place(i)) : 0;
    has_nulls_ = std::memchr(valid_.data(), 0, size_) != nullptr;
  }

  void follow_indexes() {
    load_integers(field_.index_bytes, field_.has_signed_indexes);
    values_ = values_->dictionary;
    for (std::size_t i = 0; i < size_; ++i) {
      if (is_valid(i) && words_[i] >= static_cast<Code>(values_->length))
        throw ValueError(field_.about(concatenate({"has an index outside its dictionary in ", row_text(i)})));
      places_[i] = values_->offset + static_cast<std::int64_t>(is_valid(i) ? words_[i] : 0);
    }
    is_listed_ = true;
    take_nulls(*values_);
  }

  template <std::invocable<const void*, std::int64_t> Load>
  [[gnu::always_inline]] void load_each(Load load) noexcept {
    const void* const buffer = values_->buffers[1];
    const std::int64_t first = first_;
    const std::size_t size = size_;
    if (is_listed_) {
      for (std::size_t i = 0; i < size; ++i) words_[i] = is_valid(i) ? load(buffer, places_[i]) : 0;
      return;
    }
#pragma GCC unroll 8
    for (std::size_t i = 0; i < size; ++i) words_[i] = load(buffer, first + static_cast<std::int64_t>(i));
  }

  template <Integer Place>
  void load_texts(std::string_view* out) const noexcept {
    const auto* const offsets =
        static_cast<const std::byte*>(values_->buffers[1]) + first_ * std::int64_t{sizeof(Place)};
    const auto* const bytes = static_cast<const char*>(values_->buffers[2]);
    const auto size = static_cast<std::int64_t>(size_);
    for (std::int64_t i = 0, start = item_in<Place>(offsets, 0); i < size; ++i) {
      const std::int64_t end = item_in<Place>(offsets, i + 1);
      out[i] = {bytes + start, static_cast<std::size_t>(end - start)};
      start = end;
    }
    request_next<Place>();
  }

  /// A loop that waits for other memory between tiles would find the hardware's prefetching stopped at each.
  template <Integer T>
  void request_next() const noexcept {
    const std::size_t next = (static_cast<std::size_t>(first_) + most) * sizeof(T);
    for (std::size_t byte = 0; size_ == most && byte < most * sizeof(T); byte += line_bytes)
      prefetch_after(values_->buffers[1], next + byte);
  }

  template <Integer T>
  void load_as() noexcept {
    if (!is_listed_) request_next<T>();
    load_each([](const void* buffer, std::int64_t at) {
      return static_cast<Code>(Int128{item_in<T>(buffer, at)});
    });
  }

  void load_integers(std::uint32_t bytes, bool is_signed) noexcept {
    if (bytes == 1) return is_signed ? load_as<std::int8_t>() : load_as<std::uint8_t>();
    if (bytes == 2) return is_signed ? load_as<std::int16_t>() : load_as<std::uint16_t>();
    if (bytes == 4) return is_signed ? load_as<std::int32_t>() : load_as<std::uint32_t>();
    load_as<std::uint64_t>();
  }

  void load_wide_decimals() noexcept {
    const std::int64_t count = field_.bytes / 8;
    Code excess = 0;
    const Code sign_bit = field_.is_signed ? 1 : 0;
    if (count == 2 && !has_nulls_) {
      load_each([&excess, sign_bit](const void* buffer, std::int64_t at) {
        const auto [low, high] = item_in<std::array<Code, 2>>(buffer, at);
        excess |= high + ((low >> 63) & sign_bit);
        return low;
      });
      has_wide_ = excess != 0;
      return;
    }
    load_each([count](const void* buffer, std::int64_t at) { return item_in<Code>(buffer, at * count); });
    const void* const buffer = values_->buffers[1];
    for (std::int64_t word = 1; word < count; ++word) {
      for (std::size_t i = 0; i < size_; ++i) {
        if (is_valid(i))
          excess |= item_in<Code>(buffer, place(i) * count + word) + ((words_[i] >> 63) & sign_bit);
      }
    }
    has_wide_ = excess != 0;
  }

  [[nodiscard]] static double from_half(Code bits) noexcept {
    const auto exponent = static_cast<std::int32_t>((bits >> 10) & 31);
    const Code fraction = bits & 1023;
    const double size = exponent == 31 ? std::bit_cast<double>(infinity_bits | fraction)
                                       : std::ldexp(static_cast<double>(fraction + (exponent > 0 ? 1024 : 0)),
                                                    std::max(exponent, 1) - 25);
    return std::bit_cast<double>(std::bit_cast<Code>(size) | (bits >> 15 << 63));
  }

  void load_reals() noexcept {
    load_integers(field_.bytes, false);
    for (std::size_t i = 0; field_.bytes < 8 && i < size_; ++i)
      words_[i] = std::bit_cast<Code>(field_.bytes == 2
                                          ? from_half(words_[i])
                                          : std::bit_cast<float>(static_cast<std::uint32_t>(words_[i])));
    // Only a NaN's size exceeds an infinity's, and sets the top bit here.
    Code excess = 0;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < size_; ++i) excess |= infinity_bits - (words_[i] & low_bits(63));
    for (std::size_t i = 0; excess >> 63 != 0 && i < size_; ++i) {
      if ((words_[i] & low_bits(63)) <= infinity_bits) continue;
      valid_[i] = 0;
      has_nulls_ = true;
    }
  }

  void load_words() noexcept {
    if (field_.type == Type::boolean && field_.bytes == 1) {
      load_each(
          [](const void* buffer, std::int64_t at) { return Code{item_in<std::uint8_t>(buffer, at) != 0}; });
    } else if (field_.type == Type::boolean) {
      load_each([](const void* buffer, std::int64_t at) { return Code{bit_in(buffer, at)}; });
    } else if (field_.type == Type::floating) {
      load_reals();
    } else if (field_.bytes > 8) {
      load_wide_decimals();
    } else if (field_.type != Type::null) {
      load_integers(field_.bytes, field_.is_signed);
    }
    for (std::size_t i = 0; has_nulls_ && i < size_; ++i) words_[i] = is_valid(i) ? words_[i] : 0;
    for (std::size_t i = 0; field_.type == Type::date && field_.ticks_in_day > 1 && i < size_; ++i) {
      const auto ticks = static_cast<std::int64_t>(words_[i]);
      words_[i] = static_cast<Code>(ticks / field_.ticks_in_day - (ticks % field_.ticks_in_day < 0 ? 1 : 0));
    }
  }

  /// Whether every word is in a range that holds 0.
  [[nodiscard]] bool are_within(Int128 low, Int128 high) const noexcept {
    const Layout own{.int_bits = 64, .is_signed = field_.is_signed};
    const auto least = static_cast<Code>(std::max(low, own.lowest()));
    const Code span = static_cast<Code>(std::min(high, own.highest())) - least;
    Code furthest = 0;
    if (span == ~Code{0}) return true;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < size_; ++i) furthest |= words_[i] - least;
    // The union of their bits settles it for a span of all ones, and otherwise nearly always.
    return furthest <= span ||
           std::all_of(words_.data(), words_.data() + size_, [&](Code word) { return word - least <= span; });
  }

  template <std::invocable<std::size_t, Code&> CodeOf>
  [[nodiscard]] const Code* each_code(Refusal refuse, CodeOf code_of) {
    for (std::size_t i = 0; i < size_; ++i) {
      codes_[i] = 0;
      if (const Misfit misfit = is_valid(i) ? code_of(i, codes_[i]) : Misfit::none; misfit != Misfit::none)
        refuse(i, misfit);
    }
    return codes_.data();
  }

  const Field& field_;
  /// The array, or its dictionary.
  const ArrowArray* values_;
  std::uint64_t row_;
  std::size_t size_;
  /// The rows' places in `values_` follow this one, unless they are listed.
  std::int64_t first_ = 0;
  bool is_listed_ = false;
  bool has_nulls_ = false;
  bool has_wide_ = false;
  std::array<std::uint8_t, most> valid_;
  std::array<std::int64_t, most> places_;
  std::array<Code, most> words_;
  std::array<Code, most> codes_;
};

inline void for_each_tile(const ArrowCells& cells, FunctionRef<void(Tile&)> visit) {
  for (std::size_t first = 0; first < cells.size; first += Tile::most) {
    Tile tile(cells.part(first, std::min(Tile::most, cells.size - first)));
    visit(tile);
    checkpoint(tile.size());
  }
}

/// Hands over the values of a dictionary column's dictionary, whether or not a row has them. Each batch has a
/// dictionary of its own.
inline void for_each_dictionary_tile(const ArrowCells& cells, FunctionRef<void(Tile&)> visit) {
  Field plain = *cells.field;
  plain.index_bytes = 0;
  plain.title = "the dictionary of " + plain.title;
  const ArrowArray* const dictionary = cells.array->dictionary;
  for_each_tile({&plain, dictionary, nullptr, 0, 0, static_cast<std::size_t>(dictionary->length)}, visit);
}

/// The texts of a batch's ordered dictionary of text, from the least to the greatest. Any other column gives
/// an empty list.
[[nodiscard]] inline std::vector<std::string> dictionary_order(const ArrowCells& cells) {
  std::vector<std::string> order;
  if (!cells.field->is_ordered || !cells.field->is_text()) return order;
  for_each_dictionary_tile(cells, [&](const Tile& tile) {
    for (std::size_t i = 0; i < tile.size(); ++i) {
      if (tile.is_valid(i)) order.emplace_back(tile.text(i));
    }
  });
  return order;
}

/// Labels are shown to people, so binary ones must be text. Throws a ValueError that names the first row
/// whose bytes are not UTF-8.
inline void check_labels(const Tile& tile) {
  for (std::size_t i = 0; tile.field().is_binary && i < tile.size(); ++i) {
    if (tile.is_valid(i) && !is_utf8(tile.text(i))) {
      throw ValueError(tile.field().about(
          concatenate({"has the bytes ", key_text(tile.text(i)), " in ", tile.row_text(i),
                       ", which are not UTF-8; binary values can be keys, but labels must be text"})));
    }
  }
}

/// A column's numbers as codes. Throws OverflowError for one that is too large, and ValueError for any other
/// fault.
[[nodiscard]] inline const Code* value_codes(Tile& tile, const Coder& coder) {
  if (tile.field().is_text()) tile.field().refuse("numbers are needed");
  return tile.codes(coder, [&](std::size_t i, Misfit misfit) {
    const std::string found =
        tile.field().about(concatenate({"has ", tile.value_text(i), " in ", tile.row_text(i)}));
    if (misfit == Misfit::fraction)
      throw ValueError(found + ", which is no whole number; say how many decimals to keep");
    if (tile.field().type == Field::Type::floating && !is_finite(tile.real(i)))
      throw ValueError(found + ", which is not finite");
    throw OverflowError(concatenate(
        {found, coder.decimals != 0 ? ", which with " + number_text(coder.decimals) + " decimals is" : ",",
         " outside the range ", coder.layout.range_text()}));
  });
}

}  // namespace bsi::detail
