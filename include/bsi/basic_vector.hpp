// Reading and updating a vector: the members that every kind of vector has.
#pragma once

#include <concepts>
#include <cstdint>
#include <map>
#include <optional>
#include <ostream>
#include <type_traits>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/edited_slices.hpp"
#include "bsi/mask.hpp"

namespace bsi {

/// Keys in ascending order, and the value of each.
template <std::copyable Key, detail::Number Value>
struct Columns {
  std::vector<Key> keys;
  std::vector<Value> values;

  friend bool operator==(const Columns&, const Columns&) = default;
};

/// Keys and values may be given in any integer type, and are checked, not narrowed. Updates invalidate
/// iterators.
template <detail::KeySpace Space, class Value, std::int32_t IntBits, std::int32_t FracBits>
class BasicVector {
  static_assert((detail::Integer<Value> && !std::same_as<Value, bool>) || std::same_as<Value, float> ||
                    std::same_as<Value, double>,
                "bsi: values are integers of 8 to 64 bits, float or double. For flags use std::uint8_t or a "
                "bsi::Mask.");
  static_assert(IntBits >= 1, "bsi: IntBits is at least 1. It counts the sign bit.");
  static_assert(detail::Floating<Value> || IntBits <= 8 * std::int32_t{sizeof(Value)},
                "bsi: IntBits is more than the Value type's width. Use a wider Value, such as std::int64_t.");
  static_assert(detail::Floating<Value> || FracBits == 0,
                "bsi: an integer Value has no FracBits. Use double, or count in smaller units.");
  static_assert(FracBits >= 0 && IntBits + FracBits <= 64,
                "bsi: IntBits + FracBits is at most 64, and FracBits is not negative. Use fewer of one.");

 public:
  using space_type = Space;
  using key_type = typename Space::key_type;
  using mapped_type = Value;
  using value_type = std::pair<key_type, Value>;
  using mask_type = BasicMask<Space>;
  using iterator = detail::Iterator<BasicVector, value_type>;
  using const_iterator = iterator;

  static constexpr std::int32_t int_bits = IntBits;
  static constexpr std::int32_t frac_bits = FracBits;
  static constexpr detail::Layout layout{static_cast<std::uint32_t>(IntBits),
                                         static_cast<std::uint32_t>(FracBits), std::is_signed_v<Value>,
                                         detail::Floating<Value>};

  /// The present keys, those whose value is zero included.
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
  /// All that the vector has allocated.
  [[nodiscard]] std::size_t memory_bytes() const noexcept { return sizeof(*this) + slices_.memory_bytes(); }

  template <detail::KeyOf<Space> K = key_type>
  [[nodiscard]] bool contains(const K& key) const {
    const auto position = space_.find(key);
    return position && slices_.contains(*position);
  }

  /// Costs a look-up in each layer.
  template <detail::KeyOf<Space> K = key_type>
  [[nodiscard]] std::optional<Value> get(const K& key) const {
    const auto position = space_.find(key);
    const auto code = position ? slices_.find(*position) : std::nullopt;
    if (!code) return std::nullopt;
    return detail::decode_value<Value, layout>(*code);
  }

  [[nodiscard]] mask_type keys() const { return mask(detail::Slices::mask_of(slices_.settled().keys())); }
  [[nodiscard]] mask_type zero_keys() const {
    return mask(detail::keys_in(slices_.settled(), detail::Slices::zeros_index));
  }

  /// The keys whose two's complement code has this bit set. Throws ValueError past the layout's bits.
  template <detail::Integer Index>
  [[nodiscard]] mask_type layer(Index bit) const {
    if (detail::Int128{bit} < 0 || detail::Int128{bit} >= layout.bits()) {
      throw ValueError(
          detail::concatenate({"bsi: there is no layer ", detail::number_text(bit), " in a layout of ",
                               detail::number_text(layout.bits()), " bits"}));
    }
    return mask(detail::keys_with_bit(slices_.settled(), static_cast<std::uint32_t>(bit)));
  }

