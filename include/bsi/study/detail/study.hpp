// The job itself: each group becomes a mask, each metric a vector, and bsi compares them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bsi/experiment.hpp"
#include "bsi/study/detail/amounts.hpp"
#include "bsi/study/detail/log.hpp"
#include "bsi/study/detail/results.hpp"
#include "bsi/study/detail/roster.hpp"
#include "bsi/study/detail/settings.hpp"

namespace bsi::detail::tabular {

using Units = Mask<std::uint32_t>;
using UnitExperiment = Experiment<Units>;

// The most days that a trend is scored on.
inline constexpr std::int64_t most_points = 60;

// For each label, and last for none, the units that have it.
[[nodiscard]] inline std::vector<Units> units_by_label(const std::vector<std::uint32_t>& labels,
                                                       std::size_t count, const Roster& roster) {
  std::vector<std::vector<std::uint32_t>> members(count + 1);
  for (std::size_t unit = 0; unit < labels.size(); ++unit) {
    if (roster.groups[unit] != no_label)
      members[std::min<std::size_t>(labels[unit], count)].push_back(static_cast<std::uint32_t>(unit));
  }
  std::vector<Units> masks;
  masks.reserve(members.size());
  for (const std::vector<std::uint32_t>& own : members) masks.push_back(Units::from_keys(own));
  return masks;
}

class LogStudy {
 public:
  LogStudy(const Log& log, const Settings& settings)
      : log_(log),
        settings_(settings),
        options_{.threads = settings.threads},
        roster_(take_roster(log, settings, results_.notes)) {
    split_units();
    if (settings.has_date) build_days();
    if (!log.covariate) return;
    results_.covariate = log.amounts[*log.covariate].name;
    covariate_ = settings.has_date ? dated_covariate(log, roster_, settings, *log.covariate, results_.notes)
                                   : amounts(*log.covariate, 0);
  }

  [[nodiscard]] Results run() && {
    results_.settings = settings_;
    results_.dropped = roster_.dropped;
    if (settings_.has_date) results_.last_day = day_text(roster_.last_day, log_.has_day_numbers);
    for (const std::int64_t day : days_to_score()) {
      score_through(day);
      if (settings_.has_date && settings_.with_trend)
        results_.trend.push_back({day, day_text(day, log_.has_day_numbers)});
    }
    return std::move(results_);
  }

 private:
  void split_units() {
    const std::vector<Units> groups = units_by_label(roster_.groups, log_.groups.labels.size(), roster_);
    std::vector<UnitExperiment::Arm> arms;
    for (const auto& [name, code, share] : log_.arms) {
      arms.push_back({name, code ? groups[*code] : Units{}, share});
      results_.shares.push_back(share);
    }
    UnitExperiment whole(std::move(arms));
    if (log_.segments) {
      results_.by = log_.segments->name;
      const std::vector<Units> segments =
          units_by_label(roster_.segments, log_.segments->labels.size(), roster_);
      for (std::size_t code = 0; code < segments.size(); ++code) {
        if (segments[code].empty()) continue;
        experiments_.push_back(whole.segment(segments[code]));
        results_.segments.push_back({.value = code + 1 < segments.size() ? log_.segments->labels[code] : ""});
      }
    }
    if (!experiments_.empty()) return;
    results_.by.reset();
    experiments_.push_back(std::move(whole));
    results_.segments.emplace_back();
  }

  void build_days() {
    ChosenRows exposed;
    for (std::size_t unit = 0; unit < log_.unit_count; ++unit) {
      if (roster_.groups[unit] == no_label) continue;
      exposed.units.push_back(static_cast<std::uint32_t>(unit));
      exposed.codes.push_back(roster_.exposures[unit]);
    }
    exposure_ = UnitAmounts::from_columns(exposed.units, exposed.codes, options_);
    for (const Question& question : log_.questions) {
      for (const std::size_t column : {question.column, question.denominator.value_or(question.column)}) {
        if (!days_.contains(column)) days_[column] = by_day(log_, roster_, log_.amounts[column], options_);
      }
    }
  }

