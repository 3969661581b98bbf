// A loaded table as bsi holds it: numbers become vectors, text indexes, and conditions become masks.
#pragma once

#include <algorithm>
#include <bsi/index.hpp>
#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "command/condition.hpp"
#include "table/decimal.hpp"
#include "table/errors.hpp"
#include "table/keyed_table.hpp"
#include "table/text.hpp"
#include "vectors/keys.hpp"

namespace examples {

/// One column's total for each key that has a cell in it.
template <KeyKind Keys>
struct Metric {
  typename Keys::Amounts amounts;
  Scale scale;
};

/// Reports what the library found wrong with a column's keys.
[[noreturn]] inline void fail_in_column(const ColumnPlace& place, std::string_view cause,
                                        const std::string& advice) {
  constexpr std::string_view prefix = "bsi: ";
  cause.remove_prefix(cause.starts_with(prefix) ? prefix.size() : 0);
  throw InputError(place.file + ", column " + in_quotes(place.name) + ": " + printable(cause) + ". " +
                   advice);
}

/// The table must outlast it. Columns go by the names under which they were requested.
template <KeyKind Keys>
class SlicedTable {
 public:
  using Key = typename Keys::Key;
  using Mask = typename Keys::Mask;
  using Index = typename Keys::Index;

  explicit SlicedTable(const KeyedTable& table)
      : table_(table), rows_(std::get<std::vector<Key>>(table.keys)) {
    metrics_.reserve(table.numbers.size());
    for (const NumberColumn& column : table.numbers) {
      metrics_.push_back({keys_.amounts(rows_, column), column.scale()});
    }
  }

  [[nodiscard]] const Metric<Keys>& metric(const std::string& name) const {
    return metrics_[table_.number_index.at(name)];
  }

  /// A column to test or to multiply by. A user may expect that of each row, so a note says if rows were
  /// summed.
  [[nodiscard]] const Metric<Keys>& operand(const std::string& name) {
    const NumberColumn& column = table_.number(name);
    if (std::cmp_less(metric(name).amounts.size(), std::ranges::count(column.present(), 1))) {
      notes_.insert(in_quotes(column.place().name) +
                    " is totalled for each id before it is tested or multiplied by. To use single rows, name "
                    "no column of ids");
    }
    return metric(name);
  }

  [[nodiscard]] const std::set<std::string>& notes() const noexcept { return notes_; }

  /// For each of a column's labels, the keys that have it on some row.
  [[nodiscard]] std::vector<Mask> keys_by_label(const TextColumn& column) {
    std::vector<std::vector<Key>> members(column.labels().size());
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      const std::uint32_t code = column.codes()[row];
      if (code != TextColumn::absent) members[code].push_back(rows_[row]);
    }
    std::vector<Mask> masks;
    masks.reserve(members.size());
    for (const std::vector<Key>& each : members) masks.push_back(keys_.mask(each));
    return masks;
  }

  /// Over the keys that have a label; an empty cell beside one is ignored. Throws `InputError` if a key has
  /// two.
  [[nodiscard]] const Index& index(const TextColumn& column) {
    if (const auto built = indexes_.find(column.place().index); built != indexes_.end()) return built->second;
    std::vector<Key> keys;
    std::vector<std::string_view> labels;
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      const std::uint32_t code = column.codes()[row];
      if (code == TextColumn::absent) continue;
      keys.push_back(rows_[row]);
      labels.emplace_back(column.labels()[code]);
    }
    try {
      return indexes_.emplace(column.place().index, keys_.index(keys, labels)).first->second;
    } catch (const bsi::ValueError& error) {
      // What follows the comma is about indexes, which the user has not met.
      const std::string_view cause = error.what();
      fail_in_column(column.place(), cause.substr(0, cause.rfind(',')),
                     "To filter or group single rows, name no column of ids");
    }
  }

  /// A key with no cell in the column passes no condition.
  [[nodiscard]] Mask matching(const Condition& condition) {
    if (!condition.number || !table_.number_index.contains(condition.column)) return matching_text(condition);
    const auto& [amounts, scale] = operand(condition.column);
    const CodeRange range = matching_codes(condition, scale);
    Mask inside = bsi::between(amounts, range.low, range.high);
    if (range.inverted) return amounts.keys() - inside;
    return inside;
  }

 private:
  [[nodiscard]] Mask matching_text(const Condition& condition) {
    const TextColumn& column = table_.text(condition.column);
    const bool is_order = condition.relation != Relation::equal && condition.relation != Relation::not_equal;
    if (column.holds_numbers() && !condition.is_quoted) {
      const std::string doubt = "--where " + in_quotes(condition.text) + ": the column holds numbers, but " +
                                in_quotes(condition.operand) + " is not one written like -1234.5";
      if (is_order) throw InputError(doubt);
      notes_.insert(doubt);
    }
    const Index& labels = index(column);
    switch (condition.relation) {
      case Relation::less:
        return labels < condition.operand;
      case Relation::less_equal:
        return labels <= condition.operand;
      case Relation::greater:
        return labels > condition.operand;
      case Relation::greater_equal:
        return labels >= condition.operand;
      case Relation::not_equal:
        return labels != condition.operand;
      case Relation::equal:
        break;
    }
    return labels == condition.operand;
  }

  const KeyedTable& table_;
  std::span<const Key> rows_;
  Keys keys_;
  std::set<std::string> notes_;
  std::vector<Metric<Keys>> metrics_;
  std::map<std::size_t, Index> indexes_;  // By the column's place in the file.
};

}  // namespace examples
