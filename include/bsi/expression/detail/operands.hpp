// What the lazy functions accept, and how they make their nodes.
#pragma once

#include <concepts>
#include <cstddef>
#include <utility>

#include "bsi/detail/calls/operands.hpp"
#include "bsi/expression/lazy.hpp"

namespace bsi::detail {

template <class A, class B>
concept LazyArithmetic = OneIsAnExpression<A, B> && Arithmetic<Eager<A>, Eager<B>>;

template <class A, class B>
concept LazyComparable = OneIsAnExpression<A, B> && Comparable<Eager<A>, Eager<B>>;

template <class A, class B>
concept LazyMasks = OneIsAnExpression<A, B> && AnyMask<Eager<A>> && std::same_as<Eager<A>, Eager<B>>;

template <class V, class M>
concept LazyVectorAndMask = OneIsAnExpression<V, M> && VectorOver<Eager<V>, Eager<M>>;

template <class A, class B>
using ExpressionOf = Expression<VectorOf<Eager<A>, Eager<B>>>;

template <class A, class B>
using LazyMaskOf = Expression<MaskOf<Eager<A>, Eager<B>>>;

/// A pointwise operation whose result is a V. Each side is a scalar, or gives a vector or a mask.
template <AnyVector V, class A, class B>
[[nodiscard]] Expression<V> computing(Pointwise operation, A&& a, B&& b, ScalarUse use = ScalarUse::other) {
  Recipe recipe{.action = Action::compute, .operation = operation, .layout = V::layout};
  const auto input = [&]<class T>(std::size_t side, T&& operand) -> NodePointer {
    if constexpr (Number<Eager<T>>) {
      recipe.scalars[side] = scalar_operand<V::layout>(operand, use).scalar;
      return nullptr;
    } else {
      return node_of(std::forward<T>(operand));
    }
  };
  NodePointer first = input(0, std::forward<A>(a));
  NodePointer second = input(1, std::forward<B>(b));
  return Expression<V>(make_node(std::move(recipe), std::move(first), std::move(second)));
}

template <class A, class B>
requires LazyArithmetic<A, B>
[[nodiscard]] ExpressionOf<A, B> arithmetic(Pointwise operation, A&& a, B&& b) {
  require_one_type<Eager<A>, Eager<B>>();
  const bool adds = operation == Pointwise::add || operation == Pointwise::subtract;
  return computing<VectorOf<Eager<A>, Eager<B>>>(operation, std::forward<A>(a), std::forward<B>(b),
                                                 adds ? ScalarUse::term : ScalarUse::other);
}

template <class A, class B>
requires LazyComparable<A, B>
[[nodiscard]] LazyMaskOf<A, B> relating(A&& a, Relation relation, B&& b) {
  require_one_type<Eager<A>, Eager<B>>();
  if constexpr (Number<Eager<A>>) {
    return relating(std::forward<B>(b), mirrored(relation), a);
  } else if constexpr (Number<Eager<B>>) {
    const CodeRange range = codes_where(relation, Scalar::of(b), Eager<A>::layout);
    return LazyMaskOf<A, B>(make_node({.action = Action::within, .range = range}, a.node()));
  } else {
    return LazyMaskOf<A, B>(make_node({.action = Action::relate, .relation = relation},
                                      node_of(std::forward<A>(a)), node_of(std::forward<B>(b))));
  }
}

template <class A, class B>
requires LazyMasks<A, B>
[[nodiscard]] Expression<Eager<A>> combining(A&& a, SetOperation operation, B&& b) {
  return Expression<Eager<A>>(make_node({.action = Action::combine, .set_operation = operation},
                                        node_of(std::forward<A>(a)), node_of(std::forward<B>(b))));
}

}  // namespace bsi::detail
