// A study of tables in memory, from the first row to the results.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bsi/study/detail/cell.hpp"
#include "bsi/study/detail/covariate.hpp"
#include "bsi/study/detail/metric_notes.hpp"
#include "bsi/study/detail/selection.hpp"

namespace bsi::detail::tabular {

class TableStudy {
 public:
  /// Reads the tables, and settles who takes part.
  TableStudy(const StudySources& sources, const Study& study, Notes& notes)
      : study_(study),
        notes_(notes),
        analysis_(analysis_of(study)),
        inputs_(sources, study, notes),
        plan_(plan_arms(study, inputs_.group.column->labels.value(), inputs_.group_clauses, notes)),
        roster_(take_roster(inputs_, study, plan_, notes)) {
    pause();
    apply_conditions(inputs_, roster_, notes);
    if (inputs_.dates) calendar_.emplace(inputs_, study, roster_, notes);
    pause();
    if (inputs_.by) segments_ = split_by(inputs_, *inputs_.by, roster_, options(), notes);
    const std::uint64_t rows = check_report_rows(
        plan_.arms.size(), std::max<std::size_t>(segments_.size(), 1), inputs_.questions.size());
    gather_cohort();
    if (calendar_) choose_days(rows);
  }

  [[nodiscard]] Results run() && {
    Results results = described();
    const std::vector<Trial> trials = trials_on(0);
    for (std::size_t segment = 0; segment < trials.size(); ++segment)
      results.segments.push_back(
          segment_result(segments_.empty() ? "" : segments_[segment].label, trials[segment].arms()));
    if (inputs_.covariate)
      covariate_ = covariate_of(inputs_, *inputs_.covariate, roster_, calendar_ ? &*calendar_ : nullptr,
                                options(), notes_);
    if (calendar_) counted_ = calendar_->rows_in(period());
    // A unit is scored only once its window has closed, so with a window the rows that count never change.
    if (calendar_ && days_.size() > 1 && !study_.window) new_rows_ = calendar_->rows_through(days_, counted_);
    for (const Question& question : inputs_.questions) answer(question, trials, results.segments);
    results.notes = notes_;
    note_figures(results);
    return results;
  }

 private:
  // A measure's amounts as they stood at the end of each day that is scored.
  class Course {
   public:
    Course(TableStudy& study, const Measure& measure, bool is_in_ratio)
        : study_(study),
          measure_(measure),
          is_in_ratio_(is_in_ratio),
          is_dated_(study.inputs_.dates_of(*measure.table) != nullptr) {
      refuse_dates(measure);
      if (!study.study_.retention) {
        builder_.emplace(study.inputs_, measure, study.roster_, counted(), study.notes_);
        return;
      }
      if (!is_dated_ || !(measure.is_total() || measure.is_tally())) refuse_retention(measure.name);
      amounts_ =
          retained_units(measure, study.calendar_.value().days(), counted(), study.options(), study.notes_);
    }

    /// Takes the places of the days that are scored, in order.
    [[nodiscard]] const Amounts& through(std::size_t point) {
      if (!builder_) return amounts_;
      const bool grows = is_dated_ && !study_.new_rows_.empty();
      grows ? builder_->add_listed(study_.new_rows_[point]) : builder_->add(counted());
      const Numbers& values = builder_->values();
      pause();
      amounts_ = builder_->amounts(values, study_.options());
      if (grows && study_.days_[point] < 0) return amounts_;
      note_repeats(study_.inputs_, measure_, values, study_.roster_, is_in_ratio_, study_.notes_);
      note_blank_rows(study_.inputs_, measure_, study_.notes_);
      note_no_values(measure_, study_.notes_);
      if (!study_.study_.skip_missing) note_absent(measure_, values, study_.roster_, study_.notes_);
      builder_.reset();
      return amounts_;
    }

   private:
    [[nodiscard]] std::span<const std::uint8_t> counted() const noexcept {
      return std::span(study_.counted_).first(is_dated_ ? study_.counted_.size() : 0);
    }

    TableStudy& study_;
    const Measure& measure_;
    bool is_in_ratio_;
    bool is_dated_;
    std::optional<AmountsBuilder> builder_;  // Until all the rows have been added.
    Amounts amounts_;
  };

  [[nodiscard]] const Options& options() const noexcept { return analysis_.options; }
  [[nodiscard]] bool has_trend() const noexcept { return study_.trend && calendar_; }
  [[nodiscard]] Period period() const { return study_.window ? Period(*study_.window, 0) : Period(0, 0); }
  // Lets an interruption through.
  static void pause() { checkpoint(rows_between_polls); }

  void gather_cohort() {
    const std::uint32_t* const arms = roster_.arms.data();
    const auto takes_part = [arms](std::size_t unit) { return arms[unit] != no_arm; };
    const std::size_t count = roster_.arms.size();
    cohort_.trial =
        Trial::of(plan_.arms,
                  unit_vector(
                      count, takes_part, [arms](std::size_t unit) { return arms[unit]; }, options()),
                  options());
    if (!calendar_ || !(study_.window || study_.trend)) return;
    const auto day_of = [days = calendar_->exposures().data(), last = std::int64_t{calendar_->last_day()}](
                            std::size_t unit) { return days[unit] - last; };
    cohort_.exposures = unit_vector(count, takes_part, day_of, options());
    if (!study_.window) return;
    cohort_.count_windows(*study_.window, calendar_->first_day() - calendar_->last_day(), options(),
                          roster_.count);
    note_windows(roster_.count, calendar_->text(calendar_->first_day()), notes_);
    calendar_->note_stray_last_day(notes_);
  }

