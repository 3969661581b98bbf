// The two kinds of key, behind one way to build on them. All that follows is the same code for both.
#pragma once

#include <bsi/bsi.hpp>
#include <bsi/index.hpp>
#include <concepts>
#include <cstdint>
#include <span>
#include <string>

#include <bsi/table/detail/number_column.hpp>
#include "csv/library.hpp"

namespace bsi::apps {

/// Ids that fit 32 bits are positions as they stand.
struct NarrowKeys {
  using Key = std::uint32_t;
  /// Decimal amounts are held as whole numbers of their last digit, so every total is exact.
  using Amounts = bsi::Vector<Key, std::int64_t>;
  using Mask = bsi::Mask<Key>;
  /// Of the codes of a column's labels.
  using Index = bsi::Index<Key, std::uint32_t>;

  [[nodiscard]] static Amounts amounts(std::span<const Key> keys, const NumberColumn& column) {
    return Amounts::from_columns(keys, column.codes(), column.present());
  }
  [[nodiscard]] static Mask mask(std::span<const Key> keys) { return Mask::from_keys(keys); }
  [[nodiscard]] static Index index(std::span<const Key> keys, std::span<const std::uint32_t> labels) {
    return Index::from_columns(keys, labels);
  }
};

/// Any other ids get their positions from an encoding, which all of a table's columns share.
class WideKeys {
 public:
  using Key = std::string;
  using Amounts = bsi::BucketedVector<Key, std::int64_t>;
  using Mask = bsi::BucketedMask<Key>;
  using Index = bsi::BucketedIndex<Key, std::uint32_t>;

  [[nodiscard]] Amounts amounts(std::span<const Key> keys, const NumberColumn& column) {
    return Amounts::from_columns(encoding_, keys, column.codes(), column.present());
  }
  [[nodiscard]] Mask mask(std::span<const Key> keys) { return Mask::from_keys(encoding_, keys); }
  [[nodiscard]] Index index(std::span<const Key> keys, std::span<const std::uint32_t> labels) {
    return Index::from_columns(encoding_, keys, labels);
  }

 private:
  bsi::Encoding<Key> encoding_;
};

template <class T>
concept KeyKind = std::same_as<T, NarrowKeys> || std::same_as<T, WideKeys>;

}  // namespace bsi::apps
