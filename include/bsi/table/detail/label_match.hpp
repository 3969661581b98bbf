// Decides a condition once for each label of a column.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bsi/table/detail/amount.hpp"
#include "bsi/table/detail/column_names.hpp"
#include "bsi/table/detail/condition.hpp"
#include "bsi/table/detail/date_column.hpp"
#include "bsi/table/detail/date_match.hpp"
#include "bsi/table/detail/errors.hpp"
#include "bsi/table/detail/missing.hpp"
#include "bsi/table/detail/text.hpp"
#include "bsi/table/detail/text_column.hpp"

namespace bsi::detail::tabular {

// Yes and no are numbers only beside a column of ones and zeros.
[[nodiscard]] inline std::optional<Numeral> number_for(const Operand& operand, const TextColumn& column) {
  const std::optional<bool> answer = parse_answer(operand.text);
  const auto is_flag = [](const Numeral& number) {
    return number.digits.empty() || (number.digits == "1" && number.exponent == 0 && !number.negative);
  };
  if (answer && std::ranges::all_of(column.numbers(), is_flag)) return Numeral{.digits = *answer ? "1" : ""};
  return operand.number;
}

// Bytes would misorder these: numbers, dates, and quantities such as "10 kg".
[[nodiscard]] inline bool resembles_value(std::string_view text) {
  std::string_view rest = text;
  const bool is_quantity =
      !take_while(rest, is_digit).empty() && std::ranges::all_of(trimmed(rest), is_letter);
  return is_quantity || is_amount(text) || parse_date(text) || resembles_date(text);
}

// Why the operand cannot be compared with the column's values by meaning, or nothing if both are text.
[[nodiscard]] inline std::string mismatch_of(const Condition& condition, const Operand& operand,
                                             const TextColumn& column) {
  const std::string value = in_quotes(operand.text);
  if (column.kind() == LabelKind::numbers) {
    return "the column holds numbers, but " + value + " is not one written like -1234.5";
  }
  if (column.kind() == LabelKind::dates) {
    return "the column holds dates, but " + value + " is not one written like 2024-03-01 or 2024-03-01 18:00";
  }
  const std::span<const std::string> labels = column.values();
  if (!condition.is_order() || labels.empty()) return "";
  if (!resembles_value(operand.text) &&
      std::ranges::count_if(labels, resembles_value) * 2 <= std::ssize(labels)) {
    return "";
  }
  const auto stray = std::ranges::find_if(
      labels, [](const std::string& label) { return !is_amount(label) && !is_marker(label); });
  const std::string& cell = stray == labels.end() ? labels.front() : *stray;
  return value + " and cells such as " + in_quotes(cell) + " are not all numbers of one unit, nor all " +
         "dates, so they have no order. Only a value in quotes is compared letter by letter";
}

/// Whether the condition is about spellings: it quotes a value, or names a marker such as NA.
[[nodiscard]] inline bool tests_spelling(const Condition& condition) {
  return std::ranges::any_of(condition.operands, [](const Operand& operand) {
    return operand.is_quoted || is_marker(operand.text);
  });
}

/// One byte for each label, row or unit, which is 1 if it passes.
using Flags = std::vector<std::uint8_t>;

/// Decides conditions on one column. Numbers and dates are compared as such, or it throws `InputError`; only
/// text is ordered by its bytes. An item of a list costs one look-up, so a long list takes linear time.
class LabelMatcher {
 public:
  LabelMatcher(const TextColumn& column, Notes& notes) : column_(column), notes_(notes) {}

  /// For each of the column's labels, whether it passes.
  [[nodiscard]] Flags match(const Condition& condition) {
    Flags passes(column_.labels().size());
    if (column_.kind() == LabelKind::numbers) condition.check_unit(column_.unit());
    has_noted_ = false;
    dates_compared_ = 0;
    for (const Operand& operand : condition.operands) accept(condition, operand, passes);
    const std::size_t values = column_.values().size();
    if (condition.relation == Operator::not_equal) {
      const bool quotes_a_value = std::ranges::any_of(condition.operands, &Operand::is_quoted);
      for (std::uint8_t& own : std::span(passes).first(quotes_a_value ? passes.size() : values)) own ^= 1;
      if (!quotes_a_value) std::fill(passes.begin() + static_cast<std::ptrdiff_t>(values), passes.end(), 0);
    }
    for (std::size_t code = 0; condition.operands.empty() && code < passes.size(); ++code)
      passes[code] = (code < values) == (condition.relation == Operator::not_empty) ? 1 : 0;
    return passes;
  }

