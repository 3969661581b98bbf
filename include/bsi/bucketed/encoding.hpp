// The map between wide keys and dense positions.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <random>
#include <vector>

#include "bsi/bucketed/detail/encoded_keys.hpp"
#include "bsi/detail/typed/access.hpp"
#include "bsi/detail/typed/columns.hpp"

namespace bsi {
namespace detail {

[[nodiscard]] inline std::uint64_t random_word() {
  std::random_device device;
  return (std::uint64_t{device()} << 32) | device();
}

}  // namespace detail

/// A key's `bucket`, and its `position` there.
using Slot = detail::Slot;

/// Hashes each key to a bucket, and gives it the next free position there, from 0. It only grows, so vectors
/// stay valid as keys arrive. Key is an integer of 32 or 64 bits, or std::string.
///
/// It is a handle: its copies, and the vectors built on it, share one dictionary. While keys are being added
/// to that, no other thread may use it or read the keys of its vectors.
template <class Key>
class Encoding {
 public:
  using key_type = Key;
  using space_type = detail::EncodedKeys<Key>;

  /// Up to this many, buckets cost nothing that the benchmarks can see, and more of them spread further.
  static constexpr std::uint32_t default_buckets = 1024;

  Encoding() : Encoding(default_buckets) {}

  /// Throws ValueError unless there are from 1 to 65,536 buckets.
  template <detail::Integer Count>
  explicit Encoding(Count buckets) {
    if (detail::Int128{buckets} < 1 || detail::Int128{buckets} > detail::most_buckets) {
      throw ValueError(detail::concatenate(
          {"bsi: an encoding has from 1 to 65536 buckets, not ", detail::number_text(buckets)}));
    }
    space_ = space_type(std::make_shared<detail::Dictionary<Key>>(
        static_cast<std::uint32_t>(buckets), detail::Lineage{detail::random_word(), detail::random_word()},
        detail::random_word()));
  }

  /// The encoding of a vector or a mask.
  explicit Encoding(space_type space) : space_(std::move(space)) { static_cast<void>(space_.dictionary()); }

  [[nodiscard]] std::uint64_t size() const { return space_.dictionary().size(); }
  [[nodiscard]] std::uint32_t bucket_count() const noexcept { return space_.interleaving().buckets; }
  [[nodiscard]] std::size_t memory_bytes() const { return space_.dictionary().memory_bytes(); }

  /// A bucket's keys, by position, until a key is added. Throws ValueError if there is no such bucket.
  [[nodiscard]] const std::vector<Key>& keys(std::uint32_t bucket) const& {
    if (bucket >= bucket_count()) {
      throw ValueError(detail::concatenate({"bsi: there is no bucket ", detail::number_text(bucket),
                                            " among ", detail::number_text(bucket_count())}));
    }
    return space_.dictionary()[bucket].keys();
  }
  /// A copy, since a temporary may be the dictionary's last owner.
  [[nodiscard]] std::vector<Key> keys(std::uint32_t bucket) && { return keys(bucket); }

  /// The top bits of murmur3_32 for a 32-bit key, and otherwise murmur3_64 modulo the count.
  template <detail::KeyOf<space_type> K>
  [[nodiscard]] std::uint32_t bucket_of(const K& key) const {
    return space_.dictionary().bucket_of(space_.view(key));
  }

  /// Adds the key if it is new.
  template <detail::KeyOf<space_type> K>
  Slot encode(const K& key) const {
    return space_.interleaving().slot(space_.place(key));
  }

  /// The same for a contiguous range of keys, several times faster.
  template <detail::KeyColumn<space_type> Keys = detail::KeyList<space_type>>
  std::vector<Slot> encode(const Keys& keys, const Options& options = {}) const {
    const detail::StoredRows rows = space_.rows(detail::as_span(keys), detail::no_code, nullptr, options);
    std::vector<Slot> slots(rows.size());
    for (std::size_t i = 0; i < slots.size(); ++i)
      slots[i] = space_.interleaving().slot(rows.data()[i].position);
    return slots;
  }

  template <detail::KeyOf<space_type> K>
  [[nodiscard]] std::optional<Slot> find(const K& key) const {
    const std::optional<detail::Position> position = space_.find(key);
    return position ? std::optional(space_.interleaving().slot(*position)) : std::nullopt;
  }

  template <detail::KeyColumn<space_type> Keys = detail::KeyList<space_type>>
  [[nodiscard]] std::vector<std::optional<Slot>> find(const Keys& keys, const Options& options = {}) const {
    const auto column = detail::as_span(keys);
    std::vector<std::optional<Slot>> slots(column.size());
    const auto key_at = [column](std::size_t row) {
      return static_cast<typename space_type::View>(column[row]);
    };
    space_.dictionary().look_up(column.size(), key_at, false, options, [&](std::size_t row, Slot slot) {
      if (slot.position != detail::Dictionary<Key>::absent && space_type::is_key(column[row]))
        slots[row] = slot;
    });
    return slots;
  }

  /// The key in a slot. Throws EncodingError if it has none.
  [[nodiscard]] Key decode(Slot slot) const {
    if (slot.bucket >= bucket_count() || slot.position >= keys(slot.bucket).size()) {
      throw EncodingError(detail::concatenate({"bsi: the encoding has no key at position ",
                                               detail::number_text(slot.position), " of bucket ",
                                               detail::number_text(slot.bucket)}));
    }
    return keys(slot.bucket)[slot.position];
  }

  /// Whether they are copies of one encoding, with the same keys.
  [[nodiscard]] friend bool operator==(const Encoding& a, const Encoding& b) {
    return a.size() == b.size() && a.space_.dictionary().extends(b.space_.dictionary());
  }

 private:
  friend detail::Access;

  space_type space_;
};

}  // namespace bsi
