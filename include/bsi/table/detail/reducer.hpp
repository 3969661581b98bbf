// From a measure's rows to one value for each unit.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bsi/table/detail/measure.hpp"
#include "bsi/table/detail/times.hpp"
#include "bsi/table/detail/unit_values.hpp"

namespace bsi::detail::tabular {

/// Throws `InputError` where a condition's answer would depend on a zone's rules, which the library lacks.
inline void check_zone(const Condition& condition, const Column& column) {
  for (const Operand& operand : condition.operands) {
    if (const std::optional<WrittenDate> date = parse_date(operand.text);
        date && !date->zone && !column.zone.empty()) {
      throw InputError(condition.about("the column's times are in " + printable(column.zone) +
                                       ", so it needs a time with a zone, such as 2024-01-02T00:00+01:00"));
    }
  }
}

/// The codes of a column's labels that a condition tests: as they are spelled, or by their meaning.
[[nodiscard]] inline std::vector<std::uint32_t> codes_for(const TextColumn& labels, bool by_spelling) {
  return by_spelling ? std::vector(labels.codes().begin(), labels.codes().end()) : labels.value_codes();
}

/// Whether a column's numbers serve a condition, and not its labels. A file's column may be loaded as both.
[[nodiscard]] inline bool tests_numbers(const Condition& condition, const Column& column) noexcept {
  if (condition.is_order() && column.labels && column.labels->kind() == LabelKind::ranked) return false;
  return column.numbers &&
         (!column.labels || condition.is_numeric() || column.numbers->type.ticks_in_day > 0);
}

/// For each row, whether `count` or `any` counts it.
[[nodiscard]] inline Flags tallied_rows(const Measure& measure, Notes& notes) {
  if (measure.column == nullptr) return Flags(measure.table->rows(), 1);
  const Column& column = *measure.column;
  if (measure.reduction == Reduction::any && !measure.condition) {
    Flags flags(measure.table->rows());
    for (std::size_t row = 0; row < flags.size(); ++row)
      flags[row] = column.numbers.value().is_zero(row) ? 0 : 1;
    return flags;
  }
  const Condition condition = measure.condition.value_or(Condition{"", "", Operator::not_empty, {}});
  check_zone(condition, column);
  if (tests_numbers(condition, column)) return match_numbers(condition, *column.numbers, column.place, notes);
  const TextColumn& labels = column.labels.value();
  return flags_by_code(condition, LabelMatcher(labels, notes).match(condition),
                       codes_for(labels, tests_spelling(condition)));
}

/// The list of every row, which takes no memory.
struct AllRows {
  std::size_t count;

  [[nodiscard]] std::size_t size() const noexcept { return count; }
  [[nodiscard]] std::uint32_t operator[](std::size_t place) const noexcept {
    return static_cast<std::uint32_t>(place);
  }
};

template <class T>
concept RowList = std::same_as<T, AllRows> || std::same_as<T, std::span<const std::uint32_t>>;

/// Each unit's row for `min`, `max`, `first` or `last`, among those that `has_value`. Of rows that tie,
/// `last` takes the last and the others the first.
class RowChoice {
 public:
  /// `dates` orders the rows, and may be null.
  RowChoice(const Measure& measure, const Times* dates)
      : reduction_(measure.reduction),
        units_(measure.table->units()),
        dates_(dates),
        rows_(filled_column(measure.chooses_a_row() ? measure.table->unit_count() : 0, no_row)) {}

  template <RowList Rows, std::predicate<std::size_t> HasValue,
            std::predicate<std::size_t, std::size_t> IsLess>
  void add(const Rows& rows, HasValue has_value, IsLess is_less) {
    const auto is_earlier = [this](std::uint32_t a, std::uint32_t b) {
      return dates_ != nullptr ? std::pair(dates_->instant(a), a) < std::pair(dates_->instant(b), b) : a < b;
    };
    const auto is_dated = [this](std::uint32_t row) {
      return dates_ == nullptr || dates_->days[row] != no_day;
    };
    const auto is_better = [&](std::uint32_t row, std::uint32_t best) {
      if (reduction_ == Reduction::min) return is_less(row, best);
      if (reduction_ == Reduction::max) return is_less(best, row);
      // A row with no date serves only a unit that has no other.
      if (is_dated(row) != is_dated(best)) return is_dated(row);
      return reduction_ == Reduction::first ? is_earlier(row, best) : is_earlier(best, row);
    };
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::uint32_t row = rows[i];
      if (!has_value(row)) continue;
      if (std::uint32_t& best = rows_[units_[row]]; best == no_row || is_better(row, best)) best = row;
    }
  }