 private:
  // Sets the flags of the labels that `Condition::accepts` beside the operand.
  void accept(const Condition& condition, const Operand& operand, Flags& passes) {
    if (column_.kind() == LabelKind::ranked && condition.is_order())
      return accept_ranks(condition, operand, passes);
    if (operand.is_quoted || column_.kind() == LabelKind::ranked ||
        (is_marker(operand.text) && !condition.is_order())) {
      return accept_text(condition, operand, passes.size(), passes);
    }
    if (column_.kind() == LabelKind::numbers) {
      if (const std::optional<Numeral> number = number_for(operand, column_))
        return accept_numbers(condition, *number, passes);
    }
    if (parse_date(operand.text) && accept_dates(condition, operand, passes)) return;
    if (const std::string mismatch = mismatch_of(condition, operand, column_); !mismatch.empty()) {
      if (condition.is_order()) throw InputError(condition.about(mismatch));
      if (!std::exchange(has_noted_, true)) notes_.add(condition.about(mismatch));
    }
    accept_text(condition, operand, column_.values().size(), passes);
  }

  // Among the first `count` labels.
  void accept_text(const Condition& condition, const Operand& operand, std::size_t count, Flags& passes) {
    const std::vector<std::string>& labels = column_.labels();
    for (std::size_t code = 0; condition.is_order() && code < count; ++code)
      passes[code] = condition.accepts(labels[code] < operand.text, operand.text < labels[code]) ? 1 : 0;
    if (condition.is_order()) return;
    while (codes_.size() < labels.size()) codes_.emplace(labels[codes_.size()], codes_.size());
    if (const auto found = codes_.find(operand.text); found != codes_.end() && found->second < count)
      passes[found->second] = 1;
  }

  // The labels are sorted, so those that pass are neighbours.
  static void accept_run(const Condition& condition, Flags& passes, std::ptrdiff_t first_equal,
                         std::ptrdiff_t first_above, std::ptrdiff_t end) {
    const bool takes_equal = condition.accepts(false, false);
    std::fill(passes.begin() + (condition.accepts(true, false) ? 0
                                : takes_equal                  ? first_equal
                                                               : first_above),
              passes.begin() + (condition.accepts(false, true) ? end
                                : takes_equal                  ? first_above
                                                               : first_equal),
              1);
  }

  void accept_numbers(const Condition& condition, const Numeral& operand, Flags& passes) {
    const std::span<const Numeral> numbers = column_.numbers();
    const auto [first, end] = std::equal_range(numbers.begin(), numbers.end(), operand, is_less);
    if (end - first > 1 && !condition.is_order() && column_.place().file.empty() &&
        !std::exchange(has_noted_, true)) {
      const auto labels = column_.labels().begin() + (first - numbers.begin());
      notes_.add(condition.about(in_quotes(labels[0]) + " and " + in_quotes(labels[1]) +
                                 " are the same number. To tell them apart, put the value in quotes"));
    }
    accept_run(condition, passes, first - numbers.begin(), end - numbers.begin(), std::ssize(numbers));
  }

  void accept_ranks(const Condition& condition, const Operand& operand, Flags& passes) const {
    const std::vector<std::string>& order = column_.order();
    const std::vector<std::string>& labels = column_.labels();
    const auto own = std::ranges::find(order, operand.text);
    if (own == order.end()) {
      throw InputError(condition.about(in_quotes(operand.text) +
                                       " has no place in the column's order, which is " + list_names(order)));
    }
    auto first = labels.begin();
    for (auto below = order.begin(); below != own && first != labels.end(); ++below)
      first += *below == *first ? 1 : 0;
    const bool is_there = first != labels.end() && *first == *own;
    accept_run(condition, passes, first - labels.begin(), first - labels.begin() + (is_there ? 1 : 0),
               std::ssize(labels));
  }

  // Returns false if the column has no dates.
  [[nodiscard]] bool accept_dates(const Condition& condition, const Operand& operand, Flags& passes) {
    // Each date of a list is compared with every label. This many comparisons take a few seconds.
    constexpr std::size_t most_compared = 200'000'000;
    if (!dates_) dates_ = read_dates(column_.values(), column_.options().date_order);
    if (!has_dates_) has_dates_ = has_dates(*dates_);
    if (!*has_dates_) return false;
    if (dates_compared_++ > 0 && condition.operands.size() * passes.size() > most_compared) {
      throw InputError(
          condition.about("the list's dates times the column's distinct values pass the limit of " +
                          std::to_string(most_compared) + ". Test ranges with >= and <"));
    }
    const std::optional<std::vector<bool>> accepted =
        match_date(condition, operand, column_, *dates_, notes_);
    for (std::size_t code = 0; accepted && code < accepted->size(); ++code)
      passes[code] = (*accepted)[code] ? 1 : passes[code];
    return accepted.has_value();
  }

  const TextColumn& column_;
  Notes& notes_;
  // Each of these is made when it is first needed.
  std::unordered_map<std::string_view, std::size_t> codes_;
  std::optional<DateColumn> dates_;
  std::optional<bool> has_dates_;
  // Of the present condition.
  bool has_noted_ = false;
  std::size_t dates_compared_ = 0;
};

}  // namespace bsi::detail::tabular
