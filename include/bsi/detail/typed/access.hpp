// The way from a typed vector or mask to its untyped parts, and back, for the library's own functions.
#pragma once

#include <concepts>
#include <string>
#include <utility>

#include "bsi/detail/layers/slices.hpp"

namespace bsi::detail {

/// Gives keys their positions. `join` returns the space that serves two operands, or throws if none does.
template <class T>
concept KeySpace = std::semiregular<T> && requires(const T& space, Position position) {
  typename T::key_type;
  { T::keeps_order } -> std::convertible_to<bool>;
  { space.key_at(position) } -> std::convertible_to<typename T::key_type>;
  { space.key_text(position) } -> std::same_as<std::string>;
  { space.join(space) } -> std::same_as<T>;
};

/// Whatever has a key space: a vector, a mask, an encoding or an index.
template <class T>
concept Keyed = KeySpace<typename T::space_type>;

/// What may name one of a space's keys.
template <class K, class Space>
concept KeyOf = Space::template accepts<K>;

struct Access {
  template <Keyed T>
  [[nodiscard]] static const Slices& slices(const T& keyed) {
    if constexpr (requires { keyed.slices_.settled(); }) {
      return keyed.slices_.settled();
    } else {
      return keyed.slices_;
    }
  }

  template <Keyed T>
  [[nodiscard]] static const typename T::space_type& space(const T& keyed) noexcept {
    return keyed.space_;
  }

  template <Keyed T>
  [[nodiscard]] static Arena& arena(T& keyed) noexcept {
    return keyed.slices_.arena();
  }

  template <Keyed T>
  [[nodiscard]] static T make(typename T::space_type space, Slices&& slices) {
    T made;
    made.slices_ = std::move(slices);
    made.space_ = std::move(space);
    return made;
  }
};

template <Keyed T>
[[nodiscard]] const Slices& slices_of(const T& keyed) {
  return Access::slices(keyed);
}

/// The space of an operation's result. Throws EncodingError if the operands do not share one.
template <Keyed First, Keyed... Rest>
[[nodiscard]] typename First::space_type space_of(const First& first, const Rest&... rest) {
  typename First::space_type space = Access::space(first);
  ((space = space.join(Access::space(rest))), ...);
  return space;
}

}  // namespace bsi::detail
