// The six comparisons, and the range of codes that each leaves against a scalar.
#pragma once

#include <array>
#include <compare>
#include <cstdint>

#include "bsi/detail/layers/layout.hpp"
#include "bsi/detail/layers/scalar.hpp"

namespace bsi::detail {

enum class Relation : std::uint8_t { equal, not_equal, less, less_equal, greater, greater_equal };

/// The relation that holds with the sides exchanged.
[[nodiscard]] constexpr Relation mirrored(Relation relation) noexcept {
  constexpr std::array mirrors{Relation::equal,         Relation::not_equal, Relation::greater,
                               Relation::greater_equal, Relation::less,      Relation::less_equal};
  return mirrors[static_cast<std::size_t>(relation)];
}

/// The codes from `low` to `high` inclusive, or with `inverted` all others.
struct CodeRange {
  Int128 low = -4 * beyond_codes;
  Int128 high = 4 * beyond_codes;
  bool inverted = false;

  // NOLINTNEXTLINE(modernize-use-nullptr): it takes the 0 that an ordering is compared with for a pointer.
  friend constexpr auto operator<=>(const CodeRange&, const CodeRange&) = default;
};

/// The codes that stand in a relation to a scalar.
[[nodiscard]] inline CodeRange codes_where(Relation relation, Scalar scalar, Layout layout) noexcept {
  const Int128 truncated = scalar.code(layout.frac_bits);
  // A floating vector truncates the scalar as it does a value. An integer vector sees 2.5 lie between 2
  // and 3.
  const bool exact = layout.is_floating || scalar.is_whole();
  const Int128 floor = truncated - (!exact && scalar.negative ? 1 : 0);
  const Int128 ceiling = floor + (exact ? 0 : 1);
  switch (relation) {
    case Relation::less:
      return {.high = ceiling - 1};
    case Relation::less_equal:
      return {.high = floor};
    case Relation::greater:
      return {.low = floor + 1};
    case Relation::greater_equal:
      return {.low = ceiling};
    default:
      return {ceiling, floor, relation == Relation::not_equal};
  }
}

}  // namespace bsi::detail