  void choose_days(std::uint64_t report_rows) {
    if (!study_.trend) return;
    const Calendar& calendar = calendar_.value();
    std::int64_t earliest = calendar.last_day();
    for (const std::int32_t day : calendar.exposures())
      earliest = day != no_day ? std::min<std::int64_t>(earliest, day) : earliest;
    days_ = trend_days(study_, earliest, calendar.first_day(), calendar.last_day(), report_rows);
  }

  [[nodiscard]] Results described() const {
    // A page is made to be passed on, so it does not give away the file's folder.
    const std::string file = inputs_.events().source().file();
    Results results{.title = file.substr(file.rfind('/') + 1),
                    .study = study_,
                    .shares = plan_.shares(),
                    .dropped = roster_.count.dropped};
    if (inputs_.covariate) results.study.covariate = inputs_.covariate->name;
    results.study.by = inputs_.by && !segments_.empty() ? std::optional(inputs_.by->name) : std::nullopt;
    for (const Clause& clause : parse_clauses(study_.where))
      results.conditions.push_back(describe_clause(clause));
    if (!inputs_.unit_lists.empty()) results.conditions.emplace_back("the mask holds");
    if (!calendar_) return results;
    results.last_day = calendar_->text(calendar_->last_day());
    for (std::size_t point = 0; has_trend() && point < days_.size(); ++point) {
      const std::int64_t day = calendar_->last_day() + days_[point];
      results.trend.push_back({day, calendar_->text(day)});
    }
    return results;
  }

  // One for each segment, or one for all the units.
  [[nodiscard]] std::vector<Trial> trials_on(std::int32_t day) const {
    Trial due = cohort_.due(study_, day, options());
    std::vector<Trial> trials;
    for (const Segment& segment : segments_) {
      trials.push_back(due.among(segment.units, options()));
      pause();
    }
    if (segments_.empty()) trials.push_back(std::move(due));
    return trials;
  }

  void answer(const Question& question, const std::vector<Trial>& last_trials,
              std::vector<SegmentResult>& segments) {
    const bool is_ratio = question.denominator.has_value();
    Course above(*this, question.x, is_ratio);
    std::optional<Course> below;
    if (question.denominator) below.emplace(*this, *question.denominator, true);
    for (SegmentResult& segment : segments) segment.metrics.emplace_back();
    for (std::size_t point = 0; point < days_.size(); ++point) {
      const std::int32_t day = days_[point];
      const Amounts& x = above.through(point);
      const Amounts& y = below ? below->through(point) : covariate_;
      const Method method = method_of(study_, is_ratio);
      const Variates variates{
          method, x.variate(), method == Method::mean ? Variate{} : y.variate(), {x.decimals, y.decimals}};
      const Slices valued = study_.skip_missing ? valued_units(variates) : Slices{};
      const std::vector<Trial> earlier_trials = day < 0 ? trials_on(day) : std::vector<Trial>{};
      for (std::size_t segment = 0; segment < segments.size(); ++segment) {
        const Trial& all = (day < 0 ? earlier_trials : last_trials)[segment];
        MetricResult scored =
            study_.skip_missing
                ? score_cell(question.name, all.among(valued, options()), variates, study_, analysis_)
                : score_cell(question.name, all, variates, study_, analysis_);
        MetricResult& metric = segments[segment].metrics.back();
        scored.trend = std::move(metric.trend);
        if (has_trend()) scored.trend.push_back(scored.card);
        metric = std::move(scored);
        if (day == 0) note_rounding(question.x, x, metric.card, notes_);
        if (day == 0 && question.denominator) note_rounding(*question.denominator, y, metric.card, notes_);
        pause();
      }
      if (day == 0 && inputs_.covariate && inputs_.covariate->table == question.x.table &&
          inputs_.covariate->column != question.x.column) {
        note_covariate_of_outcome(*inputs_.covariate, covariate_.codes, question.x, x.codes,
                                  cohort_.trial.units(), options(), notes_);
      }
    }
  }

  const Study& study_;
  Notes& notes_;
  Analysis analysis_;
  StudyInputs inputs_;
  ArmPlan plan_;
  Roster roster_;
  std::optional<Calendar> calendar_;
  std::vector<Segment> segments_;  // Empty without `by`.
  Cohort cohort_;
  std::vector<std::int32_t> days_{0};                 // Those that are scored, counted from the last.
  Flags counted_;                                     // With dates: the events that count.
  std::vector<std::vector<std::uint32_t>> new_rows_;  // For each day of a trend: those that it adds.
  Amounts covariate_;
};

/// The notes go to `notes` as they arise, so that they can be shown before an error too.
[[nodiscard]] inline Results score_tables(const StudySources& sources, const Study& study, Notes& notes) {
  check_study(study, sources.exposures != nullptr);
  return TableStudy(sources, study, notes).run();
}

/// The same for a caller that shows no note before an error. A warning may be the error's cause, so it ends
/// the message.
[[nodiscard]] inline Results score_tables(const StudySources& sources, const Study& study) {
  Notes notes;
  try {
    return score_tables(sources, study, notes);
  } catch (const InputError& error) {
    std::string warnings;
    for (const std::string& note : notes.all()) {
      if (note.starts_with(warning_prefix))
        warnings += ". The cause may be " + note.substr(warning_prefix.size());
    }
    if (warnings.empty()) throw;
    throw InputError(error.message() + warnings);
  }
}

}  // namespace bsi::detail::tabular
