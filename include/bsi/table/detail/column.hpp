// One column of a table, and how its cells become numbers or labels, whether they come typed or as text.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/table/detail/number_column.hpp"
#include "bsi/table/detail/tested_column.hpp"
#include "bsi/table/detail/typed_labels.hpp"
#include "bsi/table/detail/typed_numbers.hpp"
#include "bsi/table/detail/wrapping.hpp"

namespace bsi::detail::tabular {

/// The limit on a scorecard's groups, and on its segments. More is a column of ids or amounts, named by
/// mistake.
inline constexpr std::size_t most_labels = 1000;

/// What a job wants of a column.
enum class Form : std::uint8_t {
  numbers,     ///< Text that is no number is an error.
  labels,      ///< Typed cells are spelled.
  few_labels,  ///< The same, up to `most_labels`.
  values,  ///< Labels if the column is text, and otherwise numbers. Markers such as NA may be empty cells.
  tested,  ///< The same, but a file's cells are numbers if any is one. A mixture is then an error.
};

struct Column {
  ColumnPlace place;
  std::vector<Form> forms{};
  /// Of timestamps whose clock is not UTC's.
  std::string zone{};
  /// Whether it is text in a table that has types, and could have held numbers.
  bool is_typed_text = false;
  bool is_unordered_category = false;
  bool is_floating = false;
  /// Of numbers that are written as text. A table's slabs must agree on these.
  std::optional<DecimalMark> mark{};
  std::string_view unit{};
  bool has_bare_numbers = false;
  // An entry for each row.
  std::optional<Numbers> numbers{};
  std::optional<TextColumn> labels{};

  [[nodiscard]] bool wants(Form form) const noexcept { return std::ranges::find(forms, form) != forms.end(); }
};

[[noreturn]] inline void fail_on_label_count(const ColumnPlace& place) {
  place.fail("it has more than " + std::to_string(most_labels) +
             " different values, which is the limit for groups and for segments");
}

/// Labels that are all numbers, as an entry for each of its `values`. Throws `InputError` where a file's
/// cells would.
[[nodiscard]] inline NumberColumn numbers_of_labels(const TextColumn& column, NumberHints hints) {
  const std::span<const std::uint32_t> codes = column.codes();
  std::vector<std::uint64_t> first_rows(column.labels().size());
  for (std::size_t row = codes.size(); row-- > 0;) {
    if (codes[row] != TextColumn::absent) first_rows[codes[row]] = row;
  }
  NumberColumn numbers(column.place(), column.options(), hints);
  for (std::size_t code = 0; code < column.values().size(); ++code)
    numbers.append(trimmed(column.labels()[code]), first_rows[code]);
  numbers.finish();
  return numbers;
}

/// The same with an entry for each row.
[[nodiscard]] inline Numbers numbers_of(const TextColumn& column, Notes& notes) {
  NumberColumn numbers = numbers_of_labels(column, {.comma_delimited = true});
  notes.add_all(numbers.notes());
  return std::move(numbers).take().gathered(column.codes());
}

/// Fills a `Column` from batches of its cells.
class ColumnReader {
 public:
  ColumnReader(Column& column, const Field& field, const CellOptions& options, bool is_comma_delimited,
               std::size_t rows)
      : column_(column) {
    const ColumnPlace& place = column.place;
    const bool is_file = !place.file.empty();
    // A data frame's text comes from places that write a decimal point, as a file with commas does.
    const NumberHints hints{.comma_delimited = is_comma_delimited || !is_file, .earlier = column.mark};
    const bool is_tested = column.wants(Form::tested);
    const bool wants_values = column.wants(Form::values) || (is_tested && !(is_file && field.is_text()));
    if (!field.is_text() && (wants_values || column.wants(Form::numbers))) {
      typed_.emplace(place, field, options, rows);
    } else if (column.wants(Form::numbers)) {
      written_.emplace(place, options, hints);
    } else if (is_tested && is_file) {
      tested_.emplace(place, options, hints);
    }
    if (column.wants(Form::labels) || column.wants(Form::few_labels) ||
        ((field.is_text() || field.is_ordered) && wants_values))
      labels_.emplace(place, options, rows);
    column.is_floating = field.type == Field::Type::floating;
    column.is_typed_text = field.is_text() && !is_file;
    column.is_unordered_category = field.index_bytes != 0 && !field.is_ordered;
    if (field.has_zone && field.zone != "UTC" && field.zone != "Etc/UTC" && field.zone != "+00:00" &&
        field.zone != "Z")
      column.zone = field.zone;
  }

