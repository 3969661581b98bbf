// A question to a store, checked against what the store holds. A store keeps a vector for each metric and
// day, and a mask for each group and day, in shards that share no unit.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bsi/study/detail/arms.hpp"
#include "bsi/study/detail/cell.hpp"
#include "bsi/table/detail/vectors/scales.hpp"

namespace bsi::detail::tabular {

/// What a store's manifest says of one day of a metric or an experiment.
struct StoredDay {
  bool has_rows = false;
  ScaledWidth values{};
  std::vector<std::string> groups{};
};
/// By their numbers since 1970.
using StoredDays = std::map<std::int64_t, StoredDay>;

struct StoreQuery {
  std::string experiment{};
  /// Its metrics, ratios, covariate and `by` name what is stored.
  Study study{};
  std::optional<std::int64_t> first_day{};
  std::optional<std::int64_t> last_day{};
  std::optional<std::pair<std::int64_t, std::int64_t>> covariate_days{};

  /// Each question's name, metric and denominator. Throws `UsageError` if the options do not go together.
  [[nodiscard]] std::vector<std::pair<std::string, std::vector<std::string>>> questions() const {
    check_method(study);
    require_of("covariate_days", !covariate_days || study.covariate, "needs " + option("covariate"));
    std::vector<std::pair<std::string, std::vector<std::string>>> all;
    all.reserve(study.metrics.size() + study.ratios.size());
    for (const std::string& name : study.metrics) all.push_back({name, {name}});
    for (const Ratio& ratio : study.ratios) {
      const auto [numerator, denominator] = sides_of(ratio);
      all.push_back({ratio.name, {numerator, denominator}});
    }
    if (all.empty())
      throw UsageError("name the metrics to compare with " + option("metrics") + " or " + option("ratios"));
    return all;
  }

  /// The stored metrics that it needs, the covariate among them. A name may repeat.
  [[nodiscard]] std::vector<std::string> metrics() const {
    std::vector<std::string> names;
    for (const auto& [name, sides] : questions()) names.insert(names.end(), sides.begin(), sides.end());
    if (study.covariate) names.push_back(*study.covariate);
    return names;
  }
};

/// Some days of a metric, and the one scale that every shard brings them to.
struct DaySpan {
  std::string metric;
  std::int64_t first = 0;
  std::int64_t last = 0;
  std::int32_t decimals = 0;
  bool is_covariate = false;
};

/// Its sides are places in the plan's spans.
struct StoreQuestion {
  std::string name;
  Method method = Method::mean;
  std::size_t x = 0;
  /// The denominator or the covariate, or else `x` again.
  std::size_t y = 0;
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

/// Every process that has the same query and the same days makes the same plan.
class StorePlan {
 public:
  /// `metrics` has those that the query needs, each with at least one day. Throws `TableError`.
  StorePlan(StoreQuery its_query, const StoredDays& exposures,
            const std::map<std::string, StoredDays>& metrics)
      : query(std::move(its_query)) {
    const Study& study = query.study;
    const auto asked = query.questions();
    last_day = std::numeric_limits<std::int64_t>::max();
    for (const auto& [name, sides] : asked) {
      for (const std::string& metric : sides)
        last_day = std::min(last_day, metrics.at(metric).rbegin()->first);
    }
    last_day = query.last_day.value_or(last_day);
    const auto [first_exposure, last_exposure] = plan_groups(exposures);
    first_day = query.first_day.value_or(
        std::min(first_exposure + (study.window ? study.window->from : 0), last_day));
    check_report_rows(arms.arms.size(), 1, asked.size());

    if (study.covariate) add_covariate(*study.covariate, metrics.at(*study.covariate), last_exposure);
    std::map<std::string, std::size_t> places;
    const auto place_of = [&](const std::string& metric) {
      const auto [place, is_new] = places.emplace(metric, spans.size());
      if (is_new) add_span({metric, first_day, last_day}, metrics.at(metric));
      return place->second;
    };
    for (const auto& [name, sides] : asked) {
      const Method method = method_of(study, sides.size() > 1);
      questions.push_back(
          {name, method, place_of(sides.front()), method == Method::cuped ? 0 : place_of(sides.back())});
    }
  }

  StoreQuery query;
  std::int64_t first_day = 0;
  /// Later exposures are not read.
  std::int64_t last_day = 0;
  ArmPlan arms;
  /// The covariate's first, if there is one.
  std::vector<DaySpan> spans;
  std::vector<StoreQuestion> questions;
  Notes notes;

 private:
  [[nodiscard]] static std::string text(std::int64_t day) { return day_text(day, false); }

  // Returns the first and the last day that has an exposure.
  [[nodiscard]] std::pair<std::int64_t, std::int64_t> plan_groups(const StoredDays& exposures) {
    TextColumn groups({.name = query.experiment, .noun = "the experiment"}, {});
    std::vector<std::int64_t> days;
    for (const auto& [day, stored] : exposures) {
      if (day > last_day || !stored.has_rows) continue;
      days.push_back(day);
      for (const std::string& group : stored.groups) static_cast<void>(groups.add_label(group));
    }
    if (days.empty())
      throw InputError("the experiment " + in_quotes(query.experiment) + " has no exposure by " +
                       text(last_day));
    if (groups.size() > most_labels) fail_on_label_count(groups.place());
    groups.finish();
    arms = plan_arms(query.study, groups, {}, notes);
    return {days.front(), days.back()};
  }

  void add_covariate(const std::string& name, const StoredDays& stored, std::int64_t last_exposure) {
    const auto [first, last] =
        query.covariate_days.value_or(std::pair(stored.begin()->first, stored.rbegin()->first));
    if (first >= last_exposure)
      throw InputError("the covariate " + in_quotes(name) + " starts on " + text(first) +
                       ", before no unit's exposure");
    add_span({name, first, std::min(last, last_exposure - 1), 0, true}, stored);
  }

  void add_span(DaySpan span, const StoredDays& stored) {
    if (span.last < span.first || span.last - span.first > most_days) {
      throw InputError("the days from " + text(span.first) + " to " + text(span.last) +
                       " must rise, and number at most " + std::to_string(most_days));
    }
    std::vector<std::int64_t> missing;
    std::vector<ScaledWidth> days;
    for (std::int64_t day = span.first; day <= span.last; ++day) {
      const auto found = stored.find(day);
      if (found == stored.end()) missing.push_back(day);
      if (found != stored.end() && found->second.has_rows) days.push_back(found->second.values);
    }
    if (!missing.empty()) fail_on_missing(span.metric, missing, stored.begin()->first);
    if (span.is_covariate || !query.study.retention) span.decimals = decimals_of_days(days);
    spans.push_back(std::move(span));
  }

  [[noreturn]] static void fail_on_missing(const std::string& metric,
                                           const std::vector<std::int64_t>& missing,
                                           std::int64_t first_stored) {
    const std::string more = missing.size() > 1 ? ", nor " + std::to_string(missing.size() - 1) +
                                                      " more up to " + text(missing.back())
                                                : "";
    throw ColumnError(
        "the metric " + in_quotes(metric) + " has no day " + text(missing.front()) + more + ". " +
        (missing.front() < first_stored ? "Its days start on " + text(first_stored) + "; see " +
                                              option("first_day") + " and " + option("covariate_days")
                                        : "If a day had no rows, name it in write_metric's days"));
  }
};

}  // namespace bsi::detail::tabular
