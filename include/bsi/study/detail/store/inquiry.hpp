// The rounds that answer a plan, and the results from the sum of the shards' answers.
//
// The first round gathers every cell's totals, which is all that a mean needs. For a quantile or a cap, each
// further round narrows the range that holds a rank, by counts of units. A cap then takes one more, for the
// capped totals.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bsi/study/detail/covariate.hpp"
#include "bsi/study/detail/metric_notes.hpp"
#include "bsi/study/detail/store/messages.hpp"
#include "bsi/study/detail/store/plan.hpp"

namespace bsi::detail::tabular {

class Inquiry {
 public:
  /// The plan must outlast this.
  explicit Inquiry(const StorePlan& plan)
      : plan_(plan), study_(plan.query.study), analysis_(analysis_of(study_)) {}

  /// Whether it may take more than one round, so that the vectors are worth keeping at hand.
  [[nodiscard]] bool has_many_rounds() const noexcept { return study_.quantile || is_capped(study_); }

  /// What to ask of every shard next, or nothing once the results are ready.
  [[nodiscard]] std::optional<Request> request() const {
    if (!has_totals_) return Request{};
    Request request;
    for (const auto& [name, search] : searches_) {
      CellRequest cell;
      for (std::size_t side = 0; side < 2; ++side) {
        if (const auto& own = search.sides[side])
          cell.sieves[side].assign(own->sieves().begin(), own->sieves().end());
      }
      if (search.is_over()) cell.caps = {search.cap(0), search.cap(1)};
      if (!search.is_over() || !(study_.quantile || search.has_capped_totals))
        request.emplace(name, std::move(cell));
    }
    return request.empty() ? std::nullopt : std::optional(std::move(request));
  }

  /// Takes the sum of all the shards' answers to the last request. Throws `InputError`.
  void take(Answer answer) {
    if (!std::exchange(has_totals_, true)) return start(std::move(answer));
    for (auto& [name, cell] : answer.cells) {
      Search& search = searches_.at(name);
      search.has_capped_totals = search.is_over();
      for (std::size_t side = 0; side < 2; ++side) {
        if (auto& own = search.sides[side]; own && !own->sieves().empty()) own->narrow(cell.censuses[side]);
      }
      if (search.has_capped_totals) totals_.cells.at(name) = std::move(cell);
    }
  }

  [[nodiscard]] Results results() const {
    Results results{.title = plan_.query.experiment,
                    .study = study_,
                    .conditions = plan_.conditions,
                    .shares = plan_.arms.shares(),
                    .last_day = day_text(plan_.last_day, false),
                    .dropped = totals_.count.dropped,
                    .notes = plan_.notes};
    for (std::size_t point = 0; study_.trend && point < plan_.days.size(); ++point) {
      const std::int64_t day = plan_.last_day + plan_.days[point];
      results.trend.push_back({day, day_text(day, false)});
    }
    for (const std::string& label : segments_) {
      SegmentResult& segment = results.segments.emplace_back(
          segment_result(label, totals_.cells.at({label, assignment_cell}).totals.arms));
      for (std::size_t question = 0; question < plan_.questions.size(); ++question)
        segment.metrics.push_back(metric_result(label, question));
    }
    add_notes(results.notes);
    note_figures(results);
    return results;
  }

 private:
  struct Search {
    BothSides<std::optional<RankSearch>> sides{};
    bool has_capped_totals = false;

    [[nodiscard]] bool is_over() const noexcept {
      return std::ranges::all_of(
          sides, [](const std::optional<RankSearch>& own) { return !own || own->sieves().empty(); });
    }
    [[nodiscard]] std::optional<Int128> cap(std::size_t side) const noexcept {
      const std::optional<RankSearch>& own = sides[side];
      return own && !own->sought().empty() ? std::optional(code_at(own->sought().front().low, code_layout))
                                           : std::nullopt;
    }
  };

