// The pointwise functions and operators, where an operand is an expression. Each means what its eager one
// does.
#pragma once

#include <optional>
#include <utility>

#include "bsi/expression/detail/operands.hpp"

namespace bsi {

template <class A, class B>
requires detail::LazyArithmetic<A, B>
[[nodiscard]] auto add(A&& a, B&& b) {
  return detail::arithmetic(detail::Pointwise::add, std::forward<A>(a), std::forward<B>(b));
}

template <class A, class B>
requires detail::LazyArithmetic<A, B>
[[nodiscard]] auto subtract(A&& a, B&& b) {
  return detail::arithmetic(detail::Pointwise::subtract, std::forward<A>(a), std::forward<B>(b));
}

template <class A, class B>
requires detail::LazyArithmetic<A, B>
[[nodiscard]] auto multiply(A&& a, B&& b) {
  return detail::arithmetic(detail::Pointwise::multiply, std::forward<A>(a), std::forward<B>(b));
}

template <class A, class B>
requires detail::LazyArithmetic<A, B>
[[nodiscard]] auto divide(A&& a, B&& b) {
  return detail::arithmetic(detail::Pointwise::divide, std::forward<A>(a), std::forward<B>(b));
}

template <class A, class B>
requires detail::LazyArithmetic<A, B>
[[nodiscard]] auto minimum(A&& a, B&& b) {
  return detail::arithmetic(detail::Pointwise::minimum, std::forward<A>(a), std::forward<B>(b));
}

template <class A, class B>
requires detail::LazyArithmetic<A, B>
[[nodiscard]] auto maximum(A&& a, B&& b) {
  return detail::arithmetic(detail::Pointwise::maximum, std::forward<A>(a), std::forward<B>(b));
}

template <AnyVector V>
[[nodiscard]] Expression<V> negate(const Expression<V>& vector) {
  return detail::arithmetic(detail::Pointwise::negate, vector, 0);
}

template <AnyVector V>
[[nodiscard]] Expression<V> abs(const Expression<V>& vector) {
  return detail::arithmetic(detail::Pointwise::abs, vector, 0);
}

/// To another value type or layout, over the same keys.
template <AnyVector To, VectorOver<MaskFor<To>> From>
[[nodiscard]] Expression<To> cast(const Expression<From>& vector) {
  return Expression<To>(detail::make_node(
      {.action = detail::Action::compute,
       .operation = detail::Pointwise::rescale,
       .layout = To::layout,
       .scalars = {std::nullopt, detail::Scalar{.exponent = To::frac_bits - From::frac_bits}}},
      vector.node()));
}

template <class V, class M = MaskFor<detail::Eager<V>>>
requires detail::LazyVectorAndMask<V, M>
[[nodiscard]] auto filter(V&& vector, M&& mask) {
  return Expression<detail::Eager<V>>(detail::make_node({.action = detail::Action::filter},
                                                        detail::node_of(std::forward<V>(vector)),
                                                        detail::node_of(std::forward<M>(mask))));
}

template <class M, class V>
requires detail::LazyVectorAndMask<V, M>
[[nodiscard]] auto multiply(M&& mask, V&& vector) {
  return detail::computing<detail::Eager<V>>(detail::Pointwise::keep_under_mask, std::forward<M>(mask),
                                             std::forward<V>(vector));
}

template <class V, class M>
requires detail::LazyVectorAndMask<V, M>
[[nodiscard]] auto multiply(V&& vector, M&& mask) {
  return multiply(std::forward<M>(mask), std::forward<V>(vector));
}

template <AnyVector V>
[[nodiscard]] Expression<V> to_vector(const Expression<MaskFor<V>>& mask) {
  return detail::computing<V>(detail::Pointwise::ones, mask, 0);
}

template <class A, class B>
requires detail::LazyArithmetic<A, B>
[[nodiscard]] auto operator+(A&& a, B&& b) { return add(std::forward<A>(a), std::forward<B>(b)); }

template <class A, class B>
requires detail::LazyArithmetic<A, B>
[[nodiscard]] auto operator-(A&& a, B&& b) { return subtract(std::forward<A>(a), std::forward<B>(b)); }

template <class A, class B>
requires detail::LazyArithmetic<A, B> || detail::LazyVectorAndMask<A, B> || detail::LazyVectorAndMask<B, A>
[[nodiscard]] auto operator*(A&& a, B&& b) { return multiply(std::forward<A>(a), std::forward<B>(b)); }

template <class A, class B>
requires detail::LazyArithmetic<A, B>
[[nodiscard]] auto operator/(A&& a, B&& b) { return divide(std::forward<A>(a), std::forward<B>(b)); }

template <AnyVector V>
[[nodiscard]] Expression<V> operator-(const Expression<V>& vector) {
  return negate(vector);
}

template <detail::Keyed T, class B>
requires detail::LazyArithmetic<Expression<T>, B> Expression<T>
&operator+=(Expression<T>& a, B&& b) { return a = a + std::forward<B>(b); }

template <detail::Keyed T, class B>
requires detail::LazyArithmetic<Expression<T>, B> Expression<T>
&operator-=(Expression<T>& a, B&& b) { return a = a - std::forward<B>(b); }

template <detail::Keyed T, class B>
requires detail::LazyArithmetic<Expression<T>, B> || detail::LazyVectorAndMask<Expression<T>, B> Expression<T>
&operator*=(Expression<T>& a, B&& b) { return a = a * std::forward<B>(b); }

template <detail::Keyed T, class B>
requires detail::LazyArithmetic<Expression<T>, B> Expression<T>
&operator/=(Expression<T>& a, B&& b) { return a = a / std::forward<B>(b); }

}  // namespace bsi
