// The values of an index in order, which gives each its ordinal.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "bsi/index/detail/digits.hpp"
#include "bsi/io/detail/bytes.hpp"

namespace bsi::detail {

/// Text, or an unsigned number that keeps the order of the values that it stands for.
template <Item T>
struct Domain {
  using View = std::conditional_t<Integer<T>, T, std::string_view>;

  struct Cell {
    Position position;
    bool is_null;
    View value;
  };

  /// The values, rising. If there are none here, they are the `size` numbers from `first` on.
  std::vector<T> listed{};
  std::uint64_t first = 0;
  std::uint64_t size = 0;

  [[nodiscard]] static Domain of(std::span<const Cell> cells) {
    Domain domain{distinct(cells)};
    domain.size = domain.listed.size();
    if (domain.size >= null_ordinal)
      throw ValueError("bsi: an index takes fewer than 4294967295 distinct values");
    if constexpr (Integer<T>) {
      // Many numbers with few gaps need no list: the gaps cost at most one more binary digit.
      const std::uint64_t most = domain.size > most_range_values
                                     ? std::min<std::uint64_t>(2 * domain.size, null_ordinal - 1)
                                     : domain.size;
      if (domain.size > 0 && domain.listed.back() - domain.listed.front() < most) {
        return {{}, domain.listed.front(), domain.listed.back() - domain.listed.front() + 1};
      }
    }
    return domain;
  }

  [[nodiscard]] View at(std::uint64_t ordinal) const noexcept {
    if constexpr (Integer<T>) {
      if (listed.empty()) return first + ordinal;
    }
    return listed[ordinal];
  }

  /// How many of the values are below a bound.
  template <std::totally_ordered_with<View> Bound>
  [[nodiscard]] std::uint64_t below(const Bound& bound) const noexcept {
    if constexpr (Integer<T>) {
      if (listed.empty())
        return static_cast<std::uint64_t>(std::clamp<Int128>(Int128{bound} - first, 0, size));
    }
    return static_cast<std::uint64_t>(std::lower_bound(listed.begin(), listed.end(), bound) - listed.begin());
  }

  [[nodiscard]] std::optional<Ordinal> find(View value) const noexcept {
    const std::uint64_t ordinal = below(value);
    return ordinal < size && at(ordinal) == value ? std::optional(static_cast<Ordinal>(ordinal))
                                                  : std::nullopt;
  }

  [[nodiscard]] std::size_t memory_bytes() const noexcept {
    std::size_t bytes = listed.capacity() * sizeof(T);
    if constexpr (!Integer<T>) {
      for (const T& text : listed) bytes += heap_bytes(text);
    }
    return bytes;
  }

 private:
  [[nodiscard]] static std::vector<T> distinct(std::span<const Cell> cells) {
    // A hash set finds a few values quickly. Past these, sorting them all is quicker.
    constexpr std::size_t most_hashed = 1 << 18;
    std::unordered_set<View> seen;
    std::vector<View> values;
    for (const Cell& cell : cells) {
      if (!cell.is_null && (seen.size() == most_hashed || seen.insert(cell.value).second))
        values.push_back(cell.value);
    }
    std::sort(values.begin(), values.end());
    return {values.begin(), std::unique(values.begin(), values.end())};
  }
};

}  // namespace bsi::detail
