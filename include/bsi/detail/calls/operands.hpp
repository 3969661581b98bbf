// What the free functions accept, and how they hand it to the untyped algorithms.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <iterator>
#include <type_traits>
#include <vector>

#include "bsi/basic_vector.hpp"
#include "bsi/detail/algorithms/compare.hpp"
#include "bsi/detail/algorithms/pointwise.hpp"

namespace bsi::detail {

// A compiler names the concept that a call fails, so these are named as the advice.

template <class A, class B>
concept OneSideIsAVector = (AnyVector<A> && (AnyVector<B> || Number<B>)) || (Number<A> && AnyVector<B>);

/// The vector among two operands.
template <class A, class B>
using VectorOf = std::conditional_t<AnyVector<A>, A, B>;

template <class A, class B>
concept FloatingScalarNeedsAFloatingVector =
    VectorOf<A, B>::layout.is_floating || !(Floating<A> || Floating<B>);

/// Two vectors, or a vector and a scalar in either order.
template <class A, class B>
concept Comparable = OneSideIsAVector<A, B>;

template <class A, class B>
concept Arithmetic = Comparable<A, B> && FloatingScalarNeedsAFloatingVector<A, B>;

/// Stops the compiler if the operands are vectors of two types. A constraint would do that too, but it would
/// bury the advice under a list of every overload.
template <class A, class B>
constexpr void require_one_type() noexcept {
  static_assert(std::same_as<A, B> || !AnyVector<A> || !AnyVector<B>,
                "bsi: the two vectors have different types. Convert one of them with bsi::cast<V>(vector), "
                "where V is the type of the other.");
}

/// The second of two vectors, as the type of the first, so that a mismatch draws no further errors.
template <AnyVector A, AnyVector B>
[[nodiscard]] const A& as_same_type(const B& b) noexcept {
  require_one_type<A, B>();
  if constexpr (std::same_as<A, B>) {
    return b;
  } else {
    __builtin_unreachable();
  }
}

/// A range of scalars.
template <class T>
concept Numbers = requires(const T& range) {
  Scalar::of(*std::begin(range));
};

/// Both ends are included.
template <Number Low, Number High>
[[nodiscard]] CodeRange codes_between(Low low, High high, Layout layout) {
  return {codes_where(Relation::greater_equal, Scalar::of(low), layout).low,
          codes_where(Relation::less_equal, Scalar::of(high), layout).high};
}

/// The codes that equal some scalars, sorted and distinct.
template <Numbers Values>
[[nodiscard]] std::vector<Code> codes_of(const Values& values, Layout layout) {
  std::vector<Code> codes;
  for (const auto value : values) {
    const CodeRange range = codes_where(Relation::equal, Scalar::of(value), layout);
    if (range.low == range.high && layout.holds(range.low)) codes.push_back(static_cast<Code>(range.low));
  }
  std::sort(codes.begin(), codes.end());
  codes.erase(std::unique(codes.begin(), codes.end()), codes.end());
  return codes;
}

/// A number of keys, from any integer. A negative one throws ValueError, where it would have become a huge
/// one.
class KeyCount {
 public:
  template <Integer T>
  KeyCount(T count) : count_(static_cast<std::uint64_t>(count)) {
    if (Int128{count} < 0)
      throw ValueError(concatenate({"bsi: the number of keys is negative: ", number_text(count)}));
  }

  [[nodiscard]] std::uint64_t value() const noexcept { return count_; }

 private:
  std::uint64_t count_;
};

template <class A, class B>
using MaskOf = typename VectorOf<A, B>::mask_type;

/// Runs an operation whose result is a V.
template <AnyVector V>
[[nodiscard]] V evaluate(Operation operation, const typename V::space_type& space,
                         const std::array<Operand, 2>& sides, const Options& options) {
  const auto name = [&space](Position position) { return space.key_text(position); };
  return Access::make<V>(space, pointwise(operation, sides, {V::layout, options, name}));
}

enum class ScalarUse : std::uint8_t { term, other };

template <Layout layout, Number T>
[[nodiscard]] Operand scalar_operand(T number, ScalarUse use) {
  const Scalar scalar = Scalar::of(number);
  if (scalar.infinite) throw ValueError("bsi: the scalar is infinite");
  if (layout.is_floating && use == ScalarUse::term && !layout.holds(scalar.code(layout.frac_bits))) {
    throw ValueError(concatenate(
        {"bsi: the scalar ", number_text(number), " is outside the vector's range ", layout.range_text()}));
  }
  return {nullptr, scalar};
}

template <class A, class B>
requires Arithmetic<A, B>
[[nodiscard]] VectorOf<A, B> evaluate(Operation operation, const A& a, const B& b, const Options& options,
                                      ScalarUse use = ScalarUse::other) {
  using V = VectorOf<A, B>;
  if constexpr (Number<A>) {
    return evaluate<V>(operation, space_of(b), {scalar_operand<V::layout>(a, use), {&slices_of(b)}}, options);
  } else if constexpr (Number<B>) {
    return evaluate<V>(operation, space_of(a), {{{&slices_of(a)}, scalar_operand<V::layout>(b, use)}},
                       options);
  } else {
    return evaluate<V>(operation, space_of(a, as_same_type<A>(b)), {{{&slices_of(a)}, {&slices_of(b)}}},
                       options);
  }
}

template <class A, class B>
requires Comparable<A, B>
[[nodiscard]] MaskOf<A, B> keys_where(const A& a, Relation relation, const B& b, const Options& options) {
  if constexpr (Number<A>) {
    return keys_where(b, mirrored(relation), a, options);
  } else if constexpr (Number<B>) {
    const CodeRange range = codes_where(relation, Scalar::of(b), A::layout);
    return Access::make<MaskOf<A, B>>(space_of(a), keys_within(slices_of(a), range, options));
  } else {
    const auto space = space_of(a, as_same_type<A>(b));
    return Access::make<MaskOf<A, B>>(space, compare(slices_of(a), slices_of(b), relation, options));
  }
}

/// A mask's slices, once it is known to share a key space with some vectors.
template <Keyed M, Keyed... Vectors>
[[nodiscard]] const Slices* mask_for(const M& mask, const Vectors&... vectors) {
  static_cast<void>(space_of(mask, vectors...));
  return &slices_of(mask);
}

}  // namespace bsi::detail
