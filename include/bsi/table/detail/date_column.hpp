// A column's labels as dates, and the order of day and month that they share.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bsi/table/detail/date.hpp"
#include "bsi/table/detail/option_names.hpp"

namespace bsi::detail::tabular {

struct DateColumn {
  std::vector<std::optional<WrittenDate>> dates;  ///< One a label; nothing for a label that is no date.
  /// The orders that fit every date: two if nothing shows which is meant, and none if they disagree.
  std::vector<DateOrder> orders;
  std::string disagreement;  ///< Why there is no order.
  std::string assumption;    ///< How a year of two digits was read, if there is one.
  bool has_dots = false;     ///< Some date is written like 31.12.2024.
};

/// The question to ask when two orders give two answers.
[[nodiscard]] inline std::string ask_for_order() {
  return "nothing shows whether the day or the month comes first. Pass " + option("dates", "dmy") + " or " +
         option("dates", "mdy");
}

/// `order` is the user's choice, if any.
[[nodiscard]] inline DateColumn read_dates(std::span<const std::string> labels,
                                           std::optional<DateOrder> order) {
  DateColumn column;
  column.dates.reserve(labels.size());
  // The first label of each kind.
  const std::string* day_first = nullptr;
  const std::string* month_first = nullptr;
  const std::string* misfit = nullptr;
  std::optional<std::size_t> short_year;
  for (const std::string& label : labels) {
    std::optional<WrittenDate>& date = column.dates.emplace_back(parse_date(label));
    if (date && !order && !date->fits(DateOrder::dmy) && !date->fits(DateOrder::mdy)) date.reset();
    if (!date) continue;
    column.has_dots |= date->has_dots;
    if (day_first == nullptr && !date->fits(DateOrder::mdy)) day_first = &label;
    if (month_first == nullptr && !date->fits(DateOrder::dmy)) month_first = &label;
    if (misfit == nullptr && order && !date->fits(*order)) misfit = &label;
    if (!short_year && date->has_short_year) short_year = column.dates.size() - 1;
  }

  if (misfit != nullptr) {
    column.disagreement =
        in_quotes(*misfit) + " is no date in the order that " + option("dates") + " asks for";
  } else if (order) {
    column.orders = {*order};
  } else if (day_first != nullptr && month_first != nullptr) {
    column.disagreement = in_quotes(*day_first) + " has the day first, but " + in_quotes(*month_first) +
                          " has the month first. Write the whole column in one way";
  } else if (month_first != nullptr) {
    column.orders = {DateOrder::mdy};
  } else if (day_first != nullptr || column.has_dots) {
    column.orders = {DateOrder::dmy};
  } else {
    column.orders = {DateOrder::mdy, DateOrder::dmy};
  }

  if (short_year && !order && !column.orders.empty()) {
    const WrittenDate date = column.dates[*short_year].value_or(WrittenDate{});
    const std::string day = format_day(date.local(column.orders.front()));
    column.assumption = "read " + in_quotes(labels[*short_year]) + " as a date in " +
                        day.substr(0, day.find('-')) + ". If the year comes first, pass " +
                        option("dates", "ymd");
  }
  return column;
}

}  // namespace bsi::detail::tabular
