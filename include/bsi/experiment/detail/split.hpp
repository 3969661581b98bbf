// From a mask for each arm to a trial in which no unit is in two arms.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/masks.hpp"
#include "bsi/experiment/detail/trial.hpp"

namespace bsi::detail {

struct Split {
  Trial trial;
  /// A mask of the units that were left out for being in several arms.
  Slices dropped{};
};

/// `arms` have the sizes of `masks`. Unless it may drop them, it throws a ValueError that names a unit in two
/// arms and ends in `advice`.
[[nodiscard]] inline Split split_units(std::vector<ArmSize> arms, Operands masks, Overlap overlap,
                                       FunctionRef<std::string(Position)> key_text,
                                       const std::string& advice = "") {
  check_plan(arms);
  Slices numbers = numbered(masks);
  if (numbers.size() == units_in(arms)) return {{std::move(arms), std::move(numbers)}};
  Slices dropped = in_several(masks);
  if (overlap == Overlap::drop) {
    const Slices kept = combine(Slices::mask_of(numbers.keys()), dropped, SetOperation::without);
    return {Trial::of(std::move(arms), filter(numbers, kept, {}), {}), std::move(dropped)};
  }
  const Position unit = dropped.keys().first();
  std::vector<std::string> names;
  for (std::size_t arm = 0; arm < arms.size(); ++arm) {
    if (masks[arm]->keys().contains(unit)) names.push_back(arms[arm].name);
  }
  throw ValueError(concatenate({"bsi: unit ", key_text(unit), " is in both arm \"", names.at(0),
                                "\" and arm \"", names.at(1), "\"", advice}));
}

}  // namespace bsi::detail