  /// `skipped` are the rows with no id, whose text need not be a number.
  void add(const ArrowCells& cells, std::span<const std::size_t> skipped) {
    if (typed_) for_each_tile(cells, [this](Tile& tile) { typed_->add(tile); });
    if (written_) add_texts(cells, skipped, *written_);
    if (tested_) add_texts(cells, skipped, *tested_);
    if (labels_) labels_->add(cells);
    if (column_.wants(Form::few_labels) && labels_->size() > most_labels) fail_on_label_count(column_.place);
  }

  /// `units` has each row's, or is empty if each row is one. `gaps` are the rows with no id.
  void finish(std::span<const std::uint32_t> units, std::span<const std::size_t> gaps, Notes& notes) {
    if (typed_) column_.numbers = std::move(*typed_).finish();
    if (labels_) column_.labels = std::move(*labels_).finish();
    if (tested_ && !tested_->is_text()) written_.emplace(tested_->take_numbers());
    if (tested_ && tested_->is_text() && !labels_) column_.labels.emplace(tested_->take_texts()).finish();
    if (written_) take_written(units, notes);
    if (column_.labels) {
      notes.add_all(column_.labels->notes());
      if (!column_.zone.empty())
        notes.add(column_.place.about("its times are shown in UTC, and not in " + printable(column_.zone)));
      // A typed table has nulls for its empty cells, so there a marker can name a group or a segment.
      if (!column_.place.file.empty() || column_.wants(Form::values) || column_.wants(Form::tested))
        notes.add(column_.labels->marker_note());
    }
    for (const std::size_t row : gaps) {
      if (column_.numbers) column_.numbers->clear(row);
      if (column_.labels) column_.labels->clear(row);
    }
  }

 private:
  template <class Collector>
  requires std::same_as<Collector, NumberColumn> || std::same_as<Collector, TestedColumn>
  void add_texts(const ArrowCells& cells, std::span<const std::size_t> skipped, Collector& collector) const {
    std::size_t row = cells.row - column_.place.first_row;
    for_each_tile(cells, [&](Tile& tile) {
      std::array<std::string_view, Tile::most> texts;
      tile.texts(texts.data());
      for (std::size_t i = 0; i < tile.size(); ++i, ++row) {
        const bool is_skipped = !skipped.empty() && skipped.front() == row;
        if (is_skipped) skipped = skipped.subspan(1);
        collector.append(is_skipped ? "" : trimmed(texts[i]), row);
      }
    });
  }

  // Long floats give up decimals until every unit's total fits.
  void take_written(std::span<const std::uint32_t> units, Notes& notes) {
    written_->finish();
    while (!units.empty() && overflowing_row(units, written_->codes()) && written_->drop_decimal()) {
    }
    notes.add_all(written_->notes());
    const std::optional<DecimalMark> mark = written_->mark();
    column_.has_bare_numbers = column_.has_bare_numbers || written_->has_bare_numbers();
    const std::string_view unit = column_.numbers.emplace(std::move(*written_).take()).type.unit;
    if ((mark && column_.mark && mark != column_.mark) ||
        (!unit.empty() && !column_.unit.empty() && unit != column_.unit) ||
        (column_.has_bare_numbers && (unit == percent_sign || column_.unit == percent_sign))) {
      column_.place.fail(0,
                         "from here on, some numbers have another decimal mark or unit than those before. "
                         "Write the whole column in one way");
    }
    if (mark) column_.mark = mark;
    if (!unit.empty()) column_.unit = unit;
  }

  Column& column_;
  std::optional<TypedNumbers> typed_;
  std::optional<NumberColumn> written_;
  std::optional<TestedColumn> tested_;
  std::optional<TypedLabels> labels_;
};

}  // namespace bsi::detail::tabular
