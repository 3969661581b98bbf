// Builds a vector from rows that arrive over time.
#pragma once

#include <concepts>

#include "bsi/detail/algorithms/collector.hpp"
#include "bsi/vector.hpp"

namespace bsi {

/// Gives what Vector::from_columns would for all the rows, whatever their order and batches. Its memory
/// follows the distinct keys, not the rows. A call that throws adds none of its rows, and loses no others.
template <AnyVector V>
requires V::space_type::keeps_order class Builder {
 public:
  Builder() noexcept = default;
  explicit Builder(const Options& options) noexcept : rows_(V::layout, options) {}

  template <detail::Integer K, detail::ValueFor<typename V::mapped_type> X>
  void add(K key, X value) {
    rows_.add(typename V::Entry(key, value).row);
  }

  template <detail::Column Keys = detail::KeyList, detail::Column Values = detail::ValueList<ValueOf<V>>>
  requires detail::Integer<detail::Element<Keys>> && detail::ValueFor < detail::Element<Values>,
  typename V::mapped_type > void append(const Keys& keys, const Values& values) {
    rows_.append(detail::column_rows<V::layout>(typename V::space_type{}, keys, values));
  }

  /// Returns the vector, and leaves the builder empty.
  [[nodiscard]] V finish() { return detail::Access::make<V>({}, rows_.finish()); }

 private:
  detail::Collector rows_{V::layout, {}};
};

}  // namespace bsi
