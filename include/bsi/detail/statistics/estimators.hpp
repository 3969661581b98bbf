// An arm's estimate and its variance, from totals on the slices.
//
// The three methods are one. Each is Σ(x - c·y) over a denominator, to first order, so each has the variance
// of the residuals x - c·y:
//
//   mean    c = 0                        over the units
//   CUPED   c = theta                    over the units
//   ratio   c = Σx / Σy (delta method)   over Σy
#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "bsi/detail/algorithms/buckets.hpp"
#include "bsi/detail/algorithms/moments.hpp"
#include "bsi/detail/statistics/inference.hpp"

namespace bsi::detail {

enum class Method : std::uint8_t { mean, cuped, ratio };

struct Metric {
  const Slices& slices;
  Layout layout;

  /// What one code is worth.
  [[nodiscard]] long double unit() const noexcept {
    return std::ldexp(1.0L, -static_cast<std::int32_t>(layout.frac_bits));
  }
};

/// Exact totals of codes over some units, where an absent value is 0.
struct UnitTotals {
  std::uint64_t units = 0;
  Wide x, y, xx, yy, xy;

  UnitTotals() = default;
  UnitTotals(const Slices& mask, const Slices& first, const Slices& second, const Options& options)
      : units(mask.size()),
        x(sum(first, &mask, options)),
        y(sum(second, &mask, options)),
        xx(dot(first, first, &mask, options)),
        yy(dot(second, second, &mask, options)),
        xy(dot(first, second, &mask, options)) {}

  void merge(const UnitTotals& other) noexcept {
    units += other.units;
    for (const auto member :
         {&UnitTotals::x, &UnitTotals::y, &UnitTotals::xx, &UnitTotals::yy, &UnitTotals::xy})
      this->*member += other.*member;
  }

  [[nodiscard]] long double size() const noexcept { return static_cast<long double>(units); }
  [[nodiscard]] long double x_sum() const noexcept { return x.scaled<long double>(0); }
  [[nodiscard]] long double y_sum() const noexcept { return y.scaled<long double>(0); }
  [[nodiscard]] long double x_spread() const noexcept { return centred(xx, x, x, units); }
  [[nodiscard]] long double y_spread() const noexcept { return centred(yy, y, y, units); }
  [[nodiscard]] long double shared_spread() const noexcept { return centred(xy, x, y, units); }
};

/// The sum of the squared deviations of the residuals, and how many independent terms it has.
struct Residuals {
  long double squares = 0;
  long double terms = 0;
};

class Estimator {
 public:
  /// For a mean, `y` is empty.
  Estimator(Method method, const Metric& x, const Metric& y, std::span<const Slices* const> arms,
            Interleaving interleaving, const Analysis& analysis)
      : method_(method), x_(x), y_(y), arms_(arms), interleaving_(interleaving), analysis_(analysis) {
    for (const Slices* arm : arms)
      all_.merge(totals_.emplace_back(*arm, x.slices, y.slices, analysis.options));
    if (method == Method::cuped && all_.y_spread() > 0) theta_ = all_.shared_spread() / all_.y_spread();
  }

  [[nodiscard]] Cuped cuped() const noexcept {
    return {static_cast<double>(theta_ * x_.unit() / y_.unit()),
            theta_ == 0 ? 0 : static_cast<double>(theta_ * all_.shared_spread() / all_.x_spread())};
  }

  [[nodiscard]] Estimate estimate(std::size_t arm) const {
    const UnitTotals& totals = totals_[arm];
    const bool is_ratio = method_ == Method::ratio;
    const long double denominator = is_ratio ? totals.y_sum() : totals.size();
    constexpr long double undefined = std::numeric_limits<long double>::quiet_NaN();
    if (denominator == 0) return {undefined, undefined, undefined};

    const long double slope = is_ratio ? totals.x_sum() / denominator : theta_;
    const long double value =
        totals.x_sum() / denominator - theta_ * (totals.y_sum() / totals.size() - all_.y_sum() / all_.size());
    Residuals residuals =
        analysis_.variance == Variance::units ? by_unit(totals, slope) : by_bucket(arm, slope);
    // Where y predicts x exactly, what is left is rounding.
    if (residuals.squares < 1e-15L * totals.x_spread()) residuals.squares = 0;
    const long double variance =
        residuals.terms < 2
            ? undefined
            : residuals.squares * residuals.terms / (residuals.terms - 1) / (denominator * denominator);
    const long double unit = is_ratio ? x_.unit() / y_.unit() : x_.unit();
    return {value * unit, variance * unit * unit, residuals.terms - 1};
  }

 private:
  [[nodiscard]] static Residuals by_unit(const UnitTotals& totals, long double slope) noexcept {
    return {totals.x_spread() - 2 * slope * totals.shared_spread() + slope * slope * totals.y_spread(),
            totals.size()};
  }

  [[nodiscard]] Residuals by_bucket(std::size_t arm, long double slope) const {
    const Slices* const mask = arms_[arm];
    const std::vector<Int128> units = bucket_sums(*mask, nullptr, nullptr, interleaving_, analysis_.options);
    const std::vector<Int128> x = bucket_sums(x_.slices, &x_.layout, mask, interleaving_, analysis_.options);
    const std::vector<Int128> y = bucket_sums(y_.slices, &y_.layout, mask, interleaving_, analysis_.options);
    const UnitTotals& totals = totals_[arm];
    Residuals residuals;
    for (std::size_t bucket = 0; bucket < units.size(); ++bucket) {
      if (units[bucket] == 0) continue;
      // A bucket's total less its share of the arm's, exact until the division.
      const auto excess = [&](Int128 own, const Wide& whole) {
        return centred(own, whole, units[bucket], totals.units);
      };
      residuals.squares += std::pow(excess(x[bucket], totals.x) - slope * excess(y[bucket], totals.y), 2);
      residuals.terms += 1;
    }
    return residuals;
  }

  Method method_;
  Metric x_;
  Metric y_;
  std::span<const Slices* const> arms_;
  Interleaving interleaving_;
  const Analysis& analysis_;
  std::vector<UnitTotals> totals_;
  UnitTotals all_;
  long double theta_ = 0;
};

}  // namespace bsi::detail
