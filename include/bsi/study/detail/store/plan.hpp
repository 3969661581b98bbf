// A question to a store, checked against what the store holds.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bsi/study/detail/arms.hpp"
#include "bsi/study/detail/cell.hpp"
#include "bsi/study/detail/cohort.hpp"
#include "bsi/study/detail/store/day_span.hpp"
#include "bsi/study/detail/store/dimension.hpp"

namespace bsi::detail::tabular {

/// Its sides are places in the plan's spans.
struct StoreQuestion {
  std::string name;
  Method method = Method::mean;
  std::size_t x = 0;
  /// The denominator or the covariate, or else `x` again.
  std::size_t y = 0;
};

/// Every process that has the same query, the same days and the same labels makes the same plan.
class StorePlan {
 public:
  /// Throws `TableError`.
  StorePlan(StoreQuery its_query, Catalog catalog) : query(std::move(its_query)) {
    const Study& study = query.study;
    const auto asked = query.questions();
    const StoredDays exposures = catalog("experiment", query.experiment, true);
    std::map<std::string, StoredMeasure> measures;
    last_day = std::numeric_limits<std::int64_t>::max();
    for (const auto& [name, sides] : asked) {
      for (const std::string& text : sides) {
        if (!measures.contains(text)) measures.emplace(text, StoredMeasure::of(text, catalog));
        last_day = std::min(last_day, measures.at(text).days.rbegin()->first);
      }
    }
    last_day = query.last_day.value_or(last_day);
    const std::int64_t first_exposure = plan_groups(exposures, bind_conditions(exposures, catalog));
    first_day = query.first_day.value_or(
        std::min(first_exposure + (study.window ? study.window->from : 0), last_day));
    const std::uint64_t rows = check_report_rows(arms.arms.size(), 1, asked.size());
    if (study.by) by = dimension_named(*study.by, "by", catalog);
    if (study.covariate) add_covariate(*study.covariate, catalog);

    std::map<std::string, std::size_t> places;
    const auto place_of = [&](const std::string& text) {
      const auto [place, is_new] = places.emplace(text, spans.size());
      if (is_new) add_metric({text, std::move(measures.at(text)), first_day, last_day});
      return place->second;
    };
    for (const auto& [name, sides] : asked) {
      const Method method = method_of(study, sides.size() > 1);
      questions.push_back(
          {name, method, place_of(sides.front()), method == Method::cuped ? 0 : place_of(sides.back())});
    }
    if (study.trend)
      days = trend_days(study, first_exposure, first_day, last_day, rows * (by ? most_labels + 1 : 1));
  }

  /// Call before a shard is scored, for each dimension that `needs_labels`, with the labels of all the
  /// shards. Whether they are numbers, dates or text is then the same for every shard. Throws `InputError`.
  void take_labels(const std::string& name, const std::vector<std::string>& labels) {
    const auto dimension = std::ranges::find(dimensions, name, &PlannedDimension::name);
    const auto place = static_cast<std::size_t>(dimension - dimensions.begin());
    const TextColumn column = dimension->column_of(labels);
    notes.add_all(column.notes());
    notes.add(column.marker_note());
    LabelMatcher matcher(column, notes);
    for (std::vector<LabelTest>& clause : clauses) {
      for (LabelTest& test : clause) {
        if (test.dimension == place) test.decide(column, matcher);
      }
    }
    if (spans.front().dimension == place) spans.front().decimals = dimension->take_codes(column, notes);
  }

  /// The number of a question's cell on one of the `days`, and the way back.
  [[nodiscard]] std::uint64_t cell_of(std::size_t question, std::size_t point) const noexcept {
    return question * days.size() + point;
  }
  [[nodiscard]] const StoreQuestion& question_of(std::uint64_t cell) const noexcept {
    return questions[cell / days.size()];
  }

  StoreQuery query;
  std::int64_t first_day = 0;
  /// Later exposures are only counted, and not even read if the query names this day.
  std::int64_t last_day = 0;
  /// Later days of a dimension's history are not read.
  std::int64_t last_exposure = 0;
  /// Those that are scored, counted from the last. Only a trend has several.
  std::vector<std::int32_t> days{0};
  ArmPlan arms;
  /// The covariate's first, if there is one.
  std::vector<DaySpan> spans;
  std::vector<StoreQuestion> questions;
  std::vector<PlannedDimension> dimensions;
  /// A place among the dimensions.
  std::optional<std::size_t> by;
  /// A unit takes part if it passes some test of each.
  std::vector<std::vector<LabelTest>> clauses;
  /// As the user wrote them.
  std::vector<std::string> conditions;
  Notes notes;

