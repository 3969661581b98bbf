// Numbers the ids of one or several tables, so that equal ids share a number and different ids never do.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bsi/detail/base/hash_codes.hpp"
#include "bsi/detail/base/parallel.hpp"
#include "bsi/table/detail/amount.hpp"
#include "bsi/table/detail/cell_options.hpp"
#include "bsi/table/detail/cell_text.hpp"
#include "bsi/table/detail/missing.hpp"

namespace bsi::detail::tabular {

/// The one spelling of a whole number. TRUE and 12e3 are numbers as amounts, but as ids they are words.
[[nodiscard]] inline std::optional<std::string> whole_number(std::string_view cell, DecimalMark mark) {
  if (cell.find_first_of("eE") != std::string_view::npos) return std::nullopt;
  const std::optional<Numeral> number = parse_numeral(cell, mark);
  if (!number || number->exponent < 0) return std::nullopt;
  if (number->digits.empty()) return "0";
  std::string text = number->negative ? '-' + number->digits : number->digits;
  return text.append(static_cast<std::size_t>(number->exponent), '0');
}

/// `marker` is in quotes.
[[nodiscard]] inline std::string describe_marker_as_id(const std::string& marker) {
  return marker + " is read as an id. If it stands for an empty cell, pass " + option("missing", marker);
}

/// Each row gets the number of its *unit*, from 0 to `count()`. A row with no id gets `count()` itself.
///
/// In a text file, or beside a table with integer ids, ids that are all whole numbers are compared as
/// numbers: 007 is 7. Any others are compared as they are written. Among numbers, a marker such as NULL is no
/// id.
///
/// Ids pass through up to three forms. While all fit 32 bits, they stand for themselves. While all are 64-bit
/// integers, a hash table of words numbers them. After that, a hash table of their texts does.
class Ids {
 public:
  explicit Ids(CellOptions options) : options_(std::move(options)) {}

  /// Call before the rows of each table.
  void begin(const ColumnPlace& place, const Field& field, bool is_comma_delimited, std::size_t rows) {
    if (!place_ || field.is_text()) place_ = place;
    ++tables_;
    is_file_ = !place.file.empty();
    reads_numbers_ = reads_numbers_ || is_file_ || !field.is_text();
    if (is_comma_delimited || !is_file_) has_decimal_point_ = true;
    units_.reserve(units_.size() + rows);
    prefer_huge_pages(units_.data(), units_.capacity() * sizeof(std::uint32_t));
  }

  /// Threads first look for the ids that are known, which most of a log's are. The new ones are then numbered
  /// in order, so no number depends on the threads.
  void add(const ArrowCells& cells, const Options& threading) {
    const Field& field = *cells.field;
    const std::size_t first = units_.size();
    const std::size_t parts = part_count(threading, 4 * cells.size);
    const bool are_words = form_ == Form::words && field.type == Field::Type::integer &&
                           !(field.is_signed ? has_large_ : has_negative_);
    const bool are_texts = form_ == Form::texts && field.is_text() && !is_file_;
    if (parts > 1 && (are_words || are_texts) && options_.missing.empty()) {
      units_.resize(first + cells.size);
      if (are_words ? add_known<std::uint64_t>(cells, words_, parts, threading)
                    : add_known<std::string_view>(cells, texts_, parts, threading))
        return;
      units_.resize(first);
    }
    for_each_tile(cells, [this](Tile& tile) { add(tile); });
  }

  void add(Tile& tile) {
    const std::size_t first = units_.size();
    const std::size_t gaps = gaps_.size();
    if (form_ == Form::texts || !add_numbers(tile)) {
      gaps_.resize(gaps);
      units_.resize(first);
      to_texts();
      add_texts(tile);
    }
  }

  /// For a table with no column of ids, where each row is a unit and its id is its number from 0.
  void add_row_numbers(std::size_t rows) {
    units_ = output_column<std::uint32_t>(rows);
    for (std::size_t row = 0; row < rows; ++row) units_[row] = static_cast<std::uint32_t>(row);
    largest_ = rows;
  }

  /// The rows so far, of all the tables in turn.
  [[nodiscard]] std::span<const std::uint32_t> units() const noexcept { return units_; }
  /// The rows that have no id, rising.
  [[nodiscard]] std::span<const std::size_t> gaps() const noexcept { return gaps_; }