  void add_notes(Notes& notes) const {
    note_overlap(totals_.count, study_, notes);
    const auto has_members = [](const auto& cell) { return cell.second.members > 0; };
    if (!plan_.clauses.empty() && std::ranges::none_of(totals_.cells, has_members)) notes.add(nobody_passes);
    if (!plan_.query.last_day) note_late(totals_.count.late, day_text(plan_.last_day, false), notes);
    note_windows(totals_.count, day_text(plan_.first_day, false), notes);
    for (std::size_t place = 0; place < totals_.unlisted.size(); ++place) {
      const PlannedDimension& dimension = plan_.dimensions[place];
      if (!dimension.has_history || totals_.unlisted[place] == 0) continue;
      notes.add(dimension_place(dimension.name)
                    .about("it has no row for " + counted(totals_.unlisted[place], "unit") +
                           " by the day of exposure, which counts as no value"));
    }
    for (std::size_t place = 0; place < totals_.spans.size(); ++place) {
      const DaySpan& span = plan_.spans[place];
      const SpanCount& count = totals_.spans[place];
      if (span.is_covariate && !span.dimension) {
        notes.add(describe_earlier_rows(span.name, span.measure.reduction == Reduction::sum) + ", from " +
                  day_text(span.first, false) + " to " + day_text(span.last, false));
      }
      if (count.stored > 0 && count.matched == 0) {
        notes.add(std::string(warning_prefix) + "the metric " + in_quotes(span.measure.metric) +
                  " and the experiment have no id in common on the days that were read");
      }
      if (!span.is_covariate && !study_.skip_missing && !span.measure.is_total() && !span.measure.is_tally())
        note_absent(span.name, count.absent, notes);
    }
  }

  void start(Answer answer) {
    totals_ = std::move(answer);
    if (overlap_rule(study_) == OverlapRule::error && totals_.count.overlapping > 0) {
      throw InputError("the experiment " + in_quotes(plan_.query.experiment) + " has " +
                       counted(totals_.count.overlapping, "unit") + " in more than one group" +
                       overlap_advice());
    }
    TextColumn labels(dimension_place(study_.by.value_or("")), {});
    if (plan_.by) labels.add_order(plan_.dimensions[*plan_.by].order);
    for (const auto& [name, cell] : totals_.cells) {
      if (name.second == assignment_cell) labels.append(name.first);
    }
    if (labels.size() > most_labels) fail_on_label_count(labels.place());
    labels.finish();
    segments_ = labels.labels();
    if (segments_.empty() || totals_.cells.at({"", assignment_cell}).members > 0) segments_.emplace_back();
    check_report_rows(plan_.arms.arms.size(), segments_.size(), plan_.questions.size());
    for (const auto& [name, cell] : totals_.cells) {
      if (has_many_rounds() && name.second != assignment_cell)
        searches_.emplace(name, search_for(cell, plan_.question_of(name.second)));
    }
  }

  [[nodiscard]] Search search_for(const CellAnswer& cell, const StoreQuestion& question) const {
    const std::uint64_t units = units_in(cell.totals.arms);
    std::vector<Sought> ranks;
    if (study_.quantile) ranks = QuantileComparison(cell.totals.arms, *study_.quantile, analysis_).ranks();
    if (!study_.quantile && units > 0) ranks.push_back({.rank = rank_at(analysis_.cap, units), .end = units});
    Search search{.has_capped_totals = units == 0};
    const bool caps_both = study_.cap_denominator && question.method == Method::ratio;
    for (std::size_t side = 0; side < (caps_both ? 2U : 1U); ++side) {
      const Code widest = low_bits(std::min(cell.widths[side], code_layout.digits()));
      search.sides[side].emplace(ranks, level_of(~widest, code_layout), level_of(widest, code_layout));
    }
    return search;
  }

  [[nodiscard]] MetricResult metric_result(const std::string& label, std::size_t question) const {
    MetricResult result = cell_result({label, plan_.cell_of(question, plan_.days.size() - 1)});
    for (std::size_t point = 0; study_.trend && point < plan_.days.size(); ++point)
      result.trend.push_back(cell_result({label, plan_.cell_of(question, point)}).card);
    return result;
  }

  [[nodiscard]] MetricResult cell_result(const CellName& name) const {
    const StoreQuestion& question = plan_.question_of(name.second);
    const CellAnswer& cell = totals_.cells.at(name);
    const Decimals decimals{plan_.spans[question.x].decimals,
                            question.method == Method::mean ? 0 : plan_.spans[question.y].decimals};
    const Search none;
    const Search& search = has_many_rounds() ? searches_.at(name) : none;
    MetricResult result{question.name};
    if (study_.quantile) {
      const QuantileComparison comparison(cell.totals.arms, *study_.quantile, analysis_);
      result.card = in_units(comparison.score(search.sides[0].value().sought(), code_layout), decimals);
      return result;
    }
    result.card = in_units(cell.totals.score(question.method, analysis_), decimals);
    if (const auto cap = search.cap(0))
      result.card.cap = cap_in_units(*cap, code_layout, cell.capped[0], decimals.metric);
    if (const auto cap = search.cap(1))
      result.denominator_cap = cap_in_units(*cap, code_layout, cell.capped[1], decimals.other);
    return result;
  }

  const StorePlan& plan_;
  const Study& study_;
  Analysis analysis_;
  bool has_totals_ = false;
  Answer totals_;
  std::vector<std::string> segments_;  // In the order of the report.
  std::map<CellName, Search> searches_;
};

}  // namespace bsi::detail::tabular
