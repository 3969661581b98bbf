// The calls that evaluate an expression. Each gives what the same steps would, taken one by one with its
// options.
//
// An aggregate makes no vector, and takes an optional mask, lazy or not, after its operands.
#pragma once

#include <cstdint>
#include <optional>

#include "bsi/expression/detail/evaluation.hpp"
#include "bsi/expression/detail/operands.hpp"

namespace bsi {

template <AnyVector V>
[[nodiscard]] V evaluate(const Expression<V>& vector, const Options& options = {}) {
  return detail::Evaluation<V>({{vector.node().get()}}, options).result();
}
template <detail::KeySpace Space>
[[nodiscard]] BasicMask<Space> evaluate(const Expression<BasicMask<Space>>& mask,
                                        const Options& options = {}) {
  return detail::Evaluation<BasicMask<Space>>({.mask = mask.node().get()}, options).result();
}

template <detail::KeySpace Space>
[[nodiscard]] std::uint64_t count(const Expression<BasicMask<Space>>& mask, const Options& options = {}) {
  return detail::Evaluation<BasicMask<Space>>({.mask = mask.node().get()}, options).count();
}
template <AnyVector V>
[[nodiscard]] std::uint64_t count(const Expression<V>& vector, const Options& options = {}) {
  return detail::Evaluation<V>({{vector.node().get()}}, options).count();
}
template <class V, class M = MaskFor<detail::Eager<V>>>
requires detail::LazyVectorAndMask<const V&, const M&>
[[nodiscard]] auto count(const V& vector, const M& mask, const Options& options = {}) {
  return detail::Evaluation<detail::Eager<V>>({{detail::node_of(vector).get()}, detail::node_of(mask).get()},
                                              options)
      .count();
}

template <AnyVector V>
[[nodiscard]] Total sum(const Expression<V>& vector, const Options& options = {}) {
  return detail::Evaluation<V>({{vector.node().get()}}, options).sum();
}
template <class V, class M = MaskFor<detail::Eager<V>>>
requires detail::LazyVectorAndMask<const V&, const M&>
[[nodiscard]] auto sum(const V& vector, const M& mask, const Options& options = {}) {
  return detail::Evaluation<detail::Eager<V>>({{detail::node_of(vector).get()}, detail::node_of(mask).get()},
                                              options)
      .sum();
}

template <AnyVector V>
[[nodiscard]] std::optional<double> mean(const Expression<V>& vector, const Options& options = {}) {
  return detail::Evaluation<V>({{vector.node().get()}}, options).mean();
}
template <class V, class M = MaskFor<detail::Eager<V>>>
requires detail::LazyVectorAndMask<const V&, const M&>
[[nodiscard]] auto mean(const V& vector, const M& mask, const Options& options = {}) {
  return detail::Evaluation<detail::Eager<V>>({{detail::node_of(vector).get()}, detail::node_of(mask).get()},
                                              options)
      .mean();
}

template <AnyVector V>
[[nodiscard]] std::optional<ValueOf<V>> min(const Expression<V>& vector, const Options& options = {}) {
  return detail::Evaluation<V>({{vector.node().get()}}, options).min();
}
template <class V, class M = MaskFor<detail::Eager<V>>>
requires detail::LazyVectorAndMask<const V&, const M&>
[[nodiscard]] auto min(const V& vector, const M& mask, const Options& options = {}) {
  return detail::Evaluation<detail::Eager<V>>({{detail::node_of(vector).get()}, detail::node_of(mask).get()},
                                              options)
      .min();
}

template <AnyVector V>
[[nodiscard]] std::optional<ValueOf<V>> max(const Expression<V>& vector, const Options& options = {}) {
  return detail::Evaluation<V>({{vector.node().get()}}, options).max();
}
template <class V, class M = MaskFor<detail::Eager<V>>>
requires detail::LazyVectorAndMask<const V&, const M&>
[[nodiscard]] auto max(const V& vector, const M& mask, const Options& options = {}) {
  return detail::Evaluation<detail::Eager<V>>({{detail::node_of(vector).get()}, detail::node_of(mask).get()},
                                              options)
      .max();
}

template <class A, class B>
requires detail::OneIsAnExpression<A, B> && AnyVector<detail::Eager<A>> && AnyVector<detail::Eager<B>>
[[nodiscard]] Total dot(const A& a, const B& b, const Options& options = {}) {
  detail::require_one_type<detail::Eager<A>, detail::Eager<B>>();
  return detail::Evaluation<detail::Eager<A>>({{detail::node_of(a).get(), detail::node_of(b).get()}}, options)
      .dot();
}
template <class A, class B, class M = MaskFor<detail::Eager<A>>>
requires detail::OneIsAnExpression<A, B, M> && VectorOver<detail::Eager<A>, detail::Eager<M>> &&
    AnyVector<detail::Eager<B>>
[[nodiscard]] Total dot(const A& a, const B& b, const M& mask, const Options& options = {}) {
  detail::require_one_type<detail::Eager<A>, detail::Eager<B>>();
  return detail::Evaluation<detail::Eager<A>>(
             {{detail::node_of(a).get(), detail::node_of(b).get()}, detail::node_of(mask).get()}, options)
      .dot();
}

}  // namespace bsi
