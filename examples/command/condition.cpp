#include "command/condition.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

#include "table/amount.hpp"
#include "table/text.hpp"

namespace examples {
namespace {

[[nodiscard]] bool is_quote(char character) noexcept { return character == '\'' || character == '"'; }

[[nodiscard]] bool is_in_quotes(std::string_view text) noexcept {
  return text.size() >= 2 && is_quote(text.front()) && text.front() == text.back();
}

[[nodiscard]] Operand to_operand(std::string_view text, const Condition& condition) {
  if (is_in_quotes(text)) return {with_plain_spaces(text.substr(1, text.size() - 2)), true, {}, {}};
  if (text.empty() || text.find_first_of("<>=") != std::string_view::npos) {
    throw UsageError(
        condition.about("expected one comparison and one value. Put text that has <, > or = in quotes"));
  }
  const auto [digits, unit] = split_amount(text);
  Operand operand{with_plain_spaces(text), false, parse_decimal(digits, DecimalMark::point), unit};
  if (digits.find(',') == std::string::npos) return operand;
  // A comma could mean either thing, and one operand has no column of cells to show which.
  const std::optional<Decimal> with_comma = parse_decimal(digits, DecimalMark::comma);
  const bool has_two_readings = operand.number && with_comma && !groups_with_commas(unit);
  if (!operand.number) operand.number = with_comma;
  if (operand.number && (unit.empty() || has_two_readings)) {
    throw UsageError(condition.about("write a number like -1234.5, or put " + in_quotes(text) +
                                     " in quotes if it is text"));
  }
  return operand;
}

// Takes a last word, with the spaces before it.
bool take_last_word(std::string_view& text, std::string_view word) noexcept {
  const std::size_t space = text.find_last_of(" \t");
  if (space == std::string_view::npos || !is_word(text.substr(space + 1), word)) return false;
  text = trimmed(text.substr(0, space));
  return true;
}

// The items of "(a, 'b,c', d (e))", or nothing unless the first bracket closes at the very end.
[[nodiscard]] std::optional<std::vector<std::string_view>> split_list(std::string_view text) {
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

[[nodiscard]] bool read_list(std::string_view before, std::string_view rest, Condition& condition) {
  if (!rest.starts_with('(') || !take_last_word(before, "in")) return false;
  const auto items = split_list(rest);
  if (!items) return false;
  condition.relation = take_last_word(before, "not") ? Relation::not_equal : Relation::equal;
  condition.column = before;
  for (const std::string_view item : *items) {
    if (item.empty()) throw UsageError(condition.about("the list lacks a value, as in 'os in (ios, tv)'"));
    condition.operands.push_back(to_operand(item, condition));
  }
  return true;
}

[[nodiscard]] bool read_comparison(std::string_view before, std::string_view rest, Condition& condition) {
  // Longer symbols first, so that <= is not taken for <.
  constexpr std::array<std::pair<std::string_view, Relation>, 7> symbols{{
      {"<=", Relation::less_equal},
      {">=", Relation::greater_equal},
      {"==", Relation::equal},
      {"!=", Relation::not_equal},
      {"<", Relation::less},
      {">", Relation::greater},
      {"=", Relation::equal},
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

[[nodiscard]] bool read_emptiness(std::string_view text, Condition& condition) {
  if (!take_last_word(text, "empty")) return false;
  condition.relation = take_last_word(text, "not") ? Relation::not_empty : Relation::empty;
  if (!take_last_word(text, "is")) return false;
  condition.column = text;
  return true;
}

}  // namespace

bool Condition::is_numeric() const noexcept {
  return !operands.empty() &&
         std::ranges::all_of(operands, [](const Operand& operand) { return operand.number.has_value(); });
}

bool Condition::accepts(bool is_below, bool is_above) const noexcept {
  if (is_below) return relation == Relation::less || relation == Relation::less_equal;
  if (is_above) return relation == Relation::greater || relation == Relation::greater_equal;
  return relation != Relation::less && relation != Relation::greater;
}

std::string Condition::about(const std::string& remark) const {
  return "--where " + in_quotes(text) + ": " + remark;
}

void Condition::check_unit(std::string_view column_unit) const {
  for (const Operand& operand : operands) {
    if (!operand.number || operand.unit.empty() || operand.unit == column_unit) continue;
    // Bare cells may be in any currency, but 5% could be 5 or 0.05 among them.
    if (column_unit.empty() && operand.unit != percent_sign) continue;
    throw InputError(about(in_quotes(operand.text) + " is in " + std::string(operand.unit) +
                           ", but the column is " +
                           (column_unit.empty() ? "in bare numbers" : "in " + std::string(column_unit))));
  }
}

Condition parse_condition(std::string_view text) {
  Condition condition{std::string(text), "", Relation::equal, {}};
  text = trimmed(text);
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view before = trimmed(text.substr(0, at));
    if (read_list(before, text.substr(at), condition) ||
        read_comparison(before, text.substr(at), condition)) {
      return condition;
    }
  }
  if (read_emptiness(text, condition)) return condition;
  throw UsageError(
      condition.about("expected a column and then one of < <= > >= = == != with a value, in (a,b), not in "
                      "(a,b), is empty or is not empty. Put it all in quotes so that the shell leaves it "
                      "alone, as in 'price<100'"));
}

std::vector<Clause> parse_clauses(const CommandLine& command_line) {
  std::vector<Clause> clauses;
  for (const auto& [name, text] : command_line.given()) {
    if (name == "--where") {
      clauses.emplace_back();
    } else if (name != "--or") {
      continue;
    }
    if (clauses.empty()) throw UsageError("--or joins the condition before it, so a --where must come first");
    clauses.back().push_back(parse_condition(text));
  }
  return clauses;
}

std::string describe_clause(const Clause& clause) {
  std::string text;
  for (const Condition& condition : clause) text += (text.empty() ? "" : " or ") + condition.text;
  return text;
}

void request_columns(const std::vector<Clause>& clauses, ColumnRequest& request) {
  for (const Clause& clause : clauses) {
    for (const Condition& condition : clause) {
      (condition.is_numeric() ? request.tested : request.texts).push_back(condition.column);
    }
  }
}

}  // namespace examples
