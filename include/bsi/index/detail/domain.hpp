// The values of an index in order, which gives each its ordinal.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/detail/base/checked_sort.hpp"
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

  /// The values, rising unless the domain is ordered. If there are none here, they are the `size` numbers
  /// from `first` on.
  std::vector<T> listed{};
  std::uint64_t first = 0;
  std::uint64_t size = 0;
  /// An ordered domain lists categories in an order that the user chose, and never gains a value. For
  /// searching, this then has the ordinals sorted by their values: 0, 2, 1 for bronze, silver, gold.
  std::vector<Ordinal> rising{};

  [[nodiscard]] bool is_ordered() const noexcept { return !rising.empty(); }

  /// The ordered domain of some categories, or nothing if one of them repeats.
  [[nodiscard]] static std::optional<Domain> in_order(std::vector<T> categories) {
    Domain domain{std::move(categories)};
    domain.size = domain.listed.size();
    domain.rising.resize(domain.size);
    std::iota(domain.rising.begin(), domain.rising.end(), 0);
    const auto is_less = [&domain](Ordinal a, Ordinal b) { return domain.listed[a] < domain.listed[b]; };
    std::sort(domain.rising.begin(), domain.rising.end(), is_less);
    for (std::size_t i = 1; i < domain.size; ++i) {
      if (!is_less(domain.rising[i - 1], domain.rising[i])) return std::nullopt;
    }
    return domain;
  }

  /// Of some distinct values.
  [[nodiscard]] static Domain of(std::vector<View> values) {
    checked_sort(std::span(values));
    Domain domain{{values.begin(), values.end()}};
    domain.size = domain.listed.size();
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

  /// How many of the values are below a bound, as numbers or as bytes.
  template <std::totally_ordered_with<View> Bound>
  [[nodiscard]] std::uint64_t below(const Bound& bound) const noexcept {
    if (!is_ordered()) return ordinal_from(bound);
    const auto is_below = [&](Ordinal ordinal) { return listed[ordinal] < bound; };
    return static_cast<std::uint64_t>(std::partition_point(rising.begin(), rising.end(), is_below) -
                                      rising.begin());
  }

  /// The ordinal of the first value at or above a bound. The domain is not ordered.
  template <std::totally_ordered_with<View> Bound>
  [[nodiscard]] std::uint64_t ordinal_from(const Bound& bound) const noexcept {
    if constexpr (Integer<T>) {
      if (listed.empty())
        return static_cast<std::uint64_t>(std::clamp<Int128>(Int128{bound} - first, 0, size));
    }
    return static_cast<std::uint64_t>(std::lower_bound(listed.begin(), listed.end(), bound) - listed.begin());
  }

  [[nodiscard]] std::optional<Ordinal> find(View value) const noexcept {
    std::uint64_t ordinal = below(value);
    if (ordinal < rising.size()) ordinal = rising[ordinal];
    return ordinal < size && at(ordinal) == value ? std::optional(static_cast<Ordinal>(ordinal))
                                                  : std::nullopt;
  }

  /// Throws the ValueError for a value or an operand that is not among an ordered domain's categories.
  [[noreturn, gnu::cold]] void refuse_unlisted(std::string_view subject) const {
    constexpr std::size_t most_shown = 10;
    std::string shown;
    if constexpr (!Integer<T>) {
      for (std::size_t i = 0; i < std::min<std::size_t>(size, most_shown); ++i)
        shown.append(i == 0 ? ": " : " < ").append(key_text(listed[i]));
      if (size > most_shown) shown += " < ...";
    }
    throw ValueError(
        concatenate({"bsi: ", subject, " has no place among the index's ordered categories", shown}));
  }

  /// The ordinal of a row's value in an ordered domain. Throws ValueError if it has none.
  [[nodiscard]] Ordinal category_of(View value) const {
    if (const std::optional<Ordinal> ordinal = find(value)) return *ordinal;
    refuse_unlisted(Integer<T> ? "a value" : "the value " + key_text(value));
  }

  [[nodiscard]] std::size_t memory_bytes() const noexcept {
    std::size_t bytes = listed.capacity() * sizeof(T) + rising.capacity() * sizeof(Ordinal);
    if constexpr (!Integer<T>) {
      for (const T& text : listed) bytes += heap_bytes(text);
    }
    return bytes;
  }
};

}  // namespace bsi::detail
