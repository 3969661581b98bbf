// The rows of an index before its values are known. Each value has a code, in the order of first appearance,
// so a row takes 8 bytes whatever its value is.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "bsi/detail/base/hash_codes.hpp"
#include "bsi/index/detail/dimension.hpp"
#include "bsi/index/detail/domain.hpp"

namespace bsi::detail {

/// Sorts by position and then by ordinal, and drops repeats.
inline void sort_members(std::vector<Member>& members) {
  constexpr std::uint32_t digit_bits = 11;
  if (std::adjacent_find(members.begin(), members.end(),
                         [](Member a, Member b) { return a.position >= b.position; }) == members.end())
    return;
  if (members.size() >= std::size_t{1} << digit_bits) {
    // A radix sort by position leaves only each key's own members to compare.
    std::vector<Member> other = output_column<Member>(members.size());
    for (std::uint32_t shift = 0; shift < 32; shift += digit_bits) {
      const auto digit_of = [shift](Member member) {
        return (member.position >> shift) % (1U << digit_bits);
      };
      std::vector<std::size_t> places(1U << digit_bits);
      for_each_checked(std::span(members), [&](Member member) { ++places[digit_of(member)]; });
      if (places[digit_of(members[0])] == members.size()) continue;
      std::exclusive_scan(places.begin(), places.end(), places.begin(), std::size_t{0});
      for_each_checked(std::span(members),
                       [&](Member member) { other[places[digit_of(member)]++] = member; });
      members.swap(other);
    }
    for (auto first = members.begin(), end = first; first != members.end(); first = end) {
      while (end != members.end() && end->position == first->position) ++end;
      if (!std::is_sorted(first, end)) checked_sort(std::span(first, end));
    }
  } else {
    std::sort(members.begin(), members.end());
  }
  members.erase(std::unique(members.begin(), members.end()), members.end());
}

template <Item T>
class CodedCells {
 public:
  using View = typename Domain<T>::View;
  using Cell = typename Domain<T>::Cell;

  CodedCells() = default;
  explicit CodedCells(std::span<const Cell> cells) {
    reserve(cells.size());
    for (std::size_t first = 0; first < cells.size(); first += batch) {
      const std::span own = cells.subspan(first, std::min(batch, cells.size() - first));
      std::array<Ordinal, batch> codes;
      encode(own, codes.data());
      for (std::size_t i = 0; i < own.size(); ++i) members_.push_back({own[i].position, codes[i]});
      checkpoint(batch);
    }
  }

  /// The most cells that `encode` takes.
  static constexpr std::size_t batch = 1024;

  /// Writes the code of each cell's value, or `null_ordinal`. Throws ValueError if there are too many values.
  void encode(std::span<const Cell> cells, Ordinal* codes) {
    if (value_count() + batch >= null_ordinal)
      throw ValueError("bsi: an index takes fewer than 4294967295 distinct values");
    std::array<View, batch> values;
    std::size_t count = 0;
    for (const Cell& cell : cells) {
      values[count] = cell.value;
      count += cell.is_null ? 0 : 1;
    }
    codes_.encode({values.data(), count}, codes);
    for (std::size_t i = cells.size(); count < i; --i)
      codes[i - 1] = cells[i - 1].is_null ? null_ordinal : codes[--count];
  }

  /// Makes room for more rows. Those that repeat are dropped first if they have become many, so that memory
  /// follows the distinct ones.
  void reserve(std::size_t more) {
    if (members_.size() + more <= members_.capacity()) return;
    if (members_.size() >= std::size_t{1} << 22) sort_members(members_);
    std::vector<Member> larger;
    larger.reserve(std::max({members_.size() + more, 2 * members_.size(), members_.capacity()}));
    prefer_huge_pages(larger.data(), larger.capacity() * sizeof(Member));
    larger.assign(members_.begin(), members_.end());
    members_.swap(larger);
  }

  /// Adds rows by their codes.
  void add(std::span<const Row> rows, const Ordinal* codes) {
    members_.resize(members_.size() + rows.size());
    Member* next = members_.data() + members_.size() - rows.size();
    for (const Row& row : rows) *next++ = {row.position, *codes++};
  }

  [[nodiscard]] std::size_t value_count() const noexcept { return codes_.size(); }

  /// By their codes.
  [[nodiscard]] std::vector<View> values() const {
    std::vector<View> all(value_count());
    for (std::size_t code = 0; code < all.size(); ++code) all[code] = codes_[code];
    return all;
  }

  /// The rows in order, each once, with their ordinals in a domain. Unless that is ordered, it has all their
  /// values.
  [[nodiscard]] std::vector<Member> members(const Domain<T>& domain) && {
    std::vector<Ordinal> ordinals(value_count() + 1, null_ordinal);
    for_each_index_checked(value_count(), [&](std::size_t code) {
      ordinals[code + 1] = domain.is_ordered() ? domain.category_of(codes_[code])
                                               : static_cast<Ordinal>(domain.ordinal_from(codes_[code]));
    });
    // One more than `null_ordinal` is 0.
    for_each_checked(std::span(members_), [table = ordinals.data()](Member& member) {
      member.ordinal = table[member.ordinal + 1];
    });
    sort_members(members_);
    return std::move(members_);
  }

 private:
  std::conditional_t<Integer<T>, WordCodes, LabelCodes> codes_;
  /// Their ordinals are still codes.
  std::vector<Member> members_;
};

}  // namespace bsi::detail
