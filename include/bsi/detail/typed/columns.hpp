// A caller's columns, checked and converted to untyped rows a batch at a time.
#pragma once

#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <span>
#include <string>
#include <type_traits>

#include "bsi/detail/algorithms/row_source.hpp"
#include "bsi/detail/layers/layout.hpp"
#include "bsi/detail/typed/access.hpp"
#include "bsi/error.hpp"
#include "bsi/options.hpp"

namespace bsi::detail {

/// A contiguous range.
template <class T>
concept Column = requires(const T& column) {
  requires std::is_pointer_v<decltype(std::data(column))>;
  { std::size(column) } -> std::convertible_to<std::size_t>;
};

template <Column T>
using Element = std::remove_cvref_t<decltype(*std::data(std::declval<const T&>()))>;

template <class T, class Space>
concept KeyColumn = Column<T> && KeyOf<Element<T>, Space>;

template <class T>
concept ByteColumn = Column<T> && sizeof(Element<T>) == 1;

template <Column T>
[[nodiscard]] std::span<const Element<T>> as_span(const T& column) noexcept {
  return {std::data(column), std::size(column)};
}

/// What a braced list of keys, of values or of keep flags is read as: types wide enough to narrow nothing.
template <KeySpace Space>
using KeyList =
    std::initializer_list<std::conditional_t<Space::keeps_order, std::int64_t, typename Space::key_type>>;
template <class Value>
using ValueList = std::initializer_list<std::conditional_t<
    Floating<Value>, double, std::conditional_t<std::same_as<Value, std::uint64_t>, Value, std::int64_t>>>;
using KeepList = std::initializer_list<std::uint8_t>;

/// An integer vector would cut them short. A compiler names the concept that fails, so its name is the
/// advice.
template <class T, class Value>
concept FloatingValuesNeedAFloatingVector = Integer<T> || Floating<Value>;

template <class T, class Value>
concept ValueFor = Number<T> && FloatingValuesNeedAFloatingVector<T, Value>;

[[noreturn, gnu::cold]] inline void throw_unequal_columns(std::size_t keys, std::size_t others,
                                                          const char* name) {
  throw ValueError(concatenate({"bsi: the columns differ in length: ", number_text(keys), " keys and ",
                                number_text(others), " ", name}));
}

/// The code of a value. Throws ValueError, naming the key, if the layout cannot hold it.
template <Layout layout, Number T, std::invocable KeyText>
[[nodiscard]] Code encode(T value, const KeyText& key_text) {
  Code code = 0;
  if (!try_encode<layout>(value, code)) [[unlikely]]
    throw_outside_layout(key_text(), number_text(value), layout);
  return code;
}

/// A column of keys, a function from a row's index to its code, and perhaps a byte a row that keeps it.
template <class Space, Integer K, std::invocable<std::size_t> CodeAt>
class ColumnRows final : public RowSource {
 public:
  ColumnRows(std::span<const K> keys, CodeAt code_at, const std::byte* keep = nullptr) noexcept
      : keys_(keys), code_at_(code_at), keep_(keep) {}

  [[nodiscard]] std::size_t size() const noexcept override { return keys_.size(); }
  [[nodiscard]] ChunkId chunk_at(std::size_t row) const noexcept override {
    return chunk_of(Space::find(keys_[row]).value_or(0));
  }

  [[nodiscard]] std::span<const Row> read(std::size_t first, std::size_t count, Row* scratch) const override {
    // Copies, which the stores below cannot be suspected of changing.
    const K* const keys = keys_.data();
    const CodeAt code_at = code_at_;
    const std::byte* const keep = keep_;
    Row* next = scratch;
    for (std::size_t i = first; i < first + count; ++i) {
      if (keep == nullptr || keep[i] != std::byte{0}) *next++ = {Space::place(keys[i]), code_at(i)};
    }
    return {scratch, next};
  }

 private:
  std::span<const K> keys_;
  CodeAt code_at_;
  const std::byte* keep_;
};

/// A function from a row's index to its code. Throws ValueError if the columns differ in length.
template <Layout layout, class K, Number V>
[[nodiscard]] auto column_codes(std::span<const K> keys, std::span<const V> values) {
  if (keys.size() != values.size()) throw_unequal_columns(keys.size(), values.size(), "values");
  return [keys = keys.data(), values = values.data()](std::size_t i) {
    return encode<layout>(values[i], [&] { return key_text(keys[i]); });
  };
}

/// The rows of a column of keys, for any key space. Direct ones are converted only as they are read.
template <KeySpace Space, KeyOf<Space> K, std::invocable<std::size_t> CodeAt>
[[nodiscard]] auto column_rows(const Space& space, std::span<const K> keys, CodeAt code_at,
                               const std::byte* keep = nullptr,
                               [[maybe_unused]] const Options& options = {}) {
  if constexpr (Space::keeps_order) {
    return ColumnRows<Space, K, CodeAt>(keys, code_at, keep);
  } else {
    return space.rows(keys, code_at, keep, options);
  }
}

template <Layout layout, KeySpace Space, KeyColumn<Space> Keys, Column Values>
[[nodiscard]] auto column_rows(const Space& space, const Keys& keys, const Values& values,
                               const std::byte* keep = nullptr, const Options& options = {}) {
  return column_rows(space, as_span(keys), column_codes<layout>(as_span(keys), as_span(values)), keep,
                     options);
}

/// The codes of a mask's rows.
inline constexpr auto no_code = [](std::size_t /*row*/) { return Code{0}; };

/// Throws ValueError if the columns differ in length.
template <ByteColumn Keep>
[[nodiscard]] const std::byte* keep_bytes(const Keep& keep, std::size_t rows) {
  if (std::size(keep) != rows) throw_unequal_columns(rows, std::size(keep), "keep flags");
  return reinterpret_cast<const std::byte*>(std::data(keep));
}

}  // namespace bsi::detail