  /// Call once, after the last table.
  void finish(Notes& notes) {
    // Tables for each unit would be mostly empty.
    if (form_ == Form::direct && largest_ > 4 * units_.size() + 65'536) to_words();
    if (form_ == Form::texts) settle_texts(notes);
    if (!rounded_float_.empty()) {
      notes.add(
          std::string(warning_prefix) +
          place_.value().about("ids such as " + rounded_float_ +
                               " are floats too large to keep every digit, so ids that differed may now "
                               "be one. Read the column as integers or as text"));
    }
    for (const std::size_t row : gaps_) units_[row] = static_cast<std::uint32_t>(count());
  }

  /// After `finish`. Some of the numbers below it may belong to no row.
  [[nodiscard]] std::size_t count() const noexcept {
    return form_ == Form::direct  ? largest_ + 1
           : form_ == Form::words ? words_.words().size()
                                  : texts_.size();
  }

  /// A unit's id, as its column would spell it.
  [[nodiscard]] std::string spelling(std::uint32_t unit) const {
    if (form_ != Form::words) return form_ == Form::direct ? std::to_string(unit) : std::string(texts_[unit]);
    const std::uint64_t word = words_.words()[unit];
    return has_negative_ ? std::to_string(static_cast<std::int64_t>(word)) : std::to_string(word);
  }

  /// The same for a message.
  [[nodiscard]] std::string describe(std::uint32_t unit) const {
    return "the id " + (form_ == Form::texts ? in_quotes(spelling(unit)) : spelling(unit));
  }

  /// A unit's id, if it is an integer of up to 64 bits.
  [[nodiscard]] std::optional<Int128> number(std::uint32_t unit) const noexcept {
    if (form_ != Form::words) return form_ == Form::direct ? unit : plain_number(texts_[unit]);
    return Layout{.is_signed = has_negative_}.widen(words_.words()[unit]);
  }

  [[nodiscard]] bool are_numbers() const noexcept { return form_ != Form::texts; }

 private:
  enum class Form : std::uint8_t { direct, words, texts };
  using Words = std::array<std::uint64_t, Tile::most>;

  // Fills the last of `units_`. Returns false, and adds no id, if some row has none.
  template <std::regular Key, std::movable Codes>
  [[nodiscard]] bool add_known(const ArrowCells& cells, Codes& codes, std::size_t parts,
                               const Options& threading) {
    struct Unknown {
      std::vector<Key> ids;
      std::vector<std::uint32_t*> units;
      bool has_gap = false;
    };
    std::vector<Unknown> unknown(parts);
    run_parts(parts, threading, [&](std::size_t part) {
      const std::size_t first = part_start(cells.size, part, parts);
      std::uint32_t* units = units_.data() + units_.size() - cells.size + first;
      Unknown own;
      for_each_tile(
          cells.part(first, part_start(cells.size, part + 1, parts) - first), [&](const Tile& tile) {
            own.has_gap = own.has_gap || tile.has_nulls();
            std::array<Key, Tile::most> ids;
            if constexpr (Integer<Key>) {
              std::ranges::copy(tile.words(), ids.begin());
            } else {
              tile.texts(ids.data());
              own.has_gap =
                  own.has_gap || std::ranges::any_of(std::span(ids).first(tile.size()), &Key::empty);
            }
            if (own.has_gap) return;
            codes.find({ids.data(), tile.size()}, units);
            for (std::size_t i = 0; i < tile.size(); ++i, ++units) {
              if (*units != no_hash_code) continue;
              own.ids.push_back(ids[i]);
              own.units.push_back(units);
            }
          });
      unknown[part] = std::move(own);
    });
    if (std::ranges::any_of(unknown, &Unknown::has_gap)) return false;
    std::vector<std::uint32_t> found;
    for (const Unknown& own : unknown) {
      found.resize(own.ids.size());
      codes.encode(own.ids, found.data());
      for (std::size_t i = 0; i < found.size(); ++i) {
        *own.units[i] = found[i];
        if constexpr (Integer<Key>)
          (cells.field->is_signed ? has_negative_ : has_large_) |= own.ids[i] >> 63 != 0;
      }
    }
    return true;
  }

  [[nodiscard]] bool is_gap(const Tile& tile, std::size_t i) const {
    if (!tile.is_valid(i)) return true;
    if (tile.field().is_text()) return is_missing(tile.text(i), options_.missing);
    return !options_.missing.empty() && is_missing(cell_text(tile, i), options_.missing);
  }

  // Only the spelling that `std::to_string` gives, so that the text can be had again from the number.
  [[nodiscard]] static std::optional<Int128> plain_number(std::string_view text) noexcept {
    const bool is_negative = take_prefix(text, "-");
    std::uint64_t size = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), size);
    if (error != std::errc{} || end != text.data() + text.size() ||
        (text.front() == '0' && (text.size() > 1 || is_negative))) {
      return std::nullopt;
    }
    return is_negative ? -Int128{size} : Int128{size};
  }

