// A measure on some days of a stored metric. Its rows are then days: each unit has at most one value a day.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "bsi/study/detail/store/query.hpp"
#include "bsi/table/detail/number_match.hpp"

namespace bsi::detail::tabular {

struct StoredMeasure {
  std::string metric{};
  /// A bare metric is summed.
  Reduction reduction = Reduction::sum;
  /// On each day's value, inside `count` or `any`.
  std::optional<Condition> condition{};
  StoredDays days{};
  /// Whether a study too takes it over each day's total, as it does for retention.
  bool is_of_days = false;

  /// A metric that has the whole text as its name wins. Throws `TableError`.
  [[nodiscard]] static StoredMeasure of(const std::string& text, Catalog catalog) {
    StoredMeasure measure{.metric = text, .days = catalog("metric", text, !whole_call(text))};
    if (!measure.days.empty()) {
      // One that is named for its own measure, such as "max(price)", means that over all the days too.
      const StoredDay& latest = measure.days.rbegin()->second;
      if (latest.source == text && latest.reduction != Reduction::count) measure.reduction = latest.reduction;
      return measure;
    }
    const Call call = whole_call(text).value();
    measure = {std::string(call.argument), call.reduction};
    if (measure.metric.empty() || measure.metric == "*") {
      throw UsageError(in_quotes(text) +
                       " lacks a metric. A store keeps no rows to count, so write \"count()\" " +
                       "as a metric, and ask for that");
    }
    if (measure.is_tally() && resembles_condition(measure.metric) &&
        catalog("metric", measure.metric, false).empty()) {
      const Condition& condition = measure.condition.emplace(parse_condition(measure.metric, true));
      if (!condition.is_numeric() && condition.relation != Operator::not_empty)
        throw UsageError(condition.about("a stored metric can only be compared with numbers"));
      condition.check_unit("");
      measure.metric = condition.column;
    }
    measure.days = catalog("metric", measure.metric, true);
    return measure;
  }

  [[nodiscard]] bool is_total() const noexcept { return reduction == Reduction::sum; }
  [[nodiscard]] bool is_tally() const noexcept {
    return reduction == Reduction::count || reduction == Reduction::any;
  }

