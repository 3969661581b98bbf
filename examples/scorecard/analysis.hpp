// The job itself: each group becomes a mask, each metric a vector, and bsi compares them.
#pragma once

#include <bsi/experiment.hpp>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "scorecard/plan.hpp"
#include "scorecard/results.hpp"
#include "table/keyed_table.hpp"
#include "vectors/key_labels.hpp"
#include "vectors/sliced_table.hpp"

namespace examples {

/// From codes, such as cents, to the columns' own units. Lift, t and p have none.
[[nodiscard]] inline bsi::Scorecard in_column_units(bsi::Scorecard card, Scale metric, Scale covariate) {
  const double codes_per_unit = std::pow(10.0, metric.stored);
  for (bsi::ArmScore& arm : card.arms) {
    arm.mean /= codes_per_unit;
    arm.mean_std_error /= codes_per_unit;
    if (!arm.comparison) continue;
    arm.comparison->difference /= codes_per_unit;
    arm.comparison->std_error /= codes_per_unit;
    arm.comparison->ci_low /= codes_per_unit;
    arm.comparison->ci_high /= codes_per_unit;
  }
  if (card.cuped) card.cuped->theta *= std::pow(10.0, covariate.stored - metric.stored);
  return card;
}

template <KeyKind Keys>
[[nodiscard]] Results analyse_with(const KeyedTable& table, const Plan& plan) {
  using Experiment = bsi::Experiment<typename Keys::Mask>;
  SlicedTable<Keys> sliced(table);
  const TextColumn& groups = table.text(plan.group);
  std::set<std::string> plan_notes;
  const std::vector<PlannedArm> planned = planned_arms(plan, table, plan_notes);
  const std::vector<std::uint32_t> codes = group_codes(plan, groups);
  const std::vector<typename Keys::Mask> units = sliced.keys_by_label(groups, codes);

  // A unit in two groups is an error even if a condition would leave it out.
  typename Keys::Mask grouped;
  std::uint64_t memberships = 0;
  for (const auto& own : units) {
    grouped |= own;
    memberships += own.size();
  }
  if (memberships > grouped.size()) {
    static_cast<void>(key_labels(sliced.rows(), groups, codes, "Each unit must stay in one group"));
  }

  Results results;
  results.file = groups.place().file;
  results.notes.assign(plan_notes.begin(), plan_notes.end());
  typename Keys::Mask ungrouped;
  for (const std::string& name : plan.metrics) ungrouped |= sliced.metric(name).amounts.keys() - grouped;
  if (!ungrouped.empty()) {
    results.notes.push_back("left out " + counted(ungrouped.size(), "unit") + " with a value but no group");
  }

  std::vector<typename Experiment::Arm> arms;
  for (const auto& [name, code, share] : planned) {
    arms.push_back({name, code ? units[*code] : typename Keys::Mask{}, share});
    results.shares.push_back(share);
  }
  Experiment experiment(std::move(arms));
  for (const Clause& clause : plan.clauses) {
    results.conditions.push_back(describe_clause(clause));
    const std::size_t on_group = conditions_on_group(clause, plan, table);
    if (on_group == clause.size()) continue;  // It has chosen the arms.
    experiment = experiment.segment(sliced.matching(clause, &groups));
    if (on_group != 0) {
      results.notes.push_back(in_quotes(results.conditions.back()) +
                              " selects each group's units in another " +
                              "way, which biases the comparisons and the sample ratio");
    }
  }
  results.notes.insert(results.notes.end(), sliced.notes().begin(), sliced.notes().end());

  const Metric<Keys>* const covariate = plan.covariate ? &sliced.metric(*plan.covariate) : nullptr;
  if (plan.covariate) results.covariate = table.number(*plan.covariate).place().name;
  const bsi::Analysis analysis{.confidence = confidence};
  for (const std::string& name : plan.metrics) {
    const auto& [amounts, scale] = sliced.metric(name);
    results.metrics.push_back({table.number(name).place().name,
                               covariate != nullptr
                                   ? in_column_units(experiment.cuped(amounts, covariate->amounts, analysis),
                                                     scale, covariate->scale)
                                   : in_column_units(experiment.mean(amounts, analysis), scale, {})});
  }
  return results;
}

[[nodiscard]] inline Results analyse(const KeyedTable& table, const Plan& plan) {
  return table.has_narrow_keys() ? analyse_with<NarrowKeys>(table, plan)
                                 : analyse_with<WideKeys>(table, plan);
}

}  // namespace examples
