// A file's columns of dates as the times of a log.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "table/text_column.hpp"

namespace examples {

struct FileTimes {
  /// For each column, a tick or `no_time` for each row.
  std::vector<std::vector<std::int64_t>> ticks;
  /// A tick is then a day, and otherwise a millisecond.
  bool are_day_numbers = false;

  [[nodiscard]] std::int64_t ticks_in_day() const noexcept {
    return are_day_numbers ? 1 : 1000 * seconds_in_day;
  }
};

/// The columns hold dates, with or without times, or else all hold whole numbers of days. They share one
/// order of day and month. Throws `InputError`.
[[nodiscard]] FileTimes read_times(const std::vector<const TextColumn*>& columns,
                                   std::vector<std::string>& notes);

}  // namespace examples