  // Rising, up to the last.
  [[nodiscard]] std::vector<std::int64_t> days_to_score() const {
    const std::int64_t last = roster_.last_day;
    if (!settings_.has_date || !settings_.with_trend) return {last};
    const std::int64_t closing = settings_.window ? std::max<std::int64_t>(settings_.window->to, 0) : 0;
    const std::int64_t first = std::clamp(min(exposure_).value_or(last) + closing, roster_.first_day, last);
    const std::int64_t steps = std::min(last - first, most_points - 1);
    std::vector<std::int64_t> days{first};
    for (std::int64_t step = 1; step <= steps; ++step) days.push_back(first + (last - first) * step / steps);
    return days;
  }

  // Each unit's total in a column, of the rows that count by a day.
  [[nodiscard]] UnitAmounts amounts(std::size_t column, std::int64_t day) const {
    const AmountRows& rows = log_.amounts[column];
    if (!settings_.has_date) return UnitAmounts::from_columns(log_.units, rows.codes, rows.present, options_);
    const DailyAmounts& days = days_.at(column);
    if (settings_.retention)
      return to_vector<UnitAmounts>(retained(days, exposure_, settings_.window.value(), day, options_));
    try {
      return settings_.window ? windowed(days, exposure_, *settings_.window, day, options_)
                              : since_exposure(days, exposure_, roster_.first_day, day, options_);
    } catch (const OverflowError&) {
      // The library knows the unit only by its number.
      throw InputError("a unit's total of " + in_quotes(rows.name) +
                       " over the days that count overflows 64 bits");
    }
  }

  [[nodiscard]] Scorecard score(const UnitExperiment& test, const Question& question, const UnitAmounts& x,
                                const UnitAmounts& y) const {
    const Analysis analysis{.confidence = settings_.confidence,
                            .options = options_,
                            .cap = settings_.cap,
                            .planned_units = settings_.planned_units};
    const std::int32_t decimals = settings_.retention ? 0 : log_.amounts[question.column].decimals;
    if (question.denominator)
      return in_units(test.ratio(x, y, analysis), {decimals, log_.amounts[*question.denominator].decimals});
    if (log_.covariate)
      return in_units(test.cuped(x, covariate_, analysis),
                      {decimals, log_.amounts[*log_.covariate].decimals});
    return in_units(
        settings_.quantile ? test.quantile(x, *settings_.quantile, analysis) : test.mean(x, analysis),
        {decimals});
  }

  // The scorecards as they stood at the end of a day.
  void score_through(std::int64_t day) {
    std::vector<UnitExperiment> due;
    if (settings_.has_date) {
      const Units units =
          less_equal(exposure_, day - (settings_.window ? settings_.window->to : 0), options_);
      for (const UnitExperiment& each : experiments_) due.push_back(each.segment(units));
    }
    const std::vector<UnitExperiment>& tests = settings_.has_date ? due : experiments_;
    for (std::size_t index = 0; index < log_.questions.size(); ++index) {
      const Question& question = log_.questions[index];
      const UnitAmounts x = amounts(question.column, day);
      const UnitAmounts y = question.denominator ? amounts(*question.denominator, day) : UnitAmounts{};
      std::optional<Units> valued;
      if (settings_.skip_missing) valued = question.denominator ? x.keys() & y.keys() : x.keys();
      for (std::size_t segment = 0; segment < tests.size(); ++segment) {
        const UnitExperiment& test = tests[segment];
        SegmentResult& result = results_.segments[segment];
        result.sample_ratio = test.sample_ratio();
        result.units = 0;
        for (const UnitExperiment::Arm& arm : test.arms()) result.units += arm.units.size();
        if (index == result.metrics.size()) result.metrics.push_back({question.name});
        MetricResult& metric = result.metrics[index];
        metric.card = valued ? score(test.segment(*valued), question, x, y) : score(test, question, x, y);
        if (settings_.has_date && settings_.with_trend) metric.trend.push_back(metric.card);
      }
    }
  }

  const Log& log_;
  const Settings& settings_;
  Options options_;
  Results results_;
  Roster roster_;
  // One for each segment.
  std::vector<UnitExperiment> experiments_;
  UnitAmounts exposure_;
  UnitAmounts covariate_;
  // By column.
  std::map<std::size_t, DailyAmounts> days_;
};

/// The settings have passed their check. Throws `InputError`.
[[nodiscard]] inline Results study(const Log& log, const Settings& settings) {
  return LogStudy(log, settings).run();
}

}  // namespace bsi::detail::tabular
