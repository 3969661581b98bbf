// The conditions of --where and --or, as the user wrote them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "command/command_line.hpp"
#include "table/decimal.hpp"
#include "table/errors.hpp"
#include "table/keyed_table.hpp"

namespace examples {

/// `in` is `equal` with several operands, and `not in` is `not_equal`.
enum class Relation : std::uint8_t {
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
  std::optional<Decimal> number;  ///< Unless it is text.
  std::string_view unit;          ///< The number's currency or percent sign, if any.
};

struct Condition {
  std::string text;  ///< As the user wrote it.
  std::string column;
  Relation relation = Relation::equal;
  std::vector<Operand> operands;  ///< One for an order, and none for `empty` and `not_empty`.

  [[nodiscard]] bool is_order() const noexcept { return relation < Relation::equal; }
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

/// A --where and each --or after it. It holds if any of them does.
using Clause = std::vector<Condition>;

/// Parses text such as `price<=9.99`, `zip='007'`, `os not in (ios, tv)` or `age is empty`. Throws
/// `UsageError`.
[[nodiscard]] Condition parse_condition(std::string_view text);

/// Throws `UsageError`.
[[nodiscard]] std::vector<Clause> parse_clauses(const CommandLine& command_line);

/// Its conditions, joined by "or".
[[nodiscard]] std::string describe_clause(const Clause& clause);

void request_columns(const std::vector<Clause>& clauses, ColumnRequest& request);

/// The lines of help on conditions.
inline constexpr std::string_view condition_help =
    "A condition compares a column with a number, a date or text by <, <=, >, >=, = or !=,\n"
    "or is 'COL in (a,b)', 'COL not in (a,b)', 'COL is empty' or 'COL is not empty'.\n";

}  // namespace examples
