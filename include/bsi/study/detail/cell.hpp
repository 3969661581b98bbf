// The figures of one metric in one segment, from vectors that are all in one process.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "bsi/detail/algorithms/masks.hpp"
#include "bsi/experiment/detail/trial.hpp"
#include "bsi/study/detail/results.hpp"

namespace bsi::detail::tabular {

/// What is compared.
struct Variates {
  Method method = Method::mean;
  Variate x{};
  /// The denominator or the covariate.
  Variate y{};
  Decimals decimals{};
};

[[nodiscard]] inline Method method_of(const Study& study, bool is_ratio) noexcept {
  return is_ratio ? Method::ratio : study.covariate ? Method::cuped : Method::mean;
}

/// The mask of the units that `skip_missing` keeps. A ratio needs both its sides, but CUPED only the metric.
[[nodiscard]] inline Slices valued_units(const Variates& variates) {
  Slices keys = Slices::mask_of(variates.x.codes->keys());
  if (variates.method != Method::ratio) return keys;
  return combine(keys, Slices::mask_of(variates.y.codes->keys()), SetOperation::both);
}

[[nodiscard]] inline SegmentResult segment_result(std::string value, const std::vector<ArmSize>& arms) {
  return {std::move(value), sample_ratio(arms), units_in(arms)};
}

/// A cap at a code, in the units of its column.
[[nodiscard]] inline Cap cap_in_units(Int128 code, Layout layout, std::uint64_t capped,
                                      std::int32_t decimals) {
  return in_units({.cap = cap_at(code, layout, capped)}, {decimals}).cap.value_or(Cap{});
}

[[nodiscard]] inline MetricResult score_cell(std::string name, const Trial& trial, Variates variates,
                                             const Study& study, const Analysis& analysis,
                                             Interleaving interleaving = {}) {
  MetricResult result{std::move(name)};
  auto& [method, x, y, decimals] = variates;
  Slices lowered;
  if (const auto cap =
          study.cap_denominator && method == Method::ratio ? trial.cap_of(y, analysis) : std::nullopt) {
    std::uint64_t capped = 0;
    lowered = trial.lowered(y, *cap, capped, analysis.options);
    y.codes = &lowered;
    result.denominator_cap = cap_in_units(*cap, y.layout, capped, decimals.other);
  }
  result.card = in_units(study.quantile ? trial.quantile(x, *study.quantile, analysis)
                                        : trial.score(method, x, y, interleaving, analysis),
                         decimals);
  return result;
}

}  // namespace bsi::detail::tabular
