// A vector's totals for each value of one or two indexes of any type.
#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "bsi/table/detail/vectors/index.hpp"

namespace bsi::detail::tabular {

/// The two ordinals, the keys, those that have a value, their sum, and in full their extremes and variance.
using GroupRow =
    std::tuple<std::uint64_t, std::uint64_t, std::uint64_t, std::uint64_t, Whole, Whole, Whole, double>;

[[nodiscard]] inline std::vector<GroupRow> group_rows(const std::vector<AnyIndexed>& indexes,
                                                      MaybeColumn vector, MaybeColumn mask, bool in_full,
                                                      const Options& options) {
  const KeysPointer keys = join(indexes.at(0).keys, indexes.back().keys);
  if (vector) vector = vector->over(keys);
  if (mask) mask = mask->over(keys);
  const Layout layout = vector ? vector->type.layout : Layout{};
  const Grouper grouper(for_grouping(*indexes[0].dimension(), options),
                        indexes.size() > 1 ? &for_grouping(*indexes[1].dimension(), options) : nullptr,
                        slices_or_null(vector), in_full ? &layout : nullptr);
  return grouper.run<GroupRow>(
      slices_or_null(mask), options,
      [&](std::uint64_t number, std::uint64_t size, const GroupTotals::Totals& own) {
        return GroupRow(number / grouper.low_groups(), number % grouper.low_groups(), size, own.count,
                        Whole{own.x}, Whole{layout.widen(own.least)}, Whole{layout.widen(own.greatest)},
                        in_full && own.count > 1 ? covariance_of(own.xx, own.x, own.x, own.count, {}) : 0);
      });
}

}  // namespace bsi::detail::tabular
