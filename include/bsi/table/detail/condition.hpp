// Conditions such as `age < 30`, as the user wrote them.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/table/detail/amount.hpp"
#include "bsi/table/detail/call.hpp"
#include "bsi/table/detail/errors.hpp"
#include "bsi/table/detail/numeral.hpp"
#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

/// `in` is `equal` with several operands, and `not in` is `not_equal`.
enum class Operator : std::uint8_t {
  less,
  less_equal,
  greater,
  greater_equal,
  equal,
  not_equal,
  empty,
  not_empty
};

struct Operand {
  std::string text;               ///< Without its quotes.
  bool is_quoted = false;         ///< Then it is text, whatever it looks like.
  std::optional<Numeral> number;  ///< Unless it is text.
  std::string_view unit;          ///< The number's currency or percent sign, if any.
};

struct Condition {
  std::string text;  ///< As the user wrote it.
  std::string column;
  Operator relation = Operator::equal;
  std::vector<Operand> operands;  ///< One for an order, and none for `empty` and `not_empty`.
  bool is_in_measure = false;     ///< It stands inside `count` or `any`, and not in the option `where`.

  [[nodiscard]] bool is_order() const noexcept { return relation < Operator::equal; }
  /// Whether it has operands, and all are numbers.
  [[nodiscard]] bool is_numeric() const noexcept;
  /// Whether a value passes that is below, or else above, or else equal to an operand. For `not_equal` it
  /// answers as for `equal`, and the caller negates the outcome of all operands.
  [[nodiscard]] bool accepts(bool is_below, bool is_above) const noexcept;

  /// A message about this condition.
  [[nodiscard]] std::string about(const std::string& remark) const;
  /// Throws `InputError` if an operand's unit contradicts the column's.
  void check_unit(std::string_view column_unit) const;
};

/// Alternatives. A clause holds if any of its conditions does.
using Clause = std::vector<Condition>;

[[nodiscard]] inline bool is_quote(char character) noexcept { return character == '\'' || character == '"'; }

[[nodiscard]] inline bool is_in_quotes(std::string_view text) noexcept {
  return text.size() >= 2 && is_quote(text.front()) && text.front() == text.back();
}

[[nodiscard]] inline Operand to_operand(std::string_view text, const Condition& condition) {
  if (is_in_quotes(text)) return {with_plain_spaces(text.substr(1, text.size() - 2)), true, {}, {}};
  if (text.empty() || text.find_first_of("<>=") != std::string_view::npos) {
    throw UsageError(
        condition.about("expected one comparison and one value. Give each of several conditions by itself, "
                        "and put text that has <, > or = in quotes"));
  }
  const auto [digits, unit] = split_amount(text);
  Operand operand{with_plain_spaces(text), false, parse_numeral(digits, DecimalMark::point), unit};
  if (digits.find(',') == std::string::npos) return operand;
  // A comma could mean either thing, and one operand has no column of cells to show which.
  const std::optional<Numeral> with_comma = parse_numeral(digits, DecimalMark::comma);
  const bool has_two_readings = operand.number && with_comma && !groups_with_commas(unit);
  if (!operand.number) operand.number = with_comma;
  if (operand.number && (unit.empty() || has_two_readings)) {
    throw UsageError(condition.about("write a number like -1234.5, or put " + in_quotes(text) +
                                     " in quotes if it is text"));
  }
  return operand;
}

// Takes a last word, with the spaces before it.
inline bool take_last_word(std::string_view& text, std::string_view word) noexcept {
  const std::size_t space = text.find_last_of(" \t");
  if (space == std::string_view::npos || !is_word(text.substr(space + 1), word)) return false;
  text = trimmed(text.substr(0, space));
  return true;
}

// The items of "(a, 'b,c', d (e))", or nothing unless the first bracket closes at the very end.
[[nodiscard]] inline std::optional<std::vector<std::string_view>> split_list(std::string_view text) {
  std::vector<std::string_view> items;
  std::size_t start = 1;
  std::size_t depth = 1;
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (is_quote(text[at]) && trimmed(text.substr(start, at - start)).empty()) {
      at = text.find(text[at], at + 1);
      if (at == std::string_view::npos) return std::nullopt;
    } else if (text[at] == '(') {
      ++depth;
    } else if (depth > 1) {
      depth -= text[at] == ')' ? 1U : 0U;
    } else if (text[at] == ',' || text[at] == ')') {
      items.push_back(trimmed(text.substr(start, at - start)));
      start = at + 1;
      if (text[at] == ')') return start == text.size() ? std::optional(items) : std::nullopt;
    }
  }
  return std::nullopt;
}

