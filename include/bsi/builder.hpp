// Builds a vector from rows that arrive over time.
#pragma once

#include <concepts>

#include "bsi/detail/algorithms/collector.hpp"
#include "bsi/vector.hpp"

namespace bsi {

/// Gives what Vector::from_columns would for all the rows, whatever their order and batches. Its memory
/// follows the distinct keys, not the rows. A call that throws adds none of its rows, and loses no others.
template <AnyVector V>
class Builder {
  using Space = typename V::space_type;

 public:
  Builder() noexcept requires Space::keeps_order : Builder(Options{}) {}
  explicit Builder(const Options& options) noexcept requires Space::keeps_order : rows_(V::layout, options) {}

  /// For a BucketedVector.
  template <class Encoded = Space>
  explicit Builder(typename Encoded::encoding_type& encoding, const Options& options = {})
      : rows_(V::layout, options), space_(detail::space_of(encoding)) {}

  template <detail::KeyOf<Space> K, detail::ValueFor<ValueOf<V>> X>
  void add(const K& key, X value) {
    const detail::Code code = detail::encode<V::layout>(value, [&] { return detail::key_text(key); });
    rows_.add({space_.place(key), code});
  }

  template <detail::KeyColumn<Space> Keys = detail::KeyList<Space>,
            detail::Column Values = detail::ValueList<ValueOf<V>>>
  requires detail::ValueFor<detail::Element<Values>, ValueOf<V>>
  void append(const Keys& keys, const Values& values) {
    rows_.append(detail::column_rows<V::layout>(space_, keys, values));
  }

  /// Returns the vector, and leaves the builder empty.
  [[nodiscard]] V finish() { return detail::Access::make<V>(space_, rows_.finish()); }

 private:
  detail::Collector rows_;
  [[no_unique_address]] Space space_;
};

}  // namespace bsi
