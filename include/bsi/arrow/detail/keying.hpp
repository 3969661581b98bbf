// From a column of Arrow keys to positions, for any key space.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "bsi/arrow/detail/tile.hpp"
#include "bsi/detail/algorithms/row_source.hpp"
#include "bsi/detail/typed/access.hpp"
#include "bsi/options.hpp"

namespace bsi::detail {

/// The most rows that are listed at a time.
inline constexpr std::size_t listed_rows = std::size_t{1} << 21;

/// Some rows whose positions are still to be found, with their keys as numbers or as text. Its memory serves
/// one batch after another.
struct ListedKeys {
  StoredRows rows;
  Buffer<Code> numbers;
  Buffer<std::string_view> texts;
};

/// A key space without its type.
struct Keying {
  /// Of its integers. Text has no bits.
  Layout layout{};
  /// For a key outside the layout.
  std::string advice{};
  /// Gives the rows their positions, and adds new keys. Without it, a position is a key's low bits, with
  /// `flip`.
  std::function<void(const ListedKeys&)> encode{};
  Position flip = 0;
  /// If it is set, it sees each tile of integer keys, perhaps twice and from several threads.
  std::function<void(std::span<const Code>)> watch{};

  [[nodiscard]] bool is_text() const noexcept { return layout.bits() == 0; }

  void check(const Field& field) const {
    if (field.is_text() == is_text() || field.type == Field::Type::null) return;
    field.refuse(is_text() ? "the encoding's keys are text"
                 : encode  ? "the encoding's keys are integers"
                           : "the keys are integers" + advice);
  }

  /// Throws a ValueError that names the first row whose key is null or does not fit. Gives nothing for text.
  [[nodiscard]] const Code* numbers(Tile& tile) const {
    for (std::size_t i = 0; tile.has_nulls() && i < tile.size(); ++i) {
      if (!tile.is_valid(i)) throw ValueError(tile.field().about("has a null key in " + tile.row_text(i)));
    }
    if (is_text()) return nullptr;
    const Code* const keys = tile.codes({layout}, [&](std::size_t i, Misfit misfit) {
      throw ValueError(tile.field().about(
          concatenate({"has the key ", tile.value_text(i), " in ", tile.row_text(i),
                       misfit == Misfit::range ? ", outside the range " + layout.range_text() + advice
                                               : ", which is no whole number"})));
    });
    if (watch) watch({keys, tile.size()});
    return keys;
  }

  /// Readies a list for so many rows.
  void make_room(ListedKeys& listed, std::size_t rows) const {
    listed.rows.resize(0);
    listed.rows.resize(rows);
    if (is_text() && listed.texts.size() < rows) listed.texts = Buffer<std::string_view>(rows);
    if (!is_text() && listed.numbers.size() < rows) listed.numbers = Buffer<Code>(rows);
  }

  /// Lists, from a place on, the rows that `code_at` keeps by giving a code for them. Returns how many.
  template <std::invocable<std::size_t, Code&> CodeAt>
  [[nodiscard]] std::size_t list(Tile& tile, CodeAt code_at, const ListedKeys& listed,
                                 std::size_t place) const {
    const Code* const keys = numbers(tile);
    const auto list_as = [code_at, rows = listed.rows.data() + place, size = tile.size()](auto* out,
                                                                                          auto key_at) {
      std::size_t count = 0;
      for (std::size_t i = 0; i < size; ++i) {
        Code code = 0;
        const bool is_kept = code_at(i, code);
        rows[count].code = code;
        out[count] = key_at(i);
        count += is_kept ? 1 : 0;
      }
      return count;
    };
    if (keys != nullptr)
      return list_as(listed.numbers.data() + place, [keys](std::size_t i) { return keys[i]; });
    std::string_view* const texts = listed.texts.data() + place;
    tile.texts(texts);
    return list_as(texts, [texts](std::size_t i) { return texts[i]; });
  }
};

template <KeySpace Space>
[[nodiscard]] Keying keying_of(const Space& space, [[maybe_unused]] const Options& options) {
  using Key = typename Space::key_type;
  Keying keying;
  if constexpr (Integer<Key>)
    keying.layout = {.int_bits = 8 * sizeof(Key), .is_signed = std::is_signed_v<Key>};
  if constexpr (Space::keeps_order) {
    keying.flip = Space::flip;
    keying.advice = "; 64-bit and text keys need an Encoding";
  } else {
    keying.encode = [space, options](const ListedKeys& listed) {
      if constexpr (Integer<Key>) {
        space.place_rows(
            listed.rows,
            [keys = listed.numbers.data()](std::size_t row) { return static_cast<Key>(keys[row]); }, options);
      } else {
        space.place_rows(
            listed.rows, [keys = listed.texts.data()](std::size_t row) { return keys[row]; }, options);
      }
    };
  }
  return keying;
}

}  // namespace bsi::detail
