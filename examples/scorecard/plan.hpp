// What the user asks of an experiment, and the checks of that against the file's groups.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "command/condition.hpp"
#include "table/errors.hpp"
#include "table/keyed_table.hpp"
#include "table/text.hpp"

namespace examples {

/// More than this is a column of ids or amounts, named by mistake.
inline constexpr std::size_t most_groups = 1000;

struct Plan {
  std::optional<std::string> unit;
  std::string group;
  std::string control;
  std::vector<std::string> metrics;
  std::optional<std::string> covariate;
  std::vector<Condition> conditions;
  std::map<std::string, double> shares;  ///< By group; empty for an even split.

  [[nodiscard]] ColumnRequest columns() const {
    ColumnRequest request{.key = unit, .numbers = metrics, .texts = {group}};
    if (covariate) request.numbers.push_back(*covariate);
    request_columns(conditions, request);
    return request;
  }
};

/// The codes of the groups, with the control's first. Throws `InputError` if the plan does not fit them.
[[nodiscard]] inline std::vector<std::uint32_t> arm_order(const Plan& plan, const TextColumn& groups) {
  const std::vector<std::string>& labels = groups.labels();
  const std::string column = groups.place().file + ", column " + in_quotes(groups.place().name) + ": ";
  if (labels.empty()) throw InputError(column + "no unit has a group");
  if (labels.size() > most_groups) {
    throw InputError(column + counted(labels.size(), "group") + " pass the limit of " +
                     std::to_string(most_groups));
  }
  const auto code_of = [&](const std::string& option, const std::string& name) {
    if (const std::optional<std::uint32_t> code = groups.find(name)) return *code;
    throw InputError(column + option + ' ' + in_quotes(name) + " is not a group. The groups are " +
                     groups.describe_labels());
  };
  std::vector<std::uint32_t> order{code_of("--control", plan.control)};
  for (const auto& [name, share] : plan.shares) static_cast<void>(code_of("--share", name));
  for (std::uint32_t code = 0; code < labels.size(); ++code) {
    if (!plan.shares.empty() && !plan.shares.contains(labels[code])) {
      throw InputError(column + "the group " + in_quotes(labels[code]) + " has no --share");
    }
    if (code != order.front()) order.push_back(code);
  }
  return order;
}

}  // namespace examples
