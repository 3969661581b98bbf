// The rows of --by, in time that grows with the table and not with its keys times its groups.
#pragma once

#include <algorithm>
#include <bsi/index.hpp>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include <bsi/table/detail/grid.hpp>
#include <bsi/table/detail/text_column.hpp>
#include "cli/summarize/measure.hpp"
#include "cli/vectors/key_labels.hpp"
#include "cli/vectors/sliced_table.hpp"
#include "csv/library.hpp"

namespace bsi::apps {

/// A group's mask costs a pass over the slices, and decoding them all costs about this many.
inline constexpr std::size_t most_masked_groups = 100;

/// A vector's values, with each group's side by side.
struct GroupedValues {
  std::vector<std::int64_t> values;
  std::vector<std::size_t> starts;  ///< One for each group, and the end.

  [[nodiscard]] std::span<std::int64_t> of(std::size_t group) {
    return std::span(values).subspan(starts[group], starts[group + 1] - starts[group]);
  }
};

/// Keys with no label go to the last of the groups. Within a group the values keep the order of their keys.
template <KeyKind Keys>
[[nodiscard]] GroupedValues group_values(const typename Keys::Amounts& amounts,
                                         std::span<const KeyLabel<typename Keys::Key>> labels,
                                         std::size_t groups) {
  const auto [keys, values] = amounts.to_columns();
  GroupedValues grouped{std::vector<std::int64_t>(values.size()), std::vector<std::size_t>(groups + 1)};
  std::vector<std::uint32_t> group_of(keys.size(), static_cast<std::uint32_t>(groups - 1));
  auto label = labels.begin();
  for (std::size_t at = 0; at < keys.size(); ++at) {
    while (label != labels.end() && label->first < keys[at]) ++label;
    if (label != labels.end() && label->first == keys[at]) group_of[at] = label->second;
    ++grouped.starts[group_of[at] + 1];
  }
  std::partial_sum(grouped.starts.begin(), grouped.starts.end(), grouped.starts.begin());
  std::vector<std::size_t> next = grouped.starts;
  for (std::size_t at = 0; at < keys.size(); ++at) grouped.values[next[group_of[at]]++] = values[at];
  return grouped;
}

/// Reorders `values`, of which there is at least one.
[[nodiscard]] inline Summary summary_of(std::span<std::int64_t> values) {
  const auto median = values.begin() + (std::ssize(values) - 1) / 2;
  std::ranges::nth_element(values, median);
  const auto [least, most] = std::ranges::minmax(values);
  return {values.size(), std::accumulate(values.begin(), values.end(), bsi::Total{}), {least, *median, most}};
}

/// For products that pass 64 bits, which have a sum but no order.
[[nodiscard]] inline Summary summary_of(std::span<const std::int64_t> values,
                                        std::span<const std::int64_t> factors) {
  std::vector<std::uint32_t> keys(values.size());
  std::iota(keys.begin(), keys.end(), std::uint32_t{0});
  return {values.size(), bsi::dot(NarrowKeys::Amounts::from_columns(keys, values),
                                  NarrowKeys::Amounts::from_columns(keys, factors))};
}

/// A row for each label that a selected key has, in the column's order, and last one for the keys with none.
template <KeyKind Keys>
void add_groups(SlicedTable<Keys>& sliced, const Measure<Keys>& measure, const TextColumn& column,
                const typename Keys::Mask& selected, Grid& report) {
  const std::vector<std::uint32_t> codes = column.value_codes();
  const std::size_t unlabelled = column.values().size();
  const auto add_row = [&](std::size_t group, const Summary& summary) {
    report.rows.push_back(
        report_row(group < unlabelled ? column.labels()[group] : "", summary, measure.scale()));
  };

  if (unlabelled <= most_masked_groups) {
    const auto index = sliced.index(column, codes);
    for (const auto& group : bsi::group_by(index).where(selected).count()) {
      if (group.label) add_row(*group.label, measure.summary(selected & (index == *group.label).mask()));
    }
    if (const auto rest = selected - index.keys(); !rest.empty()) add_row(unlabelled, measure.summary(rest));
    return;
  }

  const auto labels = key_labels(sliced.rows(), column, codes, single_rows_advice);
  const auto regroup = [&](const typename Keys::Amounts& amounts) {
    return group_values<Keys>(bsi::filter(amounts, selected), labels, unlabelled + 1);
  };
  GroupedValues values = regroup(measure.has_order() ? measure.amounts() : measure.values());
  GroupedValues factors = measure.has_order() ? GroupedValues{} : regroup(measure.factors());
  for (std::size_t group = 0; group <= unlabelled; ++group) {
    const std::span<std::int64_t> own = values.of(group);
    if (!own.empty())
      add_row(group, measure.has_order() ? summary_of(own) : summary_of(own, factors.of(group)));
  }
}

}  // namespace bsi::apps
