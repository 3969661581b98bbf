// The keys with the least or the greatest codes.
#pragma once

#include <algorithm>
#include <cstdint>

#include "bsi/detail/algorithms/build.hpp"
#include "bsi/detail/algorithms/decode.hpp"
#include "bsi/detail/algorithms/masks.hpp"
#include "bsi/detail/algorithms/select.hpp"

namespace bsi::detail {

/// Which of the keys that tie for the last place are taken.
struct TieRule {
  bool keeps_all = false;
  /// Otherwise the least keys are. This orders their positions, unless those are in the keys' order.
  const FunctionRef<bool(Position, Position)>* is_before = nullptr;
};

/// The `count` keys nearest to an end, within a mask unless that is null.
[[nodiscard]] inline Slices nearest_keys(const Slices& vector, const Slices* mask, End end,
                                         std::uint64_t count, TieRule rule, const Options& options) {
  Selection selection(vector, mask, options);
  count = std::min(count, selection.size());
  if (count == 0) return {};
  const std::uint64_t ties = count - selection.find(count - 1, end, true).passed;
  if (rule.keeps_all || rule.is_before == nullptr)
    return selection.keys(true, rule.keeps_all ? every_tie : ties);
  StoredRows rows;
  for_each_row(selection.keys(false, every_tie), [&](Row row) { rows.push_back(row); });
  Steps steps;
  std::nth_element(rows.data(), rows.data() + ties, rows.data() + rows.size(),
                   [&](const Row& a, const Row& b) {
                     steps.take();
                     return (*rule.is_before)(a.position, b.position);
                   });
  rows.resize(ties);
  return combine(selection.keys(true, 0), build(rows, nullptr, options), SetOperation::either);
}

}  // namespace bsi::detail
