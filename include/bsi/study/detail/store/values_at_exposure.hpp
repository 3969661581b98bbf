// The value that each unit of a shard had in a dimension on the day of its exposure.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bsi/study/detail/store/dimension.hpp"
#include "bsi/table/detail/vectors/groups.hpp"
#include "bsi/table/detail/vectors/predicates.hpp"

namespace bsi::detail::tabular {

/// The spelling of some of an index's values, by their ordinals.
[[nodiscard]] inline std::vector<std::string> labels_at(const AnyIndexed& index,
                                                        const std::vector<std::uint64_t>& ordinals) {
  ArrowArrayStream stream{};
  LentStream::lend(export_ordinals(index, ordinals), &stream);
  std::vector<std::string> labels;
  ArrowColumns(ArrowInput(&stream)).for_each(Tile::most, [&](std::span<const ArrowCells> cells) {
    for_each_tile(cells[0], [&](Tile& tile) {
      for (std::size_t i = 0; i < tile.size(); ++i) labels.push_back(with_plain_spaces(cell_text(tile, i)));
    });
  });
  return labels;
}

/// The same for all its values.
[[nodiscard]] inline std::vector<std::string> labels_of(const AnyIndexed& index) {
  std::vector<std::uint64_t> ordinals(index.dimension()->values);
  std::iota(ordinals.begin(), ordinals.end(), std::uint64_t{0});
  return labels_at(index, ordinals);
}

inline void add_units(Slices& mask, const Slices& more) { mask = combine(mask, more, SetOperation::either); }

/// A dimension's indexes by their days. The one with no day comes first.
using History = std::map<std::optional<std::int64_t>, AnyIndexed>;

/// A unit's value is in the latest index that has the unit and is not from after its exposure.
class ValuesAtExposure {
 public:
  /// `exposures` has each unit's day, counted from `last_day`. The history must outlast this.
  ValuesAtExposure(const History& history, const Slices& exposures, std::int64_t last_day)
      : empty_(Slices::mask_of(exposures.keys())) {
    Slices left = empty_;
    for (auto each = history.rbegin(); each != history.rend() && left.size() > 0; ++each) {
      const auto& [day, index] = *each;
      Slices units = combine(left, Slices::mask_of(index.dimension()->keys.keys()), SetOperation::both);
      if (day)
        units = combine(units, keys_within(exposures, {.low = *day - last_day}, {}), SetOperation::both);
      left = combine(left, units, SetOperation::without);
      units = combine(units, index.dimension()->valued, SetOperation::both);
      empty_ = combine(empty_, units, SetOperation::without);
      if (units.size() > 0) sources_.push_back({&index, std::move(units)});
    }
    unlisted_ = left.size();
  }

  /// How many units are in no index by the day of their exposure.
  [[nodiscard]] std::uint64_t unlisted() const noexcept { return unlisted_; }

  /// The mask of the units that pass.
  [[nodiscard]] Slices passing(const LabelTest& test) const {
    Slices mask = test.passing.contains("") ? empty_ : Slices{};
    for (const auto& [index, units] : sources_) {
      std::vector<OrdinalRange> ranges;
      for (std::uint64_t ordinal = 0; const std::string& label : labels_of(*index)) {
        if (test.passing.contains(label)) ranges.push_back({ordinal, ordinal + 1});
        ++ordinal;
      }
      add_units(mask, combine(ordinals_within(*index, std::move(ranges)).mask({}).slices(), units,
                              SetOperation::both));
    }
    return mask;
  }

  /// A mask for each value that some of the `chosen` units have, and under the empty label the other units.
  [[nodiscard]] std::map<std::string, Slices> segments(const std::string& name, const Slices& chosen) const {
    std::map<std::string, Slices> masks{{"", combine(empty_, chosen, SetOperation::both)}};
    for (const auto& [index, all] : sources_) {
      const AnyColumn units = AnyColumn::of(index->keys, {}, combine(all, chosen, SetOperation::both));
      std::vector<std::uint64_t> ordinals;
      for (const AnyGroup& group : groups_by({*index}, std::nullopt, units, false, {}))
        ordinals.push_back(group.ordinals[0]);
      if (std::max(ordinals.size(), masks.size() - 1) > most_labels)
        fail_on_label_count(dimension_place(name));
      for (std::size_t i = 0; const std::string& label : labels_at(*index, ordinals)) {
        const AnyColumn own = ordinals_within(*index, {{ordinals[i], ordinals[i] + 1}}).mask({});
        add_units(masks[label], combine(own.slices(), units.slices(), SetOperation::both));
        ++i;
      }
    }
    return masks;
  }

  /// The vector of the units' numbers.
  [[nodiscard]] Slices codes(const PlannedDimension& dimension) const {
    StoredRows rows;
    for (const auto& [index, units] : sources_) {
      std::vector<const std::int64_t*> by_ordinal;
      for (const std::string& label : labels_of(*index)) {
        const auto found = dimension.codes.find(label);
        by_ordinal.push_back(found != dimension.codes.end() ? &found->second : nullptr);
      }
      for_each_member(*index->dimension(), &units, [&](Member member) {
        if (const std::int64_t* const code = by_ordinal[member.ordinal])
          rows.push_back({member.position, static_cast<Code>(*code)});
      });
    }
    return build(rows, &code_layout, {});
  }

 private:
  struct Source {
    const AnyIndexed* index;
    Slices units;  // Those whose value it gives.
  };

  Slices empty_;  // The units with no value.
  std::uint64_t unlisted_ = 0;
  std::vector<Source> sources_;
};

}  // namespace bsi::detail::tabular
