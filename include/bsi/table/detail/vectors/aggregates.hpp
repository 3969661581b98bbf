// The aggregates of a vector of any type. Each takes a mask, which may be left out.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

#include "bsi/table/detail/vectors/column.hpp"

namespace bsi::detail::tabular {

/// A vector, with a mask and any second vector brought over its keys.
struct MaskedVector {
  MaskedVector(AnyColumn its_vector, const MaybeColumn& its_mask, const MaybeColumn& its_other = {})
      : vector(std::move(its_vector)) {
    if (its_mask) vector.keys = (mask = its_mask->over(vector.keys))->keys;
    if (its_other) vector.keys = (other = its_other->over(vector.keys))->keys;
  }

  [[nodiscard]] bool is_lazy() const noexcept {
    return vector.is_lazy() || (mask && mask->is_lazy()) || (other && other->is_lazy());
  }

  /// Computes a lazy aggregate in one pass. The vector may then be a mask, whose keys are counted.
  [[nodiscard]] Aggregates run(Aggregate wanted, const Options& options) const {
    const auto node_of = [](const MaybeColumn& column) { return column ? column->node.get() : nullptr; };
    const Node* const first = vector.node.get();
    const Program program(
        vector.is_mask() ? Query{.mask = first} : Query{{first, node_of(other)}, node_of(mask)},
        options.overflow == Overflow::check);
    return detail::aggregate(program, wanted, {{}, options, vector.keys->namer()});
  }

