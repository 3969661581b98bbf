// Each unit's value of a measure, over the days that count for it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "bsi/experiment/detail/day_totals.hpp"
#include "bsi/study/detail/store/day_span.hpp"
#include "bsi/study/detail/store/fold.hpp"
#include "bsi/table/detail/times.hpp"
#include "bsi/table/detail/unit_slices.hpp"

namespace bsi::detail::tabular {

/// One shard's vectors of a metric, by their days since 1970.
using DayVectors = std::map<std::int64_t, AnyColumn>;

class SpanValues {
 public:
  /// `exposures` has each unit's day, counted from `last_day`. It and the span must outlast this.
  SpanValues(const DaySpan& span, const DayVectors& days, const Slices& exposures, std::int64_t last_day)
      : span_(span), exposures_(exposures) {
    for (auto each = days.lower_bound(span.first); each != days.end() && each->first <= span.last; ++each)
      days_.emplace_back(each->first - last_day, prepared(each->second));
  }

  /// The period's days are counted from the last day too. Throws `OverflowError`.
  [[nodiscard]] Slices over(const Period& period) const try {
    const Reduction reduction = span_.measure.reduction;
    if (!span_.measure.is_total() && !span_.measure.is_tally()) return folded(period);
    Diary diary(period, code_layout);
    for (const auto& [day, vector] : days_) {
      if (period.has(day)) diary.add(day, vector.slices());
    }
    if (reduction == Reduction::any) return diary.active(exposures_, true, {});
    return diary.totals(exposures_,
                        {code_layout, checking, [](Position position) { return number_text(position); }});
  } catch (const OverflowError&) {
    fail_on_total();
  }

 private:
  // A shard knows its units only by their positions, which would mean nothing to the user.
  [[noreturn]] void fail_on_total() const {
    throw OverflowError("bsi: a unit's total of " + in_quotes(span_.name) +
                        " over the days that count passes 64 bits");
  }

  // At the span's scale. For a count or a condition, a day that is counted has 1.
  [[nodiscard]] AnyColumn prepared(const AnyColumn& vector) const try {
    const StoredMeasure& measure = span_.measure;
    if (!measure.is_tally()) return at_scale(vector, span_.day_decimals, checking);
    if (measure.reduction == Reduction::any && !measure.condition) return vector;
    StoredRows rows = rows_of(vector.slices(), {});
    const std::int32_t decimals = vector.type.meaning.decimals;
    Numbers numbers{{{decimals, decimals}}, std::vector<std::int64_t>(rows.size()), Flags(rows.size(), 1)};
    for (std::size_t i = 0; i < rows.size(); ++i)
      numbers.codes[i] = static_cast<std::int64_t>(rows.data()[i].code);
    Notes none;
    const Flags passes =
        measure.condition ? match_numbers(*measure.condition, numbers, {}, none) : numbers.present;
    for (std::size_t i = 0; i < rows.size(); ++i) rows.data()[i].code = passes[i];
    return AnyColumn::of(vector.keys, ValueType::of(Meaning{}), build(rows, &code_layout, {}));
  } catch (const OverflowError&) {
    fail_on_total();
  }

  [[nodiscard]] Slices folded(const Period& period) const {
    if (exposures_.size() == 0) return {};
    const std::size_t count = std::size_t{exposures_.keys().last()} + 1;
    std::vector<std::int32_t> exposed(count, no_day);
    for_each_row(exposures_, [&](Row row) { exposed[row.position] = static_cast<std::int32_t>(row.code); });
    Fold fold(span_.measure.reduction);
    fold.grow(count);
    std::vector<std::int32_t> days(count);
    for (const auto& [number, vector] : days_) {
      if (!period.has(number)) continue;
      for_each_row(vector.slices(), [&, day = static_cast<std::int32_t>(number)](Row row) {
        const std::int32_t exposure = row.position < count ? exposed[row.position] : no_day;
        if (exposure == no_day || !period.counts(day, exposure)) return;
        fold.add(row.position, static_cast<std::int64_t>(row.code), day);
        ++days[row.position];
      });
    }
    if (fold.overflowing()) fail_on_total();
    const Int128 factor = power_of_ten(span_.decimals - span_.day_decimals);
    for (std::size_t unit = 0; span_.measure.reduction == Reduction::mean && unit < count; ++unit) {
      // Halves go away from zero.
      const Int128 twice = days[unit] > 0 ? 2 * factor * fold.codes[unit] / days[unit] : 0;
      fold.codes[unit] = static_cast<std::int64_t>((twice + (twice < 0 ? -1 : 1)) / 2);
    }
    return unit_vector(Numbers{{}, std::move(fold.codes), std::move(fold.present)}, {});
  }

  const DaySpan& span_;
  const Slices& exposures_;
  std::vector<std::pair<std::int64_t, AnyColumn>> days_;
};

}  // namespace bsi::detail::tabular
