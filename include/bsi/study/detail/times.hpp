// A file's columns of dates as the times of a log.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bsi/study/detail/log.hpp"
#include "bsi/table/detail/date_column.hpp"
#include "bsi/table/detail/missing.hpp"
#include "bsi/table/detail/text.hpp"
#include "bsi/table/detail/text_column.hpp"

namespace bsi::detail::tabular {

struct FileTimes {
  /// For each column, a tick or `no_time` for each row.
  std::vector<std::vector<std::int64_t>> ticks;
  /// A tick is then a day, and otherwise a millisecond.
  bool are_day_numbers = false;

  [[nodiscard]] std::int64_t ticks_in_day() const noexcept {
    return are_day_numbers ? 1 : 1000 * seconds_in_day;
  }
};

// A spreadsheet's serial dates are below this, and Unix times and dates such as 20240301 are above.
inline constexpr std::int64_t most_day_number = 100'000;

// As in "7" or "7.0", which is how a column of numbers with a gap is often saved.
[[nodiscard]] inline std::optional<std::int64_t> day_number(std::string_view text) noexcept {
  text.remove_suffix(text.ends_with(".0") ? 2 : 0);
  std::int32_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || end != text.data() + text.size() ||
      std::abs(std::int64_t{number}) > most_day_number)
    return std::nullopt;
  return number;
}

// Every column's labels that are no markers, one column after another.
struct Written {
  std::vector<std::string> labels;
  std::vector<const TextColumn*> owners;

  [[noreturn]] void fail(std::size_t label, const std::string& cause) const {
    throw InputError(owners[label]->place().file + ", " + owners[label]->place().about(cause));
  }
};

[[nodiscard]] inline std::vector<std::int64_t> milliseconds_of(const Written& written,
                                                               std::vector<std::string>& notes) {
  const DateColumn column = read_dates(written.labels, written.owners.front()->options().date_order);
  std::vector<std::int64_t> ticks;
  bool has_zones = false;
  for (std::size_t label = 0; label < written.labels.size(); ++label) {
    const WrittenDate date = column.dates[label].value_or(WrittenDate{.form = DateForm::time});
    if (date.form < DateForm::day) {
      written.fail(label, in_quotes(written.labels[label]) +
                              " names no day. Days are all dates, or all whole numbers up to 100000" +
                              missing_hint(written.labels[label]));
    }
    if (column.orders.empty()) written.fail(label, column.disagreement);
    const Moment moment = date.universal(column.orders.front());
    if (moment != date.universal(column.orders.back())) written.fail(label, ask_for_order());
    has_zones = has_zones || date.zone.value_or(0) != 0;
    ticks.push_back(1000 * moment.seconds + moment.nanoseconds / 1'000'000);
  }
  if (!column.assumption.empty()) notes.push_back(column.assumption);
  if (has_zones) notes.emplace_back("times with a zone count for their day in UTC");
  return ticks;
}

/// The columns hold dates, with or without times, or else all hold whole numbers of days. They share one
/// order of day and month. Throws `InputError`.
[[nodiscard]] inline FileTimes read_times(const std::vector<const TextColumn*>& columns,
                                          std::vector<std::string>& notes) {
  Written written;
  for (const TextColumn* column : columns) {
    for (const std::string& label : column->labels()) {
      if (is_marker(label)) continue;
      written.labels.push_back(label);
      written.owners.push_back(column);
    }
  }
  std::vector<std::int64_t> ticks;
  for (const std::string& label : written.labels) ticks.push_back(day_number(label).value_or(no_time));
  FileTimes times{.ticks = {}, .are_day_numbers = std::ranges::find(ticks, no_time) == ticks.end()};
  if (!times.are_day_numbers) ticks = milliseconds_of(written, notes);

  auto next = ticks.begin();
  for (const TextColumn* column : columns) {
    std::vector<std::int64_t> by_code;
    for (const std::string& label : column->labels()) by_code.push_back(is_marker(label) ? no_time : *next++);
    std::vector<std::int64_t>& rows = times.ticks.emplace_back();
    rows.reserve(column->codes().size());
    for (const std::uint32_t code : column->codes())
      rows.push_back(code == TextColumn::absent ? no_time : by_code[code]);
  }
  return times;
}

}  // namespace bsi::detail::tabular
