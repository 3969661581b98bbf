// From the rows of a metric or a covariate to a vector with each unit's value.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bsi/study/detail/roster.hpp"
#include "bsi/table/detail/float_fit.hpp"
#include "bsi/table/detail/unit_slices.hpp"

namespace bsi::detail::tabular {

/// Decimal amounts are held as whole numbers of their last digit, so every total is exact.
struct Amounts {
  Slices codes{};
  std::int32_t decimals = 0;
  Coarseness coarseness{};

  [[nodiscard]] Variate variate() const noexcept { return {&codes, code_layout}; }
};

/// For numbers that already have an entry for each unit.
[[nodiscard]] inline Amounts amounts_of_units(const Numbers& values, const Measure& measure,
                                              const Roster& roster, const Options& options) {
  Amounts amounts;
  std::optional<Numbers> better;
  if (!values.is_exact()) {
    Flags counted(values.size());
    for (std::size_t unit = 0; unit < counted.size(); ++unit) counted[unit] = roster.has(unit) ? 1 : 0;
    better = refitted(values, counted, measure.column->place, false, amounts.coarseness);
  }
  const Numbers& own = better ? *better : values;
  amounts.codes = unit_vector(own, options);
  amounts.decimals = own.type.scale.stored;
  return amounts;
}

/// Takes a measure's rows in one part, or in several, as the days of a trend come.
class AmountsBuilder {
 public:
  /// `counted` flags the rows of all the parts, or is empty if every row counts.
  AmountsBuilder(const StudyInputs& inputs, const Measure& measure, const Roster& roster,
                 std::span<const std::uint8_t> counted, Notes& notes)
      : inputs_(inputs),
        measure_(measure),
        roster_(roster),
        better_(refitted_rows(counted)),
        reducer_(measure, inputs.order_of(*measure.table), false, notes, better_ ? &*better_ : nullptr) {}
  AmountsBuilder(const AmountsBuilder&) = delete;
  AmountsBuilder& operator=(const AmountsBuilder&) = delete;

  void add(std::span<const std::uint8_t> counted) { reducer_.add(counted); }
  void add_listed(std::span<const std::uint32_t> rows) { reducer_.add_listed(rows); }

  /// Of the rows so far.
  [[nodiscard]] const Numbers& values() {
    return reducer_.values(inputs_.ids, [this](std::uint32_t unit) { return roster_.has(unit); });
  }
  [[nodiscard]] Amounts amounts(const Numbers& values, const Options& options) const {
    Amounts made = amounts_of_units(values, measure_, roster_, options);
    if (measure_.is_total()) made.coarseness = coarseness_;
    return made;
  }

 private:
  // Floats that are summed are rounded first, so that a total does not depend on the order of its rows.
  [[nodiscard]] std::optional<Numbers> refitted_rows(std::span<const std::uint8_t> counted) {
    if (!measure_.is_total()) return std::nullopt;
    refuse_sum_of_dates(measure_);
    const Numbers& rows = measure_.column->numbers.value();
    if (rows.is_exact()) return std::nullopt;
    Flags taking_part(counted.empty() && !roster_.has_every_row ? rows.size() : 0);
    for (std::size_t row = 0; row < taking_part.size(); ++row)
      taking_part[row] = roster_.has(measure_.table->units()[row]) ? 1 : 0;
    return refitted(rows, counted.empty() ? taking_part : counted, measure_.column->place, true, coarseness_);
  }

  const StudyInputs& inputs_;
  const Measure& measure_;
  const Roster& roster_;
  Coarseness coarseness_;
  std::optional<Numbers> better_;
  Reducer reducer_;
};

/// 1 for each unit that has a day whose total is not 0, among the rows that are `counted`.
[[nodiscard]] inline Amounts retained_units(const Measure& measure, std::span<const std::int32_t> days,
                                            std::span<const std::uint8_t> counted, const Options& options,
                                            Notes& notes) {
  const std::span<const std::uint32_t> units = measure.table->units();
  const Flags tallied = measure.is_tally() ? tallied_rows(measure, notes) : Flags{};
  const Numbers* const numbers = measure.is_tally() ? nullptr : &measure.column->numbers.value();
  Flags is_active(measure.table->unit_count());
  Flags may_cancel(is_active.size());
  for (std::size_t row = 0; row < units.size(); ++row) {
    if (counted[row] == 0 || (numbers != nullptr ? numbers->is_zero(row) : tallied[row] == 0)) continue;
    is_active[units[row]] = 1;
    if (numbers != nullptr && numbers->codes[row] < 0) may_cancel[units[row]] = 1;
  }
  // A refund can cancel a day's order, so the units that have a negative value need each day's total.
  std::vector<std::tuple<std::uint32_t, std::int32_t, std::int64_t>> rows;
  for (std::size_t row = 0; numbers != nullptr && row < units.size(); ++row) {
    if (counted[row] == 0 || may_cancel[units[row]] == 0) continue;
    rows.emplace_back(units[row], days[row], numbers->codes[row]);
    is_active[units[row]] = 0;
  }
  std::ranges::sort(rows);
  for (auto next = rows.begin(); next != rows.end();) {
    const auto [unit, day, first_code] = *next;
    Int128 total = 0;
    for (; next != rows.end() && std::get<0>(*next) == unit && std::get<1>(*next) == day; ++next)
      total += std::get<2>(*next);
    if (total != 0) is_active[unit] = 1;
  }
  return {unit_vector(
      is_active.size(), [flags = is_active.data()](std::size_t unit) { return flags[unit] != 0; },
      [](std::size_t /*unit*/) { return 1; }, options)};
}

}  // namespace bsi::detail::tabular
