// Folds values that arrive in parts into one for each unit: a day's rows in a write, and days in a query.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "bsi/table/detail/call.hpp"
#include "bsi/table/detail/label_match.hpp"

namespace bsi::detail::tabular {

/// It keeps the least value for `min` and `any`, the greatest for `max`, the earliest for `first` and the
/// latest for `last`. Any other reduction adds them.
class Fold {
 public:
  explicit Fold(Reduction reduction) noexcept : reduction_(reduction) {}

  /// Makes room for the units below `count`.
  void grow(std::size_t count) {
    codes.resize(count);
    present.resize(count);
    if (reduction_ == Reduction::first || reduction_ == Reduction::last) instants_.resize(count);
  }

  /// Of values with the same instant, `first` keeps the one that came first, and `last` the other.
  void add(std::uint32_t unit, std::int64_t code, std::int64_t instant) {
    const bool is_new = std::exchange(present[unit], 1) == 0;
    std::int64_t& own = codes[unit];
    switch (reduction_) {
      case Reduction::min:
      case Reduction::any:
        own = is_new || code < own ? code : own;
        return;
      case Reduction::max:
        own = is_new || code > own ? code : own;
        return;
      case Reduction::first:
      case Reduction::last:
        if (!is_new && (instant < instants_[unit]) != (reduction_ == Reduction::first)) return;
        own = code;
        instants_[unit] = instant;
        return;
      default:
        // A total may leave the range and come back, so wraps are counted and not refused at once.
        if (__builtin_add_overflow(own, code, &own)) [[unlikely]]
          wraps_[unit] += code > 0 ? 1 : -1;
    }
  }

  /// A unit whose total passes 64 bits, if there is one.
  [[nodiscard]] std::optional<std::uint32_t> overflowing() const noexcept {
    for (const auto& [unit, wraps] : wraps_) {
      if (wraps != 0) return unit;
    }
    return std::nullopt;
  }

  // An entry for each unit.
  std::vector<std::int64_t> codes;
  Flags present;

 private:
  Reduction reduction_;
  std::vector<std::int64_t> instants_;
  std::map<std::uint32_t, std::int64_t> wraps_;
};

}  // namespace bsi::detail::tabular
