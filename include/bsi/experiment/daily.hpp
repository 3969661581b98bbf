// Metrics that are kept as one vector a day.
#pragma once

#include <cstdint>
#include <iterator>
#include <type_traits>
#include <vector>

#include "bsi/bsi.hpp"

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
  std::vector<V> counted;
  for (const auto& [day, vector] : days) {
    if (detail::Int128{day} >= first_day && detail::Int128{day} <= last_day)
      counted.push_back(filter(vector, less_equal(first_exposure, day, options), options));
  }
  options.overflow = Overflow::check;
  return add_all(counted, options);
}

}  // namespace bsi
