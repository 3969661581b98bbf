// The exact translation of a comparison with a number to a column's codes.
#pragma once

#include <cstdint>
#include <limits>

#include "bsi/table/detail/condition.hpp"
#include "bsi/table/detail/numeral.hpp"

namespace bsi::detail::tabular {

/// The codes from `low` to `high`, both included; or, if `inverted`, all the others.
struct CodeRange {
  std::int64_t low = std::numeric_limits<std::int64_t>::min();
  std::int64_t high = std::numeric_limits<std::int64_t>::max();
  bool inverted = false;

  [[nodiscard]] CodeRange operator!() const noexcept { return {low, high, !inverted}; }
};

/// The codes at `scale` that stand in `relation` to a number. That may have any size and more decimals than
/// the column: on cents, `< 0.101` is `not >= 11`, and `= 0.101` holds nothing. If the cells were rounded
/// to fit, so is the number, which then still equals the cell that it was copied from.
[[nodiscard]] inline CodeRange matching_codes(Operator relation, const Numeral& operand, Scale scale,
                                              bool is_rounded = false) {
  constexpr CodeRange all;
  const auto floor = to_code(operand, scale.stored, is_rounded ? Rounding::nearest : Rounding::down);
  const auto ceiling = to_code(operand, scale.stored, is_rounded ? Rounding::nearest : Rounding::up);
  // An operand that has no code lies beyond every code, on the side of its sign.
  const CodeRange beyond_low = operand.negative ? all : !all;
  const CodeRange at_least = ceiling ? CodeRange{.low = *ceiling} : beyond_low;
  const CodeRange at_most = floor ? CodeRange{.high = *floor} : !beyond_low;
  const CodeRange exactly = floor && floor == ceiling ? CodeRange{*floor, *floor} : !all;
  switch (relation) {
    case Operator::less:
      return !at_least;
    case Operator::less_equal:
      return at_most;
    case Operator::greater:
      return !at_most;
    case Operator::greater_equal:
      return at_least;
    case Operator::not_equal:
      return !exactly;
    default:
      return exactly;
  }
}

}  // namespace bsi::detail::tabular
