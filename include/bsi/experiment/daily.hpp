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

/// The days of a period, and the key space that they share with the exposures.
template <AnyVector V>
class TypedDiary : public Diary {
 public:
  template <DailyVectors Days, VectorOver<MaskFor<V>> Exposure>
  TypedDiary(const Days& days, const Exposure& first_exposure, Period its_period)
      : Diary(its_period, Exposure::layout), space_(space_of(first_exposure)) {
    for (auto&& [day, vector] : days) {
      if (!period().has(Int128{day})) continue;
      space_ = space_.join(space_of(vector));
      add(Int128{day}, slices_of(keeps_its_items<const Days> ? vector : made_.emplace_back(vector)));
    }
  }
  TypedDiary(const TypedDiary&) = delete;
  TypedDiary& operator=(const TypedDiary&) = delete;

  [[nodiscard]] const typename V::space_type& space() const noexcept { return space_; }

  [[nodiscard]] V vector(const Slices& exposures, Options options) const {
    options.overflow = Overflow::check;
    const auto name = [this](Position position) { return space_.key_text(position); };
    return Access::make<V>(space_, totals(exposures, {V::layout, options, name}));
  }

 private:
  typename V::space_type space_;
  /// A range may make its vectors one at a time, and the pass needs them all.
  std::deque<V> made_;
};

}  // namespace detail

/// Each unit's total over the days from `first_day` to `last_day`, counted from its first exposure. That is a
/// vector of day numbers, in any numbering that `days` shares. Throws OverflowError if a total does not fit
/// the layout.
template <detail::DailyVectors Days, AnyVector V = detail::DayVector<Days>, VectorOver<MaskFor<V>> Exposure>
[[nodiscard]] V since_exposure(const Days& days, const Exposure& first_exposure, std::int64_t first_day,
                               std::int64_t last_day, Options options = {}) {
  return detail::TypedDiary<V>(days, first_exposure, {first_day, last_day})
      .vector(detail::slices_of(first_exposure), options);
}

/// The same over each unit's own window, for those whose window has closed by `last_day`.
template <detail::DailyVectors Days, AnyVector V = detail::DayVector<Days>, VectorOver<MaskFor<V>> Exposure>
[[nodiscard]] V windowed(const Days& days, const Exposure& first_exposure, Window window,
                         std::int64_t last_day, const Options& options = {}) {
  return detail::TypedDiary<V>(days, first_exposure, {window, last_day})
      .vector(detail::slices_of(first_exposure), options);
}

/// Those of them that have a value other than 0 on some day of the window.
template <detail::DailyVectors Days, AnyVector V = detail::DayVector<Days>, VectorOver<MaskFor<V>> Exposure>
[[nodiscard]] MaskFor<V> retained(const Days& days, const Exposure& first_exposure, Window window,
                                  std::int64_t last_day, const Options& options = {}) {
  const detail::TypedDiary<V> diary(days, first_exposure, {window, last_day});
  return detail::Access::make<MaskFor<V>>(diary.space(),
                                          diary.active(detail::slices_of(first_exposure), false, options));
}

}  // namespace bsi
