// A loaded table as bsi holds it: numbers become vectors, labels indexes, and conditions become masks.
#pragma once

#include <algorithm>
#include <bsi/index.hpp>
#include <cstddef>
#include <cstdint>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <bsi/table/detail/code_range.hpp>
#include <bsi/table/detail/condition.hpp>
#include <bsi/table/detail/label_match.hpp>
#include <bsi/table/detail/numeral.hpp>
#include <bsi/table/detail/text.hpp>
#include "cli/keyed_table.hpp"
#include "cli/vectors/key_labels.hpp"
#include "cli/vectors/keys.hpp"
#include "csv/library.hpp"

namespace bsi::apps {

inline constexpr std::string_view single_rows_advice =
    "To filter or group single rows, name no column of ids";

/// One column's total for each key that has a cell in it.
template <KeyKind Keys>
struct Metric {
  typename Keys::Amounts amounts;
  Scale scale;
};

/// The table must outlast it. Columns go by the names under which they were requested. Where a function
/// takes `codes`, they are a column's `codes` or its `value_codes`.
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

  /// Each row's key.
  [[nodiscard]] std::span<const Key> rows() const noexcept { return rows_; }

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

  /// Of the codes, over the keys that have one. Throws `InputError` if a key has two.
  [[nodiscard]] Index index(const TextColumn& column, std::span<const std::uint32_t> codes) {
    std::vector<std::uint32_t> present(codes.begin(), codes.end());
    std::erase(present, TextColumn::absent);
    try {
      return keys_.index(labelled_rows(codes), present);
    } catch (const bsi::ValueError&) {
      // The library knows only the codes, so look for the key again to name its labels.
      static_cast<void>(key_labels(rows_, column, codes, single_rows_advice));
      throw;
    }
  }

  /// The keys that pass any condition of a clause. A key with no cell in a column passes only `is empty`.
  /// Conditions on the column `labels` test its labels, even if they are numbers that could be totalled.
  [[nodiscard]] Mask matching(const Clause& clause, const TextColumn* labels = nullptr) {
    Mask passed;
    for (const Condition& condition : clause) {
      if (labels != nullptr && table_.place(condition.column).index == labels->place().index) {
        passed |= matching_labels(condition, *labels);
      } else if (condition.is_numeric() && table_.number_index.contains(condition.column)) {
        passed |= matching_totals(condition);
      } else {
        passed |= matching_labels(condition, table_.text(condition.column));
      }
    }
    return passed;
  }

 private:
  [[nodiscard]] std::vector<Key> labelled_rows(std::span<const std::uint32_t> codes) const {
    std::vector<Key> keys;
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      if (codes[row] != TextColumn::absent) keys.push_back(rows_[row]);
    }
    return keys;
  }

  [[nodiscard]] Mask matching_totals(const Condition& condition) {
    const NumberColumn& column = table_.number(condition.column);
    condition.check_unit(column.unit());
    const auto& [amounts, scale] = operand(condition.column);
    const bool is_negated = condition.relation == Operator::not_equal;
    Mask passed;
    for (const Operand& each : condition.operands) {
      const CodeRange range = matching_codes(is_negated ? Operator::equal : condition.relation,
                                             each.number.value_or(Numeral{}), scale, column.is_rounded());
      const Mask inside = bsi::between(amounts, range.low, range.high);
      passed |= range.inverted ? amounts.keys() - inside : inside;
    }
    return is_negated ? amounts.keys() - passed : passed;
  }

  [[nodiscard]] Mask matching_labels(const Condition& condition, const TextColumn& column) {
    const std::vector<std::uint32_t> values = column.value_codes();
    if (condition.operands.empty()) {
      const Mask filled = keys_.mask(labelled_rows(values));
      return condition.relation == Operator::empty ? keys_.mask(rows_) - filled : filled;
    }
    const std::vector<bool> passes = match_labels(condition, column, notes_);
    const Index labels = index(column, tests_spelling(condition) ? column.codes() : std::span(values));
    // The labels are sorted, so those that pass lie in a few runs.
    Mask passed;
    for (auto first = std::ranges::find(passes, true); first != passes.end();) {
      const auto end = std::find(first, passes.end(), false);
      passed |= labels.between(first - passes.begin(), end - passes.begin() - 1).mask();
      first = std::find(end, passes.end(), true);
    }
    return passed;
  }

  const KeyedTable& table_;
  std::span<const Key> rows_;
  Keys keys_;
  std::set<std::string> notes_;
  std::vector<Metric<Keys>> metrics_;
};

}  // namespace bsi::apps
