// The layers of every selected key at once, for the algorithms that go down them one at a time.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bsi/detail/chunk/scan.hpp"

namespace bsi::detail {

/// One well-filled chunk, one container of ranks, or copies of several frames' planes end to end.
struct Segment {
  /// A direct frame, whatever the segment holds.
  Frame frame;
  /// The sign and then the layers. A vector's own are loaded only if a descent gets as far as them.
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

/// Some slots of a segment.
struct Stretch {
  std::uint32_t segment = 0;
  std::uint32_t first = 0;
  std::uint32_t size = 0;
};

/// One of the scan's frames: the chunks that make it again, and where its slots lie.
struct Taken {
  std::span<const ChunkId> chunks;
  std::array<Stretch, 2> stretches;
};

/// One part of a plan. It points into the plan, and into the operand's containers.
class Snapshot {
 public:
  std::vector<Segment> segments;
  /// Rising.
  std::vector<Taken> frames;

  /// Adds the frame of a scan whose first operand is the vector.
  void add(Scan& scan, const Slices& vector) {
    const Frame& frame = scan.frame();
    if (scan.is_direct(0)) return frames.push_back({scan.chunks(), {add_direct(scan)}});
    const std::optional<std::uint32_t> first = scan.first_rank(0);
    if (!first) return frames.push_back({scan.chunks(), {add_copy(scan, vector.width())}});
    const std::uint32_t head = RankRange{*first, frame.size()}.head();
    frames.push_back(
        {scan.chunks(),
         {add_ranks(vector, *first, head), add_ranks(vector, *first + head, frame.size() - head)}});
  }

 private:
  static constexpr std::uint32_t none = ~std::uint32_t{0};

  [[nodiscard]] std::uint32_t add_segment(const Frame& frame, std::uint32_t width) {
    auto* const containers = store_.allocate<Container>(width + 1);
    std::fill_n(containers, width + 1, Container{});
    segments.push_back({frame, containers, width, frame.fresh()});
    return static_cast<std::uint32_t>(segments.size() - 1);
  }

  [[nodiscard]] std::uint32_t add_blank_segment(std::uint32_t width, std::uint32_t slots = chunk_size) {
    return add_segment({store_, 0, blank_plane(store_, words_for(slots)), 0, slots}, width);
  }

  [[nodiscard]] Stretch add_direct(Scan& scan) {
    const Frame& frame = scan.frame();
    const bool is_stored = frame.present() == scan.container(0, Slices::keys_index).data;
    const Plane present =
        is_stored ? frame.present() : Frame::bare(store_, frame.slots()).copy(frame.present());
    const std::uint32_t index = add_segment({store_, 0, present, frame.size(), frame.slots()}, scan.width(0));
    for (std::uint32_t level = 0; level <= segments[index].width; ++level)
      segments[index].containers[level] = scan.container(0, Slices::negatives_index + level);
    return {index, 0, frame.slots()};
  }

  /// Some ranks of one container.
  [[nodiscard]] Stretch add_ranks(const Slices& vector, std::uint32_t first, std::uint32_t size) {
    if (size == 0) return {};
    if (ranked_ == none || chunk_of(first) != rank_chunk_) {
      rank_chunk_ = chunk_of(first);
      ranked_ = add_blank_segment(vector.width(),
                                  std::min(vector.rank_end() - position_of(rank_chunk_, 0), chunk_size));
      for (std::uint32_t level = 0; level <= vector.width(); ++level)
        segments[ranked_].containers[level] =
            vector.bitmap(By::rank, Slices::negatives_index + level).find(rank_chunk_);
    }
    set_bits(const_cast<Word*>(segments[ranked_].frame.present()), offset_of(first), offset_of(first) + size);
    return {ranked_, offset_of(first), size};
  }

  [[nodiscard]] Stretch add_copy(Scan& scan, std::uint32_t width) {
    const Frame& frame = scan.frame();
    const std::uint32_t words = (frame.slots() + 63) / 64;
    if (copied_ == none || filled_ + words > chunk_words) {
      copied_ = add_blank_segment(width);
      filled_ = 0;
    }
    const Segment& segment = segments[copied_];
    const auto append = [&](Plane from, Plane to) {
      std::copy_n(from, words, const_cast<Word*>(to) + filled_);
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
    filled_ += words;
    return {copied_, 64 * (filled_ - words), frame.slots()};
  }

  Workspace store_;
  /// The segments that are being filled: with a container of ranks, and with words of copies.
  std::uint32_t ranked_ = none;
  std::uint32_t copied_ = none;
  ChunkId rank_chunk_ = 0;
  std::uint32_t filled_ = 0;
};

}  // namespace bsi::detail