  [[nodiscard]] std::optional<Int128> number_at(const Tile& tile, std::size_t i) {
    const Field& field = tile.field();
    if (field.is_text()) return plain_number(tile.text(i));
    if (field.type == Field::Type::floating) {
      const double size = std::abs(tile.real(i));
      if (size >= (field.bytes == 8 ? 0x1p53 : 0x1p24) && rounded_float_.empty())
        rounded_float_ = cell_text(tile, i);
      if (size >= 0x1p64 || size != std::trunc(size)) return std::nullopt;
      return static_cast<Int128>(tile.real(i));
    }
    if (field.type != Field::Type::decimal)
      return Layout{.is_signed = field.is_signed}.widen(tile.words()[i]);
    return plain_number(whole_number(cell_text(tile, i), DecimalMark::point).value_or("none"));
  }

  // Returns false unless every id of the tile is an integer that 64 bits hold, beside those so far.
  [[nodiscard]] bool add_numbers(const Tile& tile) {
    const Field& field = tile.field();
    const std::size_t first = units_.size();
    Words converted;
    std::span<const std::uint64_t> words = tile.words();
    bool has_negative = has_negative_;
    bool has_large = has_large_;
    const bool is_plain = field.type == Field::Type::integer && !tile.has_nulls() && options_.missing.empty();
    for (std::size_t i = 0; !is_plain && i < tile.size(); ++i) {
      const bool is_absent = is_gap(tile, i);
      if (is_absent) gaps_.push_back(first + i);
      const std::optional<Int128> number = is_absent ? 0 : number_at(tile, i);
      if (!number || *number < std::numeric_limits<std::int64_t>::min()) return false;
      has_negative = has_negative || *number < 0;
      has_large = has_large || *number > std::numeric_limits<std::int64_t>::max();
      converted[i] = static_cast<std::uint64_t>(*number);
      words = {converted.data(), tile.size()};
    }
    std::uint64_t largest = 0;
    for (const std::uint64_t word : words) largest = std::max(largest, word);
    if (is_plain && largest >> 63 != 0) (field.is_signed ? has_negative : has_large) = true;
    if (has_negative && has_large) return false;

    if (largest >= std::numeric_limits<std::uint32_t>::max()) to_words();
    has_negative_ = has_negative;
    has_large_ = has_large;
    if (form_ == Form::direct) {
      largest_ = std::max(largest_, largest);
      units_.insert(units_.end(), words.begin(), words.end());
    } else {
      units_.resize(first + words.size());
      words_.encode(words, &units_[first]);
    }
    return true;
  }

  void add_texts(const Tile& tile) {
    const std::size_t first = units_.size();
    std::array<std::string_view, Tile::most> texts;
    std::vector<std::string> respelled;
    const bool is_text = tile.field().is_text();
    if (is_text) tile.texts(texts.data());
    for (std::size_t i = 0; i < tile.size(); ++i) {
      if (is_text ? is_missing(texts[i], options_.missing) : is_gap(tile, i)) {
        gaps_.push_back(first + i);
        texts[i] = {};
      } else if (!is_text || (is_file_ && has_non_ascii(texts[i]))) {
        respelled.reserve(tile.size());  // Once, so that the views stay good.
        if (tile.field().type == Field::Type::floating) static_cast<void>(number_at(tile, i));
        texts[i] = respelled.emplace_back(with_plain_spaces(cell_text(tile, i)));
      }
    }
    units_.resize(first + tile.size());
    texts_.encode({texts.data(), tile.size()}, &units_[first]);
  }

  void to_words() {
    if (form_ != Form::direct) return;
    form_ = Form::words;
    Words words;
    for (std::size_t first = 0; first < units_.size(); first += words.size()) {
      const std::size_t count = std::min(words.size(), units_.size() - first);
      std::copy_n(&units_[first], count, words.data());
      words_.encode({words.data(), count}, &units_[first]);
    }
  }

  void to_texts() {
    if (form_ == Form::texts) return;
    to_words();
    for (std::uint32_t unit = 0; unit < words_.words().size(); ++unit)
      static_cast<void>(texts_.code_of(spelling(unit)));
    words_ = {};
    form_ = Form::texts;
  }

  // The decimal mark under which every id is a whole number, if there is one. If nothing shows whether 1.000
  // is 1 or 1000, it stays text and is neither.
  [[nodiscard]] std::optional<DecimalMark> mark_of_numbers() const {
    bool point_fits = options_.mark != DecimalMark::comma;
    bool comma_fits = options_.mark ? options_.mark == DecimalMark::comma : !has_decimal_point_;
    bool marks_disagree = false;
    for (std::size_t unit = 0; unit < texts_.size() && (point_fits || comma_fits); ++unit) {
      const std::string_view id = texts_[unit];
      if (std::ranges::all_of(id, is_digit) || is_marker(id)) continue;
      const auto with_point = point_fits ? whole_number(id, DecimalMark::point) : std::nullopt;
      const auto with_comma = comma_fits ? whole_number(id, DecimalMark::comma) : std::nullopt;
      point_fits = with_point.has_value();
      comma_fits = with_comma.has_value();
      marks_disagree = marks_disagree || with_point != with_comma;
    }
    if (point_fits && comma_fits ? marks_disagree : !point_fits && !comma_fits) return std::nullopt;
    return point_fits ? DecimalMark::point : DecimalMark::comma;
  }

