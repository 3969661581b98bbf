#include "cli/scorecard/plan.hpp"

#include <algorithm>
#include <utility>

#include <bsi/table/detail/label_match.hpp>
#include <bsi/table/detail/text.hpp>
#include "csv/library.hpp"

namespace bsi::apps {
namespace {

[[nodiscard]] bool is_group(const Plan& plan, const TextColumn& groups, std::size_t code) {
  const std::string& label = groups.labels()[code];
  return code < groups.values().size() || label == plan.control || plan.shares.contains(label);
}

// The file's groups and the planned ones as one column, so that a condition can remove either.
[[nodiscard]] TextColumn with_planned_groups(const Plan& plan, const TextColumn& groups) {
  TextColumn all(groups.place(), groups.options());
  for (std::size_t code = 0; code < groups.labels().size(); ++code) {
    if (is_group(plan, groups, code)) all.append(groups.labels()[code]);
  }
  for (const auto& [name, share] : plan.shares) all.append(name);
  all.finish();
  return all;
}

// For each label, whether it passes every clause that tests nothing but the group.
[[nodiscard]] std::vector<bool> kept_groups(const Plan& plan, const KeyedTable& table, const TextColumn& all,
                                            std::set<std::string>& notes) {
  std::vector<bool> kept(all.labels().size(), true);
  for (const Clause& clause : plan.clauses) {
    if (conditions_on_group(clause, plan, table) < clause.size()) continue;
    std::vector<bool> passes(kept.size());
    for (const Condition& condition : clause) {
      std::vector<bool> own = match_labels(condition, all, notes);
      // Here a marker is a group that the plan names, so it differs from whatever it does not equal.
      if (condition.relation == Operator::not_equal) {
        Condition equality = condition;
        equality.relation = Operator::equal;
        own = match_labels(equality, all, notes);
        own.flip();
      }
      for (std::size_t code = 0; code < kept.size(); ++code) passes[code] = passes[code] || own[code];
    }
    for (std::size_t code = 0; code < kept.size(); ++code) kept[code] = kept[code] && passes[code];
  }
  return kept;
}

}  // namespace

ColumnRequest Plan::columns() const {
  ColumnRequest request{.key = unit, .numbers = metrics, .texts = {group}};
  if (covariate) request.numbers.push_back(*covariate);
  for (const PlannedRatio& ratio : ratios)
    request.numbers.insert(request.numbers.end(), {ratio.numerator, ratio.denominator});
  for (const auto& name : {by, date, exposed}) {
    if (name) request.texts.push_back(*name);
  }
  request_columns(clauses, request);
  return request;
}

std::vector<std::uint32_t> group_codes(const Plan& plan, const TextColumn& groups) {
  std::vector<std::uint32_t> codes(groups.codes().begin(), groups.codes().end());
  for (std::uint32_t& code : codes) {
    if (code != TextColumn::absent && !is_group(plan, groups, code)) code = TextColumn::absent;
  }
  return codes;
}

std::size_t conditions_on_group(const Clause& clause, const Plan& plan, const KeyedTable& table) {
  return static_cast<std::size_t>(std::ranges::count_if(clause, [&](const Condition& condition) {
    return table.place(condition.column).index == table.place(plan.group).index;
  }));
}

std::vector<PlannedArm> planned_arms(const Plan& plan, const KeyedTable& table,
                                     std::set<std::string>& notes) {
  const TextColumn& groups = table.text(plan.group);
  const auto error = [&groups](const std::string& cause) {
    return InputError(groups.place().file + ", " + groups.place().about(cause));
  };
  if (groups.labels().empty()) throw error("no unit has a group");
  if (groups.labels().size() > most_labels) {
    throw error(counted(groups.labels().size(), "group") + " pass the limit of " +
                std::to_string(most_labels));
  }
  if (!groups.find(plan.control)) {
    throw error("--control " + in_quotes(plan.control) + " is not a group. The groups are " +
                groups.describe_labels());
  }

  const TextColumn all = with_planned_groups(plan, groups);
  const std::vector<bool> kept = kept_groups(plan, table, all, notes);
  std::vector<PlannedArm> arms;
  for (std::size_t code = 0; code < kept.size(); ++code) {
    const std::string& name = all.labels()[code];
    const bool is_control = name == plan.control;
    if (!kept[code]) {
      if (is_control) throw error("a condition removes the control, " + in_quotes(name));
      continue;
    }
    if (!plan.shares.empty() && !plan.shares.contains(name)) {
      throw error("the group " + in_quotes(name) + " has no --share");
    }
    PlannedArm arm{name, groups.find(name), plan.shares.empty() ? 1 : plan.shares.at(name)};
    if (!arm.code) {
      notes.insert("the planned group " + in_quotes(name) + " has no rows. The file's groups are " +
                   groups.describe_labels());
    } else if (*arm.code >= groups.values().size()) {
      notes.insert(
          groups.place().about(in_quotes(name) + " is a group all the same, since the plan names it"));
    }
    arms.insert(is_control ? arms.begin() : arms.end(), std::move(arm));
  }
  return arms;
}

}  // namespace bsi::apps
