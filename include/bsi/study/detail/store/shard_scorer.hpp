// One shard's vectors become exact totals, which add to those of the other shards.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bsi/study/detail/covariate.hpp"
#include "bsi/study/detail/store/messages.hpp"
#include "bsi/study/detail/store/shard.hpp"
#include "bsi/study/detail/store/span_values.hpp"

namespace bsi::detail::tabular {

/// Answers one request of one plan. It is given the metrics one at a time, and keeps each one's totals only
/// until the questions that use them are answered.
class ShardScorer {
 public:
  /// The shard has all its exposures and dimensions. It and the plan must outlast this.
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
    for (std::size_t span = 0; span < plan.spans.size(); ++span) {
      if (!plan.spans[span].dimension) awaited_.emplace(plan.spans[span].measure.metric, span);
    }
    answer_.spans.resize(plan.spans.size());
    gather_units(shard);
  }

  /// `days` are the shard's vectors of a metric. One that the plan does not need is ignored.
  void take(const std::string& metric, const DayVectors& days) {
    while (const auto awaited = awaited_.extract(metric)) {
      const std::size_t span = awaited.mapped();
      totals_[span] = unit_values(plan_.spans[span], days);
      count(span, days);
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
    exposed_ = &roster.exposures;
    std::vector<ValuesAtExposure> dimensions;
    for (const PlannedDimension& dimension : plan_.dimensions) {
      dimensions.push_back(shard.values(dimension.name, roster.exposures, plan_.last_day));
      answer_.unlisted.push_back(dimensions.back().unlisted());
    }
    for (const std::vector<LabelTest>& clause : plan_.clauses) {
      Slices passing;
      for (const LabelTest& test : clause) add_units(passing, dimensions[test.dimension].passing(test));
      cohort_.trial = cohort_.trial.among(passing, {});
    }
    if (!plan_.conditions.empty()) cohort_.exposures = filter(cohort_.exposures, cohort_.trial.units(), {});
    answer_.count = roster.count;
    if (study_.window)
      cohort_.count_windows(*study_.window, plan_.first_day - plan_.last_day, {}, answer_.count);
    if (const std::optional<std::size_t> place = plan_.spans.front().dimension)
      totals_.front().push_back(dimensions[*place].codes(plan_.dimensions[*place]));
    if (plan_.by) segments_ = dimensions[*plan_.by].segments(*study_.by, cohort_.trial.units());
    last_trials_ = trials_on(0);
    for (const auto& [label, trial] : last_trials_) {
      std::uint64_t capped = 0;
      if (!request_.empty()) break;
      answer_.cells[{label, assignment_cell}] = {
          trial.tally({&none, code_layout}, {}, {}, capped, {}),
          (plan_.by ? segments_.at(label) : cohort_.trial.numbers()).size()};
    }
  }

  // By segment.
  [[nodiscard]] std::map<std::string, Trial> trials_on(std::int32_t day) const {
    std::map<std::string, Trial> trials;
    Trial due = cohort_.due(study_, day, {});
    for (const auto& [label, units] : segments_) trials.emplace(label, due.among(units, {}));
    if (!plan_.by) trials.emplace("", std::move(due));
    return trials;
  }

  // One vector for each day that is scored, or one for all, where the days that count are the same.
  [[nodiscard]] std::vector<Slices> unit_values(const DaySpan& span, const DayVectors& days) const {
    const SpanValues values(span, days, cohort_.exposures, plan_.last_day);
    const std::optional<Window> window = span.is_covariate ? before_exposure : study_.window;
    std::vector<Slices> vectors;
    if (window) vectors.push_back(values.over({*window, 0}));
    for (std::size_t point = 0; !window && point < plan_.days.size(); ++point)
      vectors.push_back(values.over({span.first - plan_.last_day, plan_.days[point]}));
    if (!span.counts || !study_.skip_missing) return vectors;
    const Slices zeros =
        transform(std::array{&cohort_.exposures}, Cover::all, {},
                  [](Scan& scan, Writer& writer) { writer.write(scan.frame(), constant(scan.frame(), 0)); });
    for (Slices& vector : vectors) vector = overlaid(zeros, vector);
    return vectors;
  }

  void count(std::size_t span, const DayVectors& days) {
    const Slices& values = totals_[span].back();
    const auto has_exposed_unit = [this](const auto& day) {
      return filter(*exposed_, Slices::mask_of(day.second.slices().keys()), {}).size() > 0;
    };
    const bool is_matched =
        (values.size() > 0 && !study_.skip_missing) || std::ranges::any_of(days, has_exposed_unit);
    answer_.spans[span] = {days.empty() ? 0U : 1U, is_matched ? 1U : 0U,
                           cohort_.exposures.size() - values.size()};
  }

  void answer_if_ready(std::size_t place) {
    const StoreQuestion& question = plan_.questions[place];
    if (totals_[question.x].empty() || totals_[question.y].empty()) return;
    for (std::size_t point = 0; point < plan_.days.size(); ++point) answer_on(place, point);
    for (const std::size_t span : {question.x, question.y}) {
      std::erase(uses_[span], place);
      if (uses_[span].empty()) totals_[span].clear();
    }
  }

  void answer_on(std::size_t place, std::size_t point) {
    const StoreQuestion& question = plan_.questions[place];
    const auto variate = [&](std::size_t span) {
      return Variate{&totals_[span][std::min(point, totals_[span].size() - 1)], code_layout};
    };
    const Variates variates{question.method, variate(question.x),
                            question.method != Method::mean ? variate(question.y) : Variate{}};
    const Slices valued = study_.skip_missing ? valued_units(variates) : Slices{};
    const std::int32_t day = plan_.days[point];
    const std::map<std::string, Trial> earlier = day < 0 ? trials_on(day) : std::map<std::string, Trial>{};
    for (const auto& [label, trial] : day < 0 ? earlier : last_trials_) {
      const CellName name{label, plan_.cell_of(place, point)};
      const auto asked = request_.find(name);
      if (!request_.empty() && asked == request_.end()) continue;
      const CellRequest request = request_.empty() ? CellRequest{} : asked->second;
      answer_.cells[name] = study_.skip_missing ? answer(trial.among(valued, {}), variates, request)
                                                : answer(trial, variates, request);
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
  const Slices* exposed_ = nullptr;  // All the experiment's units, whatever the conditions.
  std::map<std::string, Slices> segments_;
  std::map<std::string, Trial> last_trials_;
  // The spans whose metric has not come yet.
  std::multimap<std::string, std::size_t> awaited_;
  // For each span: its `unit_values` while they are held, and the questions that still need it.
  std::vector<std::vector<Slices>> totals_;
  std::vector<std::vector<std::size_t>> uses_;
  Answer answer_;
};

}  // namespace bsi::detail::tabular
