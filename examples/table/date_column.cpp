#include "table/date_column.hpp"

#include <cstddef>

#include "table/text.hpp"

namespace examples {

DateColumn read_dates(std::span<const std::string> labels, std::optional<DateOrder> order) {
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
    column.disagreement = in_quotes(*misfit) + " is no date in the order that --dates asks for";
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
                        day.substr(0, day.find('-')) + ". If the year comes first, pass --dates ymd";
  }
  return column;
}

}  // namespace examples
