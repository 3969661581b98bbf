// What a slab's rows have for one metric, group or dimension, ready to be written to pieces.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "bsi/study/detail/metric_notes.hpp"
#include "bsi/study/detail/store/write/piece.hpp"

namespace bsi::detail::tabular {

/// For `count` and `any`, a row that is counted has the number 1, and another has none.
class SlabNumbers {
 public:
  /// It takes a view of the measure's column. Throws `InputError` for dates and infinities.
  SlabNumbers(const Measure& measure, Notes& notes) {
    refuse_dates(measure);
    if (measure.is_tally()) {
      tallied_.present = tallied_rows(measure, notes);
      tallied_.codes.assign(tallied_.present.begin(), tallied_.present.end());
    } else {
      column_ = &measure.column->numbers.value();
      const auto infinite = std::ranges::find_if_not(column_->reals, is_finite<double>);
      if (infinite != column_->reals.end()) {
        measure.column->place.fail(static_cast<std::uint64_t>(infinite - column_->reals.begin()),
                                   "an infinity cannot be stored. Make it an empty cell, or pass " +
                                       option("missing", in_quotes(real_text(*infinite))));
      }
    }
    using Form = PieceColumn::Form;
    const Numbers& own = numbers();
    head_ = {static_cast<std::int16_t>(own.type.scale.stored),
             own.is_exact()       ? Form::codes
             : own.type.is_single ? Form::singles
                                  : Form::doubles,
             std::ranges::find(own.present, 0) != own.present.end()};
    if (own.is_exact()) bytes_ = bytes_for(own.codes);
  }

  [[nodiscard]] const Numbers& numbers() const noexcept { return column_ != nullptr ? *column_ : tallied_; }

  void write(ByteWriter& out, std::span<const std::uint32_t> rows) const {
    const Numbers& own = numbers();
    out.write(&head_, sizeof head_);
    if (head_.has_gaps)
      write_integers(out, rows, 1,
                     [present = own.present.data()](std::uint32_t row) { return present[row]; });
    if (own.is_exact())
      return write_integers(out, rows, bytes_,
                            [codes = own.codes.data()](std::uint32_t row) { return codes[row]; });
    write_integers(out, rows, bytes_, [reals = own.reals.data()](std::uint32_t row) {
      return std::bit_cast<std::int64_t>(reals[row]);
    });
  }

 private:
  const Numbers* column_ = nullptr;
  Numbers tallied_;
  PieceColumn head_;
  std::uint8_t bytes_ = 8;
};

/// A query reads a dimension's labels again, with no options and no file to go by. So numbers and dates whose
/// meaning depends on those are spelled here in the plain way. Throws `InputError` if they are ambiguous.
[[nodiscard]] inline std::vector<std::string> plain_labels(const TextColumn& column,
                                                           bool is_comma_delimited) {
  std::vector<std::string> labels = column.labels();
  const CellOptions& options = column.options();
  if (column.kind() == LabelKind::numbers && (options.mark || options.round_to || !is_comma_delimited)) {
    NumberColumn read = numbers_of_labels(column, {.comma_delimited = is_comma_delimited});
    if (read.mark() != DecimalMark::comma && !options.round_to) return labels;
    const Numbers numbers = std::move(read).take();
    for (std::size_t code = 0; code < numbers.size(); ++code) {
      if (labels[code].find_first_of(".,") != std::string::npos)
        labels[code] = entry_text(numbers, code).append(numbers.type.unit);
    }
  } else if (column.kind() == LabelKind::dates && options.date_order) {
    const DateColumn dates = read_dates(column.values(), options.date_order);
    if (dates.orders.empty()) column.place().fail(dates.disagreement);
    for (std::size_t code = 0; const std::optional<WrittenDate>& date : dates.dates) {
      if (date && date->needs_order) {
        const Moment moment = date->universal(dates.orders.front());
        labels[code] = time_text(1'000'000 * moment.seconds + moment.nanoseconds / 1000, microseconds_in_day);
      }
      ++code;
    }
  }
  return labels;
}

class SlabLabels {
 public:
  /// `spellings` has one for each of the column's labels. Throws `InputError` for one that is not UTF-8.
  SlabLabels(const TextColumn& column, std::vector<std::string> spellings)
      : spellings_(std::move(spellings)),
        // A typed table has nulls for its empty cells, so there a marker such as None is a label.
        codes_(codes_for(column, column.place().file.empty())),
        places_(column.size(), -1) {
    if (!std::ranges::all_of(spellings_, [](const std::string& label) { return is_utf8(label); }))
      column.place().fail("some text is not UTF-8");
  }

  [[nodiscard]] bool has(std::size_t row) const noexcept { return codes_[row] != no_label; }

  void write(ByteWriter& out, std::span<const std::uint32_t> rows) {
    std::vector<std::uint32_t> used;
    for (const std::uint32_t row : rows) {
      if (!has(row) || places_[codes_[row]] >= 0) continue;
      places_[codes_[row]] = std::ssize(used);
      used.push_back(codes_[row]);
    }
    out.write_varint(used.size());
    for (const std::uint32_t code : used) out.write_item(spellings_[code]);
    write_integers(out, rows, used.size() < 128 ? 1 : 4,
                   [this](std::uint32_t row) { return has(row) ? places_[codes_[row]] : -1; });
    for (const std::uint32_t code : used) places_[code] = -1;
  }

 private:
  std::vector<std::string> spellings_;
  std::vector<std::uint32_t> codes_;
  std::vector<std::int64_t> places_;  // Of each label among those of the piece being written, or -1.
};

}  // namespace bsi::detail::tabular
