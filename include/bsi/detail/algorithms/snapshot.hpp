// The layers of every selected key at once, for the algorithms that go down them one at a time.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

#include "bsi/detail/chunk/scan.hpp"

namespace bsi::detail {

/// One well-filled chunk, or the packed planes of many thin ones end to end.
struct Segment {
  /// A direct frame, whatever the segment holds.
  Frame frame;
  /// The sign and then the layers. A chunk's own are loaded only if a descent gets as far as them.
  Container* containers;
  std::uint32_t width;

  // The state of a descent.
  Word* candidates;
  /// The keys that have been found to lie past the one that is sought.
  Word* passed = nullptr;
  std::uint32_t remaining = 0;
  std::uint32_t matches = 0;
  /// The candidates' slots, once they are so few that probing a layer beats reading it.
  Offset* few = nullptr;

  /// Level 0 is the sign, and level i + 1 layer i.
  [[nodiscard]] Plane plane(std::uint32_t level) const {
    if (level > width || containers[level].empty()) return zero_plane;
    containers[level] = {frame.load(containers[level]), 1, Container::Kind::bitset};
    return containers[level].words();
  }
};

/// Where a chunk's slots lie.
struct Piece {
  std::uint32_t segment;
  std::uint16_t first_word;
  std::uint16_t words;
};

/// One part of a plan. It points into the operand's containers.
class Snapshot {
 public:
  std::vector<Segment> segments;
  /// One for each chunk that has a selected key, rising.
  std::vector<Piece> pieces;
  std::vector<ChunkId> chunks;

  /// Adds the chunk of a scan whose first operand has at most `width` layers.
  void add(Scan& scan, std::uint32_t width) {
    const Frame& frame = scan.frame();
    chunks.push_back(scan.chunk());
    if (frame.is_packed()) return add_packed(scan, width);
    pieces.push_back(
        {static_cast<std::uint32_t>(segments.size()), 0, static_cast<std::uint16_t>(frame.words())});
    const Frame bare(store_, zero_plane, 0, frame.slots());
    const Container keys = scan.container(0, Slices::keys_index);
    const Plane present = frame.present() == keys.data ? frame.present() : bare.copy(frame.present());
    const Segment& segment = add_segment({store_, present, frame.size(), frame.slots()}, scan.width(0));
    for (std::uint32_t level = 0; level <= segment.width; ++level) {
      segment.containers[level] = scan.container(0, Slices::negatives_index + level);
    }
  }

 private:
  Segment& add_segment(const Frame& frame, std::uint32_t width) {
    auto* const containers = store_.allocate<Container>(width + 1);
    std::fill_n(containers, width + 1, Container{});
    return segments.emplace_back(Segment{frame, containers, width, frame.fresh()});
  }

  void add_packed(Scan& scan, std::uint32_t width) {
    const Frame& frame = scan.frame();
    const std::uint32_t words = (frame.size() + 63) / 64;
    if (filled_ + words > chunk_words) {
      open_ = static_cast<std::uint32_t>(segments.size());
      filled_ = 0;
      add_segment({store_, Frame(store_, zero_plane, 0, chunk_size).blank(), 0, chunk_size}, width);
    }
    const Segment& segment = segments[open_];
    const auto append = [&](Plane from, Plane to) {
      for (std::uint32_t i = 0; i < words; ++i) const_cast<Word*>(to)[filled_ + i] = from[i];
    };
    append(frame.present(), segment.frame.present());
    const Folded stored = scan.folded(0);
    for (std::uint32_t level = 0; level <= stored.width; ++level) {
      const Plane plane = level == 0 ? stored.sign : stored[level - 1];
      if (plane == zero_plane) continue;
      Container& target = segment.containers[level];
      if (target.empty()) target = {segment.frame.blank(), 1, Container::Kind::bitset};
      append(plane, target.words());
    }
    pieces.push_back({open_, static_cast<std::uint16_t>(filled_), static_cast<std::uint16_t>(words)});
    filled_ += words;
  }

  Workspace store_;
  std::uint32_t open_ = 0;
  std::uint32_t filled_ = chunk_words;
};

}  // namespace bsi::detail
