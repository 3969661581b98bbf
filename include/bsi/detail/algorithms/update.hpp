// Reads and changes one key in place.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "bsi/detail/chunk/container_writer.hpp"
#include "bsi/detail/chunk/scan.hpp"
#include "bsi/detail/layers/toggle.hpp"

namespace bsi::detail {

/// Where a key's bits are, or would be.
struct Place {
  By by;
  /// Its position or its rank.
  std::uint32_t member;
  bool is_present;
};

[[nodiscard]] inline Place place_of(const Slices& vector, Position position) {
  const Bitmap& keys = vector.keys();
  const std::size_t index = keys.index_of(chunk_of(position));
  if (index == keys.size()) return {By::position, position, false};
  const bool is_present = keys[index].contains(offset_of(position));
  const Ranks ranks = vector.ranks(index);
  if (ranks.size == 0) return {By::position, position, is_present};
  return {By::rank,
          is_present ? ranks.first + Finder(active_kernels(), keys[index]).rank_of(offset_of(position)) : 0,
          is_present};
}

[[nodiscard]] inline std::optional<Code> find(const Slices& vector, Position position) {
  const Place place = place_of(vector, position);
  return place.is_present ? std::optional(vector.code_at(place.by, place.member)) : std::nullopt;
}

/// Changes a vector whose containers are not read-only. If a call throws, no key or code has changed.
class Editor {
 public:
  explicit Editor(Slices& vector) noexcept : vector_(vector) {}

  /// Whether edits have left so much behind that the vector should be written anew. Waiting for that makes
  /// each edit's share of it constant, or for directories that unpacking lengthens, no more than the edit
  /// itself.
  [[nodiscard]] bool is_worn() const noexcept {
    const std::uint64_t unpacked = vector_.unpacked_chunks_;
    return vector_.arena_.used() > 3 * vector_.settled_bytes_ + 65536 ||
           unpacked * unpacked > 65536 + vector_.size();
  }

  /// Takes a key from its present code to another, where no code means absent. It does nothing, and returns
  /// false, where that would shift ranks, or more than `most_shifts` entries of directories.
  [[nodiscard]] bool update(Position position, std::optional<Code> from, std::optional<Code> to,
                            Layout layout, std::size_t most_shifts) {
    const Uint128 changes = memberships(from, layout) ^ memberships(to, layout);
    if (changes == 0) return true;
    const Place place = place_of(vector_, position);
    const bool changes_keys = from.has_value() != to.has_value();
    if (changes_keys && place.by == By::rank) return false;

    std::size_t top = 0;
    while ((changes >> (top + 1)) != 0) ++top;
    std::array<Toggle, Slices::most_bitmaps> toggles;
    std::size_t count = 0;
    std::size_t bytes = 0;
    std::size_t shifts = 0;
    // From the top down, since adding a layer moves the bitmaps below it.
    for (std::size_t index = top + 1; index-- > 0;) {
      if (((changes >> index) & 1) == 0) continue;
      toggles[count] = Toggle(vector_.edit(place.by, index), place.member);
      shifts += toggles[count].shifts();
      if (shifts > most_shifts) return false;
      bytes += toggles[count++].bytes();
    }
    vector_.arena_.reserve(bytes);
    if (changes_keys) follow(toggles[count - 1]);
    for (const Toggle& toggle : std::span(toggles).first(count)) {
      toggle.apply(vector_.arena_);
      if (toggle.expands_runs()) vector_.settled_bytes_ += toggle.bytes();
    }
    return true;
  }

  /// Moves a packed chunk's layers to the bitmaps of positions. Its ranks stay, unused, so no other key's
  /// change.
  void unpack(ChunkId chunk) {
    const std::size_t count = vector_.bitmap_count();
    // Adding bitmaps moves the keys, which the scan points to.
    static_cast<void>(vector_.edit(By::position, count - 1));
    const std::array<const Slices*, 1> operands{&vector_};
    Scan scan(operands, Cover::all);
    static_cast<void>(scan.move_to({&chunk, 1}));
    const Frame& frame = scan.frame();
    const Plane* const planes = scan.planes(0, Slices::zeros_index, static_cast<std::uint32_t>(count - 1));
    std::array<Container, Slices::most_bitmaps> containers;
    std::size_t bytes = 0;
    for (std::size_t index = count; --index > 0;) {
      if (planes[index - 1] == zero_plane) continue;
      containers[index] =
          container_of(frame.pieces().picked(planes[index - 1], frame.workspace()), frame.workspace());
      vector_.edit(By::position, index).make_room();
      bytes += containers[index].bytes() + Bitmap::overhead;
    }
    vector_.unused_.resize(count);
    vector_.arena_.reserve(bytes);

    for (std::size_t index = 1; index < count; ++index) {
      if (containers[index].empty()) continue;
      Bitmap& bitmap = vector_.edit(By::position, index);
      const std::size_t place = bitmap.lower_bound(chunk);
      bitmap.insert(vector_.arena_, place, chunk);
      bitmap.replace(place, vector_.with_own_data(containers[index]), containers[index].cardinality());
      vector_.unused_[index] += containers[index].cardinality();
    }
    vector_.ranks_[vector_.keys().index_of(chunk)] = {};
    ++vector_.unpacked_chunks_;
    vector_.settled_bytes_ += bytes;
  }

 private:
  /// One chunk's keys, as the kind of container that suits them.
  [[nodiscard]] static Container container_of(const Pieces& keys, Scratch& memory) {
    const Container plain =
        keys.size() > array_limit ? Container{keys.plane(), keys.size(), Container::Kind::bitset} : keys[0];
    const auto limit = static_cast<std::uint32_t>(plain.bytes() / sizeof(Run) / run_gain);
    Run* const runs = memory.allocate<Run>(limit + 1);
    const std::uint32_t count = find_runs(plain, limit, runs);
    return count > 0 ? Container{runs, count, Container::Kind::runs} : plain;
  }

  /// The bitmaps that hold a key, by their indexes in Slices.
  [[nodiscard]] static Uint128 memberships(std::optional<Code> code, Layout layout) noexcept {
    if (!code) return 0;
    const bool negative = layout.widen(*code) < 0;
    return (1U << Slices::keys_index) | (*code == 0 ? 1U << Slices::zeros_index : 0) |
           (negative ? 1U << Slices::negatives_index : 0) |
           (Uint128{negative ? ~*code : *code} << Slices::first_layer);
  }

  /// Keeps the ranks beside the directory of the keys, which a toggle is about to change.
  void follow(const Toggle& keys) {
    std::vector<Ranks>& ranks = vector_.ranks_;
    if (keys.index() >= ranks.size()) return;
    const auto place = ranks.begin() + static_cast<std::ptrdiff_t>(keys.index());
    if (keys.adds_container()) ranks.insert(place, Ranks{});
    if (keys.removes_container()) ranks.erase(place);
  }

  Slices& vector_;
};

}  // namespace bsi::detail
