// One shard's vectors become exact totals, which add to those of the other shards.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bsi/study/detail/covariate.hpp"
#include "bsi/study/detail/store/messages.hpp"
#include "bsi/study/detail/store/shard.hpp"

namespace bsi::detail::tabular {

/// Answers one request of one plan. It is given the metrics one at a time, and keeps each one's totals only
/// until the questions that use them are answered.
class ShardScorer {
 public:
  /// The shard has all its exposures and dimensions. The plan must outlast this.
  ShardScorer(const StorePlan& plan, Shard& shard, Request request)
      : plan_(plan),
        study_(plan.query.study),
        request_(std::move(request)),
        totals_(plan.spans.size()),
        uses_(plan.spans.size()) {
    for (std::size_t question = 0; question < plan.questions.size(); ++question) {
      const StoreQuestion& own = plan.questions[question];
      uses_[own.x].push_back(question);
      if (own.y != own.x) uses_[own.y].push_back(question);
    }
    for (std::size_t span = 0; span < plan.spans.size(); ++span)
      awaited_.emplace(plan.spans[span].metric, span);
    gather_units(shard);
  }

  /// `days` are the shard's vectors of a metric. One that the plan does not need is ignored.
  void take(const std::string& metric, const std::map<std::int64_t, AnyColumn>& days) {
    while (const auto awaited = awaited_.extract(metric)) {
      const std::size_t span = awaited.mapped();
      totals_[span] = unit_totals(plan_.spans[span], days);
      for (const std::size_t question : std::vector(uses_[span])) answer_if_ready(question);
    }
  }

  [[nodiscard]] Answer finish() {
    // A shard may have no vector at all of a metric.
    while (!awaited_.empty()) take(std::string(awaited_.begin()->first), {});
    return std::move(answer_);
  }

 private:
  void gather_units(Shard& shard) {
    const ShardRoster& roster = shard.roster(plan_);
    const Slices none;
    std::vector<const Slices*> masks;
    std::vector<ArmSize> arms = plan_.arms.arms;
    for (ArmSize& arm : arms) {
      const auto found = roster.groups.find(arm.name);
      arm.units = masks.emplace_back(found != roster.groups.end() ? &found->second : &none)->size();
    }
    cohort_ = {{std::move(arms), numbered(masks)}, roster.exposures};
    answer_.count = roster.count;
    if (study_.window)
      cohort_.count_windows(*study_.window, plan_.first_day - plan_.last_day, {}, answer_.count);

    const auto add_segment = [this](const std::string& label, Trial trial, std::uint64_t members) {
      const Slices nothing;
      std::uint64_t capped = 0;
      if (request_.empty())
        answer_.cells[{label, assignment_cell}] = {trial.tally({&nothing, code_layout}, {}, {}, capped, {}),
                                                   members};
      trials_.emplace(label, std::move(trial));
    };
    Trial due = cohort_.due(study_, 0, {});
    if (!study_.by) return add_segment("", std::move(due), cohort_.trial.numbers().size());
    for (const auto& [label, units] : shard.segments(*study_.by, cohort_.trial.units()))
      add_segment(label, due.among(units, {}), units.size());
  }

  [[nodiscard]] Slices unit_totals(const DaySpan& span, const std::map<std::int64_t, AnyColumn>& days) const {
    const bool is_retention = study_.retention && !span.is_covariate;
    const std::optional<Window> window = span.is_covariate ? before_exposure : study_.window;
    Diary diary(window ? Period(*window, 0) : Period(span.first - plan_.last_day, 0), code_layout);
    const auto fail = [&span] {
      return OverflowError("bsi: a unit's total of " + in_quotes(span.metric) +
                           " over the days that count passes 64 bits");
    };
    try {
      std::deque<AnyColumn> scaled;
      for (const auto& [day, vector] : days) {
        if (day < span.first || day > span.last) continue;
        diary.add(day - plan_.last_day,
                  (is_retention ? vector : scaled.emplace_back(at_scale(vector, span.decimals, checking)))
                      .slices());
      }
      if (is_retention) return diary.active(cohort_.exposures, true, {});
      return diary.totals(cohort_.exposures,
                          {code_layout, checking, [](Position position) { return number_text(position); }});
    } catch (const OverflowError&) {
      // A shard knows its units only by their positions, which would mean nothing to the user.
      throw fail();
    }
  }

  void answer_if_ready(std::size_t place) {
    const StoreQuestion& question = plan_.questions[place];
    if (!totals_[question.x] || !totals_[question.y]) return;
    const bool has_y = question.method != Method::mean;
    const Variates variates{question.method,
                            {&totals_[question.x].value(), code_layout},
                            has_y ? Variate{&totals_[question.y].value(), code_layout} : Variate{}};
    const Slices valued = study_.skip_missing ? valued_units(variates) : Slices{};
    for (const auto& [label, trial] : trials_) {
      const auto asked = request_.find({label, place});
      if (!request_.empty() && asked == request_.end()) continue;
      const CellRequest request = request_.empty() ? CellRequest{} : asked->second;
      answer_.cells[{label, place}] = study_.skip_missing ? answer(trial.among(valued, {}), variates, request)
                                                          : answer(trial, variates, request);
    }
    for (const std::size_t span : {question.x, question.y}) {
      std::erase(uses_[span], place);
      if (uses_[span].empty()) totals_[span].reset();
    }
  }

  [[nodiscard]] CellAnswer answer(const Trial& trial, const Variates& variates,
                                  const CellRequest& request) const {
    CellAnswer answer;
    BothSides<Variate> sides{variates.x, variates.y};
    if (!request.sieves[0].empty() || !request.sieves[1].empty()) {
      // A cap is a quantile of all the arms together.
      const Trial pool =
          study_.quantile ? Trial() : Trial({{.name = "", .units = trial.numbers().size()}}, trial.units());
      for (std::size_t side = 0; side < 2; ++side) {
        if (!request.sieves[side].empty())
          answer.censuses[side] =
              (study_.quantile ? trial : pool).census(sides[side], request.sieves[side], {});
      }
      return answer;
    }
    for (std::size_t side = 0; side < 2; ++side)
      answer.widths[side] = sides[side].codes != nullptr ? sides[side].codes->width() + 1 : 0;
    Slices lowered;
    if (const std::optional<Int128>& cap = request.caps[1]) {
      lowered = trial.lowered(sides[1], *cap, answer.capped[1], {});
      sides[1].codes = &lowered;
    }
    answer.totals = trial.tally(sides[0], sides[1], {.cap = request.caps[0]}, answer.capped[0], {});
    return answer;
  }

  const StorePlan& plan_;
  const Study& study_;
  Request request_;
  Cohort cohort_;
  std::map<std::string, Trial> trials_;  // By segment.
  // The spans whose metric has not come yet.
  std::multimap<std::string, std::size_t> awaited_;
  // For each span: each unit's total, and the questions that still need it.
  std::vector<std::optional<Slices>> totals_;
  std::vector<std::vector<std::size_t>> uses_;
  Answer answer_;
};

}  // namespace bsi::detail::tabular
