// Reading a vector or a mask in the order of its keys.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <iterator>
#include <memory>
#include <ostream>
#include <type_traits>
#include <vector>

#include "bsi/detail/algorithms/decode.hpp"
#include "bsi/detail/typed/access.hpp"

namespace bsi::detail {

/// The items of some of a vector's or mask's chunks, in the order of their keys.
template <Keyed Owner>
[[nodiscard]] std::vector<typename Owner::value_type> decode_items(const Owner& owner,
                                                                   std::span<const ChunkId> chunks,
                                                                   std::size_t size) {
  constexpr bool has_values = requires { typename Owner::mapped_type; };
  const auto& space = Access::space(owner);
  auto items = output_column<typename Owner::value_type>(size);
  decode(slices_of(owner), chunks, 0, has_values, [&](const Decoded& part) {
    for (std::size_t i = 0; i < part.positions.size(); ++i) {
      const Position position = part.positions[i];
      if constexpr (has_values) {
        items[part.rank + i].first = space.key_at(position);
        items[part.rank + i].second = decode_value<typename Owner::mapped_type, Owner::layout>(part.codes[i]);
      } else {
        items[part.rank + i] = space.key_at(position);
      }
    }
  });
  if constexpr (!Owner::space_type::keeps_order) std::sort(items.begin(), items.end());
  return items;
}

/// Decodes a batch of chunks at a time, and shares it with its copies. Where positions are not in the order
/// of keys, the one batch is everything.
template <class Owner, std::copyable Item>
class Iterator {
 public:
  using iterator_concept = std::forward_iterator_tag;
  using iterator_category = std::input_iterator_tag;
  using value_type = Item;
  using difference_type = std::ptrdiff_t;
  using pointer = const Item*;
  /// A value, since a batch does not outlive its iterators. It is const so that `auto& [key, value]` binds.
  using reference = std::conditional_t<std::is_class_v<Item>, const Item, Item>;

  Iterator() noexcept = default;
  /// A move copies, so that what it leaves still has its batch.
  Iterator(const Iterator&) noexcept = default;
  Iterator& operator=(const Iterator&) noexcept = default;

  [[nodiscard]] static Iterator begin(const Owner& owner) {
    Iterator first;
    first.owner_ = &owner;
    first.remaining_ = slices_of(owner).size();
    first.next_batch();
    return first;
  }

  [[nodiscard]] reference operator*() const { return (*batch_)[index_]; }
  [[nodiscard]] pointer operator->() const noexcept { return &(*batch_)[index_]; }

  Iterator& operator++() {
    --remaining_;
    if (++index_ == batch_->size()) next_batch();
    return *this;
  }
  Iterator operator++(int) {
    Iterator before = *this;
    ++*this;
    return before;
  }

  [[nodiscard]] friend bool operator==(const Iterator& a, const Iterator& b) noexcept {
    return a.remaining_ == b.remaining_;
  }

 private:
  void next_batch() {
    if (remaining_ == 0) return;
    constexpr std::size_t enough = Owner::space_type::keeps_order ? 8192 : ~std::size_t{0};
    const Bitmap& keys = slices_of(*owner_).keys();
    std::size_t end = next_chunk_;
    std::size_t size = 0;
    while (end < keys.size() && size < enough) size += keys[end++].cardinality();
    batch_ = std::make_shared<const std::vector<Item>>(
        decode_items(*owner_, keys.chunks().subspan(next_chunk_, end - next_chunk_), size));
    next_chunk_ = end;
    index_ = 0;
  }

  const Owner* owner_ = nullptr;
  std::shared_ptr<const std::vector<Item>> batch_;
  std::size_t index_ = 0;
  std::size_t next_chunk_ = 0;
  std::uint64_t remaining_ = 0;
};

/// Prints `{a, b}`, or of a long one the start and the count.
template <Keyed Owner, std::invocable<typename Owner::value_type> ItemText>
std::ostream& print_items(std::ostream& stream, const Owner& owner, const ItemText& item_text) {
  constexpr std::size_t most = 100;
  std::string text = "{";
  std::size_t count = 0;
  for (const auto& item : owner) {
    if (count > 0) text += ", ";
    if (++count > most) {
      text.append("... ").append(number_text(owner.size())).append(" keys");
      break;
    }
    text += item_text(item);
  }
  return stream << text + "}";
}

}  // namespace bsi::detail
