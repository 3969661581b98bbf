// The key space of Vector and Mask, where a key of up to 32 bits is its own position.
#pragma once

#include <concepts>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <type_traits>

#include "bsi/detail/base/numbers.hpp"
#include "bsi/detail/layers/interleaving.hpp"
#include "bsi/detail/layers/roaring.hpp"
#include "bsi/detail/typed/key_range.hpp"

namespace bsi::detail {

template <class Key>
struct DirectKeys {
  static_assert(std::integral<Key> && !std::same_as<Key, bool> && sizeof(Key) <= 4,
                "bsi: the keys of a Vector, Mask or Index are integers of 8, 16 or 32 bits. "
                "For 64-bit or text keys use bsi::BucketedVector or BucketedMask, from <bsi/bucketed.hpp>, "
                "or BucketedIndex.");

  using key_type = Key;
  static constexpr bool keeps_order = true;

  /// The types that may name a key. They are checked, never narrowed.
  template <class K>
  static constexpr bool accepts = Integer<K>;

  /// Flipping the sign bit puts negative keys first.
  static constexpr Position flip = std::is_signed_v<Key> ? 0x80000000 : 0;

  template <Integer K>
  [[nodiscard]] static constexpr std::optional<Position> find(K key) noexcept {
    if (Int128{key} < std::numeric_limits<Key>::min() || Int128{key} > std::numeric_limits<Key>::max())
      return std::nullopt;
    return static_cast<Position>(Int128{key}) ^ flip;
  }

  /// Throws ValueError for a key that Key cannot hold.
  template <Integer K>
  [[nodiscard]] static constexpr Position place(K key) {
    const std::optional<Position> position = find(key);
    if (!position) throw_outside(number_text(key));
    return *position;
  }

  /// The positions that are keys.
  static constexpr Position first_position = *find(std::numeric_limits<Key>::min());
  static constexpr Position last_position = *find(std::numeric_limits<Key>::max());

  /// Throws ValueError unless every position is a key's. They were placed with `their_flip`.
  static void check_positions(const Bitmap& positions, Position their_flip = flip) {
    if (positions.empty()) return;
    for (const Position position : {positions.first(), positions.last()}) {
      static_cast<void>(place(std::int64_t{position} - their_flip));
    }
  }

  [[nodiscard]] static constexpr Key key_at(Position position) noexcept {
    return static_cast<Key>(position ^ flip);
  }
  [[nodiscard]] static std::string key_text(Position position) { return number_text(key_at(position)); }
  /// Where buckets are called for, these keys fall in them by blocks.
  [[nodiscard]] static constexpr Interleaving interleaving() noexcept { return {1024}; }
  [[nodiscard]] static constexpr DirectKeys join(DirectKeys /*other*/) noexcept { return {}; }

 private:
  [[noreturn, gnu::cold]] static void throw_outside(const std::string& key) {
    const char* advice = sizeof(Key) < 4 ? "" : "; for 64-bit keys use bsi::BucketedVector";
    if (std::is_unsigned_v<Key> && key.starts_with('-')) advice = "; for negative keys use a signed key type";
    throw_outside_key_type<Key>(key, advice);
  }
};

}  // namespace bsi::detail
