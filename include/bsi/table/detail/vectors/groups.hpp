// A vector's totals for each value of one or two indexes of any type.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "bsi/table/detail/vectors/index.hpp"

namespace bsi::detail::tabular {

struct AnyGroup {
  /// The group's value in each index, which `export_ordinals` turns into a label.
  std::array<std::uint64_t, 2> ordinals{};
  std::uint64_t keys = 0;
  /// How many of the keys the vector has.
  std::uint64_t count = 0;
  ExactNumber sum{};
  std::optional<double> mean{};
  std::optional<AnyNumber> least{};
  std::optional<AnyNumber> greatest{};
  std::optional<double> variance{};
};

/// The groups that have a key in the mask, in the order of their values. The extremes and the sample variance
/// are found only `in_full`. Neither the vector nor the mask is lazy, and either may be left out.
[[nodiscard]] inline std::vector<AnyGroup> groups_by(const std::vector<AnyIndexed>& indexes,
                                                     MaybeColumn vector, MaybeColumn mask, bool in_full,
                                                     const Options& options) {
  const KeysPointer keys = join_keys(indexes.at(0).keys, indexes.back().keys);
  if (vector) vector = vector->over(keys);
  if (mask) mask = mask->over(keys);
  const ValueType type = vector ? vector->type : ValueType{};
  const Resolution resolution = type.resolution();
  const Grouper grouper(for_grouping(*indexes[0].dimension(), options),
                        indexes.size() > 1 ? &for_grouping(*indexes[1].dimension(), options) : nullptr,
                        slices_or_null(vector), in_full ? &type.layout : nullptr);
  return grouper.run<AnyGroup>(
      slices_or_null(mask), options,
      [&](std::uint64_t number, std::uint64_t size, const GroupTotals::Totals& own) {
        AnyGroup group{{number / grouper.low_groups(), number % grouper.low_groups()},
                       size,
                       own.count,
                       resolution.total(own.x)};
        if (own.count > 0) group.mean = resolution.mean(own.x, own.count);
        if (in_full && own.count > 0) {
          group.least = resolution.value(type.layout.widen(own.least));
          group.greatest = resolution.value(type.layout.widen(own.greatest));
        }
        if (in_full && own.count > 1)
          group.variance = (resolution * resolution).real(covariance_of(own.xx, own.x, own.x, own.count, {}));
        return group;
      });
}

}  // namespace bsi::detail::tabular
