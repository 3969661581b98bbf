// From an Arrow table to the report of an A/B test. The program and Python call the same code, so all three
// give the same figures and the same notes.
//
//   const bsi::Report report = bsi::score(&stream, {.unit = "user", .group = "arm", .control = "old",
//   .metrics = {"spend"}}); std::cout << report;
#pragma once

#include <utility>

#include "bsi/arrow.hpp"
#include "bsi/experiment.hpp"
#include "bsi/study/detail/table_study.hpp"
#include "bsi/study/options.hpp"
#include "bsi/study/report.hpp"

namespace bsi {

/// Compares each group with the control. The table is a stream, or `{&schema, &array}`, and is released in
/// any case. Throws a ValueError that names the option, or the column and the row, that it cannot take;
/// OverflowError if a unit's total passes 64 bits; and IoError if the stream fails.
[[nodiscard]] inline Report score(ArrowInput table, const Study& study) {
  using namespace detail::tabular;
  ArrowTable events(std::move(table));
  return Report(score_tables({&events}, study));
}

/// The same with a second table, which has the same column of ids and says who is in which group. Other
/// columns are looked for there first. A unit with no event counts as 0, and the events of other units are
/// left out.
[[nodiscard]] inline Report score(ArrowInput events, ArrowInput exposures, const Study& study) {
  using namespace detail::tabular;
  ArrowTable own_events(std::move(events));
  ArrowTable own_exposures(std::move(exposures));
  return Report(score_tables({&own_events, &own_exposures}, study));
}

}  // namespace bsi
