// The showcase's three queries row by row, as a database runs them. They check bsi and time against it.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace bsi::apps {

/// A table of two columns whose keys do not repeat.
struct Rows {
  std::vector<std::uint32_t> keys;
  std::vector<std::int64_t> values;

  void add(std::uint32_t key, std::int64_t value) {
    keys.push_back(key);
    values.push_back(value);
  }

  [[nodiscard]] std::size_t size() const noexcept { return keys.size(); }
  [[nodiscard]] std::size_t memory_bytes() const noexcept {
    return size() * (sizeof(std::uint32_t) + sizeof(std::int64_t));
  }
};

/// From a key to its row. Flat and at most half full: `std::unordered_map` would flatter bsi.
class HashIndex {
 public:
  explicit HashIndex(const Rows& rows)
      : slots_(std::bit_ceil(2 * rows.size() + 2)), shift_(64 - std::countr_zero(slots_.size())) {
    for (std::uint32_t row = 0; row < rows.size(); ++row) {
      slots_[locate(rows.keys[row])] = {rows.keys[row], row + 1};
    }
  }

  [[nodiscard]] std::optional<std::size_t> find(std::uint32_t key) const noexcept {
    const Slot& slot = slots_[locate(key)];
    if (slot.row_plus_one == 0) return std::nullopt;
    return slot.row_plus_one - 1;
  }

 private:
  struct Slot {
    std::uint32_t key = 0;
    std::uint32_t row_plus_one = 0;  // 0 marks a free slot.
  };

  [[nodiscard]] std::size_t locate(std::uint32_t key) const noexcept {
    constexpr std::uint64_t golden_ratio = 0x9E37'79B9'7F4A'7C15;  // 2^64 / phi spreads runs of keys evenly.
    std::size_t at = (key * golden_ratio) >> shift_;
    while (slots_[at].row_plus_one != 0 && slots_[at].key != key) at = (at + 1) & (slots_.size() - 1);
    return at;
  }

  std::vector<Slot> slots_;
  std::int32_t shift_;
};

/// `price * units + fee` over a full outer join, an absent side counting as 0.
[[nodiscard]] inline Rows joined_bills(const Rows& prices, const Rows& units, std::int64_t fee) {
  const HashIndex index(prices);
  Rows bills;
  bills.keys.reserve(prices.size() + units.size());
  bills.values.reserve(prices.size() + units.size());
  bills.keys.assign(prices.keys.begin(), prices.keys.end());
  bills.values.assign(prices.size(), fee);
  for (std::size_t row = 0; row < units.size(); ++row) {
    if (const auto match = index.find(units.keys[row])) {
      bills.values[*match] += prices.values[*match] * units.values[row];
    } else {
      bills.add(units.keys[row], fee);
    }
  }
  return bills;
}

/// The sum of `price * units` over an inner join.
[[nodiscard]] inline std::int64_t joined_revenue(const Rows& prices, const Rows& units) {
  const HashIndex index(prices);
  std::int64_t total = 0;
  for (std::size_t row = 0; row < units.size(); ++row) {
    if (const auto match = index.find(units.keys[row])) total += prices.values[*match] * units.values[row];
  }
  return total;
}

/// The sum of `units` where the price is below `limit`. It filters before it joins, as a planner would.
[[nodiscard]] inline std::int64_t joined_cheap_units(const Rows& prices, const Rows& units,
                                                     std::int64_t limit) {
  Rows cheap;
  for (std::size_t row = 0; row < prices.size(); ++row) {
    if (prices.values[row] < limit) cheap.add(prices.keys[row], prices.values[row]);
  }
  const HashIndex index(cheap);
  std::int64_t total = 0;
  for (std::size_t row = 0; row < units.size(); ++row) {
    if (index.find(units.keys[row])) total += units.values[row];
  }
  return total;
}

}  // namespace bsi::apps
