// A/B tests: a scorecard from one mask for each arm and vectors of metrics, computed on the slices.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bsi/bsi.hpp"
#include "bsi/experiment/daily.hpp"
#include "bsi/experiment/detail/arm_numbers.hpp"
#include "bsi/experiment/detail/assignment.hpp"
#include "bsi/experiment/scorecard.hpp"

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

  /// The first arm is the control. Throws ValueError, naming it, if a unit is in two arms.
  explicit Experiment(std::vector<Arm> arms) : arms_(std::move(arms)) {
    if (arms_.empty()) throw ValueError("bsi: an experiment needs a control arm");
    std::vector<const detail::Slices*> masks;
    std::uint64_t units = 0;
    for (const Arm& arm : arms_) {
      if (!(arm.share >= 0 && std::isfinite(arm.share)))
        throw ValueError(
            detail::concatenate({"bsi: the share of arm \"", arm.name, "\" is negative or not a number"}));
      space_ = space_.join(detail::space_of(arm.units));
      masks.push_back(&detail::slices_of(arm.units));
      units += arm.units.size();
    }
    assignment_ = detail::Assignment(detail::numbered(masks));
    if (assignment_.numbers().size() != units) throw_overlap();
    if (std::all_of(arms_.begin(), arms_.end(), [](const Arm& arm) { return arm.share == 0; }))
      throw ValueError("bsi: every arm has a share of 0");
  }
  Experiment(std::initializer_list<Arm> arms) : Experiment(std::vector<Arm>(arms)) {}

  [[nodiscard]] const std::vector<Arm>& arms() const& noexcept { return arms_; }
  [[nodiscard]] std::vector<Arm> arms() const&& { return arms_; }

  /// The experiment among the units of a mask. Choose them by what was known before exposure.
  [[nodiscard]] Experiment segment(const M& units) const {
    const auto space = space_.join(detail::space_of(units));
    std::vector<Arm> arms;
    arms.reserve(arms_.size());
    for (const Arm& arm : arms_) arms.push_back({arm.name, arm.units & units, arm.share});
    return Experiment(std::move(arms), detail::filter(assignment_.numbers(), detail::slices_of(units), {}),
                      space);
  }

  [[nodiscard]] SampleRatio sample_ratio() const {
    std::vector<double> shares;
    shares.reserve(arms_.size());
    for (const Arm& arm : arms_) shares.push_back(arm.share);
    return detail::sample_ratio(sizes(), shares);
  }

  /// The mean for each unit.
  template <VectorOver<M> V>
  [[nodiscard]] Scorecard mean(const V& metric, const Analysis& analysis = {}) const {
    return score(detail::Method::mean, metric, V{}, analysis);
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
    return score(detail::Method::ratio, numerator, denominator, analysis);
  }

  /// The mean, less the part that a covariate from before the experiment predicts.
  template <VectorOver<M> V, VectorOver<M> Covariate>
  [[nodiscard]] Scorecard cuped(const V& metric, const Covariate& covariate,
                                const Analysis& analysis = {}) const {
    return score(detail::Method::cuped, metric, covariate, analysis);
  }

  /// The mean of `since_exposure`, among the units that were exposed by the last day.
  template <detail::DailyVectors Days, VectorOver<M> Exposure>
  [[nodiscard]] Scorecard daily(const Days& days, const Exposure& first_exposure, std::int64_t first_day,
                                std::int64_t last_day, const Analysis& analysis = {}) const {
    const auto units = detail::Access::make<M>(space_, detail::Slices::mask_of(assignment_.numbers().keys()));
    const Exposure own = filter(first_exposure, units, analysis.options);
    return segment(less_equal(own, last_day, analysis.options))
        .mean(since_exposure(days, own, first_day, last_day, analysis.options), analysis);
  }

 private:
  Experiment(std::vector<Arm> arms, detail::Slices numbers, typename M::space_type space)
      : arms_(std::move(arms)), assignment_(std::move(numbers)), space_(std::move(space)) {}

  [[nodiscard]] std::vector<std::uint64_t> sizes() const {
    std::vector<std::uint64_t> units;
    units.reserve(arms_.size());
    for (const Arm& arm : arms_) units.push_back(arm.units.size());
    return units;
  }

  /// Names a unit of the first arm that shares one with an earlier arm.
  [[noreturn]] void throw_overlap() const {
    M earlier;
    auto second = arms_.begin();
    for (; (earlier & second->units).empty(); ++second) earlier |= second->units;
    const M shared = earlier & second->units;
    const typename M::key_type unit = *shared.begin();
    const auto first =
        std::find_if(arms_.begin(), arms_.end(), [&](const Arm& arm) { return arm.units.contains(unit); });
    throw ValueError(detail::concatenate({"bsi: unit ", detail::key_text(unit), " is in both arm \"",
                                          first->name, "\" and arm \"", second->name, "\""}));
  }

  template <AnyVector X, AnyVector Y>
  [[nodiscard]] Scorecard score(detail::Method method, const X& x, const Y& y,
                                const Analysis& analysis) const {
    if (!(analysis.confidence > 0 && analysis.confidence < 1)) {
      throw ValueError(detail::concatenate(
          {"bsi: a confidence is between 0 and 1, not ", detail::number_text(analysis.confidence)}));
    }
    if (arms_.empty()) throw ValueError("bsi: the experiment has no arms, since it was moved from");
    const detail::Interleaving interleaving = space_.join(detail::space_of(x, y)).interleaving();
    const bool by_unit = analysis.variance == Variance::units;
    const detail::Estimator estimator(
        method, analysis.variance,
        assignment_.totals(sizes(), detail::slices_of(x), detail::slices_of(y),
                           by_unit || method == detail::Method::cuped,
                           by_unit ? std::nullopt : std::optional(interleaving), analysis.options),
        X::layout, Y::layout);

    Scorecard card{.sample_ratio = sample_ratio()};
    const detail::Estimate control = estimator.estimate(0);
    for (std::size_t i = 0; i < arms_.size(); ++i) {
      const detail::Estimate own = i == 0 ? control : estimator.estimate(i);
      card.arms.push_back({arms_[i].name, arms_[i].units.size(), static_cast<double>(own.value()),
                           static_cast<double>(std::sqrt(own.variance + own.shared_variance))});
      if (i > 0) card.arms[i].comparison = detail::welch(own, control, analysis.confidence);
    }
    detail::adjust(std::span(card.arms).subspan(1));
    if (method == detail::Method::cuped) card.cuped = estimator.cuped();
    return card;
  }

  std::vector<Arm> arms_;
  detail::Assignment assignment_;
  [[no_unique_address]] typename M::space_type space_;
};

}  // namespace bsi
