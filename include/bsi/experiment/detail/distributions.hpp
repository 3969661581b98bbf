// The tails of the normal distribution, of Student's t and of chi-squared.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>
#include <optional>
#include <utility>

#include "bsi/experiment/detail/needs_nan.hpp"

namespace bsi::detail {

/// Stirling's series, once the argument is large enough for it. std::lgamma writes a global, so threads race
/// in it.
[[nodiscard]] inline long double log_gamma(long double x) noexcept {
  long double product = 1;
  for (; x < 40; x += 1) product *= x;
  const long double inverse_square = 1 / (x * x);
  const long double series =
      (1.0L / 12 - (1.0L / 360 - (1.0L / 1260 - inverse_square / 1680) * inverse_square) * inverse_square) /
      x;
  return (x - 0.5L) * std::log(x) - x + std::log(2 * std::numbers::pi_v<long double>) / 2 + series -
         std::log(product);
}

/// The regularised incomplete beta function at x, given with y = 1 - x so that neither loses digits. Its
/// continued fraction is evaluated by Lentz's method, on the side where it converges quickly.
[[nodiscard]] inline long double incomplete_beta(long double a, long double b, long double x,
                                                 long double y) noexcept {
  if (x == 0) return 0;
  if (x > (a + 1) / (a + b + 2)) return 1 - incomplete_beta(b, a, y, x);
  long double fraction = 1;
  long double above = 1;
  long double below = 0;
  for (std::uint32_t step = 1; step < 2'000'000; ++step) {
    const long double m = step >> 1;
    const long double term =
        (step % 2 == 1 ? -(a + m) * (a + b + m) : m * (b - m)) * x / ((a + step - 1) * (a + step));
    below = 1 / (1 + term * below);
    above = 1 + term / above;
    fraction *= above * below;
    if (step % 2 == 1 && std::abs(above * below - 1) < 4 * std::numeric_limits<long double>::epsilon()) break;
  }
  const long double log_x = x > 0.5L ? std::log1p(-y) : std::log(x);
  const long double log_y = y > 0.5L ? std::log1p(-x) : std::log(y);
  return std::exp(a * log_x + b * log_y + log_gamma(a + b) - log_gamma(a) - log_gamma(b)) / (a * fraction);
}

/// The chance that Student's t is further from 0 than this.
[[nodiscard]] inline double two_sided_p(double t, double degrees) noexcept {
  if (std::isnan(t) || !(degrees > 0)) return std::numeric_limits<double>::quiet_NaN();
  if (std::isinf(t)) return 0;
  const long double square = static_cast<long double>(t) * t;
  return static_cast<double>(
      incomplete_beta(degrees / 2.0L, 0.5L, degrees / (degrees + square), square / (degrees + square)));
}

/// Close to the t at which that chance is `p`, by secants from a first guess. It may be anything if they
/// fail.
[[nodiscard]] inline double approach_t(double p, double degrees) noexcept {
  // The logarithm of the chance is nearly a straight line in t².
  const auto miss = [&](double square) { return std::log(two_sided_p(std::sqrt(square), degrees) / p); };
  double earlier = -1.2 * std::log(p);
  double earlier_miss = miss(earlier);
  double square = earlier + 1.7 * earlier_miss;
  for (std::int32_t step = 0; step < 8 && std::abs(square - earlier) > 1e-8 * square; ++step) {
    const double own_miss = miss(square);
    const double next = square - own_miss * (square - earlier) / (own_miss - earlier_miss);
    earlier = std::exchange(square, next);
    earlier_miss = own_miss;
  }
  return std::sqrt(square);
}

/// The t that corresponds to a normal z, from Fisher's series in powers of 1 / degrees. Returns nothing
/// unless the degrees are so many that the terms which it leaves out are below 1e-14 of the result.
[[nodiscard]] inline std::optional<double> t_by_series(double z, double degrees) noexcept {
  const double s = z * z;
  if (!(degrees > 60 * (s + 4))) return std::nullopt;
  const std::array terms{(((((27 * s + 339) * s + 930) * s - 1782) * s - 765) * s + 17'955) / 368'640,
                         ((((79 * s + 776) * s + 1482) * s - 1920) * s - 945) / 92'160,
                         (((3 * s + 19) * s + 17) * s - 15) / 384, ((5 * s + 16) * s + 3) / 96, (s + 1) / 4};
  double sum = 0;
  for (const double term : terms) sum = (sum + term) / degrees;
  return z * (1 + sum);
}

/// The t at which that chance is `p`, to 13 digits. `z` is `critical_z(p)`.
[[nodiscard]] inline double critical_t(double p, double z, double degrees) noexcept {
  if (!(degrees > 0)) return std::numeric_limits<double>::quiet_NaN();
  if (const std::optional<double> t = t_by_series(z, degrees)) return *t;
  const double near = approach_t(p, degrees);
  if (two_sided_p(near * (1 - 1e-13), degrees) > p && two_sided_p(near * (1 + 1e-13), degrees) < p)
    return near;
  double low = 0;
  double high = 2;
  while (two_sided_p(high, degrees) > p) high *= 2;
  for (std::int32_t step = 0; step < 52; ++step) {
    const double middle = (low + high) / 2;
    (two_sided_p(middle, degrees) > p ? low : high) = middle;
  }
  return high;
}

/// The chance that a standard normal variable is further from 0 than this.
[[nodiscard]] inline double two_sided_p(double z) noexcept {
  return std::erfc(std::abs(z) / std::numbers::sqrt2);
}

/// The z at which that chance is `p`, by bisection.
[[nodiscard]] inline double critical_z(double p) noexcept {
  double low = 0;
  double high = 64;
  for (std::int32_t step = 0; step < 60; ++step) {
    const double middle = (low + high) / 2;
    (two_sided_p(middle) > p ? low : high) = middle;
  }
  return high;
}

/// The chance that chi-squared passes a value. For whole degrees of freedom it is a finite sum.
[[nodiscard]] inline double chi_squared_p(double value, std::uint64_t degrees) noexcept {
  if (value == 0) return 1;
  const long double half = value / 2.0L;
  long double tail = degrees % 2 == 1 ? std::erfc(std::sqrt(half)) : 0;
  for (std::uint64_t twice = degrees % 2; twice + 2 <= degrees; twice += 2) {
    const long double power = static_cast<long double>(twice) / 2;
    tail += std::exp(power * std::log(half) - half - log_gamma(power + 1));
  }
  return static_cast<double>(tail);
}

}  // namespace bsi::detail
