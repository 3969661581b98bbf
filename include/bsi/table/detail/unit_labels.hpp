// Each unit's label, to group the units by.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/table/detail/reducer.hpp"

namespace bsi::detail::tabular {

class UnitLabels {
 public:
  /// Only the units that `matter` get one. `order` is that of the rows for `first` and `last`, or null.
  /// Throws `InputError` if a bare column has two labels for a unit, or a measure has more than `most`
  /// values.
  template <std::predicate<std::size_t> Matters>
  UnitLabels(const Measure& measure, const Ids& ids, const Times* order, Matters matters, std::size_t most,
             Notes& notes)
      : most_(most), matters_(measure.table->unit_count()) {
    for (std::size_t unit = 0; unit < matters_.size(); ++unit) matters_[unit] = matters(unit) ? 1 : 0;
    if (measure.is_bare() || (measure.chooses_a_row() && !measure.column->numbers)) {
      column_ = &measure.column->labels.value();
      take_labels(measure, ids, order);
      if (!column_->order_doubt().empty()) notes.add(column_->place().about(column_->order_doubt()));
      return;
    }
    Numbers values = reduced(measure, order, ids, notes);
    for (std::size_t unit = 0; unit < values.size(); ++unit) {
      if (!matters(unit)) values.clear(unit);
    }
    column_ = &made_.emplace(as_labels(values, {"", 0, measure.name}, most));
    codes_.assign(column_->codes().begin(), column_->codes().end());
  }
  UnitLabels(const UnitLabels&) = delete;
  UnitLabels& operator=(const UnitLabels&) = delete;

  struct Members {
    std::string_view label;
    std::vector<std::uint32_t> units{};
  };

  /// The labels that have a unit, in the order of their values. The units with none come last, with an empty
  /// one.
  [[nodiscard]] std::vector<Members> members() const {
    std::vector<Members> all;
    all.reserve(column_->labels().size() + 1);
    for (const std::string& label : column_->labels()) all.push_back({label});
    all.emplace_back();
    for (std::uint32_t unit = 0; unit < codes_.size(); ++unit) {
      if (matters_[unit] != 0) all[std::min<std::size_t>(codes_[unit], all.size() - 1)].units.push_back(unit);
    }
    std::erase_if(all, [](const Members& own) { return own.units.empty(); });
    if (std::cmp_greater(std::ranges::count_if(all, [](const Members& own) { return !own.label.empty(); }),
                         most_))
      fail_on_label_count(place());
    return all;
  }

 private:
  [[nodiscard]] const ColumnPlace& place() const noexcept { return column_->place(); }

  void take_labels(const Measure& measure, const Ids& ids, const Times* order) {
    // A typed table has nulls for its empty cells, so there a marker such as None is a label.
    const bool by_spelling = place().file.empty() && measure.is_bare();
    const std::vector<std::uint32_t> values =
        by_spelling ? std::vector<std::uint32_t>() : column_->value_codes();
    const std::span<const std::uint32_t> codes = by_spelling ? column_->codes() : values;
    if (!measure.is_bare()) {
      codes_ = chosen_labels(measure, order, codes);
      return;
    }
    codes_ = label_of_each(*measure.table, codes);
    for (std::size_t unit = 0; unit < codes_.size(); ++unit) {
      if (codes_[unit] == several_labels && matters_[unit] == 0) codes_[unit] = no_label;
    }
    if (const std::string several = describe_several(*measure.table, ids, *column_, codes, codes_);
        !several.empty()) {
      place().fail(several + ". " + option("by") + " takes one value for each unit. Say which, as in " +
                   in_quotes("first(" + measure.name + ")") +
                   ", or name no column of ids to take single rows");
    }
  }

  std::size_t most_;
  Flags matters_;
  std::optional<TextColumn> made_;
  const TextColumn* column_ = nullptr;
  std::vector<std::uint32_t> codes_;
};

}  // namespace bsi::detail::tabular