  AnyColumn vector;
  MaybeColumn mask;
  MaybeColumn other;
};

/// For each fraction, the least value with that much of the values at or below it. Nothing is lazy.
[[nodiscard]] inline std::vector<std::optional<AnyNumber>> quantiles_of(const AnyColumn& vector,
                                                                        const std::vector<double>& fractions,
                                                                        const MaybeColumn& mask,
                                                                        const Options& options) {
  for (const double q : fractions) check_quantile(q);
  const MaskedVector masked(vector, mask);
  detail::Selection selection(vector.slices(), slices_or_null(masked.mask), options);
  std::vector<std::optional<AnyNumber>> values(fractions.size());
  for (std::size_t i = 0; selection.size() > 0 && i < values.size(); ++i)
    values[i] = vector.type.value(selection.find(rank_at(fractions[i], selection.size()), End::lowest).code);
  return values;
}

// The next four take lazy operands.

[[nodiscard]] inline std::uint64_t selected_count(const AnyColumn& column, const MaybeColumn& mask,
                                                  const Options& options) {
  const MaskedVector masked(column, mask);
  if (masked.is_lazy()) return masked.run(Aggregate::count, options).count;
  return detail::count(column.slices(), slices_or_null(masked.mask), false, options);
}

/// The exact sum, or with a second vector the dot product.
[[nodiscard]] inline ExactNumber total_of(const AnyColumn& vector, const MaybeColumn& other,
                                          const MaybeColumn& mask, const Options& options) {
  const MaskedVector masked(vector, mask, other);
  const Resolution resolution = vector.type.resolution() * (other ? other->type.resolution() : Resolution{});
  if (masked.is_lazy())
    return resolution.total(masked.run(other ? Aggregate::dot : Aggregate::sum, options).sum.total());
  const Slices* const kept = slices_or_null(masked.mask);
  return resolution.total(masked.other ? detail::dot(vector.slices(), masked.other->slices(), kept, options)
                                       : detail::sum(vector.slices(), kept, options));
}

/// The double nearest to the exact mean, or nothing if no key is selected.
[[nodiscard]] inline std::optional<double> selected_mean(const AnyColumn& vector, const MaybeColumn& mask,
                                                         const Options& options) {
  const MaskedVector masked(vector, mask);
  const auto mean = [&vector](const Wide& total, std::uint64_t keys) {
    return keys > 0 ? std::optional(vector.type.resolution().mean(total, keys)) : std::nullopt;
  };
  if (masked.is_lazy()) {
    const Aggregates found = masked.run(Aggregate::sum, options);
    return mean(found.sum.total(), found.count);
  }
  const Slices* const kept = slices_or_null(masked.mask);
  return mean(detail::sum(vector.slices(), kept, options),
              detail::count(vector.slices(), kept, false, options));
}

[[nodiscard]] inline std::optional<AnyNumber> extreme_of(const AnyColumn& vector, bool highest,
                                                         const MaybeColumn& mask, const Options& options) {
  const MaskedVector masked(vector, mask);
  if (!masked.is_lazy()) return quantiles_of(vector, {highest ? 1.0 : 0.0}, masked.mask, options)[0];
  // The greatest is found as the least of the negations.
  const std::optional<Int128> least = masked.run(highest ? Aggregate::max : Aggregate::min, options).least;
  return least ? std::optional(vector.type.resolution().value(highest ? -*least : *least)) : std::nullopt;
}

// The rest take no lazy operand.

/// Nothing if too few keys are selected, or for a correlation if either side is constant.
[[nodiscard]] inline std::optional<double> dispersion_of(detail::Statistic statistic, const AnyColumn& vector,
                                                         const MaybeColumn& other, const MaybeColumn& mask,
                                                         const Options& options) {
  const MaskedVector masked(vector, mask, other);
  const std::optional<double> codes = detail::dispersion(vector.slices(), slices_or_null(masked.other),
                                                         slices_or_null(masked.mask), statistic, {}, options);
  if (!codes || statistic == detail::Statistic::correlation) return codes;
  return (vector.type.resolution() * (other ? other->type : vector.type).resolution()).real(*codes);
}

/// A mask of the keys with the highest or the lowest values. Of those that tie, the smaller keys come first.
[[nodiscard]] inline AnyColumn extreme_keys(const AnyColumn& vector, bool highest, std::uint64_t count,
                                            bool keeps_ties, const MaybeColumn& mask,
                                            const Options& options) {
  const MaskedVector masked(vector, mask);
  const auto by_key = [&vector](Position a, Position b) { return vector.keys->is_before(a, b); };
  const FunctionRef<bool(Position, Position)> is_before = by_key;
  const TieRule rule{keeps_ties, vector.keys->is_encoded ? &is_before : nullptr};
  return AnyColumn::of(vector.keys, {},
                       nearest_keys(vector.slices(), slices_or_null(masked.mask),
                                    highest ? End::highest : End::lowest, count, rule, options));
}

/// Each value, rising, with the number of keys that have it. Codes that read as one double are one value.
[[nodiscard]] inline std::vector<std::pair<AnyNumber, std::uint64_t>> value_counts_of(
    const AnyColumn& vector, const MaybeColumn& mask, const Options& options) {
  std::vector<std::pair<AnyNumber, std::uint64_t>> counts;
  Steps steps;
  count_codes(vector.slices(), slices_or_null(MaskedVector(vector, mask).mask), options,
              [&](Code code, std::uint64_t keys) {
                AnyNumber value = vector.type.value(code);
                const double* const real = std::get_if<double>(&value);
                if (counts.empty() || real == nullptr || *real != std::get<double>(counts.back().first))
                  counts.emplace_back(std::move(value), 0);
                counts.back().second += keys;
                steps.take();
              });
  return counts;
}

[[nodiscard]] inline std::uint64_t count_distinct_of(const AnyColumn& vector, const MaybeColumn& mask,
                                                     const Options& options) {
  std::uint64_t distinct = 0;
  count_codes(vector.slices(), slices_or_null(MaskedVector(vector, mask).mask), options,
              [&](Code /*code*/, std::uint64_t /*keys*/) { ++distinct; });
  return distinct;
}

/// The keys from each edge up to the next. Only the last bin includes its upper edge.
[[nodiscard]] inline std::vector<std::uint64_t> histogram_of(const AnyColumn& vector,
                                                             const std::vector<AnyScalar>& edges,
                                                             const MaybeColumn& mask,
                                                             const Options& options) {
  bool do_rise = edges.size() >= 2;
  std::vector<Int128> bounds;
  bounds.reserve(edges.size());
  for (std::size_t i = 0; i < edges.size(); ++i) {
    do_rise = do_rise && (i == 0 || !is_less(vector_operand(edges[i]), vector_operand(edges[i - 1])));
    const CodesAround codes = vector.type.resolution().around(edges[i]);
    bounds.push_back(i + 1 < edges.size() ? codes.ceiling : codes.floor + 1);
    // A floating edge that was rounded may have passed an exact one beside it.
    if (i > 0) bounds[i] = std::max(bounds[i], bounds[i - 1]);
  }
  if (!do_rise) throw ValueError("a histogram needs at least two edges, and they must rise");
  for (Int128& bound : bounds) bound = std::min(bound, beyond_codes);
  const auto between =
      vector.type.layout.is_signed ? count_between<Layout{64, 0, true}> : count_between<Layout{64}>;
  return between(vector.slices(), slices_or_null(MaskedVector(vector, mask).mask), bounds, options);
}

}  // namespace bsi::detail::tabular
