// How many keys fall in each bin, or have each code.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/order.hpp"
#include "bsi/detail/base/checked_sort.hpp"
#include "bsi/detail/chunk/driver.hpp"
#include "bsi/detail/chunk/rows.hpp"

namespace bsi::detail {

/// Counts by index, which are zero past the end.
struct Bins {
  std::vector<std::uint64_t> counts;

  void widen(std::size_t size) {
    if (counts.size() < size) counts.resize(size);
  }
  void merge(const Bins& other) {
    widen(other.counts.size());
    for (std::size_t i = 0; i < other.counts.size(); ++i) counts[i] += other.counts[i];
  }
};

/// The keys whose codes are at least one of some rising bounds, and below the next.
template <Layout layout>
[[nodiscard]] std::vector<std::uint64_t> count_between(const Slices& vector, const Slices* mask,
                                                       std::span<const Int128> bounds,
                                                       const Options& options) {
  Bins bins = reduce<Bins>(std::array{&vector, mask}, Cover::all, options, [&](Scan& scan, Bins& part) {
    const Frame& frame = scan.frame();
    part.widen(bounds.size() - 1);
    if (!prefers_circuits(frame, bounds.size())) {
      return visit_rows(frame, scan.codes(0), [&](std::span<const Position> positions, const Code* codes) {
        for (const Code code : std::span(codes, positions.size())) {
          const auto above = std::upper_bound(bounds.begin(), bounds.end(), layout.widen(code));
          if (above != bounds.begin() && above != bounds.end())
            ++part.counts[static_cast<std::size_t>(above - bounds.begin()) - 1];
        }
      });
    }
    const Folded stored = scan.folded(0);
    const Workspace::Mark mark = frame.workspace().mark();
    for (std::size_t i = 0, before = 0; i < bounds.size(); ++i) {
      const std::size_t below = frame.count(is_less(frame, stored, folded_constant(frame, bounds[i]), false));
      if (i > 0) part.counts[i - 1] += below - before;
      before = below;
      frame.workspace().rewind(mark);
    }
  });
  bins.widen(bounds.size() - 1);
  return std::move(bins.counts);
}

/// Hands over each distinct code, rising, with the number of keys that have it.
template <std::invocable<Code, std::uint64_t> Visit>
void count_codes(const Slices& vector, const Slices* mask, const Options& options, Visit visit) {
  // A table with a count for each code serves where that is small, beside the cache and beside the keys.
  const bool tabled = vector.width() <= 20 && (std::uint64_t{1} << vector.width()) <= 4 * vector.size();
  const Code lowest = vector.has_negatives() ? ~low_bits(vector.width()) : 0;
  struct Seen {
    Bins bins;
    std::vector<Code> listed;
    void merge(const Seen& other) {
      bins.merge(other.bins);
      listed.insert(listed.end(), other.listed.begin(), other.listed.end());
    }
  };
  Seen seen = reduce<Seen>(std::array{&vector, mask}, Cover::all, options, [&](Scan& scan, Seen& part) {
    if (tabled) part.bins.widen(low_bits(vector.width()) - lowest + 1);
    visit_rows(scan.frame(), scan.codes(0), [&](std::span<const Position> positions, const Code* codes) {
      for (const Code code : std::span(codes, positions.size())) {
        if (tabled) {
          ++part.bins.counts[code - lowest];
        } else {
          part.listed.push_back(code - lowest);
        }
      }
    });
  });
  for (std::size_t i = 0; i < seen.bins.counts.size(); ++i) {
    if (seen.bins.counts[i] > 0) visit(i + lowest, seen.bins.counts[i]);
  }
  checked_sort(std::span(seen.listed));
  for (std::size_t first = 0, end = 0; first < seen.listed.size(); first = end) {
    while (end < seen.listed.size() && seen.listed[end] == seen.listed[first]) ++end;
    visit(seen.listed[first] + lowest, end - first);
  }
}

}  // namespace bsi::detail
