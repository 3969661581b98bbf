// Sorts that an Interruption can stop. Without one they are the standard library's.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

#include "bsi/detail/base/interruption.hpp"

namespace bsi::detail {

/// The most items that are sorted with no checkpoint.
inline constexpr std::size_t unchecked_sort_size = std::size_t{1} << 18;

/// Takes the first steps of quicksort itself, and leaves the small parts to std::sort. After `depth` steps it
/// leaves all to std::sort, which is never quadratic.
template <std::totally_ordered T>
void checked_sort(std::span<T> items, std::uint32_t depth = 32) {
  if (items.size() <= unchecked_sort_size || depth == 0 || Interruption::current() == nullptr) {
    std::sort(items.begin(), items.end());
    return checkpoint(items.size());
  }
  std::array<T, 31> sample;
  for (std::size_t i = 0; i < sample.size(); ++i) sample[i] = items[items.size() / sample.size() * i];
  std::sort(sample.begin(), sample.end());
  const T pivot = sample[sample.size() / 2];
  Steps steps;
  const auto middle = std::partition(items.begin(), items.end(), [&](const T& item) {
    steps.take();
    return item < pivot;
  });
  auto upper = middle;
  // A pivot that repeats could keep the upper part from shrinking, so its copies are set aside.
  if (pivot == sample[sample.size() / 2 + 1]) {
    upper = std::partition(middle, items.end(), [&](const T& item) {
      steps.take();
      return item == pivot;
    });
  }
  checked_sort(std::span<T>(items.begin(), middle), depth - 1);
  checked_sort(std::span<T>(upper, items.end()), depth - 1);
}

template <std::movable T, std::predicate<const T&, const T&> Less>
void checked_stable_sort(std::span<T> items, Less less) {
  if (items.size() <= unchecked_sort_size || Interruption::current() == nullptr) {
    std::stable_sort(items.begin(), items.end(), less);
    return checkpoint(items.size());
  }
  const std::span<T> lower = items.first(items.size() / 2);
  checked_stable_sort(lower, less);
  checked_stable_sort(items.subspan(lower.size()), less);
  Steps steps;
  std::inplace_merge(items.begin(), items.begin() + std::ssize(lower), items.end(),
                     [&](const T& a, const T& b) {
                       steps.take();
                       return less(a, b);
                     });
}

}  // namespace bsi::detail
