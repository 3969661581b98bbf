// Which of one shard's units are in each group, since when, and with which values of the dimensions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bsi/study/detail/cohort.hpp"
#include "bsi/study/detail/store/plan.hpp"
#include "bsi/study/detail/store/values_at_exposure.hpp"

namespace bsi::detail::tabular {

/// Each group's units, with no unit in two.
struct ShardRoster {
  std::map<std::string, Slices> groups{};
  /// Each unit's first, counted from the last day.
  Slices exposures{};
  Headcount count{};
};

class Shard {
 public:
  void add_exposures(const std::string& experiment, std::int64_t day, const std::string& group,
                     AnyColumn units) {
    exposures_[experiment][day].emplace_back(with_plain_spaces(group), std::move(units));
  }
  /// Without a day, the values hold until a day of the dimension's history replaces them.
  void add_dimension(const std::string& name, std::optional<std::int64_t> day, AnyIndexed index) {
    dimensions_[name].insert_or_assign(day, std::move(index));
  }

  /// Plans that differ only in what they ask of the same units share one.
  [[nodiscard]] const ShardRoster& roster(const StorePlan& plan) {
    const OverlapRule rule = overlap_rule(plan.query.study);
    const auto [place, is_new] = rosters_.try_emplace({plan.query.experiment, plan.last_day, rule});
    if (is_new) place->second = take_roster(exposures_[plan.query.experiment], plan.last_day, rule);
    return place->second;
  }

  /// What a dimension says of the units on the days of their exposures, which are counted from `last_day`.
  [[nodiscard]] ValuesAtExposure values(const std::string& dimension, const Slices& exposures,
                                        std::int64_t last_day) {
    return {dimensions_[dimension], exposures, last_day};
  }

 private:
  using Days = std::map<std::int64_t, std::vector<std::pair<std::string, AnyColumn>>>;

  [[nodiscard]] static Slices shared_units(const std::map<std::string, Slices>& groups) {
    std::vector<const Slices*> masks;
    masks.reserve(groups.size());
    for (const auto& [name, units] : groups) masks.push_back(&units);
    return masks.empty() ? Slices{} : in_several(masks);
  }

  // A store knows only the day of an exposure, so a unit with two groups on its first day has no earliest.
  [[nodiscard]] static ShardRoster take_roster(const Days& days, std::int64_t last_day, OverlapRule rule) {
    ShardRoster roster;
    std::map<std::string, Slices> ever;
    std::vector<Slices> newcomers;
    Slices seen;
    Slices later;
    for (const auto& [day, groups] : days) {
      if (day > last_day) {
        for (const auto& [name, units] : groups) add_units(later, units.slices());
        continue;
      }
      Slices today;
      for (const auto& [name, units] : groups) {
        const Slices first_seen = combine(units.slices(), seen, SetOperation::without);
        add_units(roster.groups[name], first_seen);
        add_units(today, first_seen);
        add_units(ever[name], units.slices());
      }
      add_units(seen, today);
      newcomers.push_back(transform(std::array{&std::as_const(today)}, Cover::all, {},
                                    [code = day - last_day](Scan& scan, Writer& writer) {
                                      writer.write(scan.frame(), constant(scan.frame(), code));
                                    }));
    }
    const Slices overlapping = shared_units(ever);
    const Slices dropped = rule == OverlapRule::first ? shared_units(roster.groups) : overlapping;
    roster.count = {.overlapping = overlapping.size(),
                    .dropped = dropped.size(),
                    .late = combine(later, seen, SetOperation::without).size()};
    if (dropped.size() > 0) {
      for (auto& [name, units] : roster.groups) units = combine(units, dropped, SetOperation::without);
    }
    std::vector<const Slices*> terms;
    terms.reserve(newcomers.size());
    for (const Slices& own : newcomers) terms.push_back(&own);
    if (terms.empty()) return roster;
    roster.exposures = detail::add_all(
        terms, {code_layout, checking, [](Position position) { return number_text(position); }});
    if (dropped.size() > 0)
      roster.exposures = filter(roster.exposures, combine(seen, dropped, SetOperation::without), {});
    return roster;
  }

  std::map<std::string, Days> exposures_;
  std::map<std::string, History> dimensions_;
  std::map<std::tuple<std::string, std::int64_t, OverlapRule>, ShardRoster> rosters_;
};

}  // namespace bsi::detail::tabular
