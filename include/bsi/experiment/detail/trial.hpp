// An experiment without its key and value types: each unit's arm, and every question that can be asked of
// them.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bsi/experiment/detail/assignment.hpp"
#include "bsi/experiment/detail/day_totals.hpp"
#include "bsi/experiment/detail/quantile_comparison.hpp"
#include "bsi/experiment/detail/tallied.hpp"

namespace bsi::detail {

/// A metric, a denominator or a covariate. The default is none.
struct Variate {
  const Slices* codes = nullptr;
  Layout layout{};
};

/// The order statistics of a metric over some units, where one with no value has 0.
class Pool {
 public:
  Pool(Variate x, const Slices& units, const Options& options)
      : x_(x), selection_(*x.codes, &units, options), absent_(units.size() - selection_.size()) {}

  [[nodiscard]] Int128 at(std::uint64_t rank) {
    const auto valued_at = [this](std::uint64_t place) {
      return x_.layout.widen(selection_.find(place, End::lowest).code);
    };
    // The absent ones lie between the negative values and the others.
    if (x_.codes->has_negatives() && rank < selection_.size()) {
      if (const Int128 code = valued_at(rank); code < 0 || absent_ == 0) return code;
    }
    return rank < absent_ ? 0 : std::max<Int128>(valued_at(rank - absent_), 0);
  }

 private:
  Variate x_;
  Selection selection_;
  std::uint64_t absent_;
};

/// Whether there is a cap. Throws ValueError if it is no quantile.
[[nodiscard]] inline bool has_cap(const Analysis& analysis) {
  if (!(analysis.cap > 0 && analysis.cap <= 1))
    throw ValueError(
        concatenate({"bsi: a cap is a quantile above 0 and up to 1, not ", number_text(analysis.cap)}));
  return analysis.cap < 1;
}

[[nodiscard]] inline Cap cap_at(Int128 code, Layout layout, std::uint64_t capped) noexcept {
  return {static_cast<double>(static_cast<long double>(code) * unit_of(layout)), capped};
}

struct DayTotals {
  Slices codes;
  /// A mask of the units whose period is over.
  Slices scored;
  std::vector<DayRange> missing_days{};
};

class Trial {
 public:
  Trial() = default;
  /// `numbers` has each unit's arm.
  Trial(std::vector<ArmSize> arms, Slices numbers)
      : arms_(std::move(arms)), assignment_(std::move(numbers)) {}

  [[nodiscard]] const std::vector<ArmSize>& arms() const noexcept { return arms_; }
  [[nodiscard]] const Slices& numbers() const noexcept { return assignment_.numbers(); }
  /// A mask of them all.
  [[nodiscard]] const Slices& units() const { return assignment_.units(); }

  /// Counts each arm's units itself.
  [[nodiscard]] static Trial of(std::vector<ArmSize> arms, Slices numbers, const Options& options) {
    const std::vector<std::uint64_t> sizes = arm_sizes(numbers, arms.size(), options);
    for (std::size_t arm = 0; arm < arms.size(); ++arm) arms[arm].units = sizes[arm];
    return {std::move(arms), std::move(numbers)};
  }

  [[nodiscard]] Trial among(const Slices& mask, const Options& options) const {
    return of(arms_, filter(numbers(), mask, options), options);
  }

  /// Adds the units that were above the cap to `capped`.
  [[nodiscard]] Tallied tally(Variate x, Variate y, const Assignment::Wanted& wanted, std::uint64_t& capped,
                              const Options& options) const {
    require_arms();
    const Slices none;
    return {
        arms_,
        assignment_.totals(arms_, *x.codes, y.codes != nullptr ? *y.codes : none, wanted, capped, options),
        x.layout, y.layout, wanted.interleaving ? wanted.interleaving->buckets : 0};
  }

  /// The totals for any method.
  [[nodiscard]] Tallied totals(Variate x, Variate y, Interleaving interleaving,
                               const Analysis& analysis) const {
    refuse_cap_of_totals(analysis);
    std::uint64_t capped = 0;
    return tally(x, y, {.interleaving = buckets_for(analysis, interleaving)}, capped, analysis.options);
  }

  [[nodiscard]] Scorecard score(Method method, Variate x, Variate y, Interleaving interleaving,
                                const Analysis& analysis) const {
    Assignment::Wanted wanted{analysis.variance == Variance::units || method == Method::cuped,
                              buckets_for(analysis, interleaving)};
    wanted.cap = cap_of(x, analysis);
    std::uint64_t capped = 0;
    Scorecard card = tally(x, y, wanted, capped, analysis.options).score(method, analysis);
    if (wanted.cap) card.cap = cap_at(*wanted.cap, x.layout, capped);
    return card;
  }

  /// The code that the analysis caps a metric at, if it has a cap and there is a unit.
  [[nodiscard]] std::optional<Int128> cap_of(Variate x, const Analysis& analysis) const {
    if (!has_cap(analysis) || numbers().size() == 0) return std::nullopt;
    return Pool(x, units(), analysis.options).at(rank_at(analysis.cap, numbers().size()));
  }

