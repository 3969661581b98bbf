// Vectors and masks over wide keys. Their other members are in basic_vector.hpp and mask.hpp.
#pragma once

#include <cstdint>
#include <iterator>
#include <utility>
#include <vector>

#include "bsi/bucketed/detail/bucket_sums.hpp"
#include "bsi/bucketed/encoding.hpp"
#include "bsi/detail/calls/operands.hpp"
#include "bsi/total.hpp"
#include "bsi/vector.hpp"

namespace bsi {

/// Made by comparisons, or by `from_keys(encoding, keys)`.
template <class Key>
using BucketedMask = BasicMask<detail::EncodedKeys<Key>>;

/// A Vector whose keys have been given dense positions by an Encoding, which it keeps alive. Every function
/// takes it, and answers in the caller's keys. Operands of different encodings throw EncodingError.
template <class Key, class Value, std::int32_t IntBits = detail::default_int_bits<Value>,
          std::int32_t FracBits = detail::default_frac_bits<Value>>
class BucketedVector : public BasicVector<detail::EncodedKeys<Key>, Value, IntBits, FracBits> {
  using Space = detail::EncodedKeys<Key>;
  using KeyList = detail::KeyList<Space>;

 public:
  /// One bucket, keyed by position.
  using bucket_type = Vector<std::uint32_t, Value, IntBits, FracBits>;

  /// An empty vector with no encoding, which can be an operand beside any other.
  BucketedVector() noexcept = default;
  explicit BucketedVector(const Encoding<Key>& encoding) {
    *this = from_rows(encoding, detail::StoredRows(), {});
  }

  /// As Vector::from_columns. New keys get the next position in their bucket; a bad row adds none.
  template <detail::KeyColumn<Space> Keys = KeyList, detail::Column Values = detail::ValueList<Value>>
  requires detail::ValueFor<detail::Element<Values>, Value>
  [[nodiscard]] static BucketedVector from_columns(Encoding<Key>& encoding, const Keys& keys,
                                                   const Values& values, const Options& options = {}) {
    return from_rows(encoding,
                     detail::column_rows<BucketedVector::layout>(detail::space_of(encoding), keys, values,
                                                                 nullptr, options),
                     options);
  }

  template <detail::KeyColumn<Space> Keys = KeyList, detail::Column Values = detail::ValueList<Value>,
            detail::ByteColumn Keep = detail::KeepList>
  requires detail::ValueFor<detail::Element<Values>, Value>
  [[nodiscard]] static BucketedVector from_columns(Encoding<Key>& encoding, const Keys& keys,
                                                   const Values& values, const Keep& keep,
                                                   const Options& options = {}) {
    const std::byte* const kept = detail::keep_bytes(keep, std::size(keys));
    return from_rows(
        encoding,
        detail::column_rows<BucketedVector::layout>(detail::space_of(encoding), keys, values, kept, options),
        options);
  }

  template <detail::KeyColumn<Space> Keys = KeyList, detail::Column Values = detail::ValueList<Value>>
  requires detail::ValueFor<detail::Element<Values>, Value>
  [[nodiscard]] static BucketedVector from_columns(Encoding<Key>& encoding, const Keys& keys,
                                                   const Values& values, Combine combine,
                                                   const Options& options = {}) {
    const Space space = detail::space_of(encoding);
    const auto rows = detail::column_rows<BucketedVector::layout>(space, keys, values, nullptr, options);
    return detail::Access::make<BucketedVector>(
        space, detail::build(rows, combine, BucketedVector::layout, options));
  }

  template <detail::KeyColumn<Space> Keys = KeyList, detail::Column Values = detail::ValueList<Value>,
            detail::ByteColumn Keep = detail::KeepList>
  requires detail::ValueFor<detail::Element<Values>, Value>
  [[nodiscard]] static BucketedVector from_columns(Encoding<Key>& encoding, const Keys& keys,
                                                   const Values& values, const Keep& keep, Combine combine,
                                                   const Options& options = {}) {
    const Space space = detail::space_of(encoding);
    const std::byte* const kept = detail::keep_bytes(keep, std::size(keys));
    const auto rows = detail::column_rows<BucketedVector::layout>(space, keys, values, kept, options);
    return detail::Access::make<BucketedVector>(
        space, detail::build(rows, combine, BucketedVector::layout, options));
  }

  template <class Pairs>
  requires requires(Pairs& pairs) { std::begin(pairs); }
  [[nodiscard]] static BucketedVector from_pairs(Encoding<Key>& encoding, Pairs&& pairs,
                                                 const Options& options = {}) {
    std::vector<Key> keys;
    std::vector<detail::Code> codes;
    for (const auto& [key, value] : pairs) {
      keys.emplace_back(Space::view(key));
      codes.push_back(
          detail::encode<BucketedVector::layout>(value, [&] { return detail::key_text(keys.back()); }));
    }
    return from_rows(
        encoding,
        detail::Access::space(encoding).rows(
            detail::as_span(keys), [&](std::size_t row) { return codes[row]; }, nullptr, options),
        options);
  }

