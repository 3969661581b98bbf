// Whether building a vector from some rows would wrap a key's total.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

namespace bsi::detail::tabular {

/// If all gains together fit, and all losses, then so does any key's share of them.
[[nodiscard]] inline bool any_total_fits(std::span<const std::int64_t> codes) noexcept {
  std::int64_t gains = 0;
  std::int64_t losses = 0;
  for (const std::int64_t code : codes) {
    if (__builtin_add_overflow(gains, std::max<std::int64_t>(code, 0), &gains) ||
        __builtin_add_overflow(losses, std::min<std::int64_t>(code, 0), &losses)) {
      return false;
    }
  }
  return true;
}

/// The first row whose key has a total that passes 64 bits.
template <std::regular Key>
[[nodiscard]] std::optional<std::size_t> overflowing_row(std::span<const Key> keys,
                                                         std::span<const std::int64_t> codes) {
  if (any_total_fits(codes)) {
    return std::nullopt;
  }
  // A total may leave the range and come back, so wraps are counted and not refused at once.
  struct Total {
    std::int64_t wrapped = 0;
    std::int64_t wraps = 0;
  };
  std::unordered_map<Key, Total> scattered;
  std::vector<Total> close;
  if constexpr (std::integral<Key>) {
    if (const std::size_t last = std::ranges::max(keys); last < 8 * keys.size()) close.resize(last + 1);
  }
  const auto total_of = [&](const Key& key) -> Total& {
    if constexpr (std::integral<Key>) {
      if (!close.empty()) return close[key];
    }
    return scattered[key];
  };
  for (std::size_t row = 0; row < keys.size(); ++row) {
    Total& total = total_of(keys[row]);
    if (__builtin_add_overflow(total.wrapped, codes[row], &total.wrapped)) {
      total.wraps += codes[row] > 0 ? 1 : -1;
    }
  }
  for (std::size_t row = 0; row < keys.size(); ++row) {
    if (total_of(keys[row]).wraps != 0) return row;
  }
  return std::nullopt;
}

}  // namespace bsi::detail::tabular