  /// Each unit's code, or the cap if that is lower. Adds the units that were above it to `capped`.
  [[nodiscard]] Slices lowered(Variate x, Int128 cap, std::uint64_t& capped, const Options& options) const {
    std::atomic<std::uint64_t> count = 0;
    Slices codes =
        transform(std::array{&units(), x.codes}, Cover::first, options, [&](Scan& scan, Writer& writer) {
          const Frame& frame = scan.frame();
          const Plane above = frame.both(frame.present(), is_within(frame, scan.folded(1), {.low = cap + 1}));
          count += frame.count(above);
          writer.write(frame, choose(frame, above, constant(frame, cap), scan.codes(1)));
        });
    capped += count;
    return codes;
  }

  [[nodiscard]] Scorecard quantile(Variate x, double q, const Analysis& analysis) const {
    require_arms();
    const QuantileComparison comparison(arms_, q, analysis);
    std::vector<Sought> ranks = comparison.ranks();
    if (ranks.empty()) return comparison.score({}, x.layout);
    const Code widest = low_bits(x.codes->width());
    for (Sought& each : ranks) {
      each.low = level_of(x.codes->has_negatives() ? ~widest : 0, x.layout);
      each.high = level_of(widest, x.layout);
    }
    const auto [low, high] = likely_levels(x, ranks, analysis.options);
    RankSearch search(std::move(ranks), low, high);
    while (!search.sieves().empty()) search.narrow(census(x, search.sieves(), analysis.options));
    return comparison.score(search.sought(), x.layout);
  }

  [[nodiscard]] std::vector<Bin> census(Variate x, std::span<const Sieve> sieves,
                                        const Options& options) const {
    std::vector<std::uint64_t> sizes;
    sizes.reserve(arms_.size());
    for (const ArmSize& arm : arms_) sizes.push_back(arm.units);
    return CensusTaker(sieves, arms_.size(), x.layout).take(numbers(), sizes, *x.codes, options);
  }

  /// Each unit's total over a diary's days, in a layout. With none, 1 for each unit that is active.
  [[nodiscard]] DayTotals day_totals(const Diary& diary, const Slices& exposures,
                                     std::optional<Layout> layout,
                                     FunctionRef<std::string(Position)> key_text, Options options) const {
    options.overflow = Overflow::check;
    const Slices own = filter(exposures, units(), options);
    DayTotals totals{
        layout ? diary.totals(own, {*layout, options, key_text}) : diary.active(own, true, options),
        keys_within(own, diary.scored(), options)};
    totals.missing_days = diary.missing_days(own, totals.scored, options);
    return totals;
  }

  /// The mean of those, among the units that the diary scores.
  [[nodiscard]] Scorecard score_days(const Diary& diary, const Slices& exposures,
                                     std::optional<Layout> layout, Interleaving interleaving,
                                     FunctionRef<std::string(Position)> key_text,
                                     const Analysis& analysis) const {
    if (!layout && analysis.cap != 1) throw ValueError("bsi: retention takes no cap");
    // A total may be wider than any day's value.
    if (layout) layout->int_bits = 64 - layout->frac_bits;
    DayTotals totals = day_totals(diary, exposures, layout, key_text, analysis.options);
    const auto mean_in = [&](const Trial& trial) {
      return trial.score(Method::mean, {&totals.codes, layout.value_or(Layout{1})}, {}, interleaving,
                         analysis);
    };
    Scorecard card = totals.scored.size() == numbers().size()
                         ? mean_in(*this)
                         : mean_in(among(totals.scored, analysis.options));
    card.missing_days = std::move(totals.missing_days);
    return card;
  }

 private:
  void require_arms() const {
    if (arms_.empty()) throw ValueError("bsi: the experiment has no arms, since it was moved from");
  }

  [[nodiscard]] static std::optional<Interleaving> buckets_for(const Analysis& analysis,
                                                               Interleaving interleaving) noexcept {
    return analysis.variance == Variance::buckets ? std::optional(interleaving) : std::nullopt;
  }

  /// Arms are much alike, so their ranks are likely to lie a little way around the same fractions of the
  /// pool.
  [[nodiscard]] std::pair<Level, Level> likely_levels(Variate x, std::span<const Sought> ranks,
                                                      const Options& options) const {
    double low = 1;
    double high = 0;
    for (const Sought& each : ranks) {
      const auto units = static_cast<double>(each.end);
      const double fraction = (static_cast<double>(each.rank) + 0.5) / units;
      const double spread = std::sqrt(fraction * (1 - fraction));
      const double slack = spread * (4 / std::sqrt(units) + 0.02);
      low = std::min(low, std::max(fraction - slack, 0.0));
      high = std::max(high, std::min(fraction + slack, 1.0));
    }
    Pool pool(x, assignment_.units(), options);
    const auto level = [&](double q) {
      return level_of(static_cast<Code>(pool.at(rank_at(q, numbers().size()))), x.layout);
    };
    return {level(low), level(high)};
  }

  std::vector<ArmSize> arms_;
  Assignment assignment_;
};

}  // namespace bsi::detail
