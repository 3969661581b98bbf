// Aggregates, in codes. A mask may be left out. Only `aggregate` takes lazy operands.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bsi/table/detail/vectors/column.hpp"

namespace bsi::detail::tabular {

/// The mask, and any second vector, over the first's keys.
struct Selected {
  Selected(const AnyColumn& its_vector, const MaybeColumn& its_mask, const MaybeColumn& its_other = {})
      : vector(its_vector) {
    if (its_mask) vector.keys = (mask = its_mask->over(vector.keys))->keys;
    if (its_other) vector.keys = (other = its_other->over(vector.keys))->keys;
  }

  AnyColumn vector;
  MaybeColumn mask;
  MaybeColumn other;
};

/// The keys if they were asked for, and a total or an extreme if there is one.
using Answer = std::pair<std::uint64_t, std::optional<Whole>>;

[[nodiscard]] inline Answer lazy_answer(const Selected& selected, Aggregate wanted, const Options& options) {
  const auto node_of = [](const MaybeColumn& column) { return column ? column->node.get() : nullptr; };
  const Node* const first = selected.vector.node.get();
  const Program program(selected.vector.is_mask()
                            ? Query{.mask = first}
                            : Query{{first, node_of(selected.other)}, node_of(selected.mask)},
                        options.overflow == Overflow::check);
  const Aggregates found = aggregate(program, wanted, {{}, options, selected.vector.keys->namer()});
  if (wanted != Aggregate::min && wanted != Aggregate::max) return {found.count, Whole{found.sum.total()}};
  return {found.count, found.least
                           ? std::optional(Whole{wanted == Aggregate::min ? *found.least : -*found.least})
                           : std::nullopt};
}

[[nodiscard]] inline std::vector<std::optional<Whole>> quantiles_of(const AnyColumn& vector,
                                                                    const std::vector<double>& fractions,
                                                                    const MaybeColumn& mask,
                                                                    const Options& options) {
  for (const double q : fractions) check_quantile(q);
  const Selected selected(vector, mask);
  Selection selection(vector.slices(), slices_or_null(selected.mask), options);
  std::vector<std::optional<Whole>> codes(fractions.size());
  for (std::size_t i = 0; selection.size() > 0 && i < codes.size(); ++i)
    codes[i] = Whole{
        vector.type.layout.widen(selection.find(rank_at(fractions[i], selection.size()), End::lowest).code)};
  return codes;
}

[[nodiscard]] inline Answer answer(std::uint8_t number, bool with_count, const AnyColumn& vector,
                                   const MaybeColumn& other, const MaybeColumn& mask,
                                   const Options& options) {
  const auto wanted = static_cast<Aggregate>(number);
  const Selected selected(vector, mask, other);
  if (vector.is_lazy() || (selected.mask && selected.mask->is_lazy()) ||
      (selected.other && selected.other->is_lazy()))
    return lazy_answer(selected, wanted, options);
  const Slices* const kept = slices_or_null(selected.mask);
  Answer found{with_count ? detail::count(vector.slices(), kept, false, options) : 0, std::nullopt};
  if (wanted == Aggregate::sum) found.second = Whole{detail::sum(vector.slices(), kept, options)};
  if (wanted == Aggregate::dot)
    found.second = Whole{detail::dot(vector.slices(), selected.other.value().slices(), kept, options)};
  if (wanted == Aggregate::min || wanted == Aggregate::max)
    found.second = quantiles_of(vector, {wanted == Aggregate::min ? 0.0 : 1.0}, selected.mask, options)[0];
  return found;
}

[[nodiscard]] inline std::optional<double> dispersion_of(std::uint8_t statistic, const AnyColumn& vector,
                                                         const MaybeColumn& other, const MaybeColumn& mask,
                                                         const Options& options) {
  const Selected selected(vector, mask, other);
  return dispersion(vector.slices(), slices_or_null(selected.other), slices_or_null(selected.mask),
                    static_cast<Statistic>(statistic), {}, options);
}

[[nodiscard]] inline AnyColumn nearest(const AnyColumn& vector, bool highest, std::uint64_t count,
                                       bool keeps_ties, const MaybeColumn& mask, const Options& options) {
  const Selected selected(vector, mask);
  const auto by_key = [&vector](Position a, Position b) { return vector.keys->is_before(a, b); };
  const FunctionRef<bool(Position, Position)> is_before = by_key;
  const TieRule rule{keeps_ties, vector.keys->is_encoded ? &is_before : nullptr};
  return AnyColumn::of(vector.keys, {},
                       nearest_keys(vector.slices(), slices_or_null(selected.mask),
                                    highest ? End::highest : End::lowest, count, rule, options));
}

[[nodiscard]] inline std::vector<std::pair<Whole, std::uint64_t>> value_counts_of(const AnyColumn& vector,
                                                                                  const MaybeColumn& mask,
                                                                                  const Options& options) {
  std::vector<std::pair<Whole, std::uint64_t>> counts;
  count_codes(vector.slices(), slices_or_null(Selected(vector, mask).mask), options,
              [&](Code code, std::uint64_t keys) {
                counts.emplace_back(Whole{vector.type.layout.widen(code)}, keys);
              });
  return counts;
}

[[nodiscard]] inline std::uint64_t count_distinct_of(const AnyColumn& vector, const MaybeColumn& mask,
                                                     const Options& options) {
  std::uint64_t distinct = 0;
  count_codes(vector.slices(), slices_or_null(Selected(vector, mask).mask), options,
              [&](Code /*code*/, std::uint64_t /*keys*/) { ++distinct; });
  return distinct;
}

/// There are at least two bounds, and they rise.
[[nodiscard]] inline std::vector<std::uint64_t> histogram_of(const AnyColumn& vector,
                                                             const std::vector<Whole>& edges,
                                                             const MaybeColumn& mask,
                                                             const Options& options) {
  std::vector<Int128> bounds;
  bounds.reserve(edges.size());
  for (const Whole& edge : edges) bounds.push_back(std::clamp(edge.narrow(), -beyond_codes, beyond_codes));
  const auto between =
      vector.type.layout.is_signed ? count_between<Layout{64, 0, true}> : count_between<Layout{64}>;
  return between(vector.slices(), slices_or_null(Selected(vector, mask).mask), bounds, options);
}

}  // namespace bsi::detail::tabular
