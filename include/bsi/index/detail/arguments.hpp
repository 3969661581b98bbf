// What an index accepts as its column of values, and as the operands of its predicates.
#pragma once

#include <concepts>
#include <iterator>
#include <optional>
#include <string>
#include <type_traits>

#include "bsi/detail/typed/columns.hpp"
#include "bsi/index/detail/values.hpp"

namespace bsi::detail {

template <class T>
struct Unwrapped : std::type_identity<T> {};
template <class T>
struct Unwrapped<std::optional<T>> : std::type_identity<T> {};

template <class Range>
using ItemOf = std::iter_value_t<decltype(std::begin(std::declval<const Range&>()))>;

/// A range of values, or of std::optional ones. Text is looked at where it lies, so its range is contiguous.
template <class Range, class Value>
concept ValuesOf = Values<Value>::template is_value<typename Unwrapped<ItemOf<Range>>::type> &&
                   (Column<Range> || !std::same_as<Value, std::string>);

template <class T, class Value>
concept OperandOf = Values<Value>::template is_operand<T>;

template <class Range, class Value>
concept OperandsOf = OperandOf<ItemOf<Range>, Value>;

}  // namespace bsi::detail
