// Collects an Arrow column of any type as labels.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/detail/base/hash_codes.hpp"
#include "bsi/table/detail/cell_text.hpp"
#include "bsi/table/detail/text_column.hpp"

namespace bsi::detail::tabular {

/// The labels of an ordered dictionary, from the least to the greatest. It is empty for numbers or dates that
/// rise anyway, since those can then be compared with any value, and not only with a category.
[[nodiscard]] inline std::vector<std::string> category_order(const ArrowCells& cells) {
  if (cells.field->is_text()) return dictionary_order(cells);
  std::vector<std::string> order;
  TextColumn sorted({}, {});
  for_each_dictionary_tile(cells, [&](const Tile& tile) {
    for (std::size_t i = 0; i < tile.size(); ++i) {
      if (tile.is_valid(i)) sorted.append(order.emplace_back(cell_text(tile, i)));
    }
  });
  sorted.finish();
  if (sorted.labels() == order) order.clear();
  return order;
}

/// It numbers the cells as they lie, and spells only the first of each value. A null and an empty text are no
/// label.
class TypedLabels {
 public:
  TypedLabels(ColumnPlace place, CellOptions options, std::size_t rows)
      : column_(std::move(place), std::move(options)) {
    column_.reserve(rows);
  }

  void add(const ArrowCells& cells) {
    const Field& field = *cells.field;
    if (field.is_ordered && cells.place == 0) column_.add_order(category_order(cells));
    entries_.assign(cells.cached_entries(), unseen);
    for_each_tile(cells, [this](Tile& tile) { entries_.empty() ? add(tile) : add_entries(tile); });
  }

  /// The distinct labels so far.
  [[nodiscard]] std::size_t size() const noexcept { return column_.size(); }

  [[nodiscard]] TextColumn finish() && {
    column_.finish();
    return std::move(column_);
  }

 private:
  using Codes = std::array<std::uint32_t, Tile::most>;

  void add(const Tile& tile) {
    Codes codes;
    if (tile.field().is_text()) {
      number_texts(tile, codes);
    } else if (tile.field().bytes <= 8) {
      words_.encode(tile.words(), codes.data());
    } else {
      for (std::size_t i = 0; i < tile.size(); ++i)
        codes[i] = texts_.code_of(tile.is_valid(i) ? tile.value_text(i) : "");
    }
    labels_.resize(std::max(texts_.size(), words_.words().size()), unseen);
    std::uint32_t* const labels = labels_.data();
    for (std::size_t i = 0, size = tile.size(); i < size; ++i) {
      std::uint32_t& label = labels[codes[i]];
      if (label == unseen && tile.is_valid(i)) [[unlikely]]
        label = label_of(tile, i);
      codes[i] = tile.is_valid(i) ? label : TextColumn::absent;
    }
    column_.append_codes({codes.data(), tile.size()});
  }

  // A dictionary has numbered its cells already.
  void add_entries(const Tile& tile) {
    Codes codes;
    for (std::size_t i = 0; i < tile.size(); ++i) {
      codes[i] = tile.is_valid(i) ? entries_[tile.entry(i)] : TextColumn::absent;
      if (codes[i] == unseen) codes[i] = entries_[tile.entry(i)] = label_of(tile, i);
    }
    column_.append_codes({codes.data(), tile.size()});
  }

  void number_texts(const Tile& tile, Codes& codes) {
    std::array<std::string_view, Tile::most> texts;
    tile.texts(texts.data());
    const std::span all(texts.data(), tile.size());
    if (texts_.size() > recent_.size() / 4) return texts_.encode(all, codes.data());
    // Among few labels, the length and three of the bytes nearly always tell which one a cell is.
    for (std::size_t i = 0; const std::string_view text : all) {
      const auto byte = [text](std::size_t at) {
        return text.empty() ? 0 : std::uint64_t{byte_of(text[at])};
      };
      const std::uint64_t sketch =
          ((text.size() + 1) << 24) | (byte(0) << 16) | (byte(text.size() / 2) << 8) | byte(text.size() - 1);
      Recent& recent = recent_[(sketch * 0x9E37'79B9'7F4A'7C15) >> 56];
      if (recent.sketch != sketch || (text.size() > 3 && texts_[recent.code] != text))
        recent = {sketch, texts_.code_of(text)};
      codes[i++] = recent.code;
    }
  }

  [[nodiscard]] std::uint32_t label_of(const Tile& tile, std::size_t i) {
    if (tile.field().is_binary && !is_utf8(tile.text(i)))
      column_.place().fail(column_.codes().size() + i, "the bytes are not UTF-8, so they are no label");
    return column_.add_label(cell_text(tile, i));
  }

  struct Recent {
    std::uint64_t sketch = 0;
    std::uint32_t code = 0;
  };

  static constexpr std::uint32_t unseen = TextColumn::absent - 1;

  TextColumn column_;
  LabelCodes texts_;
  WordCodes words_;
  std::array<Recent, 256> recent_{};
  std::vector<std::uint32_t> labels_;   // The column's code for each of those of `texts_` or `words_`.
  std::vector<std::uint32_t> entries_;  // The same for each entry of the present batch's dictionary.
};

}  // namespace bsi::detail::tabular