  [[nodiscard]] std::span<const std::uint32_t> rows() const noexcept { return rows_; }

 private:
  Reduction reduction_;
  std::span<const std::uint32_t> units_;
  const Times* dates_;
  std::vector<std::uint32_t> rows_;
};

/// The label that `min`, `max`, `first` or `last` gives each unit. Codes are in the order of their labels.
[[nodiscard]] inline std::vector<std::uint32_t> chosen_labels(const Measure& measure, const Times* dates,
                                                              std::span<const std::uint32_t> codes) {
  RowChoice choice(measure, dates);
  choice.add(
      AllRows{codes.size()}, [codes](std::size_t row) { return codes[row] != no_label; },
      [codes](std::size_t a, std::size_t b) { return codes[a] < codes[b]; });
  std::vector<std::uint32_t> labels(choice.rows().begin(), choice.rows().end());
  for (std::uint32_t& own : labels) own = own == no_row ? no_label : codes[own];
  return labels;
}

/// Reduces a measure whose values are numbers. A bare column is summed. Rows may come in several parts, as
/// the days of a trend do.
class Reducer {
 public:
  /// Without `sums_reals`, floats are rounded to their codes before they are added, as in a vector. `rows`,
  /// if given, stands in for the column's own numbers.
  Reducer(const Measure& measure, const Times* dates, bool sums_reals, Notes& notes,
          const Numbers* rows = nullptr)
      : measure_(measure), units_(measure.table->units()), choice_(measure, dates) {
    const std::size_t count = measure.table->unit_count();
    if (measure.is_tally()) {
      tallied_ = tallied_rows(measure, notes);
      values_ = {{}, output_column<std::int64_t>(count), filled_column<std::uint8_t>(count, 1)};
      return;
    }
    rows_ = rows != nullptr ? rows : &measure.column->numbers.value();
    if (measure.chooses_a_row()) return;
    values_ = {rows_->type, output_column<std::int64_t>(count), output_column<std::uint8_t>(count)};
    values_.type.is_flag = false;
    if (measure.reduction == Reduction::mean || (sums_reals && !rows_->is_exact())) sums_.resize(count);
  }

  /// `counted` has a flag for each row, or is empty for all of them.
  void add(std::span<const std::uint8_t> counted) {
    const AllRows rows{units_.size()};
    if (counted.empty()) return add_where(rows, [](std::size_t /*row*/) { return true; });
    add_where(rows, [counted](std::size_t row) { return counted[row] != 0; });
  }
  /// The same for a list of rows, in time that follows its length.
  void add_listed(std::span<const std::uint32_t> rows) {
    add_where(rows, [](std::size_t /*row*/) { return true; });
  }

  /// The values so far, which last until the next call. Throws `OverflowError` for a total past 64 bits, if
  /// its unit `matters`.
  [[nodiscard]] Numbers& values(const Ids& ids, FunctionRef<bool(std::uint32_t unit)> matters) {
    if (measure_.chooses_a_row()) values_ = rows_->gathered(choice_.rows());
    if (!sums_.empty()) take_sums();
    for (const auto& [unit, wraps] : wraps_) {
      if (wraps == 0 || !matters(unit)) continue;
      throw OverflowError("bsi: the total of " + in_quotes(measure_.name) + " for " + ids.describe(unit) +
                          " overflows 64 bits");
    }
    return values_;
  }

 private:
  struct Sum {
    long double total = 0;
    std::uint32_t count = 0;
  };

