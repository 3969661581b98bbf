// Decides a condition once for each label of a column.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bsi/table/detail/amount.hpp"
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

// Reads the column's dates at most once, and only if an operand is one.
class LabelMatcher {
 public:
  LabelMatcher(const Condition& condition, const TextColumn& column, std::set<std::string>& notes)
      : condition_(condition), column_(column), notes_(notes) {}

  // For each of the first labels, whether `Condition::accepts` it. The others do not pass.
  [[nodiscard]] std::vector<bool> match(const Operand& operand) {
    if (operand.is_quoted || (is_marker(operand.text) && !condition_.is_order())) {
      return match_text(operand, column_.labels());
    }
    if (column_.kind() == LabelKind::numbers) {
      if (const std::optional<Numeral> number = number_for(operand, column_)) return match_number(*number);
    }
    if (parse_date(operand.text)) {
      if (!dates_) dates_ = read_dates(column_.values(), column_.options().date_order);
      if (auto passes = match_date(condition_, operand, column_, *dates_, notes_)) return std::move(*passes);
    }
    if (const std::string mismatch = mismatch_of(condition_, operand, column_); !mismatch.empty()) {
      if (condition_.is_order()) throw InputError(condition_.about(mismatch));
      notes_.insert(condition_.about(mismatch));
    }
    return match_text(operand, column_.values());
  }

 private:
  [[nodiscard]] std::vector<bool> match_text(const Operand& operand,
                                             std::span<const std::string> labels) const {
    std::vector<bool> passes;
    passes.reserve(labels.size());
    for (const std::string& label : labels) {
      passes.push_back(condition_.accepts(label < operand.text, operand.text < label));
    }
    return passes;
  }

  [[nodiscard]] std::vector<bool> match_number(const Numeral& operand) const {
    condition_.check_unit(column_.unit());
    std::vector<bool> passes;
    passes.reserve(column_.numbers().size());
    for (const Numeral& number : column_.numbers()) {
      passes.push_back(condition_.accepts(is_less(number, operand), is_less(operand, number)));
    }
    return passes;
  }

  const Condition& condition_;
  const TextColumn& column_;
  std::set<std::string>& notes_;
  std::optional<DateColumn> dates_;
};

/// Whether the condition is about spellings: it quotes a value, or names a marker such as NA.
[[nodiscard]] inline bool tests_spelling(const Condition& condition) {
  return std::ranges::any_of(condition.operands, [](const Operand& operand) {
    return operand.is_quoted || is_marker(operand.text);
  });
}

/// For each of the column's labels, whether it passes. Numbers and dates are compared as such, or it throws
/// `InputError`; only text is ordered by its bytes.
[[nodiscard]] inline std::vector<bool> match_labels(const Condition& condition, const TextColumn& column,
                                                    std::set<std::string>& notes) {
  std::vector<bool> passes(column.labels().size());
  LabelMatcher matcher(condition, column, notes);
  for (const Operand& operand : condition.operands) {
    const std::vector<bool> accepted = matcher.match(operand);
    for (std::size_t code = 0; code < accepted.size(); ++code) passes[code] = passes[code] || accepted[code];
  }
  const bool quotes_a_value = std::ranges::any_of(condition.operands, &Operand::is_quoted);
  for (std::size_t code = 0; code < passes.size(); ++code) {
    const bool is_value = code < column.values().size();
    if (condition.relation == Operator::not_equal)
      passes[code] = !passes[code] && (is_value || quotes_a_value);
    if (condition.operands.empty()) passes[code] = is_value == (condition.relation == Operator::not_empty);
  }
  return passes;
}

}  // namespace bsi::detail::tabular
