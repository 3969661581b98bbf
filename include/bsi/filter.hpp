// Applying a mask to a vector.
#pragma once

#include "bsi/detail/calls/operands.hpp"
#include "bsi/options.hpp"

namespace bsi {

/// The keys that are in both, with their values. It costs what the smaller of the two does.
template <AnyVector V>
[[nodiscard]] V filter(const V& vector, const MaskFor<V>& mask, const Options& options = {}) {
  const auto space = detail::space_of(vector, mask);
  return detail::Access::make<V>(space,
                                 detail::filter(detail::slices_of(vector), detail::slices_of(mask), options));
}

/// Multiplies by the mask as by a vector of ones, so the keys that only one of them has stay, as zeros.
template <AnyVector V>
[[nodiscard]] V multiply(const MaskFor<V>& mask, const V& vector, const Options& options = {}) {
  return detail::evaluate<V>(detail::operation::keep_under_mask, detail::space_of(mask, vector),
                             {{{&detail::slices_of(mask)}, {&detail::slices_of(vector)}}}, options);
}

template <AnyVector V>
[[nodiscard]] V multiply(const V& vector, const MaskFor<V>& mask, const Options& options = {}) {
  return multiply(mask, vector, options);
}

template <AnyVector V>
[[nodiscard]] V operator*(const MaskFor<V>& mask, const V& vector) {
  return multiply(mask, vector);
}

template <AnyVector V>
[[nodiscard]] V operator*(const V& vector, const MaskFor<V>& mask) {
  return multiply(mask, vector);
}

template <AnyVector V>
V& operator*=(V& vector, const MaskFor<V>& mask) {
  return vector = multiply(mask, vector);
}

/// A vector with the value 1 at each of the mask's keys.
template <AnyVector V>
[[nodiscard]] V to_vector(const MaskFor<V>& mask, const Options& options = {}) {
  return detail::evaluate<V>(detail::operation::ones, detail::space_of(mask),
                             {{{&detail::slices_of(mask)}, {}}}, options);
}

}  // namespace bsi
