// The totals of each group, while they are being gathered.
#pragma once

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bsi/detail/base/numbers.hpp"

namespace bsi::detail {

struct GroupTotals {
  Int128 sum = 0;
  std::uint64_t keys = 0;
  /// The keys that the vector has.
  std::uint64_t counted = 0;
};

/// A group is numbered by its ordinals, with NULL one past the last, and the second dimension's as the low
/// part.
class GroupTable {
 public:
  void prepare(std::uint64_t groups) {
    constexpr std::uint64_t most_in_array = 1 << 18;
    if (groups <= most_in_array) array_.resize(groups);
  }

  [[nodiscard]] GroupTotals& operator[](std::uint64_t group) {
    return group < array_.size() ? array_[group] : hashed_[group];
  }

  void merge(const GroupTable& other) {
    prepare(std::max(array_.size(), other.array_.size()));
    for (const auto& [group, totals] : other.sorted()) {
      GroupTotals& own = (*this)[group];
      own = {own.sum + totals.sum, own.keys + totals.keys, own.counted + totals.counted};
    }
  }

  /// The groups that have a key.
  [[nodiscard]] std::vector<std::pair<std::uint64_t, GroupTotals>> sorted() const {
    std::vector<std::pair<std::uint64_t, GroupTotals>> groups(hashed_.begin(), hashed_.end());
    std::sort(groups.begin(), groups.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    for (std::size_t group = 0; group < array_.size(); ++group) {
      if (array_[group].keys > 0) groups.emplace_back(group, array_[group]);
    }
    return groups;
  }

 private:
  std::vector<GroupTotals> array_;
  std::unordered_map<std::uint64_t, GroupTotals> hashed_;
};

}  // namespace bsi::detail
