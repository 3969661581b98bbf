// Finds the code of a label that was seen before.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bsi::detail::tabular {

/// A hash table of places in a list of labels. It is flat because, with a label for every few rows, the cache
/// misses of `std::unordered_map` cost more than all the rest of a job.
class LabelCodes {
 public:
  /// Starts to fetch what `code_of` will read for a batch, so that its cache misses overlap.
  void prefetch(std::span<const std::string> batch, const std::vector<std::string>& labels) {
    if (labels.size() < fewest_uncached) return;
    places_.clear();
    for (const std::string& label : batch) places_.push_back(place_of(hash_of(label)));
    for (const std::size_t at : places_) __builtin_prefetch(&slots_[at]);
    for (const std::size_t at : places_) {
      if (slots_[at].count != 0) __builtin_prefetch(&labels[slots_[at].count - 1]);
    }
  }

  /// The label's place in `labels`, which gains it if it is new. Give the same list each time.
  [[nodiscard]] std::uint32_t code_of(std::string_view label, std::vector<std::string>& labels) {
    if (labels.size() * 2 >= slots_.size()) grow();
    const std::uint32_t hash = hash_of(label);
    std::size_t at = place_of(hash);
    for (; slots_[at].count != 0; at = place_of(at + 1)) {
      if (slots_[at].hash == hash && labels[slots_[at].count - 1] == label) return slots_[at].count - 1;
    }
    labels.emplace_back(label);
    slots_[at] = {hash, static_cast<std::uint32_t>(labels.size())};
    return slots_[at].count - 1;
  }

 private:
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t count = 0;  // Of the labels up to and including its own; 0 in a free slot.
  };

  // With their slots, this many labels take about a megabyte, which is a usual L2 cache.
  static constexpr std::size_t fewest_uncached = 16'384;

  [[nodiscard]] static std::uint32_t hash_of(std::string_view label) noexcept {
    return static_cast<std::uint32_t>(std::hash<std::string_view>{}(label));
  }
  [[nodiscard]] std::size_t place_of(std::size_t hash) const noexcept { return hash & (slots_.size() - 1); }

  void grow() {
    for (const Slot slot : std::exchange(slots_, std::vector<Slot>(slots_.size() * 2))) {
      if (slot.count == 0) continue;
      std::size_t at = place_of(slot.hash);
      while (slots_[at].count != 0) at = place_of(at + 1);
      slots_[at] = slot;
    }
  }

  std::vector<Slot> slots_{Slot{}};  // A power of two of them, at most half in use.
  std::vector<std::size_t> places_;  // Kept only to spare an allocation for each batch.
};

}  // namespace bsi::detail::tabular
