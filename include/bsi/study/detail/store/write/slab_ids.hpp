// The ids of a slab of rows, as the one type that a store's ids have.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bsi/study/detail/store/write/job.hpp"
#include "bsi/study/detail/store/write/piece.hpp"
#include "bsi/study/detail/store/write/shard_hash.hpp"

namespace bsi::detail::tabular {

/// Integers and texts are copied as they lie. Any other column, such as one of floats or one of a text file,
/// goes through `Ids`, which knows when its cells are numbers.
class SlabIds {
 public:
  /// Without a type, the first rows decide it.
  SlabIds(std::optional<IdType> type, CellOptions options) : type_(type), options_(std::move(options)) {}

  /// Call before the rows of each slab. Throws `InputError` if the column cannot hold the store's ids.
  void begin(const ColumnPlace& place, const Field& field, bool is_comma_delimited) {
    place_ = place;
    words_.clear();
    texts_.clear();
    ends_.assign(1, 0);
    gaps_.clear();
    const bool is_integer = field.type == Field::Type::integer;
    const bool is_text = field.is_text() && place.file.empty();
    if (!type_ && is_integer) type_ = field.is_signed || field.bytes < 8 ? IdType::int64 : IdType::uint64;
    if (!type_ && is_text) type_ = IdType::string;
    if (are_texts() ? is_integer : is_text) {
      place.fail(std::string("the store's ids are ") +
                 (is_text ? "integers, and these are text" : "text, and these are integers") +
                 ". Cast them, if they are the same ids");
    }
    general_.reset();
    if (are_texts() ? field.is_text() : is_integer && options_.missing.empty()) return;
    general_.emplace(options_).begin(place, field, is_comma_delimited, 0);
  }

  void add(const ArrowCells& cells, Notes& notes) {
    if (general_) return general_->add(cells, {});
    for_each_tile(cells, [&](const Tile& tile) { are_texts() ? add_texts(tile, notes) : add_words(tile); });
  }

  /// Call after the rows of each slab.
  void finish(Notes& notes) {
    if (general_) take(*general_, notes);
    bytes_ = bytes_for(words_);
  }

  [[nodiscard]] std::optional<IdType> type() const noexcept { return type_; }
  [[nodiscard]] const ColumnPlace& place() const noexcept { return place_; }
  /// The rows that have no id, rising.
  [[nodiscard]] std::span<const std::size_t> gaps() const noexcept { return gaps_; }

  /// Writes each row's shard.
  void find_shards(std::uint32_t shards, std::span<std::uint32_t> out) const noexcept {
    for (std::size_t row = 0; row < out.size(); ++row) {
      out[row] = shard_of(
          are_texts() ? spark_hash(text(row)) : spark_hash(static_cast<std::uint64_t>(words_[row])), shards);
    }
  }

  /// Writes the ids of some rows to a piece.
  void write(ByteWriter& out, std::span<const std::uint32_t> rows) const {
    if (!are_texts())
      return write_integers(out, rows, bytes_,
                            [words = words_.data()](std::uint32_t row) { return words[row]; });
    write_integers(out, rows, longest_ < 128 ? 1 : 8, [this](std::uint32_t row) { return text(row).size(); });
    for (const std::uint32_t row : rows) out.write(text(row).data(), text(row).size());
  }

 private:
  [[nodiscard]] bool are_texts() const noexcept { return type_ == IdType::string; }
  [[nodiscard]] std::string_view text(std::size_t row) const noexcept {
    return {texts_.data() + ends_[row], ends_[row + 1] - ends_[row]};
  }

  void add_text(std::string_view id) {
    longest_ = std::max(longest_, id.size());
    ends_.push_back(texts_.append(id).size());
  }

  void add_words(const Tile& tile) {
    const std::size_t first = words_.size();
    words_.insert(words_.end(), tile.words().begin(), tile.words().end());
    for (std::size_t i = 0; tile.has_nulls() && i < tile.size(); ++i) {
      if (!tile.is_valid(i)) gaps_.push_back(first + i);
    }
    // Where the signs differ, a word with its top bit set would stand for another id.
    for (std::size_t i = 0; tile.field().is_signed != (type_ == IdType::int64) && i < tile.size(); ++i) {
      if (words_[first + i] < 0) refuse(first + i, tile.value_text(i));
    }
  }

  void add_texts(const Tile& tile, Notes& notes) {
    std::array<std::string_view, Tile::most> texts;
    tile.texts(texts.data());
    for (const std::string_view id : std::span(texts).first(tile.size())) {
      if (is_missing(id, options_.missing)) {
        gaps_.push_back(ends_.size() - 1);
      } else if (id.size() <= 4 && is_marker(id)) {
        notes.add(place_.about(describe_marker_as_id(in_quotes(id))));
      }
      !place_.file.empty() && has_non_ascii(id) ? add_text(with_plain_spaces(id)) : add_text(id);
    }
  }

  void take(Ids& ids, Notes& notes) {
    ids.finish(notes);
    gaps_.assign(ids.gaps().begin(), ids.gaps().end());
    if (!type_ && gaps_.size() < ids.units().size()) type_ = type_for(ids);
    for (std::size_t row = 0; const std::uint32_t unit : ids.units()) {
      const bool is_gap = unit == ids.count();
      if (are_texts()) {
        add_text(is_gap ? "" : ids.spelling(unit));
      } else {
        const std::optional<Int128> number = is_gap ? 0 : ids.number(unit);
        if (!number || !holds(type_.value_or(IdType::int64), *number)) refuse_first_word(ids, row);
        words_.push_back(static_cast<std::int64_t>(number.value_or(0)));
      }
      ++row;
    }
  }

  [[nodiscard]] static bool holds(IdType type, Int128 number) noexcept {
    return Layout{.int_bits = 64, .is_signed = type == IdType::int64}.holds(number);
  }

  [[nodiscard]] static IdType type_for(const Ids& ids) {
    for (const IdType type : {IdType::int64, IdType::uint64}) {
      const auto fits = [&](std::uint32_t unit) {
        return unit == ids.count() || holds(type, ids.number(unit).value_or(beyond_codes));
      };
      if (std::ranges::all_of(ids.units(), fits)) return type;
    }
    return IdType::string;
  }

  // One word makes ids such as 007 text too, so the word is the one to name.
  [[noreturn]] void refuse_first_word(const Ids& ids, std::size_t row) const {
    const std::span<const std::uint32_t> units = ids.units();
    const auto word = std::ranges::find_if(units, [&ids](std::uint32_t unit) {
      return unit != ids.count() && !whole_number(ids.spelling(unit), DecimalMark::point);
    });
    if (word != units.end()) row = static_cast<std::size_t>(word - units.begin());
    refuse(row, in_quotes(ids.spelling(units[row])));
  }

  [[noreturn]] void refuse(std::size_t row, const std::string& id) const {
    place_.fail(row, id + " is not " + (type_ == IdType::int64 ? "a signed" : "an unsigned") +
                         " 64-bit integer, as the store's ids are. For other ids, create a store with " +
                         option("id_type"));
  }

  std::optional<IdType> type_;
  CellOptions options_;
  ColumnPlace place_;
  std::optional<Ids> general_;
  std::vector<std::size_t> gaps_;
  std::vector<std::int64_t> words_;
  std::uint8_t bytes_ = 8;  // That hold each of `words_`.
  std::string texts_;       // End to end.
  std::vector<std::size_t> ends_;
  std::size_t longest_ = 0;
};

}  // namespace bsi::detail::tabular
