// What interleaved buckets hold, one by one.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "bsi/detail/algorithms/lane_sums.hpp"
#include "bsi/detail/chunk/driver.hpp"
#include "bsi/detail/chunk/rows.hpp"
#include "bsi/detail/layers/interleaving.hpp"

namespace bsi::detail {

struct BucketSums {
  std::vector<Int128> sums;

  void merge(const BucketSums& other) {
    sums.resize(std::max(sums.size(), other.sums.size()));
    for (std::size_t i = 0; i < other.sums.size(); ++i) sums[i] += other.sums[i];
  }
};

/// Each bucket's sum of codes, within a mask unless that is null.
[[nodiscard]] inline std::vector<Int128> bucket_sums(const Slices& vector, Layout layout, const Slices* mask,
                                                     Interleaving interleaving, const Options& options) {
  BucketSums result =
      reduce<BucketSums>(std::array{&vector, mask}, Cover::all, options, [&](Scan& scan, BucketSums& part) {
        const Frame& frame = scan.frame();
        part.sums.resize(interleaving.buckets);
        const auto sum_at = [&part, bucket_of = BucketFinder(interleaving)](Position position) -> Int128& {
          return part.sums[bucket_of(position)];
        };
        const Folded x = scan.folded(0);
        if (frame.is_packed() || x.width > LaneSums::most_word_digits) {
          return visit_rows(frame, unfold(frame, x),
                            [&](std::span<const Position> positions, const Code* codes) {
                              for (std::size_t i = 0; i < positions.size(); ++i)
                                sum_at(positions[i]) += layout.widen(codes[i]);
                            });
        }
        // Each word of a direct frame is in one bucket.
        const Code* const sums =
            LaneSums(frame, x, {}, nullptr, {.x = true}).over_words(std::array{frame.present()});
        for (std::uint32_t word = 0; word < frame.words(); ++word)
          sum_at(frame.position(64 * word)) += static_cast<std::int64_t>(sums[word]);
      });
  result.sums.resize(interleaving.buckets);
  return std::move(result.sums);
}

/// For each bucket, one past the last of its positions that is in a bitmap.
[[nodiscard]] inline std::vector<std::uint64_t> bucket_extents(const Bitmap& positions,
                                                               Interleaving interleaving) {
  std::vector<std::uint64_t> extents(interleaving.buckets);
  for (std::size_t i = 0; i < positions.size(); ++i) {
    const auto note = [&](std::uint32_t offset) {
      const Slot slot = interleaving.slot(position_of(positions.chunks()[i], offset_of(offset)));
      extents[slot.bucket] = std::uint64_t{slot.position} + 1;
    };
    const Container container = positions[i];
    if (container.kind == Container::Kind::array) {
      for (const Offset offset : container.offsets()) note(offset);
    } else if (container.kind == Container::Kind::runs) {
      for (const Run run : container.runs()) {
        for (std::uint32_t offset = run.first | 63U; offset < run.end(); offset += 64) note(offset);
        note(run.end() - 1);
      }
    } else {
      for (std::uint32_t word = 0; word < chunk_words; ++word) {
        const Word bits = container.words()[word];
        if (bits != 0) note(64 * word + 63 - static_cast<std::uint32_t>(std::countl_zero(bits)));
      }
    }
  }
  return extents;
}

}  // namespace bsi::detail
