// What the user asks of an experiment, and the arms that this makes of the file's groups.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include <bsi/study/detail/log.hpp>
#include <bsi/study/detail/settings.hpp>
#include "cli/clauses.hpp"
#include "cli/keyed_table.hpp"
#include "csv/library.hpp"

namespace bsi::apps {

struct PlannedRatio {
  std::string name;  ///< As it was written.
  std::string numerator;
  std::string denominator;
};

struct Plan {
  std::optional<std::string> unit;
  std::string group;
  std::string control;
  std::vector<std::string> metrics;
  std::optional<std::string> covariate;
  std::vector<Clause> clauses;
  std::map<std::string, double> shares;  ///< By group; empty for an even split.
  std::vector<PlannedRatio> ratios;
  std::optional<std::string> by;
  std::optional<std::string> date;
  std::optional<std::string> exposed;
  Settings settings;

  [[nodiscard]] ColumnRequest columns() const;
};

/// Each row's group. A marker such as None among numbers is a group only if the plan names it.
[[nodiscard]] std::vector<std::uint32_t> group_codes(const Plan& plan, const TextColumn& groups);

/// How many of a clause's conditions are on the column of groups.
[[nodiscard]] std::size_t conditions_on_group(const Clause& clause, const Plan& plan,
                                              const KeyedTable& table);

/// The control first. A group that only --share names is among them, and one that fails a clause on nothing
/// but the group is not. Throws `InputError` if the plan does not fit the groups.
[[nodiscard]] std::vector<PlannedArm> planned_arms(const Plan& plan, const KeyedTable& table,
                                                   std::set<std::string>& notes);

}  // namespace bsi::apps
