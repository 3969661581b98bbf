// An arm's estimate and its variance, from exact totals.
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
#include <span>
#include <utility>
#include <vector>

#include "bsi/detail/layers/layout.hpp"
#include "bsi/experiment/detail/inference.hpp"

namespace bsi::detail {

enum class Method : std::uint8_t { mean, cuped, ratio };

/// What one code is worth.
[[nodiscard]] inline long double unit_of(Layout layout) noexcept {
  return std::ldexp(1.0L, -static_cast<std::int32_t>(layout.frac_bits));
}

/// Up to here, no product of exact totals passes its width.
inline constexpr std::uint64_t most_units = std::uint64_t{1} << 40;

struct BucketTotals {
  std::uint64_t units = 0;
  Wide x{}, y{};
  std::uint32_t bucket = 0;

  friend bool operator==(const BucketTotals&, const BucketTotals&) = default;
};

/// Exact totals of codes over some units, where an absent value is 0.
struct UnitTotals {
  std::uint64_t units = 0;
  Wide x{}, y{}, xx{}, yy{}, xy{};
  /// Those that have a unit, in order, if the variance is to come from them.
  std::vector<BucketTotals> buckets{};

  friend bool operator==(const UnitTotals&, const UnitTotals&) = default;

  /// All but the buckets.
  void merge(const UnitTotals& other) noexcept {
    units += other.units;
    for (const auto member :
         {&UnitTotals::x, &UnitTotals::y, &UnitTotals::xx, &UnitTotals::yy, &UnitTotals::xy})
      this->*member += other.*member;
  }

  void merge_buckets(const UnitTotals& other) {
    std::vector<BucketTotals> both;
    auto own = buckets.begin();
    for (BucketTotals theirs : other.buckets) {
      for (; own != buckets.end() && own->bucket < theirs.bucket; ++own) both.push_back(*own);
      if (own != buckets.end() && own->bucket == theirs.bucket) {
        theirs = {own->units + theirs.units, own->x + theirs.x, own->y + theirs.y, theirs.bucket};
        ++own;
      }
      both.push_back(theirs);
    }
    both.insert(both.end(), own, buckets.end());
    buckets = std::move(both);
  }

  [[nodiscard]] long double size() const noexcept { return static_cast<long double>(units); }
  [[nodiscard]] long double x_sum() const noexcept { return x.scaled<long double>(0); }
  [[nodiscard]] long double y_sum() const noexcept { return y.scaled<long double>(0); }

  // Sums of products of deviations from the means, times the number of units.
  [[nodiscard]] Wide x_spread() const noexcept { return xx * units - x * x; }
  [[nodiscard]] Wide y_spread() const noexcept { return yy * units - y * y; }
  [[nodiscard]] Wide shared_spread() const noexcept { return xy * units - x * y; }
};

/// The sum of the squared deviations of the residuals, and how many independent terms it has.
struct Residuals {
  long double squares = 0;
  long double terms = 0;
};

class Estimator {
 public:
  Estimator(Method method, Variance variance, std::span<const UnitTotals> arms, Layout x, Layout y)
      : method_(method), variance_(variance), x_unit_(unit_of(x)), y_unit_(unit_of(y)), totals_(arms) {
    for (const UnitTotals& arm : totals_) all_.merge(arm);
    if (method == Method::cuped && all_.y_spread() > 0) theta_ = {all_.shared_spread(), all_.y_spread()};
  }

  [[nodiscard]] Cuped cuped() const noexcept {
    const long double theta = theta_.value();
    const Fraction reverse{all_.shared_spread(), all_.x_spread()};
    return {static_cast<double>(theta * x_unit_ / y_unit_),
            theta == 0 ? 0 : static_cast<double>(theta * reverse.value())};
  }

  [[nodiscard]] Estimate estimate(std::size_t arm) const {
    const UnitTotals& totals = totals_[arm];
    const bool is_ratio = method_ == Method::ratio;
    const long double denominator = is_ratio ? totals.y_sum() : totals.size();
    constexpr long double undefined = std::numeric_limits<long double>::quiet_NaN();
    if (denominator == 0) return {{0, 0}, undefined, undefined};

    const Fraction slope = is_ratio ? Fraction{totals.x, totals.y} : theta_;
    // Σx - theta (Σy - the arm's share of the pooled Σy), over the units.
    const Fraction value = is_ratio
                               ? slope
                               : Fraction{(totals.x * theta_.below - totals.y * theta_.above) * all_.units +
                                              all_.y * theta_.above * totals.units,
                                          theta_.below * all_.units * totals.units};
    const Residuals residuals =
        variance_ == Variance::units ? by_unit(totals, slope) : by_bucket(totals, slope);
    const long double variance =
        residuals.terms < 2
            ? undefined
            : residuals.squares * residuals.terms / (residuals.terms - 1) / (denominator * denominator);
    const long double unit = is_ratio ? x_unit_ / y_unit_ : x_unit_;
    return {value, variance * unit * unit, residuals.terms - 1, centre_variance() * unit * unit, unit};
  }

 private:
  /// CUPED moves every arm by theta times the covariate's pooled mean, which is itself an estimate.
  [[nodiscard]] long double centre_variance() const noexcept {
    if (theta_.above == 0) return 0;
    const long double units = all_.size();
    return std::pow(theta_.value() / units, 2) * all_.y_spread().scaled<long double>(0) / (units - 1);
  }

  [[nodiscard]] static Residuals by_unit(const UnitTotals& totals, const Fraction& slope) noexcept {
    // Each term is a product of three numbers of up to 209 bits, with `most_units`.
    const auto wider = [](const Wide& number) { return number.widened<640>(); };
    const auto above = wider(slope.above);
    const auto below = wider(slope.below);
    const auto squares = wider(totals.x_spread()) * below * below -
                         wider(totals.shared_spread()) * above * below * 2 +
                         wider(totals.y_spread()) * above * above;
    return {squares.scaled<long double>(0) / (below * below * totals.units).scaled<long double>(0),
            totals.size()};
  }

  [[nodiscard]] static Residuals by_bucket(const UnitTotals& totals, const Fraction& slope) noexcept {
    // A bucket's residual is x - c·y less its share of the arm's. These are that, times `below`.
    const Wide below = slope.below * totals.units;
    const Wide for_y = slope.above * totals.units;
    const Wide for_units = totals.x * slope.below - totals.y * slope.above;
    const auto divisor = below.scaled<long double>(0);
    Residuals residuals{0, static_cast<long double>(totals.buckets.size())};
    for (const BucketTotals& bucket : totals.buckets) {
      Wide above = bucket.x * below - bucket.units * for_units;
      if (for_y != 0) above = above - bucket.y * for_y;
      const long double residual = above.scaled<long double>(0) / divisor;
      residuals.squares += residual * residual;
    }
    return residuals;
  }

  Method method_;
  Variance variance_;
  long double x_unit_;
  long double y_unit_;
  std::span<const UnitTotals> totals_;
  UnitTotals all_;
  Fraction theta_;
};

}  // namespace bsi::detail
