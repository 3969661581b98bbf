// Collects Arrow columns as those of a scorecard's log.
#pragma once

#include <algorithm>
#include <array>
#include <bsi/arrow.hpp>
#include <cstdint>
#include <deque>
#include <numeric>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include <bsi/study/detail/log.hpp>
#include <bsi/study/detail/roster.hpp>
#include "native/keys.hpp"

namespace bsi::python {

/// Groups or segments. A null and an empty text are no label.
class LabelCollector {
 public:
  void add(const Tile& tile) {
    const std::size_t first = codes.size();
    codes.resize(first + tile.size(), tabular::no_label);
    for (std::size_t i = 0; i < tile.size(); ++i) {
      if (tile.is_valid(i)) codes[first + i] = code_of(tile, i);
    }
  }

  /// Sorts the labels: numbers and dates by size, and text by its bytes.
  void finish() {
    std::vector<std::uint32_t> order(found_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, [this](std::uint32_t a, std::uint32_t b) { return found_[a] < found_[b]; });
    std::vector<std::uint32_t> places(order.size() + 1, tabular::no_label);
    for (const std::uint32_t code : order) {
      places[code] = static_cast<std::uint32_t>(labels.size());
      labels.push_back(found_[code].second);
    }
    for (std::uint32_t& code : codes) code = places[std::min<std::size_t>(code, order.size())];
  }

  std::vector<std::uint32_t> codes;
  std::vector<std::string> labels;

 private:
  /// A label that was seen lately. It spares nearly every row the map.
  struct Recent {
    Code word = 0;
    std::string_view text;
    std::uint32_t code = tabular::no_label;
  };

  [[nodiscard]] std::uint32_t code_of(const Tile& tile, std::size_t i) {
    const bool is_text = tile.field().is_text();
    const std::string_view text = is_text ? tile.text(i) : "";
    if (is_text && text.empty()) return tabular::no_label;
    const auto byte = [text](std::size_t at) { return Code{static_cast<std::uint8_t>(text[at])}; };
    const Code word =
        is_text ? (text.size() << 24) | (byte(0) << 16) | (byte(text.size() / 2) << 8) | byte(text.size() - 1)
                : tile.words()[i];
    Recent& recent = recent_[(word * 0x9E3779B97F4A7C15) >> 56];
    // The word has all of a text of up to three bytes.
    if (recent.code == tabular::no_label || recent.word != word || (text.size() > 3 && recent.text != text) ||
        tile.has_wide()) {
      const std::uint32_t code = look_up(tile, i);
      recent = {word, found_[code].second, code};
    }
    return recent.code;
  }

  [[nodiscard]] std::uint32_t look_up(const Tile& tile, std::size_t i) {
    const Field& field = tile.field();
    std::string label = tile.value_text(i);
    if (field.type == Field::Type::boolean) label = label == "1" ? "true" : "false";
    if (field.type == Field::Type::date)
      label = tabular::day_text(static_cast<std::int64_t>(tile.words()[i]), false);
    if (field.type == Field::Type::timestamp)
      field.refuse("groups and segments need labels; cast it to dates or to text");
    const auto [place, is_new] = by_label_.try_emplace(label, static_cast<std::uint32_t>(found_.size()));
    if (!is_new) return place->second;
    if (found_.size() == tabular::most_labels)
      throw ValueError(
          field.about("has more than 1000 different values, which is the limit for groups and for segments"));
    const long double size = field.is_text() ? 0
                             : field.type == Field::Type::floating
                                 ? tile.real(i)
                                 : tile.decimal(i).digits.scaled<long double>(0);
    found_.emplace_back(size, std::move(label));
    return place->second;
  }

  /// In the order of their codes, each with what it sorts by.
  std::deque<std::pair<long double, std::string>> found_;
  std::unordered_map<std::string, std::uint32_t> by_label_;
  std::array<Recent, 256> recent_{};
};

struct AmountCollector {
  void add(Tile& tile, std::int32_t decimals) {
    const Code* const own = value_codes(tile, {{.int_bits = 64, .is_signed = true}, decimals, true});
    codes.insert(codes.end(), own, own + tile.size());
    present.resize(codes.size(), 1);
    for (std::size_t i = 0; tile.has_nulls() && i < tile.size(); ++i)
      present[codes.size() - tile.size() + i] = tile.is_valid(i) ? 1 : 0;
  }

  std::vector<std::int64_t> codes;
  std::vector<std::uint8_t> present;
};

/// Dates, timestamps, or whole numbers of days.
struct TimeCollector {
  void add(Tile& tile) {
    if (tile.field().is_text())
      tile.field().refuse("dates, timestamps or whole numbers of days are needed; convert it first");
    const Code* const own = value_codes(tile, {{.int_bits = 64, .is_signed = true}});
    for (std::size_t i = 0; i < tile.size(); ++i)
      ticks.push_back(tile.is_valid(i) ? static_cast<std::int64_t>(own[i]) : tabular::no_time);
  }

  [[nodiscard]] tabular::TimeRows rows(const Field& field) const noexcept {
    return {ticks, field.type == Field::Type::timestamp ? field.ticks_in_day : 1};
  }

  std::vector<std::int64_t> ticks;
};

/// Numbers the units. Small integers stand for themselves, and any others get positions from an encoding.
class UnitCollector {
 public:
  UnitCollector(const Field& field, const Options& options)
      : keys_(Keys::new_encoding(field.is_text()   ? type_code<std::string>
                                 : field.is_signed ? type_code<std::int64_t>
                                                   : type_code<std::uint64_t>,
                                 buckets)),
        keying_(keys_->keying(options)) {}

  void add(const ArrowCells& cells) {
    if (keying_.is_text()) {
      take(keying_.rows(cells));
      if (keys_->find(AnyKey(std::string())))
        throw ValueError(
            "some ids are empty text, and would all be one unit. Leave those rows out, or fill them");
      return;
    }
    for_each_tile(cells, [this](Tile& tile) {
      const Code* const ids = keying_.numbers(tile);
      Code bits = 0;
      for (const Code id : std::span(ids, tile.size())) bits |= id;
      if (wide_.empty() && (bits >> 32) == 0)
        return static_cast<void>(units.insert(units.end(), ids, ids + tile.size()));
      wide_.insert(wide_.end(), ids, ids + tile.size());
    });
  }

  void finish() {
    const auto last = [this] { return units.empty() ? 0 : std::size_t{std::ranges::max(units)}; };
    count = last() + 1;
    is_direct_ = !keying_.is_text() && wide_.empty() && count < 4 * units.size() + 65536;
    if (is_direct_ || keying_.is_text()) return;
    ListedKeys listed{{units.begin(), units.end()}, {}, std::vector<Code>(units.size() + wide_.size())};
    listed.numbers.insert(listed.numbers.end(), wide_.begin(), wide_.end());
    units.clear();
    take(keying_.encode(listed));
    count = last() + 1;
  }

  [[nodiscard]] std::string text(std::uint32_t unit) const {
    return is_direct_ ? number_text(unit) : keys_->key_text(unit);
  }

  std::vector<std::uint32_t> units;
  std::size_t count = 0;

 private:
  static constexpr std::uint32_t buckets = 256;

  void take(const StoredRows& rows) {
    for (const Row& row : std::span(rows.data(), rows.size())) units.push_back(row.position);
  }

  KeysPointer keys_;
  Keying keying_;
  /// The ids from the first tile on that has a wide one.
  std::vector<Code> wide_;
  bool is_direct_ = false;
};

}  // namespace bsi::python
