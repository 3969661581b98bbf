// Counts, and the exact totals that means, variances and correlations come from.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>

#include "bsi/detail/algorithms/sum.hpp"

namespace bsi::detail {

struct Count {
  std::uint64_t keys = 0;
  void merge(const Count& other) noexcept { keys += other.keys; }
};

/// The keys of a vector or a mask, or those that are not zero, within a mask unless that is null.
[[nodiscard]] inline std::uint64_t count(const Slices& vector, const Slices* mask, bool nonzero,
                                         const Options& options) {
  if (mask == nullptr) return vector.size() - (nonzero ? vector.count(Slices::zeros_index) : 0);
  return reduce<Count>(std::array{&vector, mask}, Cover::all, options,
                       [nonzero](Scan& scan, Count& total) {
                         total.keys += scan.frame().size() -
                                       (nonzero ? scan.frame().count(scan.plane(0, Slices::zeros_index)) : 0);
                       })
      .keys;
}

/// Σxy - ΣxΣy/n: the sum of the products of deviations. It is exact until its one division.
[[nodiscard]] inline long double centred(const Wide& xy, const Wide& x, const Wide& y,
                                         std::uint64_t count) noexcept {
  return (xy * count - x * y).scaled<long double>(0) / static_cast<long double>(count);
}

/// The totals of the codes of two vectors, over the keys that both have.
struct Moments {
  std::uint64_t count = 0;
  Products x, y, xx, yy, xy;

  void add(const Quadratic<Wide>& more) noexcept {
    x.add(more.x);
    y.add(more.y);
    xx.add(more.xx);
    yy.add(more.yy);
    xy.add(more.xy);
  }

  void merge(const Moments& other) noexcept {
    count += other.count;
    for (const auto member : {&Moments::x, &Moments::y, &Moments::xx, &Moments::yy, &Moments::xy})
      (this->*member).merge(other.*member);
  }
};

/// Which of the totals are wanted: each costs a product of widths.
enum class Statistic : std::uint8_t { variance, covariance, correlation };

[[nodiscard]] inline Moments moments(const Slices& a, const Slices* b, const Slices* mask,
                                     Statistic statistic, const Options& options) {
  return reduce<Moments>(std::array{&a, b, mask}, Cover::all, options, [&](Scan& scan, Moments& totals) {
    const Frame& frame = scan.frame();
    const bool has_y = statistic != Statistic::variance;
    const LaneSums::Wanted wanted{true, has_y, statistic != Statistic::covariance,
                                  statistic == Statistic::correlation, has_y};
    const Folded first = scan.folded(0);
    const Folded second = has_y ? scan.folded(1) : Folded{};
    totals.count += frame.size();
    if (!prefers_counts(frame, first, second, wanted))
      return totals.add(LaneSums(frame, first, second, frame.present(), wanted).over_all());
    const Planes x = confined(frame, unfold(frame, first));
    const Planes y = confined(frame, unfold(frame, second));
    totals.x.add(frame, x, frame.present());
    totals.y.add(frame, y, frame.present());
    totals.xy.add(frame, x, y);
    if (wanted.xx) totals.xx.add_squares(frame, x);
    if (wanted.yy) totals.yy.add_squares(frame, y);
  });
}

[[nodiscard]] inline std::optional<double> mean_of(const Wide& sum, std::uint64_t count,
                                                   Layout layout) noexcept {
  if (count == 0) return std::nullopt;
  return static_cast<double>(sum.scaled<long double>(-static_cast<std::int32_t>(layout.frac_bits)) /
                             static_cast<long double>(count));
}

/// The sample covariance of at least two keys, from their totals.
[[nodiscard]] inline double covariance_of(const Wide& xy, const Wide& x, const Wide& y, std::uint64_t count,
                                          Layout layout) noexcept {
  const long double in_codes = centred(xy, x, y, count) / static_cast<long double>(count - 1);
  return static_cast<double>(std::ldexp(in_codes, -2 * static_cast<std::int32_t>(layout.frac_bits)));
}

[[nodiscard]] inline std::optional<double> mean(const Slices& vector, const Slices* mask, Layout layout,
                                                const Options& options) {
  return mean_of(sum(vector, mask, options), count(vector, mask, false, options), layout);
}

/// The sample variance of `a`, or its covariance or correlation with `b`.
[[nodiscard]] inline std::optional<double> dispersion(const Slices& a, const Slices* b, const Slices* mask,
                                                      Statistic statistic, Layout layout,
                                                      const Options& options) {
  const Moments totals = moments(a, b, mask, statistic, options);
  if (totals.count < 2) return std::nullopt;
  const Wide x = totals.x.total();
  const Wide y = totals.y.total();
  if (statistic == Statistic::variance) return covariance_of(totals.xx.total(), x, x, totals.count, layout);
  if (statistic == Statistic::covariance) return covariance_of(totals.xy.total(), x, y, totals.count, layout);
  const long double scale = std::sqrt(centred(totals.xx.total(), x, x, totals.count) *
                                      centred(totals.yy.total(), y, y, totals.count));
  if (scale == 0) return std::nullopt;
  return static_cast<double>(centred(totals.xy.total(), x, y, totals.count) / scale);
}

}  // namespace bsi::detail
