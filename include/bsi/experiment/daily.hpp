// Metrics that are kept as one vector a day.
#pragma once

#include <cstdint>
#include <deque>
#include <iterator>
#include <type_traits>
#include <vector>

#include "bsi/bsi.hpp"
#include "bsi/experiment/detail/day_totals.hpp"

namespace bsi {
namespace detail {

template <class Days>
using DayVector = std::remove_cvref_t<decltype(std::begin(std::declval<const Days&>())->second)>;

/// Pairs of a day's number and its vector, such as a std::map.
template <class Days>
concept DailyVectors = AnyVector<DayVector<Days>>;

}  // namespace detail

/// Each unit's total over the days from `first_day` to `last_day`, counted from its first exposure. That is a
/// vector of day numbers, in any numbering that `days` shares. Throws OverflowError if a total does not fit
/// the layout.
template <detail::DailyVectors Days, AnyVector V = detail::DayVector<Days>, VectorOver<MaskFor<V>> Exposure>
[[nodiscard]] V since_exposure(const Days& days, const Exposure& first_exposure, std::int64_t first_day,
                               std::int64_t last_day, Options options = {}) {
  if (first_day > last_day) throw ValueError("bsi: the first day is after the last");
  auto space = detail::space_of(first_exposure);
  std::vector<const detail::Slices*> operands{&detail::slices_of(first_exposure)};
  std::vector<detail::CodeRange> exposed;
  // A range may make its vectors one at a time, and the pass needs them all.
  std::deque<V> made;
  for (auto&& [day, vector] : days) {
    if (detail::Int128{day} < first_day || detail::Int128{day} > last_day) continue;
    space = space.join(detail::space_of(vector));
    operands.push_back(
        &detail::slices_of(detail::keeps_its_items<const Days> ? vector : made.emplace_back(vector)));
    exposed.push_back(
        detail::codes_where(detail::Relation::less_equal, detail::Scalar::of(day), Exposure::layout));
  }
  options.overflow = Overflow::check;
  const auto name = [&space](detail::Position position) { return space.key_text(position); };
  return detail::Access::make<V>(space, detail::add_days(operands, exposed, {V::layout, options, name}));
}

}  // namespace bsi