  /// The fastest way to read everything.
  [[nodiscard]] Columns<key_type, Value> to_columns(const Options& options = {}) const {
    Columns<key_type, Value> columns{detail::output_column<key_type>(size()),
                                     detail::output_column<Value>(size())};
    if constexpr (Space::keeps_order) {
      detail::decode(slices_.settled(), true, options, [&](const detail::Decoded& part) {
        part.write_keys(Space::flip, columns.keys.data());
        part.write_values<Value, layout>(columns.values.data());
      });
    } else {
      std::size_t row = 0;
      for (value_type& item : detail::decode_items(*this, slices_.settled().keys().chunks(), size())) {
        columns.keys[row] = std::move(item.first);
        columns.values[row++] = item.second;
      }
    }
    return columns;
  }

  [[nodiscard]] std::map<key_type, Value> to_map() const { return {begin(), end()}; }

  /// Key-value pairs in ascending order of key.
  [[nodiscard]] iterator begin() const { return iterator::begin(*this); }
  [[nodiscard]] iterator end() const noexcept { return {}; }

  /// Throws ValueError for a key or a value that the vector cannot hold.
  template <detail::KeyOf<Space> K = key_type, detail::ValueFor<Value> X = Value>
  void set(const K& key, X value) {
    change(key, value, false);
  }

  /// Adds to a key's value, wrapping. An absent key starts from 0. Throws as `set` does.
  template <detail::KeyOf<Space> K = key_type, detail::ValueFor<Value> X = Value>
  void add(const K& key, X value) {
    change(key, value, true);
  }

  /// Returns whether the key was present.
  template <detail::KeyOf<Space> K = key_type>
  bool erase(const K& key) {
    const auto position = space_.find(key);
    const auto code = position ? slices_.find(*position) : std::nullopt;
    if (code) slices_.update(*position, code, std::nullopt, layout);
    return code.has_value();
  }

  /// The same keys, with the same values.
  [[nodiscard]] friend bool operator==(const BasicVector& a, const BasicVector& b) {
    static_cast<void>(detail::space_of(a, b));
    return detail::are_equal(a.slices_.settled(), b.slices_.settled());
  }

  /// Prints `{1:5, 2:7}`, up to 100 keys.
  friend std::ostream& operator<<(std::ostream& stream, const BasicVector& vector) {
    return detail::print_items(stream, vector, [](const value_type& item) {
      return detail::key_text(item.first).append(":").append(detail::number_text(item.second));
    });
  }

 private:
  friend detail::Access;

  [[nodiscard]] mask_type mask(detail::Slices keys) const {
    return detail::Access::make<mask_type>(space_, std::move(keys));
  }

  template <detail::KeyOf<Space> K, detail::Number X>
  void change(const K& key, X value, bool adding) {
    const detail::Code code = detail::encode<layout>(value, [&] { return detail::key_text(key); });
    const detail::Position position = space_.place(key);
    const std::optional<detail::Code> before = slices_.find(position);
    slices_.update(position, before, layout.wrap(code + (adding ? before.value_or(0) : 0)), layout);
  }

  detail::EditedSlices slices_;
  [[no_unique_address]] Space space_;
};

/// A Vector or a BucketedVector.
template <class T>
concept AnyVector = std::derived_from<
    T, BasicVector<typename T::space_type, typename T::mapped_type, T::int_bits, T::frac_bits>>;

template <AnyVector V>
using MaskFor = typename V::mask_type;

/// A vector of any values that a mask of type M applies to.
template <class V, class M>
concept VectorOver = AnyVector<V> && std::same_as<MaskFor<V>, M>;

namespace detail {

/// Null for a mask.
template <Keyed T>
inline constexpr const Layout* layout_of = nullptr;
template <AnyVector V>
requires Keyed<V>
inline constexpr const Layout* layout_of<V> = &V::layout;

}  // namespace detail

template <AnyVector V>
using ValueOf = typename V::mapped_type;

}  // namespace bsi
