// Pointwise arithmetic.
//
// Operands are two vectors of one type, or a vector and a scalar in either order. A result covers the union
// of the keys, an absent key counts as 0, and a scalar applies to the present keys. Each value is computed
// exactly, truncated toward zero, and fitted to the layout as Options::overflow says.
//
// An integer scalar is never narrowed. A floating one needs a floating vector, and throws ValueError if it is
// NaN or infinite.
#pragma once

#include "bsi/detail/calls/operands.hpp"
#include "bsi/options.hpp"

namespace bsi {

/// On a floating vector, throws ValueError for a scalar outside the layout.
template <class A, class B>
requires detail::Arithmetic<A, B>
[[nodiscard]] detail::VectorOf<A, B> add(const A& a, const B& b, const Options& options = {}) {
  return detail::evaluate(detail::operation::add, a, b, options, detail::ScalarUse::term);
}

/// On a floating vector, throws ValueError for a scalar outside the layout.
template <class A, class B>
requires detail::Arithmetic<A, B>
[[nodiscard]] detail::VectorOf<A, B> subtract(const A& a, const B& b, const Options& options = {}) {
  return detail::evaluate(detail::operation::subtract, a, b, options, detail::ScalarUse::term);
}

/// A scalar with a fraction multiplies each code in double precision. All else is exact.
template <class A, class B>
requires detail::Arithmetic<A, B>
[[nodiscard]] detail::VectorOf<A, B> multiply(const A& a, const B& b, const Options& options = {}) {
  return detail::evaluate(detail::operation::multiply, a, b, options);
}

/// Division by zero, or by an absent key, gives 0. A scalar with a fraction works in double precision.
template <class A, class B>
requires detail::Arithmetic<A, B>
[[nodiscard]] detail::VectorOf<A, B> divide(const A& a, const B& b, const Options& options = {}) {
  return detail::evaluate(detail::operation::divide, a, b, options);
}

template <class A, class B>
requires detail::Arithmetic<A, B>
[[nodiscard]] detail::VectorOf<A, B> minimum(const A& a, const B& b, const Options& options = {}) {
  return detail::evaluate(detail::operation::minimum, a, b, options);
}

template <class A, class B>
requires detail::Arithmetic<A, B>
[[nodiscard]] detail::VectorOf<A, B> maximum(const A& a, const B& b, const Options& options = {}) {
  return detail::evaluate(detail::operation::maximum, a, b, options);
}

template <AnyVector V>
[[nodiscard]] V negate(const V& vector, const Options& options = {}) {
  return detail::evaluate(detail::operation::negate, vector, 0, options);
}

template <AnyVector V>
[[nodiscard]] V abs(const V& vector, const Options& options = {}) {
  return detail::evaluate(detail::operation::abs, vector, 0, options);
}

/// Converts to another value type or layout, truncating toward zero. It converts between key types too, and
/// throws ValueError for a key that the new type cannot hold.
template <AnyVector To, AnyVector From>
requires std::same_as<typename To::space_type, typename From::space_type> ||
    (To::space_type::keeps_order&& From::space_type::keeps_order) [[nodiscard]] To
    cast(const From& vector, const Options& options = {}) {
  using Space = typename To::space_type;
  const detail::Slices& slices = detail::slices_of(vector);
  const detail::Operand change{nullptr, {.exponent = To::frac_bits - From::frac_bits}};
  if constexpr (std::same_as<Space, typename From::space_type>) {
    return detail::evaluate<To>(detail::operation::rescale, detail::space_of(vector), {{{&slices}, change}},
                                options);
  } else {
    Space::check_positions(slices.keys(), From::space_type::flip);
    const detail::Slices moved = slices.copy(detail::chunk_of(Space::flip ^ From::space_type::flip));
    return detail::evaluate<To>(detail::operation::rescale, {}, {{{&moved}, change}}, options);
  }
}

// The operators wrap.

template <class A, class B>
requires detail::Arithmetic<A, B>
[[nodiscard]] detail::VectorOf<A, B> operator+(const A& a, const B& b) { return add(a, b); }

template <class A, class B>
requires detail::Arithmetic<A, B>
[[nodiscard]] detail::VectorOf<A, B> operator-(const A& a, const B& b) { return subtract(a, b); }

template <class A, class B>
requires detail::Arithmetic<A, B>
[[nodiscard]] detail::VectorOf<A, B> operator*(const A& a, const B& b) { return multiply(a, b); }

template <class A, class B>
requires detail::Arithmetic<A, B>
[[nodiscard]] detail::VectorOf<A, B> operator/(const A& a, const B& b) { return divide(a, b); }

template <AnyVector V>
[[nodiscard]] V operator-(const V& vector) {
  return negate(vector);
}

template <AnyVector V, class B>
requires detail::Arithmetic<V, B> V& operator+=(V& vector, const B& b) { return vector = add(vector, b); }

template <AnyVector V, class B>
requires detail::Arithmetic<V, B> V& operator-=(V& vector, const B& b) {
  return vector = subtract(vector, b);
}

template <AnyVector V, class B>
requires detail::Arithmetic<V, B> V& operator*=(V& vector, const B& b) {
  return vector = multiply(vector, b);
}

template <AnyVector V, class B>
requires detail::Arithmetic<V, B> V& operator/=(V& vector, const B& b) { return vector = divide(vector, b); }

}  // namespace bsi
