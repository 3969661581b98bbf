// What a plan decides about a dimension, once for each of its labels.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include "bsi/study/detail/store/query.hpp"
#include "bsi/table/detail/reducer.hpp"

namespace bsi::detail::tabular {

[[nodiscard]] inline ColumnPlace dimension_place(const std::string& name) {
  return {.name = name, .noun = "the dimension"};
}

struct PlannedDimension {
  PlannedDimension(std::string its_name, const StoredDays& undated, const StoredDays& history)
      : name(std::move(its_name)), has_history(!history.empty()) {
    TextColumn categories(dimension_place(name), {});
    for (const StoredDays* days : {&undated, &history}) {
      for (const auto& [day, stored] : *days) {
        try {
          categories.add_order(stored.groups);
        } catch (const InputError&) {
          categories.place().fail(
              "its ordered categories on " + day_text(day, false) + " are " + list_names(stored.groups) +
              ", which do not fit those of the days before. Write every day with all the categories");
        }
      }
    }
    order = categories.order();
  }

  /// A column with a row for each of its labels.
  [[nodiscard]] TextColumn column_of(const std::vector<std::string>& labels) const {
    TextColumn column(dimension_place(name), {});
    column.add_order(order);
    for (const std::string& label : labels) column.append(label);
    column.finish();
    return column;
  }

  /// Reads the labels as numbers, and returns their decimals. Throws `InputError`.
  [[nodiscard]] std::int32_t take_codes(const TextColumn& column, Notes& notes) {
    if (column.kind() != LabelKind::numbers && !column.values().empty())
      column.place().fail("a covariate needs numbers, and it has " + column.describe_labels());
    const Numbers numbers = numbers_of(column, notes);
    if (!std::ranges::all_of(numbers.reals, [](double real) { return std::abs(real) < 0x1p63; }))
      column.place().fail("a covariate's values must fit 64 bits");
    for (std::size_t row = 0; row < numbers.size(); ++row) {
      if (numbers.present[row] != 0) codes.emplace(column.labels()[column.codes()[row]], numbers.codes[row]);
    }
    return numbers.type.scale.stored;
  }

  std::string name;
  bool has_history;
  /// Its categories, if they have an order.
  std::vector<std::string> order;
  /// Whether a condition or the covariate depends on what its labels mean.
  bool needs_labels = false;
  /// Of the covariate: each label's number.
  std::unordered_map<std::string, std::int64_t> codes;
};

/// A condition on a dimension.
struct LabelTest {
  Condition condition;
  /// A place among the plan's dimensions.
  std::size_t dimension = 0;
  /// The labels that pass. The empty one stands for no value.
  std::unordered_set<std::string> passing{};

  void decide(const TextColumn& column, LabelMatcher& matcher) {
    std::vector<std::uint32_t> codes = codes_for(column, tests_spelling(condition));
    codes.push_back(no_label);
    const Flags passes = flags_by_code(condition, matcher.match(condition), codes);
    for (std::size_t row = 0; row < passes.size(); ++row) {
      if (passes[row] != 0)
        passing.insert(row + 1 < passes.size() ? column.labels()[column.codes()[row]] : "");
    }
  }
};

}  // namespace bsi::detail::tabular