  // Adds those of the rows that `counts` accepts.
  template <RowList Rows, std::predicate<std::size_t> Counts>
  void add_where(const Rows& rows, Counts counts) {
    const auto has_value = [&](std::size_t row) { return counts(row) && rows_->present[row] != 0; };
    if (measure_.is_tally()) {
      const bool adds = measure_.reduction == Reduction::count;
      for (std::size_t i = 0; i < rows.size(); ++i) {
        const std::uint32_t row = rows[i];
        if (counts(row) && tallied_[row] != 0)
          values_.codes[units_[row]] = adds ? values_.codes[units_[row]] + 1 : 1;
      }
    } else if (measure_.chooses_a_row()) {
      choice_.add(rows, has_value, [this](std::size_t a, std::size_t b) { return rows_->is_less(a, b); });
    } else if (sums_.empty()) {
      add_codes(rows, counts);
    } else {
      for (std::size_t i = 0; i < rows.size(); ++i) {
        const std::uint32_t row = rows[i];
        if (!has_value(row)) continue;
        Sum& sum = sums_[units_[row]];
        sum = {
            sum.total + (rows_->is_exact() ? static_cast<long double>(rows_->codes[row]) : rows_->reals[row]),
            sum.count + 1};
      }
    }
  }

  template <RowList Rows, std::predicate<std::size_t> Counts>
  void add_codes(const Rows& rows, Counts counts) {
    // Copies, which the stores below cannot be suspected of changing.
    const std::uint32_t* const units = units_.data();
    const std::int64_t* const codes = rows_->codes.data();
    const std::uint8_t* const is_present = rows_->present.data();
    std::int64_t* const totals = values_.codes.data();
    std::uint8_t* const has_total = values_.present.data();
    const auto request = [=](std::size_t i) {
      prefetch_line(totals + units[rows[i]]);
      prefetch_line(has_total + units[rows[i]]);
    };
    for_each_requested(rows.size(), request, [=, this](std::size_t i) {
      const std::uint32_t row = rows[i];
      // Whether a row counts is a coin's toss in a log, so this does not branch on it.
      const std::uint8_t is_counted = is_present[row] & (counts(row) ? 1 : 0);
      const std::int64_t code = codes[row] & -std::int64_t{is_counted};
      const std::uint32_t unit = units[row];
      // A total may leave the range and come back, so wraps are counted and not refused at once.
      if (__builtin_add_overflow(totals[unit], code, &totals[unit])) [[unlikely]]
        wraps_[unit] += code > 0 ? 1 : -1;
      has_total[unit] |= is_counted;
    });
  }

  void take_sums() {
    const long double in_one = rows_->is_exact() ? std::pow(10.0L, rows_->type.scale.stored) : 1;
    const bool is_mean = measure_.reduction == Reduction::mean;
    values_.reals.assign(sums_.size(), 0);
    for (std::size_t unit = 0; unit < sums_.size(); ++unit) {
      const Sum& sum = sums_[unit];
      values_.present[unit] = sum.count > 0 ? 1 : 0;
      if (sum.count == 0) continue;
      // Infinities of both signs have no sum, and must not pass for an empty cell.
      const auto real = static_cast<double>(sum.total / (in_one * (is_mean ? sum.count : 1)));
      values_.reals[unit] = std::isnan(real) ? std::numeric_limits<double>::infinity() : real;
    }
    if (is_mean) values_.type.ticks_in_day = 0;
    values_.settle_reals();
  }

  const Measure& measure_;
  std::span<const std::uint32_t> units_;
  const Numbers* rows_ = nullptr;
  Flags tallied_;
  RowChoice choice_;
  std::vector<Sum> sums_;
  std::map<std::uint32_t, std::int64_t> wraps_;
  Numbers values_;
};

/// Throws `InputError` if a measure would add up a unit's dates.
inline void refuse_sum_of_dates(const Measure& measure) {
  if (!measure.is_total() || measure.column->numbers.value().type.ticks_in_day == 0 ||
      !measure.table->has_repeats())
    return;
  const std::string& name = measure.column->place.name;
  measure.column->place.fail("a unit has several rows, and dates cannot be added up. Write " +
                             in_quotes("min(" + name + ")") + " or " + in_quotes("max(" + name + ")"));
}

/// A measure's numbers over all the rows, with floats at their full precision.
[[nodiscard]] inline Numbers reduced(const Measure& measure, const Times* dates, const Ids& ids,
                                     Notes& notes) {
  refuse_sum_of_dates(measure);
  Reducer reducer(measure, dates, true, notes);
  reducer.add({});
  return std::move(reducer.values(ids, [](std::uint32_t /*unit*/) { return true; }));
}

}  // namespace bsi::detail::tabular
