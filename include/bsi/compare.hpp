// Comparisons. Each returns the mask of the keys where it holds.
//
// Two vectors of one type are compared over the union of their keys, where an absent key counts as 0. A
// scalar may be of any arithmetic type and is never narrowed: on integers, less(v, 2.5) holds a 2. On a
// floating vector it is first truncated as a stored value is. A NaN throws ValueError.
#pragma once

#include <initializer_list>
#include <iterator>
#include <vector>

#include "bsi/detail/calls/operands.hpp"
#include "bsi/options.hpp"

namespace bsi {

template <class A, class B>
requires detail::Comparable<A, B>
[[nodiscard]] detail::MaskOf<A, B> equal(const A& a, const B& b, const Options& options = {}) {
  return detail::keys_where(a, detail::Relation::equal, b, options);
}

template <class A, class B>
requires detail::Comparable<A, B>
[[nodiscard]] detail::MaskOf<A, B> not_equal(const A& a, const B& b, const Options& options = {}) {
  return detail::keys_where(a, detail::Relation::not_equal, b, options);
}

template <class A, class B>
requires detail::Comparable<A, B>
[[nodiscard]] detail::MaskOf<A, B> less(const A& a, const B& b, const Options& options = {}) {
  return detail::keys_where(a, detail::Relation::less, b, options);
}

template <class A, class B>
requires detail::Comparable<A, B>
[[nodiscard]] detail::MaskOf<A, B> less_equal(const A& a, const B& b, const Options& options = {}) {
  return detail::keys_where(a, detail::Relation::less_equal, b, options);
}

template <class A, class B>
requires detail::Comparable<A, B>
[[nodiscard]] detail::MaskOf<A, B> greater(const A& a, const B& b, const Options& options = {}) {
  return detail::keys_where(a, detail::Relation::greater, b, options);
}

template <class A, class B>
requires detail::Comparable<A, B>
[[nodiscard]] detail::MaskOf<A, B> greater_equal(const A& a, const B& b, const Options& options = {}) {
  return detail::keys_where(a, detail::Relation::greater_equal, b, options);
}

/// `==` and `!=` on vectors of two types do not compile either. This gives them the same advice.
template <AnyVector A, AnyVector B>
requires(!std::derived_from<A, BasicVector<typename B::space_type, ValueOf<B>, B::int_bits, B::frac_bits>>)
    [[nodiscard]] bool
    operator==(const A& a, const B& b) {
  return a == detail::as_same_type<A>(b);
}

/// Both ends are included.
template <AnyVector V, detail::Number Low, detail::Number High>
[[nodiscard]] MaskFor<V> between(const V& vector, Low low, High high, const Options& options = {}) {
  const detail::CodeRange range = detail::codes_between(low, high, V::layout);
  return detail::Access::make<MaskFor<V>>(detail::space_of(vector),
                                          detail::keys_within(detail::slices_of(vector), range, options));
}

/// The keys whose value equals any in a range of scalars.
template <AnyVector V, detail::Numbers Values = std::initializer_list<long double>>
[[nodiscard]] MaskFor<V> is_in(const V& vector, const Values& values, const Options& options = {}) {
  const std::vector<detail::Code> codes = detail::codes_of(values, V::layout);
  return detail::Access::make<MaskFor<V>>(
      detail::space_of(vector), detail::keys_among(detail::slices_of(vector), codes, V::layout, options));
}

template <AnyVector V, detail::Number T = typename V::mapped_type>
[[nodiscard]] MaskFor<V> is_in(const V& vector, std::initializer_list<T> values,
                               const Options& options = {}) {
  return is_in(vector, detail::as_span(values), options);
}

}  // namespace bsi
