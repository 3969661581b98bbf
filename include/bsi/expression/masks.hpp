// Comparisons and set operations, where an operand is an expression. Each means what its eager one does.
#pragma once

#include <initializer_list>
#include <utility>

#include "bsi/expression/detail/operands.hpp"

namespace bsi {

template <class A, class B>
requires detail::LazyComparable<A, B>
[[nodiscard]] auto equal(A&& a, B&& b) {
  return detail::relating(std::forward<A>(a), detail::Relation::equal, std::forward<B>(b));
}

template <class A, class B>
requires detail::LazyComparable<A, B>
[[nodiscard]] auto not_equal(A&& a, B&& b) {
  return detail::relating(std::forward<A>(a), detail::Relation::not_equal, std::forward<B>(b));
}

template <class A, class B>
requires detail::LazyComparable<A, B>
[[nodiscard]] auto less(A&& a, B&& b) {
  return detail::relating(std::forward<A>(a), detail::Relation::less, std::forward<B>(b));
}

template <class A, class B>
requires detail::LazyComparable<A, B>
[[nodiscard]] auto less_equal(A&& a, B&& b) {
  return detail::relating(std::forward<A>(a), detail::Relation::less_equal, std::forward<B>(b));
}

template <class A, class B>
requires detail::LazyComparable<A, B>
[[nodiscard]] auto greater(A&& a, B&& b) {
  return detail::relating(std::forward<A>(a), detail::Relation::greater, std::forward<B>(b));
}

template <class A, class B>
requires detail::LazyComparable<A, B>
[[nodiscard]] auto greater_equal(A&& a, B&& b) {
  return detail::relating(std::forward<A>(a), detail::Relation::greater_equal, std::forward<B>(b));
}

template <AnyVector V, detail::Number Low, detail::Number High>
[[nodiscard]] Expression<MaskFor<V>> between(const Expression<V>& vector, Low low, High high) {
  return Expression<MaskFor<V>>(detail::make_node(
      {.action = detail::Action::within, .range = detail::codes_between(low, high, V::layout)},
      vector.node()));
}

template <AnyVector V, detail::Numbers Values = std::initializer_list<long double>>
[[nodiscard]] Expression<MaskFor<V>> is_in(const Expression<V>& vector, const Values& values) {
  return Expression<MaskFor<V>>(detail::make_node(
      {.action = detail::Action::among, .layout = V::layout, .codes = detail::codes_of(values, V::layout)},
      vector.node()));
}

template <AnyVector V, detail::Number T = typename V::mapped_type>
[[nodiscard]] Expression<MaskFor<V>> is_in(const Expression<V>& vector, std::initializer_list<T> values) {
  return is_in(vector, detail::as_span(values));
}

template <class A, class B>
requires detail::LazyMasks<A, B>
[[nodiscard]] auto operator&(A&& a, B&& b) {
  return detail::combining(std::forward<A>(a), detail::SetOperation::both, std::forward<B>(b));
}

template <class A, class B>
requires detail::LazyMasks<A, B>
[[nodiscard]] auto operator|(A&& a, B&& b) {
  return detail::combining(std::forward<A>(a), detail::SetOperation::either, std::forward<B>(b));
}

template <class A, class B>
requires detail::LazyMasks<A, B>
[[nodiscard]] auto operator^(A&& a, B&& b) {
  return detail::combining(std::forward<A>(a), detail::SetOperation::differ, std::forward<B>(b));
}

template <class A, class B>
requires detail::LazyMasks<A, B>
[[nodiscard]] auto operator-(A&& a, B&& b) {
  return detail::combining(std::forward<A>(a), detail::SetOperation::without, std::forward<B>(b));
}

template <detail::Keyed T, class B>
requires detail::LazyMasks<Expression<T>, B> Expression<T>
&operator&=(Expression<T>& a, B&& b) { return a = a & std::forward<B>(b); }

template <detail::Keyed T, class B>
requires detail::LazyMasks<Expression<T>, B> Expression<T>
&operator|=(Expression<T>& a, B&& b) { return a = a | std::forward<B>(b); }

template <detail::Keyed T, class B>
requires detail::LazyMasks<Expression<T>, B> Expression<T>
&operator^=(Expression<T>& a, B&& b) { return a = a ^ std::forward<B>(b); }

template <detail::Keyed T, class B>
requires detail::LazyMasks<Expression<T>, B> Expression<T>
&operator-=(Expression<T>& a, B&& b) { return a = a - std::forward<B>(b); }

}  // namespace bsi