  /// Whether taking it over days gives what a study would get from the rows that a day was written from.
  [[nodiscard]] bool matches_rows(const StoredDay& day) const noexcept {
    if (condition || reduction == Reduction::count) return false;
    if (reduction == Reduction::any && day.reduction == Reduction::sum)
      return is_of_days || !day.has_negatives;
    const bool is_total_of_day = day.reduction == Reduction::sum || day.reduction == Reduction::count;
    return day.reduction == reduction || (is_total_of_day && (is_total() || reduction == Reduction::any));
  }
};

struct DaySpan {
  /// As it was written.
  std::string name{};
  StoredMeasure measure{};
  std::int64_t first = 0;
  std::int64_t last = 0;
  bool is_covariate = false;
  /// Of a covariate that is a dimension: its place among the plan's. It then has no days.
  std::optional<std::size_t> dimension{};
  /// The one scale that every shard brings the days to, and that of each unit's value.
  std::int32_t day_decimals = 0;
  std::int32_t decimals = 0;
  /// Whether it counts rows or days, so that a unit with none has the value 0.
  bool counts = false;
};

/// Days that lost no digit lose none by meeting, if all fit 18 digits together.
[[nodiscard]] inline std::int32_t decimals_of_days(const std::vector<ScaledWidth>& days) {
  std::int32_t most = days.empty() ? 0 : days.front().meaning.decimals;
  for (const ScaledWidth& day : days) most = std::max(most, day.meaning.decimals);
  const auto fits = [most](const ScaledWidth& day) {
    return day.meaning.origin != Origin::rounded && std::ldexp(std::pow(10.0, most - day.meaning.decimals),
                                                               static_cast<std::int32_t>(day.width)) < 2e18;
  };
  return std::ranges::all_of(days, fits) ? most : common_decimals(days);
}

[[noreturn]] inline void fail_on_missing_days(const DaySpan& span, const std::vector<std::int64_t>& missing) {
  const auto text = [](std::int64_t day) { return day_text(day, false); };
  const std::int64_t first_stored = span.measure.days.begin()->first;
  const std::string more = missing.size() > 1 ? ", nor " + std::to_string(missing.size() - 1) +
                                                    " more up to " + text(missing.back())
                                              : "";
  throw ColumnError("the metric " + in_quotes(span.measure.metric) + " has no day " + text(missing.front()) +
                    more + ". " +
                    (missing.front() < first_stored
                         ? "Its days start on " + text(first_stored) + "; see " + option("first_day") +
                               " and " + option("covariate_days")
                         : "If a day had no rows, name it in write_metric's days. To stop earlier, pass " +
                               option("last_day")));
}

inline void note_days_for_rows(const DaySpan& span, const StoredDay& day, Notes& notes) {
  const StoredMeasure& measure = span.measure;
  if (measure.matches_rows(day)) return;
  const std::string stored =
      day.source.empty() || day.reduction == Reduction::sum ? "total" : in_quotes(day.source);
  const std::string how(reduction_names.at(static_cast<std::size_t>(day.reduction)));
  notes.add("the store keeps " + in_quotes(measure.metric) + " as each day's " + stored + ", so " +
            (measure.is_total() ? "those are summed. For one value over all the days, write " +
                                      in_quotes(how + '(' + measure.metric + ')')
                                : in_quotes(span.name) + " is taken over days, and not over rows"));
}

/// Warns if one day's huge floats leave even the largest value of another day with fewer than 7 digits.
inline void note_rounded_days(const DaySpan& span, const std::vector<ScaledWidth>& days, Notes& notes) {
  const auto is_coarse = [&span](const ScaledWidth& day) {
    const std::int32_t dropped = day.meaning.decimals - span.day_decimals;
    return dropped > 0 && day.width > 0 && day.width * std::log10(2.0) - dropped < 7;
  };
  if (std::ranges::none_of(days, is_coarse)) return;
  notes.add(std::string(warning_prefix) + "some day of " + in_quotes(span.measure.metric) +
            " has a value so large that those of other days are rounded to multiples of 1e" +
            std::to_string(-span.day_decimals) + ". Write that day again without it");
}

/// Checks that the store has all of a span's days, and chooses its scales. Throws `InputError`.
inline void settle(DaySpan& span, Notes& notes) {
  if (span.last < span.first || span.last - span.first > most_days) {
    throw InputError("the days from " + day_text(span.first, false) + " to " + day_text(span.last, false) +
                     " must rise, and number at most " + std::to_string(most_days) + ". See " +
                     option("first_day") + " and " + option("last_day"));
  }
  std::vector<std::int64_t> missing;
  std::vector<ScaledWidth> days;
  bool counts_rows = true;
  for (std::int64_t day = span.first; day <= span.last; ++day) {
    const auto found = span.measure.days.find(day);
    if (found == span.measure.days.end()) {
      missing.push_back(day);
      continue;
    }
    const StoredDay& own = found->second;
    counts_rows = counts_rows && (own.reduction == Reduction::count || own.reduction == Reduction::any);
    if (!own.has_rows) continue;
    days.push_back(own.values);
    note_days_for_rows(span, own, notes);
  }
  if (!missing.empty()) fail_on_missing_days(span, missing);
  span.counts = span.measure.is_tally() || (counts_rows && span.measure.is_total());
  if (span.measure.is_tally()) return;
  span.decimals = span.day_decimals = decimals_of_days(days);
  note_rounded_days(span, days, notes);
  if (span.measure.reduction != Reduction::mean) return;
  // A mean keeps 15 digits of the largest value that a day can have.
  double digits = 0;
  for (const auto& [meaning, width] : days)
    digits = std::max(digits, width * std::log10(2.0) + span.day_decimals - meaning.decimals);
  span.decimals += std::max(15 - static_cast<std::int32_t>(std::ceil(digits)), 0);
}

}  // namespace bsi::detail::tabular
