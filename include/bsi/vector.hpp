// The vector, and the ways to build one at once. Its other members are in basic_vector.hpp.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <utility>

#include "bsi/basic_vector.hpp"
#include "bsi/detail/algorithms/choose_rows.hpp"
#include "bsi/options.hpp"

namespace bsi {

/// A column of (key, value) pairs, stored as one bitmap of keys for each binary digit of the values.
///
///   Key       an integer of 8, 16 or 32 bits
///   Value     an integer of 8 to 64 bits, float or double
///   IntBits   the bits before the binary point, sign included: by default the integer's width, or 40
///   FracBits  the bits after it: 0 for integers, and otherwise by default 24
///
/// Building sums the rows of one key, always wrapping, and truncates floating values toward zero. It throws
/// ValueError for a NaN, an infinity, a key or value that does not fit, or columns of unequal length.
template <class Key, class Value, std::int32_t IntBits = detail::default_int_bits<Value>,
          std::int32_t FracBits = detail::default_frac_bits<Value>>
class Vector : public BasicVector<detail::DirectKeys<Key>, Value, IntBits, FracBits> {
  using Space = detail::DirectKeys<Key>;

 public:
  /// One `{key, value}` of a braced list. A std::pair would narrow them silently.
  struct Entry {
    template <detail::Integer K, detail::ValueFor<Value> X>
    Entry(K key, X value)
        : row{Space::place(key),
              detail::encode<Vector::layout>(value, [key] { return detail::key_text(key); })} {}
    template <detail::Integer K, detail::ValueFor<Value> X>
    Entry(const std::pair<K, X>& pair) : Entry(pair.first, pair.second) {}

    detail::Row row;
  };

  Vector() noexcept = default;

  Vector(std::initializer_list<Entry> entries) : Vector(from_pairs(entries)) {}

  /// From contiguous ranges, in any order. Rows in order of key need no memory beyond the result's.
  template <detail::Column Keys = detail::KeyList<Space>, detail::Column Values = detail::ValueList<Value>>
  requires detail::Integer<detail::Element<Keys>> && detail::ValueFor<detail::Element<Values>, Value>
  [[nodiscard]] static Vector from_columns(const Keys& keys, const Values& values,
                                           const Options& options = {}) {
    return from_rows(detail::column_rows<Vector::layout>(Space{}, keys, values), options);
  }

  /// From the rows whose `keep` byte is not zero. The others are not looked at.
  template <detail::Column Keys = detail::KeyList<Space>, detail::Column Values = detail::ValueList<Value>,
            detail::ByteColumn Keep = detail::KeepList>
  requires detail::Integer<detail::Element<Keys>> && detail::ValueFor<detail::Element<Values>, Value>
  [[nodiscard]] static Vector from_columns(const Keys& keys, const Values& values, const Keep& keep,
                                           const Options& options = {}) {
    return from_rows(
        detail::column_rows<Vector::layout>(Space{}, keys, values, detail::keep_bytes(keep, std::size(keys))),
        options);
  }

  /// Keeps the least, the greatest, the first or the last of each key's rows, in place of their sum. That
  /// takes 12 bytes a row, whatever their order.
  template <detail::Column Keys = detail::KeyList<Space>, detail::Column Values = detail::ValueList<Value>>
  requires detail::Integer<detail::Element<Keys>> && detail::ValueFor<detail::Element<Values>, Value>
  [[nodiscard]] static Vector from_columns(const Keys& keys, const Values& values, Combine combine,
                                           const Options& options = {}) {
    const auto rows = detail::column_rows<Vector::layout>(Space{}, keys, values);
    return detail::Access::make<Vector>({}, detail::build(rows, combine, Vector::layout, options));
  }

  /// The same among the rows whose `keep` byte is not zero.
  template <detail::Column Keys = detail::KeyList<Space>, detail::Column Values = detail::ValueList<Value>,
            detail::ByteColumn Keep = detail::KeepList>
  requires detail::Integer<detail::Element<Keys>> && detail::ValueFor<detail::Element<Values>, Value>
  [[nodiscard]] static Vector from_columns(const Keys& keys, const Values& values, const Keep& keep,
                                           Combine combine, const Options& options = {}) {
    const auto rows =
        detail::column_rows<Vector::layout>(Space{}, keys, values, detail::keep_bytes(keep, std::size(keys)));
    return detail::Access::make<Vector>({}, detail::build(rows, combine, Vector::layout, options));
  }

  /// From any range of pairs, such as a map.
  template <class Pairs>
  requires requires(Pairs& pairs) { std::begin(pairs); }
  [[nodiscard]] static Vector from_pairs(Pairs&& pairs, const Options& options = {}) {
    detail::StoredRows rows;
    for (const auto& [key, value] : pairs) rows.push_back(Entry(key, value).row);
    return from_rows(rows, options);
  }

  [[nodiscard]] static Vector from_pairs(std::initializer_list<Entry> entries) {
    detail::StoredRows rows;
    for (const Entry& entry : entries) rows.push_back(entry.row);
    return from_rows(rows, {});
  }

 private:
  [[nodiscard]] static Vector from_rows(const detail::RowSource& rows, const Options& options) {
    return detail::Access::make<Vector>({}, detail::build(rows, &Vector::layout, options));
  }
};

}  // namespace bsi
