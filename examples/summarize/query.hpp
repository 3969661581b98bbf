// The job itself: columns become vectors, conditions become a mask, and bsi sums under it.
#pragma once

#include <bsi/index.hpp>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "command/condition.hpp"
#include "command/report.hpp"
#include "table/decimal.hpp"
#include "table/keyed_table.hpp"
#include "vectors/sliced_table.hpp"

namespace examples {

struct Query {
  std::optional<std::string> key;
  std::string value;
  std::optional<std::string> times;
  std::optional<std::string> by;
  std::vector<Condition> conditions;

  [[nodiscard]] ColumnRequest columns() const {
    ColumnRequest request{key, {value}};
    if (times) request.numbers.push_back(*times);
    if (by) request.texts.push_back(*by);
    request_columns(conditions, request);
    return request;
  }
};

/// The mean of `count` codes that add up to `total`.
[[nodiscard]] inline std::string format_mean(const bsi::Total& total, std::uint64_t count, Scale scale) {
  if (count == 0) return "";
  const long double mean =
      total.as<long double>() / static_cast<long double>(count) / std::pow(10.0L, scale.stored);
  return format_real(static_cast<double>(mean));
}

/// What is summarized for each key: its value, or its value times a factor.
template <KeyKind Keys>
class Measure {
 public:
  using Mask = typename Keys::Mask;

  Measure(const Metric<Keys>& value, const Metric<Keys>* factor, const Mask& selected)
      : value_(value),
        factor_(factor),
        scale_(factor != nullptr ? value.scale * factor->scale : value.scale) {
    if (factor == nullptr) return;
    try {
      products_ = bsi::multiply(bsi::filter(value.amounts, selected), factor->amounts,
                                {.overflow = bsi::Overflow::check});
    } catch (const bsi::OverflowError&) {
      // The sum and the mean are still exact: the total that `dot` returns cannot overflow.
      has_order_ = false;
    }
  }

  [[nodiscard]] bool has_order() const noexcept { return has_order_; }

  /// The report's row for some of the selected keys.
  [[nodiscard]] std::vector<std::string> row(const std::string& group, const Mask& keys) const {
    const bsi::Total total = factor_ != nullptr ? bsi::dot(value_.amounts, factor_->amounts, keys)
                                                : bsi::sum(value_.amounts, keys);
    std::vector<std::string> cells{group, std::to_string(keys.size()),
                                   format_code(bsi::to_string(total), scale_),
                                   format_mean(total, keys.size(), scale_)};
    for (const auto code :
         bsi::quantiles(factor_ != nullptr ? products_ : value_.amounts, {0, 0.5, 1}, keys)) {
      cells.push_back(code ? format_code(std::to_string(*code), scale_) : "");
    }
    return cells;
  }

 private:
  const Metric<Keys>& value_;
  const Metric<Keys>* factor_;
  Scale scale_;
  typename Keys::Amounts products_;
  bool has_order_ = true;
};

/// A row for each label that a selected key has, in the column's order, and last one for the keys with none.
template <KeyKind Keys>
void add_groups(const Measure<Keys>& measure, const TextColumn& column, const typename Keys::Index& index,
                const typename Keys::Mask& selected, Report& report) {
  std::vector<bool> is_selected(column.labels().size());
  for (const auto& group : bsi::group_by(index).where(selected).count()) {
    if (group.label) is_selected[column.find(*group.label).value()] = true;
  }
  for (std::size_t code = 0; code < is_selected.size(); ++code) {
    const std::string& label = column.labels()[code];
    if (is_selected[code]) report.rows.push_back(measure.row(label, selected & (index == label).mask()));
  }
  if (const auto unlabelled = selected - index.keys(); !unlabelled.empty())
    report.rows.push_back(measure.row("", unlabelled));
}

/// Summarizes the keys that have a value, have a factor if one is named, and meet every condition.
template <KeyKind Keys>
[[nodiscard]] Report summarize_with(const KeyedTable& table, const Query& query) {
  SlicedTable<Keys> sliced(table);
  const Metric<Keys>& value = sliced.metric(query.value);
  const Metric<Keys>* const factor = query.times ? &sliced.operand(*query.times) : nullptr;

  typename Keys::Mask selected = value.amounts.keys();
  for (const Condition& condition : query.conditions) selected &= sliced.matching(condition);
  if (factor != nullptr) selected &= factor->amounts.keys();

  const Measure<Keys> measure(value, factor, selected);
  Report report{
      .columns = {{"group", Content::text}, {"keys"}, {"sum"}, {"mean"}, {"min"}, {"median"}, {"max"}},
      .rows = {}};
  if (query.by) {
    const TextColumn& column = table.text(*query.by);
    add_groups(measure, column, sliced.index(column), selected, report);
  } else {
    report.rows.push_back(measure.row("all", selected));
  }
  report.notes.assign(sliced.notes().begin(), sliced.notes().end());
  if (!measure.has_order())
    report.notes.emplace_back("a product passes 64 bits, so min, median and max are left empty");
  return report;
}

[[nodiscard]] inline Report summarize(const KeyedTable& table, const Query& query) {
  return table.has_narrow_keys() ? summarize_with<NarrowKeys>(table, query)
                                 : summarize_with<WideKeys>(table, query);
}

}  // namespace examples