// Each of these three fills in the condition and returns true if the text has its form.

[[nodiscard]] inline bool read_list(std::string_view before, std::string_view rest, Condition& condition) {
  if (!rest.starts_with('(') || !take_last_word(before, "in")) return false;
  const auto items = split_list(rest);
  if (!items) return false;
  condition.relation = take_last_word(before, "not") ? Operator::not_equal : Operator::equal;
  condition.column = before;
  for (const std::string_view item : *items) {
    if (item.empty()) throw UsageError(condition.about("the list lacks a value, as in 'os in (ios, tv)'"));
    condition.operands.push_back(to_operand(item, condition));
  }
  return true;
}

[[nodiscard]] inline bool read_comparison(std::string_view before, std::string_view rest,
                                          Condition& condition) {
  // Longer symbols first, so that <= is not taken for <.
  constexpr std::array<std::pair<std::string_view, Operator>, 7> symbols{{
      {"<=", Operator::less_equal},
      {">=", Operator::greater_equal},
      {"==", Operator::equal},
      {"!=", Operator::not_equal},
      {"<", Operator::less},
      {">", Operator::greater},
      {"=", Operator::equal},
  }};
  for (const auto& [symbol, relation] : symbols) {
    if (!take_prefix(rest, symbol)) continue;
    if (before.empty()) throw UsageError(condition.about("a column's name must come first"));
    condition.column = before;
    condition.relation = relation;
    condition.operands = {to_operand(trimmed(rest), condition)};
    return true;
  }
  return false;
}

[[nodiscard]] inline bool read_emptiness(std::string_view text, Condition& condition) {
  if (!take_last_word(text, "empty")) return false;
  condition.relation = take_last_word(text, "not") ? Operator::not_empty : Operator::empty;
  if (!take_last_word(text, "is")) return false;
  condition.column = text;
  return true;
}

inline bool Condition::is_numeric() const noexcept {
  return !operands.empty() &&
         std::ranges::all_of(operands, [](const Operand& operand) { return operand.number.has_value(); });
}

inline bool Condition::accepts(bool is_below, bool is_above) const noexcept {
  if (is_below) return relation == Operator::less || relation == Operator::less_equal;
  if (is_above) return relation == Operator::greater || relation == Operator::greater_equal;
  return relation != Operator::less && relation != Operator::greater;
}

inline std::string Condition::about(const std::string& remark) const {
  return (is_in_measure ? "the condition " + in_quotes(text) : option("where", in_quotes(text))) + ": " +
         remark;
}

inline void Condition::check_unit(std::string_view column_unit) const {
  for (const Operand& operand : operands) {
    if (!operand.number || operand.unit.empty() || operand.unit == column_unit) continue;
    // Bare cells may be in any currency, but 5% could be 5 or 0.05 among them.
    if (column_unit.empty() && operand.unit != percent_sign) continue;
    throw InputError(about(in_quotes(operand.text) + " is in " + std::string(operand.unit) +
                           ", but the column is " +
                           (column_unit.empty() ? "in bare numbers" : "in " + std::string(column_unit))));
  }
}

/// Parses text such as `price<=9.99`, `zip='007'`, `os not in (ios, tv)` or `age is empty`. Throws
/// `UsageError`.
[[nodiscard]] inline Condition parse_condition(std::string_view text, bool is_in_measure = false) {
  Condition condition{std::string(text), "", Operator::equal, {}, is_in_measure};
  text = trimmed(text);
  // The comparison inside a measure, as in "count(action=click) > 2", is the measure's own.
  const std::optional<Call> call = leading_call(text);
  if (call && call->length == text.size() && call->reduction == Reduction::any) {
    return {condition.text, std::string(text), Operator::equal, {to_operand("1", condition)}};
  }
  for (std::size_t at = call ? call->length : 0; at < text.size(); ++at) {
    const std::string_view before = trimmed(text.substr(0, at));
    if (read_list(before, text.substr(at), condition) ||
        read_comparison(before, text.substr(at), condition)) {
      return condition;
    }
  }
  if (read_emptiness(text, condition)) return condition;
  throw UsageError(
      condition.about("expected a column and then one of < <= > >= = == != with a value, in (a,b), not in "
                      "(a,b), is empty or is not empty, as in 'price<100'. A shell needs those quotes"));
}

/// Its conditions, joined by "or".
[[nodiscard]] inline std::string describe_clause(const Clause& clause) {
  std::string text;
  for (const Condition& condition : clause) text += (text.empty() ? "" : " or ") + condition.text;
  return text;
}

}  // namespace bsi::detail::tabular
