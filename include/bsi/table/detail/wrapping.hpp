// Whether building a vector from some rows would wrap a unit's total.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace bsi::detail::tabular {

/// If all gains together fit, and all losses, then so does any unit's share of them.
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

/// The first row whose unit has a total that passes 64 bits.
[[nodiscard]] inline std::optional<std::size_t> overflowing_row(std::span<const std::uint32_t> units,
                                                                std::span<const std::int64_t> codes) {
  if (any_total_fits(codes)) {
    return std::nullopt;
  }
  // A total may leave the range and come back, so wraps are counted and not refused at once.
  struct Total {
    std::int64_t wrapped = 0;
    std::int64_t wraps = 0;
  };
  std::vector<Total> totals(std::size_t{std::ranges::max(units)} + 1);
  for (std::size_t row = 0; row < units.size(); ++row) {
    Total& total = totals[units[row]];
    if (__builtin_add_overflow(total.wrapped, codes[row], &total.wrapped)) {
      total.wraps += codes[row] > 0 ? 1 : -1;
    }
  }
  for (std::size_t row = 0; row < units.size(); ++row) {
    if (totals[units[row]].wraps != 0) return row;
  }
  return std::nullopt;
}

}  // namespace bsi::detail::tabular
