// The job itself: each group becomes a mask, each metric a vector, and bsi compares them.
#pragma once

#include <bsi/experiment.hpp>
#include <cmath>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "scorecard/plan.hpp"
#include "scorecard/results.hpp"
#include "table/keyed_table.hpp"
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

/// Throws `InputError` for a unit in two groups, whether or not a condition would leave it out.
template <KeyKind Keys>
[[nodiscard]] bsi::Experiment<typename Keys::Mask> to_experiment(SlicedTable<Keys>& sliced,
                                                                 const TextColumn& groups, const Plan& plan) {
  using Experiment = bsi::Experiment<typename Keys::Mask>;
  const std::vector<std::uint32_t> order = arm_order(plan, groups);
  std::vector<typename Keys::Mask> units = sliced.keys_by_label(groups);
  std::vector<typename Experiment::Arm> arms;
  for (const std::uint32_t code : order) {
    const std::string& name = groups.labels()[code];
    arms.push_back({name, std::move(units[code]), plan.shares.empty() ? 1 : plan.shares.at(name)});
  }
  try {
    return Experiment(std::move(arms));
  } catch (const bsi::ValueError& error) {
    fail_in_column(groups.place(), error.what(), "Each unit must stay in one group");
  }
}

template <KeyKind Keys>
[[nodiscard]] Results analyse_with(const KeyedTable& table, const Plan& plan) {
  SlicedTable<Keys> sliced(table);
  const TextColumn& groups = table.text(plan.group);
  auto experiment = to_experiment(sliced, groups, plan);

  Results results;
  results.file = groups.place().file;
  auto ungrouped = sliced.metric(plan.metrics.front()).amounts.keys();
  for (const std::string& name : plan.metrics) ungrouped |= sliced.metric(name).amounts.keys();
  for (const auto& arm : experiment.arms()) {
    ungrouped -= arm.units;
    results.shares.push_back(arm.share);
  }
  if (!ungrouped.empty()) {
    results.notes.push_back("left out " + counted(ungrouped.size(), "unit") + " with a value but no group");
  }

  for (const Condition& condition : plan.conditions) {
    experiment = experiment.segment(sliced.matching(condition));
    results.conditions.push_back(condition.text);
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
