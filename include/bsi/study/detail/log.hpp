// An experiment's rows as parallel columns, wherever they were read from. It views the columns and owns none.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace bsi::detail::tabular {

inline constexpr std::uint32_t no_label = std::numeric_limits<std::uint32_t>::max();
inline constexpr std::int64_t no_time = std::numeric_limits<std::int64_t>::min();

/// More than this is a column of ids or amounts, named by mistake.
inline constexpr std::size_t most_labels = 1000;

struct LabelRows {
  std::string name;
  /// An index in `labels`, or `no_label`.
  std::span<const std::uint32_t> codes;
  std::span<const std::string> labels;
};

struct AmountRows {
  std::string name;
  /// Each is its number times ten to `decimals`. Any one unit's add up within 64 bits.
  std::span<const std::int64_t> codes;
  std::span<const std::uint8_t> present;
  std::int32_t decimals = 0;
};

/// Empty if there is no such column.
struct TimeRows {
  /// From the start of 1970, or `no_time`.
  std::span<const std::int64_t> ticks{};
  std::int64_t ticks_in_day = 1;

  [[nodiscard]] std::int64_t tick(std::size_t row) const noexcept {
    return ticks.empty() ? no_time : ticks[row];
  }
  [[nodiscard]] std::int64_t day(std::size_t row) const noexcept {
    const std::int64_t own = tick(row);
    return own == no_time ? no_time : own / ticks_in_day - (own % ticks_in_day < 0 ? 1 : 0);
  }
};

struct PlannedArm {
  std::string name;
  std::optional<std::uint32_t> code;  ///< Of its label; nothing if no row has the group.
  double share = 1;
};

/// One thing to compare. Its columns are indexes in the log's `amounts`.
struct Question {
  std::string name;
  std::size_t column = 0;
  std::optional<std::size_t> denominator{};
};

struct Log {
  /// Each row's unit, numbered below `unit_count`. Some numbers may be unused.
  std::span<const std::uint32_t> units{};
  std::size_t unit_count = 0;
  /// For a message.
  std::function<std::string(std::uint32_t unit)> unit_text{};
  /// One for each unit, 0 if a condition leaves it out. Empty if there is no condition.
  std::vector<std::uint8_t> kept{};

  LabelRows groups{};
  std::optional<LabelRows> segments{};
  std::vector<AmountRows> amounts{};
  TimeRows dates{};
  TimeRows exposures{};
  /// The days are the user's own numbers, and no dates.
  bool has_day_numbers = false;

  /// The control first.
  std::vector<PlannedArm> arms{};
  std::vector<Question> questions{};
  std::optional<std::size_t> covariate{};
};

}  // namespace bsi::detail::tabular
