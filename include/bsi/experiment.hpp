// A/B tests: a scorecard from one mask for each arm and vectors of metrics, computed on the slices.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bsi/bsi.hpp"
#include "bsi/experiment/daily.hpp"
#include "bsi/experiment/detail/split.hpp"
#include "bsi/experiment/print.hpp"
#include "bsi/experiment/scorecard.hpp"
#include "bsi/experiment/totals.hpp"

namespace bsi {

/// M is a Mask or a BucketedMask. Metrics are vectors over the same keys, of any value types. An exposed unit
/// with no value counts as 0, and the values of other keys are ignored.
template <detail::Keyed M>
class Experiment {
 public:
  struct Arm {
    std::string name;
    M units;
    /// The arm's planned share of the units, in any scale. 0 plans that it has none.
    double share = 1;
  };

  /// The first arm is the control. A unit in two arms is left out, or else throws a ValueError that names it.
  explicit Experiment(std::vector<Arm> arms, Overlap overlap = Overlap::error) : arms_(std::move(arms)) {
    std::vector<const detail::Slices*> masks;
    masks.reserve(arms_.size());
    for (const Arm& arm : arms_) {
      space_ = space_.join(detail::space_of(arm.units));
      masks.push_back(&detail::slices_of(arm.units));
    }
    const auto name = [this](detail::Position position) { return space_.key_text(position); };
    detail::Split split = detail::split_units(sizes(), masks, overlap, name);
    dropped_ = detail::Access::make<M>(space_, std::move(split.dropped));
    if (!dropped_.empty()) {
      for (Arm& arm : arms_) arm.units -= dropped_;
    }
    trial_ = std::move(split.trial);
  }
  Experiment(std::initializer_list<Arm> arms, Overlap overlap = Overlap::error)
      : Experiment(std::vector<Arm>(arms), overlap) {}

  [[nodiscard]] const std::vector<Arm>& arms() const& noexcept { return arms_; }
  [[nodiscard]] std::vector<Arm> arms() const&& { return arms_; }

  /// The units that were left out for being in several arms.
  [[nodiscard]] const M& dropped() const& noexcept { return dropped_; }
  [[nodiscard]] M dropped() const&& { return dropped_; }

  /// The experiment among the units of a mask. Choose them by what was known before exposure.
  [[nodiscard]] Experiment segment(const M& units) const { return Experiment(*this, units); }

  [[nodiscard]] SampleRatio sample_ratio() const { return detail::sample_ratio(trial_.arms()); }

  /// The mean for each unit.
  template <VectorOver<M> V>
  [[nodiscard]] Scorecard mean(const V& metric, const Analysis& analysis = {}) const {
    return trial_.score(detail::Method::mean, variate(metric), {}, buckets(metric), analysis);
  }

  /// The same for each of a range of metrics, in order.
  template <class Metrics, VectorOver<M> V = detail::VectorIn<Metrics>>
  [[nodiscard]] std::vector<Scorecard> means(Metrics&& metrics, const Analysis& analysis = {}) const {
    std::vector<Scorecard> cards;
    // NOLINTNEXTLINE(performance-inefficient-vector-operation): a range need not know its size.
    for (const V& metric : metrics) cards.push_back(mean(metric, analysis));
    return cards;
  }

  template <VectorOver<M> V>
  [[nodiscard]] std::vector<Scorecard> means(std::initializer_list<V> metrics,
                                             const Analysis& analysis = {}) const {
    return means(detail::as_span(metrics), analysis);
  }

  /// The same for metrics of several types, from std::tie.
  template <class... V>
  requires(VectorOver<std::remove_const_t<V>, M>&&...)
      [[nodiscard]] std::vector<Scorecard> means(std::tuple<V&...> metrics,
                                                 const Analysis& analysis = {}) const {
    return std::apply([&](const V&... each) { return std::vector<Scorecard>{mean(each, analysis)...}; },
                      metrics);
  }

  /// One total over another, such as clicks for each view, with the delta method's variance.
  template <VectorOver<M> Numerator, VectorOver<M> Denominator>
  [[nodiscard]] Scorecard ratio(const Numerator& numerator, const Denominator& denominator,
                                const Analysis& analysis = {}) const {
    return trial_.score(detail::Method::ratio, variate(numerator), variate(denominator),
                        buckets(numerator, denominator), analysis);
  }

