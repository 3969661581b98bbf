// The arms that a study compares: the groups in the data and those in the plan, less those that a condition
// removes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bsi/experiment/detail/inference.hpp"
#include "bsi/study/options.hpp"
#include "bsi/table/detail/label_match.hpp"
#include "bsi/table/detail/unit_values.hpp"

namespace bsi::detail::tabular {

inline constexpr std::uint32_t no_arm = no_label;

struct ArmPlan {
  /// The control first. Their units are not counted yet.
  std::vector<ArmSize> arms{};
  /// For each of the column's labels: its arm, or `no_arm`.
  std::vector<std::uint32_t> arm_of{};
  /// For each of them: 0 if it is a marker such as NA that stands for no group.
  Flags is_group{};

  [[nodiscard]] std::vector<double> shares() const {
    std::vector<double> all;
    all.reserve(arms.size());
    for (const ArmSize& arm : arms) all.push_back(arm.share);
    return all;
  }
};

/// For each label, whether it passes every clause.
[[nodiscard]] inline Flags kept_groups(std::span<const Clause> clauses, const TextColumn& groups,
                                       Notes& notes) {
  LabelMatcher matcher(groups, notes);
  Flags kept(groups.labels().size(), 1);
  for (const Clause& clause : clauses) {
    Flags passes(kept.size());
    for (Condition condition : clause) {
      // Here a marker is a group that the plan names, so it differs from whatever it does not equal.
      const bool is_negated = condition.relation == Operator::not_equal;
      if (is_negated) condition.relation = Operator::equal;
      const Flags own = matcher.match(condition);
      for (std::size_t code = 0; code < kept.size(); ++code)
        passes[code] = (own[code] != 0) != is_negated ? 1 : passes[code];
    }
    for (std::size_t code = 0; code < kept.size(); ++code) kept[code] &= passes[code];
  }
  return kept;
}

/// The shares under the column's own spellings, so that 1.0 finds the group 1.
[[nodiscard]] inline std::map<std::string, double> shares_by_label(const Study& study,
                                                                   const TextColumn& groups) {
  if (study.shares.size() > most_labels) fail_on_label_count(groups.place());
  std::map<std::string, double> shares;
  for (const auto& [name, share] : study.shares) {
    if (name.empty()) throw UsageError(option("shares") + " names a group that has no name");
    const std::optional<std::uint32_t> code = groups.find(name);
    const auto [place, is_new] =
        shares.emplace(code ? groups.labels()[*code] : with_plain_spaces(name), share);
    if (!is_new) throw UsageError(option("shares") + " is given twice for " + in_quotes(place->first));
  }
  return shares;
}

[[nodiscard]] inline std::string control_label(const Study& study, const TextColumn& groups) {
  if (groups.labels().empty()) groups.place().fail("no unit has a group");
  const std::string all = "The groups are " + groups.describe_labels();
  if (study.control.empty()) throw UsageError("name the control with " + option("control") + ". " + all);
  const std::optional<std::uint32_t> code = groups.find(study.control);
  if (!code) groups.place().fail("the control " + in_quotes(study.control) + " is not a group. " + all);
  return groups.labels()[*code];
}

/// `clauses` are those that test nothing but the group. Throws `InputError` if the plan does not fit the
/// groups.
[[nodiscard]] inline ArmPlan plan_arms(const Study& study, const TextColumn& groups,
                                       std::span<const Clause> clauses, Notes& notes) {
  const ColumnPlace& place = groups.place();
  const std::string control = control_label(study, groups);
  const std::map<std::string, double> shares = shares_by_label(study, groups);

  // The groups in the data and the planned ones as one column, so that a condition can remove either.
  ArmPlan plan;
  TextColumn all(place, {groups.options().mark, {}, {}, groups.options().date_order});
  all.add_order(groups.order());
  std::map<std::string_view, std::size_t> codes;
  for (const std::string& label : groups.labels()) {
    const std::size_t code = codes[label] = plan.is_group.size();
    // A typed table has nulls for its empty cells, so there every label is a group.
    const bool is_value = place.file.empty() || code < groups.values().size();
    const bool is_named = label == control || shares.contains(label);
    plan.is_group.push_back(is_value || is_named ? 1 : 0);
    if (is_value || is_named) all.append(label);
    if (!is_value && is_named)
      notes.add(place.about(in_quotes(label) + " is a group all the same, since the plan names it"));
  }
  for (const auto& [name, share] : shares) all.append(name);
  all.finish();

  const Flags kept = kept_groups(clauses, all, notes);
  for (std::size_t code = 0; code < kept.size(); ++code) {
    const std::string& name = all.labels()[code];
    if (kept[code] == 0 && name == control) place.fail("a condition removes the control, " + in_quotes(name));
    if (kept[code] == 0) continue;
    if (!shares.empty() && !shares.contains(name))
      place.fail("the group " + in_quotes(name) + " has no " + option("share"));
    if (!codes.contains(name))
      notes.add("the planned group " + in_quotes(name) + " has no rows. The groups that have are " +
                groups.describe_labels());
    plan.arms.insert(name == control ? plan.arms.begin() : plan.arms.end(),
                     {name, shares.empty() ? 1 : shares.at(name)});
  }
  check_plan(plan.arms);
  plan.arm_of.resize(codes.size(), no_arm);
  for (std::uint32_t arm = 0; arm < plan.arms.size(); ++arm) {
    if (const auto found = codes.find(plan.arms[arm].name); found != codes.end())
      plan.arm_of[found->second] = arm;
  }
  return plan;
}

}  // namespace bsi::detail::tabular
