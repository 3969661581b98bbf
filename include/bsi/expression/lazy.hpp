// The types of expressions, and how one starts.
#pragma once

#include <concepts>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>

#include "bsi/basic_vector.hpp"
#include "bsi/expression/detail/node.hpp"

namespace bsi {
namespace detail {

template <class T>
concept AnyMask = std::same_as<T, BasicMask<typename T::space_type>>;

template <KeySpace Space>
class LeafIn : public Leaf {
 public:
  [[nodiscard]] virtual const Space& space() const noexcept = 0;
};

/// Held is a vector or a mask, or a reference to one.
template <class Held, Keyed T = std::remove_cvref_t<Held>>
class Holder final : public LeafIn<typename T::space_type> {
 public:
  explicit Holder(Held held) : held_(std::forward<Held>(held)) {}
  [[nodiscard]] const Slices& slices() const override { return slices_of(held_); }
  [[nodiscard]] const typename T::space_type& space() const noexcept override { return Access::space(held_); }

 private:
  Held held_;
};

/// Refers to an lvalue, and owns an rvalue.
template <class T, Keyed Plain = std::remove_cvref_t<T>>
[[nodiscard]] NodePointer make_leaf(T&& keyed) {
  using Held = std::conditional_t<std::is_lvalue_reference_v<T>, const Plain&, Plain>;
  return std::make_shared<const Node>(
      Node{.leaf = std::make_shared<const Holder<Held>>(std::forward<T>(keyed))});
}

}  // namespace detail

/// Steps that would give a T, which is a vector or a mask. It is cheap to copy, and by default empty.
template <detail::Keyed T>
requires AnyVector<T> || detail::AnyMask<T>
class Expression {
 public:
  using result_type = T;

  Expression() : node_(detail::make_leaf(T{})) {}
  explicit Expression(detail::NodePointer node) noexcept : node_(std::move(node)) {}
  // With no move, none is ever left without a tree.
  Expression(const Expression&) noexcept = default;
  Expression& operator=(const Expression&) noexcept = default;

  /// The most steps from here down to a vector or a mask.
  [[nodiscard]] std::uint32_t depth() const noexcept { return node_->depth; }

  /// For the library's own functions.
  [[nodiscard]] const detail::NodePointer& node() const noexcept { return node_; }

 private:
  detail::NodePointer node_;
};

namespace detail {

template <class T>
inline constexpr bool is_expression = false;
template <class T>
inline constexpr bool is_expression<Expression<T>> = true;

template <class... T>
concept OneIsAnExpression = (is_expression<std::remove_cvref_t<T>> || ...);

/// Such as an index's predicate.
template <class T>
concept GivesAMask = requires(const T& source) {
  { source.mask() } -> AnyMask;
};

template <class T>
struct EagerOf {
  using type = T;
};
template <class T>
struct EagerOf<Expression<T>> {
  using type = T;
};
template <GivesAMask T>
struct EagerOf<T> {
  using type = decltype(std::declval<const T&>().mask());
};

/// What an operand is once it has been evaluated.
template <class T>
using Eager = typename EagerOf<std::remove_cvref_t<T>>::type;

template <class T>
requires AnyVector<Eager<T>> || AnyMask<Eager<T>>
[[nodiscard]] NodePointer node_of(T&& operand) {
  if constexpr (OneIsAnExpression<T>) {
    return operand.node();
  } else if constexpr (GivesAMask<std::remove_cvref_t<T>>) {
    return make_leaf(operand.mask());
  } else {
    return make_leaf(std::forward<T>(operand));
  }
}

}  // namespace detail

/// Starts an expression from a vector or a mask. It refers to a named one, which must outlive it and is read
/// only when the expression is evaluated, and it owns a temporary.
template <class T>
requires AnyVector<detail::Eager<T>> || detail::AnyMask<detail::Eager<T>>
[[nodiscard]] Expression<detail::Eager<T>> lazy(T&& operand) {
  return Expression<detail::Eager<T>>(detail::node_of(std::forward<T>(operand)));
}

}  // namespace bsi
