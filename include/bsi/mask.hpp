// A set of keys: what a comparison returns, and what narrows a sum or a vector.
#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <ostream>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/build.hpp"
#include "bsi/detail/algorithms/masks.hpp"
#include "bsi/detail/typed/access.hpp"
#include "bsi/detail/typed/columns.hpp"
#include "bsi/detail/typed/direct_keys.hpp"
#include "bsi/detail/typed/iterator.hpp"

namespace bsi {

/// CRoaring's C++ bitmap, whichever namespace its version keeps it in.
using RoaringBitmap = detail::croaring::Roaring;

/// Spelled Mask<Key>, or BucketedMask<Key>.
template <detail::KeySpace Space>
class BasicMask {
  static constexpr bool is_direct = Space::keeps_order;

 public:
  using space_type = Space;
  using key_type = typename Space::key_type;
  using value_type = key_type;
  using iterator = detail::Iterator<BasicMask, key_type>;
  using const_iterator = iterator;

  BasicMask() noexcept = default;
  BasicMask(std::initializer_list<key_type> keys) requires is_direct : BasicMask(from_keys(keys)) {}
  explicit BasicMask(const RoaringBitmap& bitmap) requires is_direct : BasicMask(from_roaring(bitmap)) {}

  /// From a contiguous range of keys, in any order, with or without repeats.
  template <detail::Column Keys = detail::KeyList<Space>>
  [[nodiscard]] static BasicMask from_keys(const Keys& keys, const Options& options = {}) requires is_direct {
    return from_column({}, keys, options);
  }

  /// The same for a BucketedMask. The encoding gains the keys that it lacks.
  template <detail::KeyColumn<Space> Keys = detail::KeyList<Space>, class Encoded = Space>
  [[nodiscard]] static BasicMask from_keys(typename Encoded::encoding_type& encoding, const Keys& keys,
                                           const Options& options = {}) requires(!is_direct) {
    return from_column(detail::space_of(encoding), keys, options);
  }

  /// In CRoaring a signed key is sign-extended to 32 bits. Throws ValueError for a member that is no Key.
  [[nodiscard]] static BasicMask from_roaring(const RoaringBitmap& bitmap) requires is_direct {
    detail::Slices keys = detail::import_bitmap(bitmap.roaring, detail::chunk_of(Space::flip));
    Space::check_positions(keys.keys());
    return detail::Access::make<BasicMask>({}, std::move(keys));
  }

  [[nodiscard]] RoaringBitmap to_roaring() const requires is_direct {
    return detail::export_bitmap(slices_.keys(), detail::chunk_of(Space::flip));
  }

  [[nodiscard]] std::uint64_t size() const noexcept { return slices_.size(); }
  [[nodiscard]] bool empty() const noexcept { return size() == 0; }
  /// The result is const while this keeps the dictionary alive, so that its `keys` need not copy.
  template <class Encoded = Space>
  [[nodiscard]] const typename Encoded::encoding_type encoding() const& {
    return typename Encoded::encoding_type(space_);
  }
  template <class Encoded = Space>
  [[nodiscard]] typename Encoded::encoding_type encoding() && {
    return encoding();
  }
  [[nodiscard]] std::size_t memory_bytes() const noexcept { return sizeof(*this) + slices_.memory_bytes(); }

  template <detail::KeyOf<Space> K = key_type>
  [[nodiscard]] bool contains(const K& key) const {
    const auto position = space_.find(key);
    return position && slices_.keys().contains(*position);
  }

  /// The keys in ascending order.
  [[nodiscard]] std::vector<key_type> to_keys() const {
    return detail::decode_items(*this, slices_.keys().chunks(), size());
  }
  [[nodiscard]] iterator begin() const { return iterator::begin(*this); }
  [[nodiscard]] iterator end() const noexcept { return {}; }

  [[nodiscard]] friend BasicMask operator&(const BasicMask& a, const BasicMask& b) {
    return a.with(Operation::both, b);
  }
  [[nodiscard]] friend BasicMask operator|(const BasicMask& a, const BasicMask& b) {
    return a.with(Operation::either, b);
  }
  [[nodiscard]] friend BasicMask operator^(const BasicMask& a, const BasicMask& b) {
    return a.with(Operation::differ, b);
  }
  [[nodiscard]] friend BasicMask operator-(const BasicMask& a, const BasicMask& b) {
    return a.with(Operation::without, b);
  }
  BasicMask& operator&=(const BasicMask& other) { return *this = *this & other; }
  BasicMask& operator|=(const BasicMask& other) { return *this = *this | other; }
  BasicMask& operator^=(const BasicMask& other) { return *this = *this ^ other; }
  BasicMask& operator-=(const BasicMask& other) { return *this = *this - other; }

  [[nodiscard]] friend bool operator==(const BasicMask& a, const BasicMask& b) {
    static_cast<void>(detail::space_of(a, b));
    return a.slices_.keys() == b.slices_.keys();
  }

  /// Prints `{1, 2}`, up to 100 keys.
  friend std::ostream& operator<<(std::ostream& stream, const BasicMask& mask) {
    return detail::print_items(stream, mask, [](const key_type& key) { return detail::key_text(key); });
  }

 private:
  friend detail::Access;
  using Operation = detail::SetOperation;

  template <detail::KeyColumn<Space> Keys>
  [[nodiscard]] static BasicMask from_column(const Space& space, const Keys& keys, const Options& options) {
    return detail::Access::make<BasicMask>(
        space,
        detail::build(detail::column_rows(space, detail::as_span(keys), detail::no_code, nullptr, options),
                      nullptr, options));
  }

  [[nodiscard]] BasicMask with(Operation operation, const BasicMask& other) const {
    const Space space = detail::space_of(*this, other);
    return detail::Access::make<BasicMask>(space, detail::combine(slices_, other.slices_, operation));
  }

  detail::Slices slices_;
  [[no_unique_address]] Space space_;
};

template <class Key>
using Mask = BasicMask<detail::DirectKeys<Key>>;

}  // namespace bsi
