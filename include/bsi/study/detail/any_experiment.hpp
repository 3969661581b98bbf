// An experiment on kept vectors whose types are known only at run time, with results that print as a study's
// do.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bsi/experiment/detail/split.hpp"
#include "bsi/experiment/totals.hpp"
#include "bsi/study/detail/cell.hpp"
#include "bsi/table/detail/vectors/scales.hpp"

namespace bsi::detail::tabular {

/// One thing to ask of an experiment or of its totals.
struct Asked {
  std::string name = "metric";
  Method method = Method::mean;
  Study study{};
  Variance variance = Variance::units;
};

[[nodiscard]] inline Results results_of(const Asked& asked, const std::vector<ArmSize>& arms,
                                        MetricResult metric) {
  Results results{.study = asked.study, .segments = {segment_result("", arms)}};
  if (asked.method == Method::cuped) results.study.covariate = "covariate";
  for (const ArmSize& arm : arms) results.shares.push_back(arm.share);
  results.segments.front().metrics.push_back(std::move(metric));
  note_figures(results);
  return results;
}

[[nodiscard]] inline Results score_totals(const Totals& totals, const Asked& asked) {
  check_method(asked.study);
  const Analysis analysis = analysis_of(asked.study, asked.variance);
  refuse_cap_of_totals(analysis);
  return results_of(asked, totals.tallied().arms,
                    {asked.name, totals.tallied().score(asked.method, analysis)});
}

/// The vectors of a metric by day, and the days that are asked about.
struct KeptDays {
  std::map<std::int64_t, AnyColumn> vectors;
  AnyColumn first_exposure;
  /// A window takes its place.
  std::int64_t first_day = 0;
  std::int64_t last_day = 0;
  /// Otherwise the days are the caller's own numbers.
  bool are_dates = false;
};

/// No column that it is given is lazy.
class AnyExperiment {
 public:
  /// Each arm's name, share and mask, with the control first.
  AnyExperiment(const std::vector<std::tuple<std::string, double, AnyColumn>>& arms, Overlap overlap) {
    if (arms.empty()) check_plan({});
    std::vector<ArmSize> sizes;
    std::vector<AnyColumn> masks;
    masks.reserve(arms.size());
    std::vector<AnyColumn*> all;
    for (const auto& [name, share, mask] : arms) {
      sizes.push_back({name, share, mask.slices().size()});
      all.push_back(&masks.emplace_back(mask));
    }
    keys_ = unify(all);
    std::vector<const Slices*> operands;
    operands.reserve(masks.size());
    for (const AnyColumn& mask : masks) operands.push_back(&mask.slices());
    Split split = split_units(std::move(sizes), operands, overlap, keys_->namer(),
                              spelled("; see " + option("overlap", "drop"), Spelling::keywords));
    trial_ = std::move(split.trial);
    dropped_ = AnyColumn::of(keys_, {}, std::move(split.dropped));
  }

  /// The units that were left out for being in several arms.
  [[nodiscard]] const AnyColumn& dropped() const noexcept { return dropped_; }
  [[nodiscard]] double sample_ratio_p() const noexcept { return sample_ratio(trial_.arms()).p; }

  /// `y` is the denominator or the covariate.
  [[nodiscard]] Results score(const Asked& asked, const AnyColumn& x, const MaybeColumn& y) const {
    Study study = asked.study;
    if (asked.method == Method::ratio) study.ratios = {{asked.name, "", ""}};
    check_method(study);
    return score_among(trial_, asked, x.over(keys_), own(y));
  }

  /// Each unit's total over the days that count for it, or with `retention`, whether it had a day that is not
  /// 0.
  [[nodiscard]] Results score_days(const Asked& asked, const KeptDays& days) const {
    const Study& study = asked.study;
    check_method(study);
    if (days.first_exposure.type.meaning.decimals != 0)
      throw ValueError("the first exposures must be dates, or whole numbers of days");
    const Options options = analysis_of(study).options;
    const AnyColumn exposed = days.first_exposure.over(keys_);
    Diary diary(study.window ? Period(*study.window, days.last_day) : Period(days.first_day, days.last_day),
                exposed.type.layout);
    std::vector<std::int64_t> numbers;
    std::vector<AnyColumn> vectors;
    for (const auto& [day, vector] : days.vectors) {
      if (!diary.period().has(day)) continue;
      numbers.push_back(day);
      vectors.push_back(vector.over(exposed.keys));
    }
    if (!study.retention) vectors = at_one_scale(std::move(vectors), options);
    for (std::size_t i = 0; i < vectors.size(); ++i) diary.add(numbers[i], vectors[i].slices());

    const ValueType type =
        ValueType::of(study.retention || vectors.empty() ? Meaning{} : vectors[0].type.meaning);
    DayTotals totals = trial_.day_totals(diary, exposed.slices(),
                                         study.retention ? std::nullopt : std::optional(type.layout),
                                         exposed.keys->namer(), options);
    Results results = score_among(trial_.among(totals.scored, options), asked,
                                  AnyColumn::of(exposed.keys, type, std::move(totals.codes)), {});
    const auto text = [&days](std::int64_t day) {
      // Past these, std::chrono has no year.
      return day_text(day, !days.are_dates || day < -10'000'000 || day > 10'000'000);
    };
    results.last_day = text(days.last_day);
    if (!totals.missing_days.empty()) results.notes.add(describe_missing_days(totals.missing_days, text));
    return results;
  }

  [[nodiscard]] Totals totals(const AnyColumn& x, const MaybeColumn& y, Variance variance,
                              const Options& options) const {
    const Totals found(trial_.totals(variate_of(own(x)), variate_of(own(y)), keys_->interleaving(),
                                     {.variance = variance, .options = options}));
    return found.with_decimals(decimals_of(x, y));
  }

 private:
  [[nodiscard]] static Variate variate_of(const MaybeColumn& vector) {
    return vector ? Variate{&vector->slices(), vector->type.layout} : Variate{};
  }
  [[nodiscard]] static Decimals decimals_of(const AnyColumn& x, const MaybeColumn& y) noexcept {
    return {x.type.meaning.decimals, y ? y->type.meaning.decimals : 0};
  }
  [[nodiscard]] MaybeColumn own(const MaybeColumn& vector) const {
    return vector ? MaybeColumn(vector->over(keys_)) : std::nullopt;
  }

  [[nodiscard]] Results score_among(const Trial& trial, const Asked& asked, const AnyColumn& x,
                                    const MaybeColumn& y) const {
    const Variates variates{asked.method, {&x.slices(), x.type.layout}, variate_of(y), decimals_of(x, y)};
    return results_of(asked, trial.arms(),
                      score_cell(asked.name, trial, variates, asked.study,
                                 analysis_of(asked.study, asked.variance), keys_->interleaving()));
  }

  KeysPointer keys_;
  Trial trial_;
  AnyColumn dropped_;
};

}  // namespace bsi::detail::tabular