 private:
  [[nodiscard]] static bool has_dimension(const std::string& name, Catalog catalog) {
    return !catalog("dimension", name, false).empty() || !catalog("history", name, false).empty();
  }

  [[nodiscard]] std::size_t dimension_named(const std::string& name, std::string_view keyword,
                                            Catalog catalog) {
    const auto known = std::ranges::find(dimensions, name, &PlannedDimension::name);
    if (known != dimensions.end()) return static_cast<std::size_t>(known - dimensions.begin());
    if (!has_dimension(name, catalog) && (whole_call(name) || !catalog("metric", name, false).empty())) {
      throw ColumnError(
          "in a store, " + option(keyword) + " takes dimensions, and " + in_quotes(name) +
          " is a metric or a measure, which the treatment may have changed. Write what was known "
          "before the exposure as a dimension");
    }
    const StoredDays history = catalog("history", name, false);
    dimensions.emplace_back(name, catalog("dimension", name, history.empty()), history);
    return dimensions.size() - 1;
  }

  // Returns the clauses on the group, which goes by that word or by the column that it was written from.
  [[nodiscard]] std::vector<Clause> bind_conditions(const StoredDays& exposures, Catalog catalog) {
    const auto is_on_group = [&](const Condition& condition) {
      const auto is_source = [&](const auto& day) { return day.second.source == condition.column; };
      return (condition.column == "group" || std::ranges::any_of(exposures, is_source)) &&
             !has_dimension(condition.column, catalog);
    };
    std::vector<Clause> on_group;
    for (const Clause& clause : parse_clauses(query.study.where)) {
      conditions.push_back(describe_clause(clause));
      if (std::ranges::all_of(clause, is_on_group)) {
        on_group.push_back(clause);
        continue;
      }
      if (std::ranges::any_of(clause, is_on_group)) {
        throw UsageError(option("where", in_quotes(conditions.back())) +
                         " would select each group's units in another way, which a store does not allow");
      }
      std::vector<LabelTest>& tests = clauses.emplace_back();
      for (const Condition& condition : clause) {
        tests.push_back({condition, dimension_named(condition.column, "where", catalog)});
        dimensions[tests.back().dimension].needs_labels = true;
      }
    }
    return on_group;
  }

  // Returns the first day that has an exposure.
  [[nodiscard]] std::int64_t plan_groups(const StoredDays& exposures, std::span<const Clause> on_group) {
    TextColumn groups({.name = query.experiment, .noun = "the experiment"}, {});
    std::vector<std::int64_t> exposed;
    for (const auto& [day, stored] : exposures) {
      if (day > last_day || !stored.has_rows) continue;
      exposed.push_back(day);
      for (const std::string& group : stored.groups) static_cast<void>(groups.add_label(group));
    }
    if (exposed.empty()) {
      throw InputError("the experiment " + in_quotes(query.experiment) + " has no exposure by " +
                       day_text(last_day, false));
    }
    if (groups.size() > most_labels) fail_on_label_count(groups.place());
    groups.finish();
    arms = plan_arms(query.study, groups, on_group, notes);
    last_exposure = exposed.back();
    return exposed.front();
  }

  void add_covariate(const std::string& name, Catalog catalog) {
    if (catalog("metric", name, false).empty() && has_dimension(name, catalog)) {
      require_of("covariate_days", !query.covariate_days, "needs a covariate that is a metric");
      const std::size_t place = dimension_named(name, "covariate", catalog);
      dimensions[place].needs_labels = true;
      spans.push_back({.name = name, .is_covariate = true, .dimension = place});
      return;
    }
    StoredMeasure measure = StoredMeasure::of(name, catalog);
    const auto [first, last] =
        query.covariate_days.value_or(std::pair(measure.days.begin()->first, measure.days.rbegin()->first));
    if (first >= last_exposure) {
      throw InputError("the covariate " + in_quotes(name) + " starts on " + day_text(first, false) +
                       ", before no unit's exposure");
    }
    settle(
        spans.emplace_back(DaySpan{name, std::move(measure), first, std::min(last, last_exposure - 1), true}),
        notes);
  }

  void add_metric(DaySpan span) {
    StoredMeasure& measure = span.measure;
    if (query.study.retention) {
      if (!measure.is_total() && !measure.is_tally()) refuse_retention(span.name);
      if (measure.reduction == Reduction::count && !measure.condition)
        measure.condition = Condition{"", "", Operator::not_empty, {}};
      measure.reduction = Reduction::any;
      measure.is_of_days = true;
    }
    settle(spans.emplace_back(std::move(span)), notes);
  }
};

}  // namespace bsi::detail::tabular
