// The pointwise sum of many vectors.
#pragma once

#include <iterator>
#include <string>
#include <type_traits>
#include <vector>

#include "bsi/detail/algorithms/add_all.hpp"
#include "bsi/filter.hpp"

namespace bsi {
namespace detail {

template <class Range>
using ReferenceOf = decltype(*std::begin(std::declval<Range&>()));

/// The vector that a range holds, directly or through std::reference_wrapper.
template <class Range>
using VectorIn = std::remove_cvref_t<std::unwrap_ref_decay_t<ReferenceOf<Range>>>;

/// Whether a range's items last while it does.
template <class Range>
inline constexpr bool keeps_its_items = std::is_lvalue_reference_v<ReferenceOf<Range>>&&
    std::forward_iterator<decltype(std::begin(std::declval<Range&>()))>;

}  // namespace detail

/// Adds a range of vectors in one pass, over the union of their keys. Only the exact total is fitted to the
/// layout.
template <class Range, AnyVector V = detail::VectorIn<Range>>
[[nodiscard]] V add_all(Range&& vectors, const Options& options = {}) {
  if constexpr (detail::keeps_its_items<Range>) {
    typename V::space_type space;
    std::vector<const detail::Slices*> operands;
    for (const V& vector : vectors) {
      space = space.join(detail::Access::space(vector));
      operands.push_back(&detail::slices_of(vector));
    }
    const auto name = [&space](detail::Position position) { return space.key_text(position); };
    return detail::Access::make<V>(space, detail::add_all(operands, {V::layout, options, name}));
  } else {
    // The range makes its vectors one at a time, and the pass needs them all.
    std::vector<V> made;
    for (auto&& vector : vectors) made.push_back(std::forward<decltype(vector)>(vector));
    return add_all(made, options);
  }
}

template <class Range, AnyVector V = detail::VectorIn<Range>>
[[nodiscard]] V add_all(Range&& vectors, const MaskFor<V>& mask, const Options& options = {}) {
  std::vector<V> filtered;
  // NOLINTNEXTLINE(performance-inefficient-vector-operation): a range need not know its size.
  for (const V& vector : vectors) filtered.push_back(filter(vector, mask, options));
  return add_all(filtered, options);
}

template <AnyVector V>
[[nodiscard]] V add_all(std::initializer_list<V> vectors, const Options& options = {}) {
  return add_all(detail::as_span(vectors), options);
}

}  // namespace bsi