  /// From a vector for each bucket, as `buckets` gives them. Throws EncodingError for a position with no key.
  [[nodiscard]] static BucketedVector from_buckets(const Encoding<Key>& encoding,
                                                   std::span<const bucket_type> buckets) {
    const detail::Interleaving interleaving{encoding.bucket_count()};
    detail::StoredRows rows;
    for (std::uint32_t bucket = 0; bucket < buckets.size(); ++bucket) {
      const detail::Slices& slices = detail::slices_of(buckets[bucket]);
      if (slices.size() > 0) static_cast<void>(encoding.decode({bucket, slices.keys().last()}));
      detail::for_each_row(slices, [&](detail::Row row) {
        rows.push_back({interleaving.position({bucket, row.position}), row.code});
      });
    }
    return from_rows(encoding, rows, {});
  }

  /// Each bucket as a vector of its own. One that has none of this vector's keys is empty.
  [[nodiscard]] std::vector<bucket_type> buckets() const {
    const detail::Interleaving interleaving = detail::space_of(*this).interleaving();
    std::vector<detail::StoredRows> rows(interleaving.buckets);
    detail::for_each_row(detail::slices_of(*this), [&](detail::Row row) {
      const Slot slot = interleaving.slot(row.position);
      rows[slot.bucket].push_back({slot.position, row.code});
    });
    std::vector<bucket_type> vectors;
    vectors.reserve(rows.size());
    for (const detail::StoredRows& each : rows) vectors.push_back(make_bucket(each));
    return vectors;
  }

  /// One of them, for what reading its own keys costs. Throws ValueError if there is no such bucket.
  [[nodiscard]] bucket_type bucket(std::uint32_t index) const {
    const detail::Interleaving interleaving = detail::space_of(*this).interleaving();
    detail::StoredRows rows(this->encoding().keys(index).size());
    for (std::uint32_t i = 0; i < rows.size(); ++i) rows.data()[i] = {interleaving.position({index, i}), 0};
    const detail::Slices own = detail::filter(detail::slices_of(*this), detail::build(rows, nullptr, {}), {});
    rows.resize(0);
    detail::for_each_row(own, [&](detail::Row row) {
      rows.push_back({interleaving.slot(row.position).position, row.code});
    });
    return make_bucket(rows);
  }

 private:
  [[nodiscard]] static BucketedVector from_rows(const Encoding<Key>& encoding, const detail::RowSource& rows,
                                                const Options& options) {
    return detail::Access::make<BucketedVector>(detail::space_of(encoding),
                                                detail::build(rows, &BucketedVector::layout, options));
  }

  [[nodiscard]] static bucket_type make_bucket(const detail::RowSource& rows) {
    return detail::Access::make<bucket_type>({}, detail::build(rows, &BucketedVector::layout, {}));
  }
};

namespace detail {

template <class T>
concept Bucketed = Keyed<T> && !T::space_type::keeps_order;

template <AnyVector V>
[[nodiscard]] std::vector<Total> bucket_totals(const V& vector, const Slices* mask, const Options& options) {
  std::vector<Total> totals;
  for (const Int128 sum :
       bucket_sums(slices_of(vector), V::layout, mask, space_of(vector).interleaving(), options))
    totals.emplace_back(sum, V::layout.frac_bits);
  return totals;
}

}  // namespace detail

/// The exact sum of each bucket, from counts of bits.
template <AnyVector V>
requires detail::Bucketed<V>
[[nodiscard]] std::vector<Total> bucket_totals(const V& vector, const Options& options = {}) {
  return detail::bucket_totals(vector, nullptr, options);
}

template <AnyVector V>
requires detail::Bucketed<V>
[[nodiscard]] std::vector<Total> bucket_totals(const V& vector, const MaskFor<V>& mask,
                                               const Options& options = {}) {
  return detail::bucket_totals(vector, detail::mask_for(mask, vector), options);
}

/// The same vector or mask on another encoding, which gains the keys that it lacks.
template <detail::Bucketed T>
[[nodiscard]] T reencode(const T& keyed, Encoding<typename T::key_type>& target,
                         const Options& options = {}) {
  std::vector<typename T::key_type> keys;
  std::vector<detail::Code> codes;
  detail::for_each_row(detail::slices_of(keyed), [&](detail::Row row) {
    keys.push_back(detail::Access::space(keyed).key_at(row.position));
    codes.push_back(detail::Code{row.code});
  });
  const detail::StoredRows rows = detail::Access::space(target).rows(
      detail::as_span(keys), [&](std::size_t row) { return codes[row]; }, nullptr, options);
  return detail::Access::make<T>(detail::space_of(target),
                                 detail::build(rows, detail::layout_of<T>, options));
}

}  // namespace bsi
