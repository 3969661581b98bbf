// Compares a column's labels with a date or a time.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "bsi/table/detail/condition.hpp"
#include "bsi/table/detail/date_column.hpp"
#include "bsi/table/detail/errors.hpp"
#include "bsi/table/detail/missing.hpp"
#include "bsi/table/detail/text.hpp"
#include "bsi/table/detail/text_column.hpp"

namespace bsi::detail::tabular {

// Throws if some label has no place before or after the operand.
inline void check_comparable(const Condition& condition, const WrittenDate& operand, const TextColumn& column,
                             const DateColumn& dates) {
  // Under the other relations, "2024-03" could mean the month's first moment or all of it.
  const bool is_period = operand.form == DateForm::year || operand.form == DateForm::month;
  const bool means_start =
      condition.relation == Operator::less || condition.relation == Operator::greater_equal;
  for (std::size_t code = 0; code < dates.dates.size(); ++code) {
    const std::optional<WrittenDate>& date = dates.dates[code];
    const std::string& label = column.labels()[code];
    if (!date) {
      if (!condition.is_order() || is_marker(label)) continue;
      throw InputError(
          condition.about("the cell " + in_quotes(label) + " is not a date" + missing_hint(label)));
    }
    if ((date->form == DateForm::time) != (operand.form == DateForm::time)) {
      throw InputError(condition.about("a time of day and a date cannot be compared, and the column holds " +
                                       in_quotes(label)));
    }
    if (is_period && !means_start && date->form != operand.form) {
      throw InputError(condition.about("write a whole date, like 2024-03-01, to compare with cells such as " +
                                       in_quotes(label)));
    }
  }
}

// The operand's order where the column has `order`.
[[nodiscard]] inline DateOrder operand_order(const WrittenDate& operand, DateOrder order,
                                             bool dots_follow_column) {
  if (operand.has_dots && !dots_follow_column && operand.fits(DateOrder::dmy)) return DateOrder::dmy;
  for (const DateOrder each : {order, DateOrder::dmy, DateOrder::mdy}) {
    if (operand.fits(each)) return each;
  }
  return DateOrder::ymd;
}

/// Whether any label is a date. A number of four digits is no sign of one.
[[nodiscard]] inline bool has_dates(const DateColumn& column) noexcept {
  return std::ranges::any_of(column.dates,
                             [](const auto& date) { return date && date->form != DateForm::year; });
}

/// For each of the column's values, whether `Condition::accepts` it beside the operand. `dates` are those
/// values as dates. There is at least one. Returns nothing if the operand is no date. Throws `InputError`
/// where the answer would be a guess.
[[nodiscard]] inline std::optional<std::vector<bool>> match_date(const Condition& condition,
                                                                 const Operand& operand,
                                                                 const TextColumn& column,
                                                                 const DateColumn& dates, Notes& notes) {
  const std::optional<WrittenDate> parsed = parse_date(operand.text);
  const auto has_cell = [&dates](const auto& is_wanted) {
    return std::ranges::any_of(dates.dates, [&](const auto& date) { return date && is_wanted(*date); });
  };
  if (!parsed) return std::nullopt;
  // Labels such as "1.2.10" among other text are only equal or not.
  if (!condition.is_order() && column.kind() == LabelKind::text && dates.orders.empty()) return std::nullopt;
  if (dates.orders.empty()) throw InputError(condition.about(dates.disagreement));
  const WrittenDate& wanted = *parsed;
  check_comparable(condition, wanted, column, dates);

  const bool dots_follow_column = dates.has_dots || column.options().date_order.has_value();
  const auto outcomes = [&](DateOrder order, bool in_utc) {
    const Moment limit = wanted.universal(operand_order(wanted, order, dots_follow_column));
    std::vector<bool> passes(dates.dates.size());
    for (std::size_t code = 0; code < passes.size(); ++code) {
      const std::optional<WrittenDate>& date = dates.dates[code];
      if (!date) continue;
      const Moment moment = in_utc ? date->universal(order) : date->local(order);
      passes[code] = condition.accepts(moment < limit, limit < moment);
    }
    return passes;
  };
  const DateOrder order = dates.orders.front();
  const bool in_utc = wanted.zone.has_value();
  std::vector<bool> passes = outcomes(order, in_utc);
  if (dates.orders.size() > 1 && passes != outcomes(dates.orders.back(), in_utc)) {
    throw InputError(condition.about(ask_for_order()));
  }

  if (!in_utc && passes != outcomes(order, true)) {
    notes.add(
        condition.about("each cell is compared by its own clock, whatever its zone. To compare "
                        "instants, give a time and a zone, as in 2024-03-01T00:00Z"));
  }
  if (in_utc && has_cell([](const WrittenDate& date) { return !date.zone; })) {
    notes.add(condition.about("cells with no zone are taken to be in UTC"));
  }
  const Moment midnight = wanted.local(operand_order(wanted, order, dots_follow_column));
  const auto is_later_that_day = [&](const WrittenDate& date) {
    return date.local(order) > midnight && date.local(order).seconds < midnight.seconds + seconds_in_day;
  };
  if (wanted.form == DateForm::day && condition.accepts(false, false) != condition.accepts(false, true) &&
      has_cell(is_later_that_day)) {
    notes.add(condition.about("a date alone is its midnight, so the rest of that day comes after it"));
  }
  return passes;
}

}  // namespace bsi::detail::tabular
