// Collects a column of ids as keys, so that ids that differ never share one.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <variant>
#include <vector>

#include "bsi/table/detail/amount.hpp"
#include "bsi/table/detail/cell_options.hpp"
#include "bsi/table/detail/errors.hpp"
#include "bsi/table/detail/missing.hpp"
#include "bsi/table/detail/numeral.hpp"
#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

/// One key a row: numbers if every id fits `uint32_t`, and otherwise text. In a row that has no id, the key
/// is 0 or empty.
using RowKeys = std::variant<std::vector<std::uint32_t>, std::vector<std::string>>;

/// If every id is a whole number, of any length, ids are compared as numbers: 007 is 7. One id that is not
/// makes the whole column text, which is compared as it is written. Among numbers, a marker such as NULL is
/// no id.
class KeyColumn {
 public:
  KeyColumn(ColumnPlace place, const CellOptions& options, bool comma_delimited)
      : place_(std::move(place)),
        missing_(options.missing),
        point_fits_(options.mark != DecimalMark::comma),
        comma_fits_(options.mark ? options.mark == DecimalMark::comma : !comma_delimited) {}

  /// Adds a row, and returns whether it has an id.
  [[nodiscard]] bool append(std::string_view cell);

  /// Call once, after the last row.
  [[nodiscard]] RowKeys finish();

  [[nodiscard]] const ColumnPlace& place() const noexcept { return place_; }
  /// After `finish`: the rows whose id turned out to be a marker.
  [[nodiscard]] const std::vector<std::size_t>& marker_rows() const noexcept { return marker_rows_; }
  /// After `finish`: what the user should know of how the ids were read.
  [[nodiscard]] const std::vector<std::string>& notes() const noexcept { return notes_; }

 private:
  void weigh_marks(std::string_view cell);
  void settle_markers(bool are_numbers);

  ColumnPlace place_;
  std::vector<std::string> missing_;
  // Whether every id so far is a whole number under that decimal mark.
  bool point_fits_;
  bool comma_fits_;
  bool marks_disagree_ = false;
  // The first rows, for as long as each id can be spelled again from its number.
  std::vector<std::uint32_t> plain_;
  std::vector<bool> plain_present_;
  std::vector<std::string> written_;  // The rows after those.
  std::vector<std::size_t> marker_rows_;
  std::string first_shortened_;
  std::vector<std::string> notes_;
};

// A narrow column of a sheet shortens even an id of seven digits.
inline constexpr std::int32_t least_shortened_id_power = 6;

// Only the spelling that `std::to_string` gives.
[[nodiscard]] inline std::optional<std::uint32_t> plain_number(std::string_view text) noexcept {
  std::uint32_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || end != text.data() + text.size() || (text.size() > 1 && text.front() == '0')) {
    return std::nullopt;
  }
  return number;
}

// The one spelling of a whole number. TRUE and 12e3 are numbers as amounts, but as ids they are words.
[[nodiscard]] inline std::optional<std::string> whole_number(std::string_view cell, DecimalMark mark) {
  if (cell.find_first_of("eE") != std::string_view::npos) return std::nullopt;
  const std::optional<Numeral> number = parse_numeral(cell, mark);
  if (!number || number->exponent < 0) return std::nullopt;
  if (number->digits.empty()) return "0";
  std::string text = number->negative ? '-' + number->digits : number->digits;
  return text.append(static_cast<std::size_t>(number->exponent), '0');
}

// Returns whether all of them fit.
[[nodiscard]] inline bool append_narrow(const std::vector<std::string>& ids,
                                        std::vector<std::uint32_t>& keys) {
  for (const std::string& id : ids) {
    const std::optional<std::uint32_t> key = id.empty() ? 0 : plain_number(id);
    if (!key) return false;
    keys.push_back(*key);
  }
  return true;
}

inline bool KeyColumn::append(std::string_view cell) {
  const bool present = !is_missing(cell, missing_);
  if (written_.empty()) {
    if (const std::optional<std::uint32_t> key = present ? plain_number(cell) : 0) {
      plain_.push_back(*key);
      plain_present_.push_back(present);
      return present;
    }
  }
  written_.push_back(with_plain_spaces(present ? cell : ""));
  if (!present || std::all_of(cell.begin(), cell.end(), is_digit)) return present;
  if (is_marker(cell)) {
    marker_rows_.push_back(plain_.size() + written_.size() - 1);
  } else {
    if (first_shortened_.empty() && is_shortened(cell, least_shortened_id_power)) first_shortened_ = cell;
    weigh_marks(cell);
  }
  return true;
}

inline void KeyColumn::settle_markers(bool are_numbers) {
  const std::string first = in_quotes(written_[marker_rows_.front() - plain_.size()]);
  if (are_numbers) {
    notes_.push_back(place_.about("left out " + counted(marker_rows_.size(), "row") + " with no key but a " +
                                  "marker such as " + first));
    return;
  }
  marker_rows_.clear();
  notes_.push_back(
      place_.about(first + " is read as an id. If it stands for an empty cell, pass --missing " + first));
}

inline void KeyColumn::weigh_marks(std::string_view cell) {
  const auto with_point = point_fits_ ? whole_number(cell, DecimalMark::point) : std::nullopt;
  const auto with_comma = comma_fits_ ? whole_number(cell, DecimalMark::comma) : std::nullopt;
  point_fits_ = with_point.has_value();
  comma_fits_ = with_comma.has_value();
  marks_disagree_ |= with_point != with_comma;
}

inline RowKeys KeyColumn::finish() {
  // If nothing shows whether 1.000 is 1 or 1000, it stays text and is neither.
  const bool are_numbers = point_fits_ && comma_fits_ ? !marks_disagree_ : point_fits_ || comma_fits_;
  if (!marker_rows_.empty()) settle_markers(are_numbers);
  if (!first_shortened_.empty())
    notes_.push_back("warning: " + place_.about(describe_shortened(first_shortened_)));
  if (are_numbers) {
    for (std::string& id : written_) {
      id = whole_number(id, point_fits_ ? DecimalMark::point : DecimalMark::comma).value_or("");
    }
    if (append_narrow(written_, plain_)) {
      written_ = std::vector<std::string>();
      return std::move(plain_);
    }
  }
  written_.insert(written_.begin(), plain_present_.size(), std::string());
  for (std::size_t row = 0; row < plain_present_.size(); ++row) {
    if (plain_present_[row]) written_[row] = std::to_string(plain_[row]);
  }
  return std::move(written_);
}

}  // namespace bsi::detail::tabular