  /// The mean, less the part that a covariate from before the experiment predicts.
  template <VectorOver<M> V, VectorOver<M> Covariate>
  [[nodiscard]] Scorecard cuped(const V& metric, const Covariate& covariate,
                                const Analysis& analysis = {}) const {
    return trial_.score(detail::Method::cuped, variate(metric), variate(covariate),
                        buckets(metric, covariate), analysis);
  }

  /// Each arm's quantile, in the place of its mean, with an interval from order statistics.
  template <VectorOver<M> V>
  [[nodiscard]] Scorecard quantile(const V& metric, double q, const Analysis& analysis = {}) const {
    static_cast<void>(buckets(metric));
    return trial_.quantile(variate(metric), q, analysis);
  }

  /// The mean of `since_exposure`, among the units that were exposed by the last day. Here and in the next
  /// two, a day that `days` lacks counts as 0, and is among the scorecard's `missing_days`.
  template <detail::DailyVectors Days, VectorOver<M> Exposure>
  [[nodiscard]] Scorecard daily(const Days& days, const Exposure& first_exposure, std::int64_t first_day,
                                std::int64_t last_day, const Analysis& analysis = {}) const {
    return score_days(days, first_exposure, {first_day, last_day}, detail::DayVector<Days>::layout, analysis);
  }

  /// The mean of bsi::windowed, among the units whose window has closed by the last day.
  template <detail::DailyVectors Days, VectorOver<M> Exposure>
  [[nodiscard]] Scorecard windowed(const Days& days, const Exposure& first_exposure, Window window,
                                   std::int64_t last_day, const Analysis& analysis = {}) const {
    return score_days(days, first_exposure, {window, last_day}, detail::DayVector<Days>::layout, analysis);
  }

  /// The share of those units that have a value other than 0 on some day of the window.
  template <detail::DailyVectors Days, VectorOver<M> Exposure>
  [[nodiscard]] Scorecard retention(const Days& days, const Exposure& first_exposure, Window window,
                                    std::int64_t last_day, const Analysis& analysis = {}) const {
    return score_days(days, first_exposure, {window, last_day}, std::nullopt, analysis);
  }

  /// Each arm's exact totals, to add to those of other units. With Variance::buckets they have each bucket's
  /// too.
  template <VectorOver<M> V>
  [[nodiscard]] Totals totals(const V& metric, const Analysis& analysis = {}) const {
    return Totals(trial_.totals(variate(metric), {}, buckets(metric), analysis));
  }

  /// The same with a denominator or a covariate.
  template <VectorOver<M> V, VectorOver<M> Other>
  [[nodiscard]] Totals totals(const V& metric, const Other& other, const Analysis& analysis = {}) const {
    return Totals(trial_.totals(variate(metric), variate(other), buckets(metric, other), analysis));
  }

 private:
  Experiment(const Experiment& whole, const M& units)
      : dropped_(whole.dropped_ & units), space_(whole.space_.join(detail::space_of(units))) {
    arms_.reserve(whole.arms_.size());
    for (const Arm& arm : whole.arms_) arms_.push_back({arm.name, arm.units & units, arm.share});
    trial_ = {sizes(), detail::filter(whole.trial_.numbers(), detail::slices_of(units), {})};
  }

  [[nodiscard]] std::vector<detail::ArmSize> sizes() const {
    std::vector<detail::ArmSize> all;
    all.reserve(arms_.size());
    for (const Arm& arm : arms_) all.push_back({arm.name, arm.share, arm.units.size()});
    return all;
  }

  template <AnyVector V>
  [[nodiscard]] static detail::Variate variate(const V& vector) {
    return {&detail::slices_of(vector), V::layout};
  }

  /// Throws EncodingError unless the vectors share the units' keys.
  template <AnyVector... V>
  [[nodiscard]] detail::Interleaving buckets(const V&... vectors) const {
    return space_.join(detail::space_of(vectors...)).interleaving();
  }

  template <detail::DailyVectors Days, AnyVector Exposure>
  [[nodiscard]] Scorecard score_days(const Days& days, const Exposure& first_exposure, detail::Period period,
                                     std::optional<detail::Layout> layout, const Analysis& analysis) const {
    const detail::TypedDiary<detail::DayVector<Days>> diary(days, first_exposure, period);
    const auto space = space_.join(diary.space());
    const auto name = [&space](detail::Position position) { return space.key_text(position); };
    return trial_.score_days(diary, detail::slices_of(first_exposure), layout, space.interleaving(), name,
                             analysis);
  }

  std::vector<Arm> arms_;
  M dropped_;
  detail::Trial trial_;
  [[no_unique_address]] typename M::space_type space_;
};

}  // namespace bsi
