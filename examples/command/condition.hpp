// A --where condition, and its exact translation to a column's codes.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "table/decimal.hpp"
#include "table/errors.hpp"
#include "table/keyed_table.hpp"
#include "table/text.hpp"

namespace examples {

enum class Relation : std::uint8_t { less, less_equal, greater, greater_equal, equal, not_equal };

struct Condition {
  std::string text;  ///< As the user wrote it.
  std::string column;
  Relation relation = Relation::equal;
  std::string operand;            ///< Without its quotes.
  bool is_quoted = false;         ///< Then it is text, whatever it looks like.
  std::optional<Decimal> number;  ///< The operand, unless it is text.
};

/// Parses text such as `price<=9.99`, `channel!=Web` or `zip='007'`. Throws `UsageError`.
[[nodiscard]] inline Condition parse_condition(std::string_view text) {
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
  const auto error = [text](const std::string& cause) {
    return UsageError("--where " + in_quotes(text) + ": " + cause);
  };
  for (std::size_t at = 0; at < text.size(); ++at) {
    for (const auto& [symbol, relation] : symbols) {
      if (!text.substr(at).starts_with(symbol)) {
        continue;
      }
      const std::string_view column = trimmed(text.substr(0, at));
      const std::string_view operand = trimmed(text.substr(at + symbol.size()));
      if (column.empty()) {
        throw error("a column's name must come first");
      }
      Condition condition{std::string(text), std::string(column), relation, std::string(operand), false,
                          std::nullopt};
      if (operand.size() >= 2 && operand.front() == operand.back() &&
          (operand.front() == '\'' || operand.front() == '"')) {
        condition.operand = operand.substr(1, operand.size() - 2);
        condition.is_quoted = true;
        return condition;
      }
      if (operand.empty() || operand.find_first_of("<>=") != std::string_view::npos) {
        throw error("expected one comparison and one value. Put text that has <, > or = in quotes");
      }
      condition.number = parse_decimal(operand, DecimalMark::point);
      // A comma could mean either thing, and one operand has no column of cells to show which.
      if (operand.find(',') != std::string_view::npos &&
          (condition.number || parse_decimal(operand, DecimalMark::comma))) {
        throw error("write a number like -1234.5, or put " + in_quotes(operand) + " in quotes if it is text");
      }
      return condition;
    }
  }
  throw error(
      "expected a column, one of < <= > >= = == != and a value, all in quotes so that "
      "the shell leaves them alone, as in 'price<100'");
}

[[nodiscard]] inline std::vector<Condition> parse_conditions(const std::vector<std::string>& texts) {
  std::vector<Condition> conditions;
  conditions.reserve(texts.size());
  for (const std::string& text : texts) conditions.push_back(parse_condition(text));
  return conditions;
}

inline void request_columns(const std::vector<Condition>& conditions, ColumnRequest& request) {
  for (const Condition& condition : conditions) {
    (condition.number ? request.tested : request.texts).push_back(condition.column);
  }
}

/// The codes from `low` to `high`, both included; or, if `inverted`, all the others.
struct CodeRange {
  std::int64_t low = std::numeric_limits<std::int64_t>::min();
  std::int64_t high = std::numeric_limits<std::int64_t>::max();
  bool inverted = false;

  [[nodiscard]] CodeRange operator!() const noexcept { return {low, high, !inverted}; }
};

/// The codes at `scale` that meet a condition on a number. That may have any size and more decimals
/// than the column: on cents, `< 0.101` is `not >= 11`, and `= 0.101` holds nothing.
[[nodiscard]] inline CodeRange matching_codes(const Condition& condition, Scale scale) {
  constexpr CodeRange all;
  const Decimal& operand = condition.number.value();
  const auto floor = to_code(operand, scale.stored, Rounding::down);
  const auto ceiling = to_code(operand, scale.stored, Rounding::up);
  // An operand that has no code lies beyond every code, on the side of its sign.
  const CodeRange beyond_low = operand.negative ? all : !all;
  const CodeRange at_least = ceiling ? CodeRange{.low = *ceiling} : beyond_low;
  const CodeRange at_most = floor ? CodeRange{.high = *floor} : !beyond_low;
  const CodeRange exactly = floor && floor == ceiling ? CodeRange{*floor, *floor} : !all;
  switch (condition.relation) {
    case Relation::less:
      return !at_least;
    case Relation::less_equal:
      return at_most;
    case Relation::greater:
      return !at_most;
    case Relation::greater_equal:
      return at_least;
    case Relation::not_equal:
      return !exactly;
    case Relation::equal:
      break;
  }
  return exactly;
}

}  // namespace examples
