// All that a mean, a ratio or CUPED needs to know of some units, and the scorecard that follows from it.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bsi/experiment/detail/estimators.hpp"

namespace bsi::detail {

inline void refuse_cap_of_totals(const Analysis& analysis) {
  if (analysis.cap != 1)
    throw ValueError(
        "bsi: totals take no cap, since each shard would find its own; cap the vectors at one value first");
}

struct Tallied {
  std::vector<ArmSize> arms{};
  /// One for each arm.
  std::vector<UnitTotals> totals{};
  Layout x{};
  /// Of no bits, if there is no second metric.
  Layout y{};
  /// How many there are, if the totals have theirs, and otherwise 0.
  std::uint32_t buckets = 0;
  Decimals decimals{};

  friend bool operator==(const Tallied&, const Tallied&) = default;

  /// Throws ValueError, and changes nothing, unless the two are of one experiment and one metric.
  void add(const Tallied& other) {
    if (other.arms.empty()) return;
    if (arms.empty()) return static_cast<void>(*this = other);
    require_alike(other);
    if (units_in(arms) + units_in(other.arms) > most_units)
      throw ValueError("bsi: totals hold at most 2^40 units");
    std::vector<UnitTotals> sums = totals;
    for (std::size_t arm = 0; arm < arms.size(); ++arm) {
      sums[arm].merge(other.totals[arm]);
      sums[arm].merge_buckets(other.totals[arm]);
    }
    totals = std::move(sums);
    for (std::size_t arm = 0; arm < arms.size(); ++arm) arms[arm].units = totals[arm].units;
  }

  /// Any cap is already in the totals.
  [[nodiscard]] Scorecard score(Method method, const Analysis& analysis) const {
    const Boundary boundary(analysis, units_in(arms));
    if (arms.empty()) throw ValueError("bsi: the totals have no arms");
    if (method != Method::mean && y.bits() == 0)
      throw ValueError("bsi: a ratio or CUPED needs the totals of two metrics, from totals(x, y)");
    if (analysis.variance == Variance::buckets && buckets == 0)
      throw ValueError("bsi: Variance::buckets needs totals that were gathered with it");
    const Estimator estimator(method, analysis.variance, totals, x, y);
    Scorecard card{.sample_ratio = sample_ratio(arms),
                   .is_ratio = method == Method::ratio,
                   .confidence = analysis.confidence};
    const Estimate control = estimator.estimate(0);
    for (std::size_t i = 0; i < arms.size(); ++i) {
      const Estimate own = i == 0 ? control : estimator.estimate(i);
      card.arms.push_back({arms[i].name, arms[i].units, static_cast<double>(own.value()),
                           static_cast<double>(std::sqrt(own.variance + own.shared_variance))});
      if (i > 0) card.arms[i].comparison = welch(own, control, boundary);
    }
    adjust(std::span(card.arms).subspan(1));
    if (method == Method::cuped) card.cuped = estimator.cuped();
    if (decimals == Decimals{}) return card;
    return in_units(std::move(card), decimals);
  }

 private:
  void require_alike(const Tallied& other) const {
    const auto refuse = [](const char* what, const std::string& ours, const std::string& theirs) {
      throw ValueError(
          concatenate({"bsi: totals of different ", what, " do not add: ", ours, ", and ", theirs}));
    };
    if (arms.size() != other.arms.size())
      refuse("arms", number_text(arms.size()) + " arms", number_text(other.arms.size()));
    const auto arm_text = [](const ArmSize& arm) {
      return concatenate({"\"", arm.name, "\" with a share of ", number_text(arm.share)});
    };
    for (std::size_t i = 0; i < arms.size(); ++i) {
      if (arms[i].name != other.arms[i].name || arms[i].share != other.arms[i].share)
        refuse("arms", arm_text(arms[i]), arm_text(other.arms[i]));
    }
    const auto layout_text = [](Layout layout) {
      return layout.bits() == 0 ? "no second metric"
                                : concatenate({layout.is_floating ? "floating " : "", layout.range_text(),
                                               " with ", number_text(layout.frac_bits), " fraction bits"});
    };
    if (x != other.x) refuse("layouts", layout_text(x), layout_text(other.x));
    if (y != other.y) refuse("layouts", layout_text(y), layout_text(other.y));
    const auto decimals_text = [](Decimals both) {
      return concatenate({number_text(both.metric), " and ", number_text(both.other), " decimals"});
    };
    if (decimals != other.decimals)
      refuse("decimal scales", decimals_text(decimals), decimals_text(other.decimals));
    if (buckets != other.buckets)
      refuse("buckets", number_text(buckets) + " buckets", number_text(other.buckets));
  }
};

}  // namespace bsi::detail
