// Prints a scorecard.
#pragma once

#include <concepts>
#include <cstdint>
#include <ostream>
#include <string>

#include "bsi/experiment/detail/card_text.hpp"

namespace bsi {

/// A table with a row for each arm, and under it what else the scorecard holds. It is a template so that a
/// program's own operator for a Scorecard is preferred to it.
template <std::same_as<Scorecard> Card>
std::ostream& operator<<(std::ostream& stream, const Card& card) {
  using namespace detail::tabular;
  write_aligned(stream, readable_grid(card));
  if (card.cap)
    stream << "Capped at " << format_real(card.cap->value) << ", which lowers "
           << counted(card.cap->units, "unit") << ".\n";
  if (card.cuped) stream << "Adjusted by CUPED: " << describe_cuped(*card.cuped) << '\n';
  stream << "Sample ratio: p = " << rounded(card.sample_ratio.p, 3)
         << (card.sample_ratio.p < sample_ratio_alarm ? ". The sizes do not fit the planned split.\n"
                                                      : ".\n");
  if (card.missing_days.empty()) return stream;
  return stream << "Note: " << describe_missing_days(card.missing_days, [](std::int64_t day) {
           return std::to_string(day);
         }) << ".\n";
}

}  // namespace bsi
