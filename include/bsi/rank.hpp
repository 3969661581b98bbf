// Order statistics. They descend the layers from the top, and neither decode nor sort.
//
// Each takes an optional mask after its operands. Keys of the mask that the vector lacks are ignored. Where
// no key is selected, there is no value and a mask is empty.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <vector>

#include "bsi/detail/calls/scope.hpp"
#include "bsi/options.hpp"

namespace bsi {

/// What top_k and bottom_k do with the keys that tie for the last place.
enum class Ties : std::uint8_t { smaller_key, keep };

template <AnyVector V>
[[nodiscard]] std::optional<ValueOf<V>> min(const V& vector, const Options& options = {}) {
  return detail::Scope(vector, options).quantile(0);
}
template <AnyVector V>
[[nodiscard]] std::optional<ValueOf<V>> min(const V& vector, const MaskFor<V>& mask,
                                            const Options& options = {}) {
  return detail::Scope(vector, mask, options).quantile(0);
}

template <AnyVector V>
[[nodiscard]] std::optional<ValueOf<V>> max(const V& vector, const Options& options = {}) {
  return detail::Scope(vector, options).quantile(1);
}
template <AnyVector V>
[[nodiscard]] std::optional<ValueOf<V>> max(const V& vector, const MaskFor<V>& mask,
                                            const Options& options = {}) {
  return detail::Scope(vector, mask, options).quantile(1);
}

/// Every key that has the least value.
template <AnyVector V>
[[nodiscard]] MaskFor<V> arg_min(const V& vector, const Options& options = {}) {
  return detail::Scope(vector, options).nearest(detail::End::lowest, 1, true);
}
template <AnyVector V>
[[nodiscard]] MaskFor<V> arg_min(const V& vector, const MaskFor<V>& mask, const Options& options = {}) {
  return detail::Scope(vector, mask, options).nearest(detail::End::lowest, 1, true);
}

/// Every key that has the greatest value.
template <AnyVector V>
[[nodiscard]] MaskFor<V> arg_max(const V& vector, const Options& options = {}) {
  return detail::Scope(vector, options).nearest(detail::End::highest, 1, true);
}
template <AnyVector V>
[[nodiscard]] MaskFor<V> arg_max(const V& vector, const MaskFor<V>& mask, const Options& options = {}) {
  return detail::Scope(vector, mask, options).nearest(detail::End::highest, 1, true);
}

/// The smallest value with at least q·n of the n values at or below it: SQL's percentile_disc.
/// Throws ValueError unless q is from 0 to 1.
template <AnyVector V>
[[nodiscard]] std::optional<ValueOf<V>> quantile(const V& vector, double q, const Options& options = {}) {
  return detail::Scope(vector, options).quantile(q);
}
template <AnyVector V>
[[nodiscard]] std::optional<ValueOf<V>> quantile(const V& vector, double q, const MaskFor<V>& mask,
                                                 const Options& options = {}) {
  return detail::Scope(vector, mask, options).quantile(q);
}

/// A quantile for each q of a range, for less than they cost apart.
template <AnyVector V, detail::Numbers Qs = std::initializer_list<double>>
[[nodiscard]] std::vector<std::optional<ValueOf<V>>> quantiles(const V& vector, const Qs& qs,
                                                               const Options& options = {}) {
  return detail::Scope(vector, options).quantiles(qs);
}
template <AnyVector V, detail::Numbers Qs = std::initializer_list<double>>
[[nodiscard]] std::vector<std::optional<ValueOf<V>>> quantiles(const V& vector, const Qs& qs,
                                                               const MaskFor<V>& mask,
                                                               const Options& options = {}) {
  return detail::Scope(vector, mask, options).quantiles(qs);
}

/// The lower of the two middle values, if there are two.
template <AnyVector V>
[[nodiscard]] std::optional<ValueOf<V>> median(const V& vector, const Options& options = {}) {
  return detail::Scope(vector, options).quantile(0.5);
}
template <AnyVector V>
[[nodiscard]] std::optional<ValueOf<V>> median(const V& vector, const MaskFor<V>& mask,
                                               const Options& options = {}) {
  return detail::Scope(vector, mask, options).quantile(0.5);
}

/// The min(k, n) keys with the greatest values, and with Ties::keep all that tie with the last.
template <AnyVector V>
[[nodiscard]] MaskFor<V> top_k(const V& vector, detail::KeyCount k, const Options& options = {}) {
  return detail::Scope(vector, options).nearest(detail::End::highest, k.value(), false);
}
template <AnyVector V>
[[nodiscard]] MaskFor<V> top_k(const V& vector, detail::KeyCount k, const MaskFor<V>& mask,
                               const Options& options = {}) {
  return detail::Scope(vector, mask, options).nearest(detail::End::highest, k.value(), false);
}
template <AnyVector V>
[[nodiscard]] MaskFor<V> top_k(const V& vector, detail::KeyCount k, Ties ties, const Options& options = {}) {
  return detail::Scope(vector, options).nearest(detail::End::highest, k.value(), ties == Ties::keep);
}
template <AnyVector V>
[[nodiscard]] MaskFor<V> top_k(const V& vector, detail::KeyCount k, const MaskFor<V>& mask, Ties ties,
                               const Options& options = {}) {
  return detail::Scope(vector, mask, options).nearest(detail::End::highest, k.value(), ties == Ties::keep);
}

/// The min(k, n) keys with the least values, and with Ties::keep all that tie with the last.
template <AnyVector V>
[[nodiscard]] MaskFor<V> bottom_k(const V& vector, detail::KeyCount k, const Options& options = {}) {
  return detail::Scope(vector, options).nearest(detail::End::lowest, k.value(), false);
}
template <AnyVector V>
[[nodiscard]] MaskFor<V> bottom_k(const V& vector, detail::KeyCount k, const MaskFor<V>& mask,
                                  const Options& options = {}) {
  return detail::Scope(vector, mask, options).nearest(detail::End::lowest, k.value(), false);
}
template <AnyVector V>
[[nodiscard]] MaskFor<V> bottom_k(const V& vector, detail::KeyCount k, Ties ties,
                                  const Options& options = {}) {
  return detail::Scope(vector, options).nearest(detail::End::lowest, k.value(), ties == Ties::keep);
}
template <AnyVector V>
[[nodiscard]] MaskFor<V> bottom_k(const V& vector, detail::KeyCount k, const MaskFor<V>& mask, Ties ties,
                                  const Options& options = {}) {
  return detail::Scope(vector, mask, options).nearest(detail::End::lowest, k.value(), ties == Ties::keep);
}

}  // namespace bsi
