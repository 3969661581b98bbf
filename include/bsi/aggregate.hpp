// Counts, moments and distributions.
//
// Each takes an optional mask after its operands. Keys of the mask that the vector lacks are ignored.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <map>
#include <optional>
#include <vector>

#include "bsi/detail/calls/scope.hpp"
#include "bsi/options.hpp"

namespace bsi {

/// The present keys, zeros included.
template <AnyVector V>
[[nodiscard]] std::uint64_t count(const V& vector, const Options& options = {}) {
  return detail::Scope(vector, options).count(false);
}
template <AnyVector V>
[[nodiscard]] std::uint64_t count(const V& vector, const MaskFor<V>& mask, const Options& options = {}) {
  return detail::Scope(vector, mask, options).count(false);
}

template <AnyVector V>
[[nodiscard]] std::uint64_t count_nonzero(const V& vector, const Options& options = {}) {
  return detail::Scope(vector, options).count(true);
}
template <AnyVector V>
[[nodiscard]] std::uint64_t count_nonzero(const V& vector, const MaskFor<V>& mask,
                                          const Options& options = {}) {
  return detail::Scope(vector, mask, options).count(true);
}

/// Decodes the values. Above 20 bits it also sorts them, in 8 bytes a key.
template <AnyVector V>
[[nodiscard]] std::uint64_t count_distinct(const V& vector, const Options& options = {}) {
  return detail::Scope(vector, options).count_distinct();
}
template <AnyVector V>
[[nodiscard]] std::uint64_t count_distinct(const V& vector, const MaskFor<V>& mask,
                                           const Options& options = {}) {
  return detail::Scope(vector, mask, options).count_distinct();
}

/// How many keys have each value. It costs what count_distinct does, and the map.
template <AnyVector V>
[[nodiscard]] std::map<ValueOf<V>, std::uint64_t> value_counts(const V& vector, const Options& options = {}) {
  return detail::Scope(vector, options).value_counts();
}
template <AnyVector V>
[[nodiscard]] std::map<ValueOf<V>, std::uint64_t> value_counts(const V& vector, const MaskFor<V>& mask,
                                                               const Options& options = {}) {
  return detail::Scope(vector, mask, options).value_counts();
}

/// From the exact sum. Nothing if no key is selected.
template <AnyVector V>
[[nodiscard]] std::optional<double> mean(const V& vector, const Options& options = {}) {
  return detail::Scope(vector, options).mean();
}
template <AnyVector V>
[[nodiscard]] std::optional<double> mean(const V& vector, const MaskFor<V>& mask,
                                         const Options& options = {}) {
  return detail::Scope(vector, mask, options).mean();
}

/// The sample variance, from exact totals, so large values that differ little lose nothing.
/// Nothing for fewer than two keys.
template <AnyVector V>
[[nodiscard]] std::optional<double> variance(const V& vector, const Options& options = {}) {
  return detail::Scope(vector, options).variance();
}
template <AnyVector V>
[[nodiscard]] std::optional<double> variance(const V& vector, const MaskFor<V>& mask,
                                             const Options& options = {}) {
  return detail::Scope(vector, mask, options).variance();
}

/// The sample covariance, over the keys that both vectors have. Nothing for fewer than two.
template <AnyVector V, AnyVector B>
[[nodiscard]] std::optional<double> covariance(const V& a, const B& b, const Options& options = {}) {
  return detail::Scope(a, options).paired_with(detail::as_same_type<V>(b), detail::Statistic::covariance);
}
template <AnyVector V, AnyVector B>
[[nodiscard]] std::optional<double> covariance(const V& a, const B& b, const MaskFor<V>& mask,
                                               const Options& options = {}) {
  return detail::Scope(a, mask, options)
      .paired_with(detail::as_same_type<V>(b), detail::Statistic::covariance);
}

/// Pearson's, over the keys that both vectors have. Nothing if either is constant there.
template <AnyVector V, AnyVector B>
[[nodiscard]] std::optional<double> correlation(const V& a, const B& b, const Options& options = {}) {
  return detail::Scope(a, options).paired_with(detail::as_same_type<V>(b), detail::Statistic::correlation);
}
template <AnyVector V, AnyVector B>
[[nodiscard]] std::optional<double> correlation(const V& a, const B& b, const MaskFor<V>& mask,
                                                const Options& options = {}) {
  return detail::Scope(a, mask, options)
      .paired_with(detail::as_same_type<V>(b), detail::Statistic::correlation);
}

/// The keys from each edge up to, and not including, the next; the last bin includes its upper edge. Edges
/// compare as the scalars of `less` do. Throws ValueError if they fall, or are fewer than two.
template <AnyVector V, detail::Numbers Edges = std::initializer_list<long double>>
[[nodiscard]] std::vector<std::uint64_t> histogram(const V& vector, const Edges& edges,
                                                   const Options& options = {}) {
  return detail::Scope(vector, options).histogram(edges);
}
template <AnyVector V, detail::Numbers Edges = std::initializer_list<long double>>
[[nodiscard]] std::vector<std::uint64_t> histogram(const V& vector, const Edges& edges,
                                                   const MaskFor<V>& mask, const Options& options = {}) {
  return detail::Scope(vector, mask, options).histogram(edges);
}

template <AnyVector V, detail::Number Edge, class... Rest>
[[nodiscard]] std::vector<std::uint64_t> histogram(const V& vector, std::initializer_list<Edge> edges,
                                                   const Rest&... rest) {
  return histogram(vector, detail::as_span(edges), rest...);
}

/// The value of each of a range of keys, in their order. For many keys it is far faster than `get`.
template <AnyVector V, detail::KeysFor<V> Keys = detail::KeyList<typename V::space_type>>
[[nodiscard]] std::vector<std::optional<ValueOf<V>>> gather(const V& vector, const Keys& keys,
                                                            const Options& options = {}) {
  return detail::Scope(vector, options).gather(keys);
}
template <AnyVector V, detail::KeysFor<V> Keys = detail::KeyList<typename V::space_type>>
[[nodiscard]] std::vector<std::optional<ValueOf<V>>> gather(const V& vector, const Keys& keys,
                                                            const MaskFor<V>& mask,
                                                            const Options& options = {}) {
  return detail::Scope(vector, mask, options).gather(keys);
}

}  // namespace bsi