  void settle_texts(Notes& notes) {
    // A narrow column of a sheet shortens even an id of seven digits.
    constexpr std::int32_t least_shortened_id_power = 6;
    // As in "-1.23456789012345E+15". Longer ids are spared the search.
    constexpr std::size_t longest_shortened = 24;
    std::string marker;
    std::string shortened;
    for (std::size_t unit = 0; unit < texts_.size(); ++unit) {
      const std::string_view id = texts_[unit];
      if (id.size() > longest_shortened) continue;
      if (marker.empty() && is_marker(id)) marker = in_quotes(id);
      if (shortened.empty() && is_shortened(id, least_shortened_id_power)) shortened = id;
    }
    const std::optional<DecimalMark> mark = mark_of_numbers();
    const std::size_t empty_rows = gaps_.size();
    if (mark && (reads_numbers_ || !marker.empty())) renumber(*mark);
    const ColumnPlace& place = place_.value();
    if (!marker.empty()) {
      notes.add(place.about(mark ? describe_markers(gaps_.size() - empty_rows, marker)
                                 : describe_marker_as_id(marker)));
    }
    if (!mark && reads_numbers_ && tables_ > 1) note_respelled(notes);
    if (!shortened.empty())
      notes.add(std::string(warning_prefix) + place.about(describe_shortened(shortened)));
  }

  // One id that is no number makes all of them text, and then two tables may spell one number in two ways.
  void note_respelled(Notes& notes) const {
    constexpr std::size_t most_sought = 1000;
    std::unordered_map<std::string, std::string_view> padded;
    for (std::size_t unit = 0; unit < texts_.size() && padded.size() < most_sought; ++unit) {
      const std::string_view id = texts_[unit];
      if (id.size() < 2 || !(id.starts_with('0') || id.ends_with(".0"))) continue;
      if (const auto number = whole_number(id, DecimalMark::point)) padded.emplace(*number, id);
    }
    for (std::size_t unit = 0; !padded.empty() && unit < texts_.size(); ++unit) {
      const auto found = padded.find(std::string(texts_[unit]));
      if (found == padded.end()) continue;
      std::size_t word = 0;
      while (word + 1 < texts_.size() &&
             (texts_[word].empty() || whole_number(texts_[word], DecimalMark::point)))
        ++word;
      notes.add(std::string(warning_prefix) +
                place_.value().about(in_quotes(found->second) + " and " + in_quotes(found->first) +
                                     " are different ids, because " + in_quotes(texts_[word]) +
                                     " is not a number. If that stands for no id, pass " +
                                     option("missing", in_quotes(texts_[word]))));
      return;
    }
  }

  // Joins the spellings of each number, where that is the rule, and takes the markers out.
  void renumber(DecimalMark mark) {
    constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();
    const LabelCodes written = std::exchange(texts_, {});
    std::vector<std::uint32_t> renumbered(written.size(), none);
    for (std::size_t unit = 0; unit < written.size(); ++unit) {
      if (const std::optional<std::string> number = whole_number(written[unit], mark))
        renumbered[unit] = texts_.code_of(reads_numbers_ ? *number : written[unit]);
    }
    for (std::uint32_t& unit : units_) unit = renumbered[unit];
    for (const std::size_t row : std::exchange(gaps_, {})) units_[row] = none;
    for (std::size_t row = 0; row < units_.size(); ++row) {
      if (units_[row] == none) gaps_.push_back(row);
    }
  }

  CellOptions options_;
  std::optional<ColumnPlace> place_;  // The column that notes name.
  bool is_file_ = false;              // Of the table being read.
  std::uint32_t tables_ = 0;
  bool reads_numbers_ = false;
  bool has_decimal_point_ = false;

  Form form_ = Form::direct;
  std::size_t largest_ = 0;  // Of direct ids.
  WordCodes words_;
  bool has_negative_ = false;
  bool has_large_ = false;  // From 2^63 up.
  LabelCodes texts_;

  std::vector<std::uint32_t> units_;
  std::vector<std::size_t> gaps_;
  std::string rounded_float_;
};

}  // namespace bsi::detail::tabular
