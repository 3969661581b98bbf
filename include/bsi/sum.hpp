// Exact totals. A mask narrows them to its keys, and they cost what the smallest operand does.
#pragma once

#include "bsi/detail/algorithms/sum.hpp"
#include "bsi/detail/calls/operands.hpp"
#include "bsi/options.hpp"
#include "bsi/total.hpp"

namespace bsi {

/// With no negative value it reads only each layer's count.
template <AnyVector V>
[[nodiscard]] Total sum(const V& vector, const Options& options = {}) {
  return {detail::sum(detail::slices_of(vector), nullptr, options), V::layout.frac_bits};
}

template <AnyVector V>
[[nodiscard]] Total sum(const V& vector, const MaskFor<V>& mask, const Options& options = {}) {
  return {detail::sum(detail::slices_of(vector), detail::mask_for(mask, vector), options),
          V::layout.frac_bits};
}

/// Joins two vectors on their keys, multiplies and sums. No product is truncated or wrapped.
template <AnyVector A, AnyVector B>
[[nodiscard]] Total dot(const A& a, const B& b, const Options& options = {}) {
  static_cast<void>(detail::space_of(a, detail::as_same_type<A>(b)));
  return {detail::dot(detail::slices_of(a), detail::slices_of(b), nullptr, options), 2 * A::layout.frac_bits};
}

template <AnyVector A, AnyVector B>
[[nodiscard]] Total dot(const A& a, const B& b, const MaskFor<A>& mask, const Options& options = {}) {
  return {detail::dot(detail::slices_of(a), detail::slices_of(b),
                      detail::mask_for(mask, a, detail::as_same_type<A>(b)), options),
          2 * A::layout.frac_bits};
}

}  // namespace bsi
