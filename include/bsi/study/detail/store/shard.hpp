// Which of one shard's units are in each group and segment, and since when.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bsi/study/detail/cohort.hpp"
#include "bsi/study/detail/store/plan.hpp"
#include "bsi/table/detail/vectors/groups.hpp"
#include "bsi/table/detail/vectors/predicates.hpp"

namespace bsi::detail::tabular {

/// Each group's units, with no unit in two.
struct ShardRoster {
  std::map<std::string, Slices> groups{};
  /// Each unit's first, counted from the last day.
  Slices exposures{};
  Headcount count{};
};

/// The spelling of some of an index's values, by their ordinals. One past the last is null, and is spelled
/// empty.
[[nodiscard]] inline std::vector<std::string> labels_at(const AnyIndexed& index,
                                                        const std::vector<std::uint64_t>& ordinals) {
  ArrowArrayStream stream{};
  LentStream::lend(export_ordinals(index, ordinals), &stream);
  std::vector<std::string> labels;
  ArrowColumns(ArrowInput(&stream)).for_each(Tile::most, [&](std::span<const ArrowCells> cells) {
    for_each_tile(cells[0], [&](Tile& tile) {
      for (std::size_t i = 0; i < tile.size(); ++i)
        labels.push_back(tile.is_valid(i) ? with_plain_spaces(cell_text(tile, i)) : "");
    });
  });
  return labels;
}

[[nodiscard]] inline ColumnPlace dimension_place(const std::string& name) {
  return {.name = name, .noun = "the dimension"};
}

class Shard {
 public:
  void add_exposures(const std::string& experiment, std::int64_t day, const std::string& group,
                     AnyColumn units) {
    exposures_[experiment][day].emplace_back(with_plain_spaces(group), std::move(units));
  }
  void add_dimension(const std::string& name, AnyIndexed index) {
    dimensions_.insert_or_assign(name, std::move(index));
  }

  /// Plans that differ only in what they ask of the same units share one.
  [[nodiscard]] const ShardRoster& roster(const StorePlan& plan) {
    const OverlapRule rule = overlap_rule(plan.query.study);
    const auto [place, is_new] = rosters_.try_emplace({plan.query.experiment, plan.last_day, rule});
    if (is_new) place->second = take_roster(exposures_[plan.query.experiment], plan.last_day, rule);
    return place->second;
  }

  /// A mask for each value of a dimension that some of the units have, and under the empty label the other
  /// units.
  [[nodiscard]] std::map<std::string, Slices> segments(const std::string& dimension,
                                                       const Slices& units) const {
    const auto found = dimensions_.find(dimension);
    if (found == dimensions_.end()) return {{"", units}};
    const AnyIndexed& index = found->second;
    std::vector<std::uint64_t> ordinals;
    for (const AnyGroup& group :
         groups_by({index}, std::nullopt, AnyColumn::of(index.keys, {}, units), false, {})) {
      if (group.ordinals[0] < index.dimension()->values) ordinals.push_back(group.ordinals[0]);
    }
    if (ordinals.size() > most_labels) fail_on_label_count(dimension_place(dimension));
    std::map<std::string, Slices> segments{
        {"", combine(units, index.dimension()->valued, SetOperation::without)}};
    for (std::size_t i = 0; const std::string& label : labels_at(index, ordinals)) {
      const AnyColumn own = ordinals_within(index, {{ordinals[i], ordinals[i] + 1}}).mask({});
      unite(segments[label], combine(own.slices(), units, SetOperation::both));
      ++i;
    }
    return segments;
  }

 private:
  using Days = std::map<std::int64_t, std::vector<std::pair<std::string, AnyColumn>>>;

  static void unite(Slices& mask, const Slices& more) { mask = combine(mask, more, SetOperation::either); }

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
    for (const auto& [day, groups] : days) {
      if (day > last_day) break;
      Slices today;
      for (const auto& [name, units] : groups) {
        const Slices first_seen = combine(units.slices(), seen, SetOperation::without);
        unite(roster.groups[name], first_seen);
        unite(today, first_seen);
        unite(ever[name], units.slices());
      }
      unite(seen, today);
      newcomers.push_back(transform(std::array{&std::as_const(today)}, Cover::all, {},
                                    [code = day - last_day](Scan& scan, Writer& writer) {
                                      writer.write(scan.frame(), constant(scan.frame(), code));
                                    }));
    }
    const Slices overlapping = shared_units(ever);
    const Slices dropped = rule == OverlapRule::first ? shared_units(roster.groups) : overlapping;
    roster.count = {.overlapping = overlapping.size(), .dropped = dropped.size()};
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
  std::map<std::string, AnyIndexed> dimensions_;
  std::map<std::tuple<std::string, std::int64_t, OverlapRule>, ShardRoster> rosters_;
};

}  // namespace bsi::detail::tabular
