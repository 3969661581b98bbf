// A column's labels as dates, and the order of day and month that they share.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "table/date.hpp"

namespace examples {

struct DateColumn {
  std::vector<std::optional<WrittenDate>> dates;  ///< One a label; nothing for a label that is no date.
  /// The orders that fit every date: two if nothing shows which is meant, and none if they disagree.
  std::vector<DateOrder> orders;
  std::string disagreement;  ///< Why there is no order.
  std::string assumption;    ///< How a year of two digits was read, if there is one.
  bool has_dots = false;     ///< Some date is written like 31.12.2024.
};

/// `order` is the user's choice, if any.
[[nodiscard]] DateColumn read_dates(std::span<const std::string> labels, std::optional<DateOrder> order);

/// The question to ask when two orders give two answers.
[[nodiscard]] inline std::string ask_for_order() {
  return "nothing shows whether the day or the month comes first. Pass --dates dmy or --dates mdy";
}

}  // namespace examples
