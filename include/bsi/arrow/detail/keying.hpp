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

/// The keys of some rows, as numbers or as text, with each row's code.
struct ListedKeys {
  std::vector<Code> numbers;
  std::vector<std::string_view> texts;
  std::vector<Code> codes;
};

/// A key space without its type.
struct Keying {
  /// Of its integers. Text has no bits.
  Layout layout{};
  /// For a key outside the layout.
  std::string advice{};
  /// Gives new keys their positions. Without it, a position is a key's low bits, with `flip`.
  std::function<StoredRows(const ListedKeys&)> encode{};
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

  /// Adds the keys of the rows that `code_at` keeps, by giving a code for them.
  template <std::invocable<std::size_t, Code&> CodeAt>
  void list(Tile& tile, CodeAt code_at, ListedKeys& listed) const {
    const Code* const keys = numbers(tile);
    for (std::size_t i = 0; i < tile.size(); ++i) {
      Code code = 0;
      if (!code_at(i, code)) continue;
      listed.codes.push_back(code);
      keys != nullptr ? listed.numbers.push_back(keys[i]) : listed.texts.push_back(tile.text(i));
    }
  }

  /// A row for each cell, in order.
  [[nodiscard]] StoredRows rows(const ArrowCells& keys) const {
    ListedKeys listed;
    listed.codes.reserve(keys.size);
    is_text() ? listed.texts.reserve(keys.size) : listed.numbers.reserve(keys.size);
    for_each_tile(keys, [&](Tile& tile) {
      list(
          tile, [](std::size_t /*i*/, Code& /*code*/) { return true; }, listed);
    });
    if (encode) return encode(listed);
    StoredRows direct(keys.size);
    Row* next = direct.data();
    for_each_checked(std::span(listed.numbers), [&](Code key) {
      *next++ = {static_cast<Position>(key) ^ flip, 0};
    });
    return direct;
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
      const auto code_at = [&listed](std::size_t row) { return listed.codes[row]; };
      if constexpr (Integer<Key>) {
        // The signed and the unsigned word may stand for each other.
        using Number = std::conditional_t<std::is_signed_v<Key>, std::int64_t, Code>;
        return space.rows(
            std::span(reinterpret_cast<const Number*>(listed.numbers.data()), listed.numbers.size()), code_at,
            nullptr, options);
      } else {
        return space.rows(std::span(listed.texts), code_at, nullptr, options);
      }
    };
  }
  return keying;
}

/// The most rows that are listed at a time.
inline constexpr std::size_t listed_rows = std::size_t{1} << 22;

}  // namespace bsi::detail
