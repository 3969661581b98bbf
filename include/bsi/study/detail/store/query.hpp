// A question to a store, and what the store's catalog says of the names in it. A store keeps a vector for
// each metric and day, a mask for each group and day, and an index for each dimension, in shards that share
// no unit.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bsi/study/detail/check.hpp"
#include "bsi/table/detail/vectors/scales.hpp"

namespace bsi::detail::tabular {

/// One day of a metric, an experiment or a dimension.
struct StoredDay {
  bool has_rows = false;
  ScaledWidth values{};
  /// An experiment's groups, or a dimension's categories if they have an order.
  std::vector<std::string> groups{};
  /// The column or the measure that it was written from, if that was recorded.
  std::string source{};
  /// How a unit's rows became its value on that day.
  Reduction reduction = Reduction::sum;
  /// Whether some of those rows may have been negative.
  bool has_negatives = false;
};
/// By their numbers since 1970.
using StoredDays = std::map<std::int64_t, StoredDay>;

/// Gives the days of a name, whose kind is "metric", "experiment", "dimension" or "history". If the store
/// lacks the name, it gives none, or if that `is_required`, throws an error that lists what the store has.
using Catalog = FunctionRef<StoredDays(const std::string& kind, const std::string& name, bool is_required)>;

struct StoreQuery {
  std::string experiment{};
  /// Its metrics, ratios, covariate, conditions and `by` name what is stored.
  Study study{};
  std::optional<std::int64_t> first_day{};
  std::optional<std::int64_t> last_day{};
  std::optional<std::pair<std::int64_t, std::int64_t>> covariate_days{};

  /// Each question's name, metric and denominator. Throws `UsageError` if the options do not go together.
  [[nodiscard]] std::vector<std::pair<std::string, std::vector<std::string>>> questions() const {
    check_method(study);
    require_of("covariate_days", !covariate_days || study.covariate, "needs " + option("covariate"));
    if (counts_from_instant(study))
      throw UsageError(option("since", "time") + " needs times of day, and a store keeps only days");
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
};

}  // namespace bsi::detail::tabular
