// The key space of bucketed vectors and masks, where a shared dictionary gives each key its position.
#pragma once

#include <concepts>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "bsi/bucketed/detail/copied_text.hpp"
#include "bsi/bucketed/detail/dictionary.hpp"
#include "bsi/detail/algorithms/row_source.hpp"
#include "bsi/detail/typed/key_range.hpp"

namespace bsi {

template <class Key>
class Encoding;

}  // namespace bsi

namespace bsi::detail {

/// One without a dictionary belongs to an empty vector or mask, and joins with any other.
template <class Key>
class EncodedKeys {
 public:
  using key_type = Key;
  using encoding_type = Encoding<Key>;
  using View = typename Dictionary<Key>::View;
  static constexpr bool keeps_order = false;

  template <class K>
  static constexpr bool accepts = Integer<Key> ? Integer<K> : std::convertible_to<const K&, std::string_view>;

  EncodedKeys() noexcept = default;
  explicit EncodedKeys(std::shared_ptr<Dictionary<Key>> dictionary) noexcept
      : dictionary_(std::move(dictionary)) {}

  [[nodiscard]] Dictionary<Key>& dictionary() const {
    if (!dictionary_) throw EncodingError("bsi: this has no encoding; construct it from one");
    return *dictionary_;
  }
  [[nodiscard]] Interleaving interleaving() const noexcept {
    return dictionary_ ? dictionary_->interleaving() : Interleaving{1};
  }

  template <class K>
  requires accepts<K>
  [[nodiscard]] static bool is_key(const K& key) noexcept {
    if constexpr (Integer<Key>)
      return Int128{key} >= std::numeric_limits<Key>::min() && Int128{key} <= std::numeric_limits<Key>::max();
    return true;
  }

  /// Throws ValueError for an integer that Key cannot hold.
  template <class K>
  requires accepts<K>
  [[nodiscard]] static View view(const K& key) {
    if constexpr (Integer<Key>) {
      if (!is_key(key)) throw_outside_key_type<Key>(number_text(key));
    }
    return static_cast<View>(key);
  }

  template <class K>
  requires accepts<K>
  [[nodiscard]] std::optional<Position> find(const K& key) const {
    return dictionary_ && is_key(key) ? dictionary_->find(view(key)) : std::nullopt;
  }

  template <class K>
  requires accepts<K>
  [[nodiscard]] Position place(const K& key) const { return dictionary().place(view(key)); }

  /// The rows of a column of keys, with new keys added. All are checked first, so a bad one adds none.
  template <class K, std::invocable<std::size_t> CodeAt>
  requires accepts<K>
  [[nodiscard]] StoredRows rows(std::span<const K> keys, CodeAt code_at, const std::byte* keep,
                                const Options& options) const {
    StoredRows rows(keys.size());
    // A column of strings is the encoding's own only if none of them is new. Views may be parts of its keys,
    // which one slab's new keys move before the next slab is read.
    const bool borrows = !Integer<Key> && !std::same_as<K, Key> && keys.size() > Dictionary<Key>::slab_keys;
    const bool listed = borrows || keep != nullptr;
    const Buffer<View> kept(listed ? keys.size() : 0);
    std::size_t count = 0;
    for (std::size_t row = 0; row < keys.size(); ++row) {
      if (keep != nullptr && keep[row] == std::byte{0}) continue;
      const View key = view(keys[row]);
      if (listed) kept.data()[count] = key;
      rows.data()[count++].code = code_at(row);
    }
    rows.resize(count);
    Buffer<char> copies;
    if constexpr (!Integer<Key>) {
      if (borrows) copies = copy_texts(count, [&](std::size_t i) -> View& { return kept.data()[i]; });
    }
    place_rows(
        rows,
        [listed, own = kept.data(), given = keys.data()](std::size_t i) {
          return listed ? own[i] : static_cast<View>(given[i]);
        },
        options);
    return rows;
  }

  /// Gives each row the position of its key, which is added if it is new.
  template <std::invocable<std::size_t> KeyAt>
  void place_rows(const StoredRows& rows, KeyAt key_at, const Options& options) const {
    dictionary().look_up(rows.size(), key_at, true, options,
                         [out = rows.data(), order = interleaving()](std::size_t i, Slot slot) {
                           out[i].position = order.position(slot);
                         });
  }

  [[nodiscard]] const Key& key_at(Position position) const noexcept { return dictionary_->key_at(position); }
  [[nodiscard]] std::string key_text(Position position) const { return detail::key_text(key_at(position)); }

  [[nodiscard]] EncodedKeys join(const EncodedKeys& other) const {
    if (!other.dictionary_ || dictionary_ == other.dictionary_) return *this;
    if (!dictionary_) return other;
    if (dictionary_->extends(*other.dictionary_)) return *this;
    if (other.dictionary_->extends(*dictionary_)) return other;
    throw EncodingError(dictionary_->lineage() == other.dictionary_->lineage()
                            ? "bsi: the operands' encodings are copies of one that have since been given "
                              "different keys; reencode one operand"
                            : "bsi: the operands have different encodings; reencode one operand");
  }

 private:
  std::shared_ptr<Dictionary<Key>> dictionary_;
};

}  // namespace bsi::detail
