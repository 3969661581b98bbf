// What each unit is, from rows in which a unit may repeat: its group, its segment and its first exposure.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "scorecard/log.hpp"
#include "scorecard/settings.hpp"

namespace examples {

/// Its lists have an entry for each unit, or are empty if the log lacks their column.
struct Roster {
  /// `no_label` for a unit that takes no part.
  std::vector<std::uint32_t> groups;
  std::vector<std::uint32_t> segments;
  /// Days, or `no_time`.
  std::vector<std::int64_t> exposures;
  /// Of the log's dates.
  std::int64_t first_day = no_time;
  std::int64_t last_day = no_time;
  /// The units that were left out for being in two groups.
  std::uint64_t dropped = 0;
};

/// Notes the units and rows that it leaves out. Throws `InputError`.
[[nodiscard]] Roster take_roster(const Log& log, const Settings& settings, std::vector<std::string>& notes);

/// As `2024-03-01`, or as `day 7`.
[[nodiscard]] std::string day_text(std::int64_t day, bool is_number);

}  // namespace examples
