// Walks several operands side by side, a frame at a time: one well-filled chunk, or many thin ones.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bsi/detail/chunk/framing.hpp"
#include "bsi/detail/chunk/planes.hpp"

namespace bsi::detail {

/// Which keys an operation covers.
enum class Cover : std::uint8_t {
  any,    ///< Those that any operand has.
  all,    ///< Those that every operand has.
  first,  ///< Those of the first operand, or of any of the first few.
};

struct Coverage {
  Coverage(Cover its_cover, std::size_t its_leaders = 1) noexcept : cover(its_cover), leaders(its_leaders) {}

  Cover cover;
  /// How many operands Cover::first means, null ones included.
  std::size_t leaders;
};

/// Vectors and masks. A null one, such as a mask that was not given, takes no part.
using Operands = std::span<const Slices* const>;

class Scan {
 public:
  Scan(Operands operands, Coverage coverage) : cover_(coverage.cover), side_of_(operands.size()) {
    std::size_t count = 0;
    for (const Slices* operand : operands)
      count += operand != nullptr ? Slices::first_layer + operand->width() : 0;
    cursors_ = Buffer<Cursor>(count);
    sides_.reserve(operands.size());
    covering_.reserve(operands.size());
    Cursor* next = cursors_.data();
    for (std::size_t i = 0; i < operands.size(); ++i) {
      if (operands[i] == nullptr) continue;
      side_of_[i] = &sides_.emplace_back(*operands[i], next);
      if (cover_ != Cover::first || i < coverage.leaders) ++leaders_;
      for (std::size_t j = 0; j < Slices::first_layer + operands[i]->width(); ++j)
        *next++ = Cursor(operands[i]->bitmap(By::position, j));
    }
  }
  Scan(const Scan&) = delete;
  Scan& operator=(const Scan&) = delete;

  /// Makes a frame of the first of some later chunks of a plan, and returns how many it took. It may be
  /// empty. The same chunks always make the same frame.
  [[nodiscard]] std::size_t move_to(std::span<const ChunkId> chunks) {
    workspace_.reset();
    chunks = chunks.first(
        std::min(chunks.size(), std::clamp<std::size_t>(32 * frame_pieces / sides_.size(), 1, frame_pieces)));
    chunks = chunks.first(rank(chunks, chunks[0] + chunk_reach));
    for (Side& side : sides_) side.begin(workspace_.lasting(), chunks.size());
    const std::size_t following = count_following(chunks);
    const std::size_t thin = following > 0 ? following : count_thin(chunks);
    chunks = chunks.first(std::max<std::size_t>(thin, 1));
    covering_.clear();
    bool has_unpacked = false;
    for (Side& side : sides_) {
      following > 0 ? side.take_following(workspace_, chunks) : side.take(workspace_, chunks);
      has_unpacked = has_unpacked || side.is_unpacked();
      if (side.pieces().size() > 0 && leads(side)) covering_.push_back(&side);
    }
    last_overlap_ = {};
    if (covering_.size() < (cover_ == Cover::all ? sides_.size() : 1)) {
      frame_ = Frame::bare(workspace_, 0);
    } else if (cover_ != Cover::all && covering_.size() > 1) {
      frame_ = thin > 0 || is_short(covering_) ? merged_over_any(workspace_, covering_)
                                               : painted_over_any(workspace_, covering_, has_unpacked);
    } else {
      frame_ = thin > 0 ? merged_over_all(workspace_, covering_)
                        : painted_over_all(workspace_, covering_, has_unpacked);
    }
    return chunks.size();
  }

  [[nodiscard]] const Frame& frame() const noexcept { return frame_; }
  /// Those that `move_to` took.
  [[nodiscard]] std::span<const ChunkId> chunks() const noexcept { return sides_[0].pieces().chunks(); }

  /// The keys that an operand has in these chunks, whether the frame covers them or not.
  [[nodiscard]] std::uint32_t size(std::size_t operand) const noexcept {
    return side_of_[operand]->pieces().size();
  }
  [[nodiscard]] bool has(std::size_t operand) const noexcept { return size(operand) > 0; }

  /// Whether its layers there are stored by rank.
  [[nodiscard]] bool is_packed(std::size_t operand) const noexcept { return side_of_[operand]->is_packed(); }

  [[nodiscard]] Plane keys(std::size_t operand) {
    const Plane slots = aligned(operand).slots();
    return slots != nullptr ? slots : frame_.present();
  }

  /// An operand's layers from this one up are empty in this frame.
  [[nodiscard]] std::uint32_t width(std::size_t operand) noexcept { return side_of_[operand]->width(); }

  /// Some of an operand's bitmaps, from an index in Slices on, and after the keys. With `kept`, some of the
  /// slots that the operand has, only the bits of those, closed up.
  [[nodiscard]] Plane* planes(std::size_t operand, std::size_t first, std::uint32_t count,
                              Plane kept = nullptr) {
    Side& side = *side_of_[operand];
    if (!side.is_packed()) {
      Plane* const planes = planes_in(frame_, operand, first, count);
      if (kept != nullptr) frame_.extract(kept, {planes, count});
      return planes;
    }
    const std::span planes(allocate_digits(frame_, count), count);
    RankRange range = aligned(operand).range();
    if (kept != nullptr) range.chosen = among_ranks(side, kept);
    read_ranks(frame_, side.slices(), range, kept == nullptr ? side.slots() : nullptr, first, planes);
    return planes.data();
  }

  /// The same for an operand that is not packed here, in any frame of this chunk.
  [[nodiscard]] Plane* planes_in(const Frame& frame, std::size_t operand, std::size_t first,
                                 std::uint32_t count) {
    Side& side = *side_of_[operand];
    const std::span planes(allocate_digits(frame, count), count);
    const std::size_t stored = side.is_unpacked() ? side.slices().bitmap_count() : 0;
    for (std::size_t i = 0; i < count; ++i)
      containers_[i] = first + i < stored ? side.container(first + i) : Container{};
    if (stored == 0) {
      std::fill(planes.begin(), planes.end(), zero_plane);
    } else {
      frame.load({containers_.data(), count}, planes.data());
    }
    return planes.data();
  }

  [[nodiscard]] Plane plane(std::size_t operand, std::size_t index) { return *planes(operand, index, 1); }

  /// An operand's layers as they are stored.
  [[nodiscard]] Folded folded(std::size_t operand, Plane kept = nullptr) {
    const std::uint32_t live = width(operand);
    const Plane* const loaded = planes(operand, Slices::negatives_index, live + 1, kept);
    return {loaded + 1, live, loaded[0]};
  }

  /// An operand's codes. Those of the keys that it lacks are 0.
  [[nodiscard]] Planes codes(std::size_t operand) { return unfold(frame_, folded(operand)); }

  // For algorithms that read an operand's containers themselves, later.

  /// The rank of the first slot, if the slots are an operand's ranks in order.
  [[nodiscard]] std::optional<std::uint32_t> first_rank(std::size_t operand) {
    if (!side_of_[operand]->is_packed()) return std::nullopt;
    const Side& side = aligned(operand);
    return side.slots() == nullptr && side.range().chosen == nullptr ? std::optional(side.range().first)
                                                                     : std::nullopt;
  }

  /// Whether the slots are the offsets of an operand's containers.
  [[nodiscard]] bool is_direct(std::size_t operand) const noexcept {
    return !frame_.is_packed() && side_of_[operand]->is_unpacked();
  }
  [[nodiscard]] Container container(std::size_t operand, std::size_t index) noexcept {
    return side_of_[operand]->container(index);
  }

 private:
  /// Whether a side has a say in which keys are covered.
  [[nodiscard]] bool leads(const Side& side) const noexcept {
    return static_cast<std::size_t>(&side - sides_.data()) < leaders_;
  }

  /// The same as `count_thin`, a side at a time, where the chunks follow each other in every side. It is 0
  /// where that would not half fill a frame.
  [[nodiscard]] std::size_t count_following(std::span<const ChunkId> chunks) noexcept {
    const auto united = static_cast<std::uint32_t>(cover_ == Cover::all ? 1 : leaders_);
    const auto among_first = [&](std::size_t count) {
      for (Side& side : sides_)
        count = count > 0 ? side.look_at_following(chunks.first(count), leads(side) ? united : 1) : 0;
      return count;
    };
    // Or a thin side would look far ahead for each chunk of a dense one.
    if (among_first(1) == 0) return 0;
    const std::size_t count = among_first(chunks.size());
    std::uint64_t keys = 0;
    for (const Side& side : sides_) keys += side.keys_in_first(count);
    return count == chunks.size() || keys >= frame_keys / 2 ? count : 0;
  }

  /// Looks at chunks until a frame is full, and returns how many can share it. None can if the first needs
  /// its own.
  [[nodiscard]] std::size_t count_thin(std::span<const ChunkId> chunks) noexcept {
    std::uint32_t keys = 0;
    std::size_t count = 0;
    for (; count < chunks.size() && keys < frame_keys; ++count) {
      // The most keys that the frame could cover in this chunk, and whether listing them is cheap.
      std::uint32_t most = cover_ == Cover::all ? chunk_size + 1 : 0;
      bool are_arrays = true;
      bool fits = true;
      // An intersection starts from the side with the fewest keys in all, so one has to stay short.
      bool has_short_side = count == 0;
      for (Side& side : sides_) {
        const Side::Look look = side.look(count, chunks[count]);
        const bool is_array = look.keys.kind == Container::Kind::array;
        fits = fits && look.is_near && !look.is_unpacked;
        has_short_side = has_short_side || side.keys_in_first(count + 1) <= side_keys;
        if (cover_ != Cover::all && leads(side)) {
          most += look.size;
          are_arrays = are_arrays && is_array;
        } else if (cover_ == Cover::all && look.size < most) {
          most = look.size;
          are_arrays = is_array;
        }
      }
      if (!fits || !has_short_side || most > (are_arrays ? shared_chunk_keys : Pieces::least_on_a_plane))
        break;
      keys += most;
    }
    return count;
  }

  [[nodiscard]] static bool is_short(Covering sides) noexcept {
    std::uint64_t keys = 0;
    for (const Side* side : sides) keys += side->pieces().size();
    return keys <= Pieces::least_on_a_plane;
  }

  [[nodiscard]] Side& aligned(std::size_t operand) {
    Side& side = *side_of_[operand];
    if (side.is_aligned()) return side;
    const Pieces& own = side.pieces();
    Alignment alignment;
    if (!frame_.is_packed()) {
      alignment.slots = own.plane();
    } else if (&frame_.pieces() != &own && (cover_ != Cover::all || side.is_packed())) {
      // Under a union the frame has all of its keys, and under an intersection it has all of the frame's.
      const Wanted wanted = cover_ == Cover::all                         ? Wanted::theirs
                            : cover_ == Cover::first && side.is_packed() ? Wanted::both
                                                                         : Wanted::ours;
      const Overlapping shared = overlap_with(own, wanted);
      alignment = {wanted != Wanted::ours ? shared.theirs : nullptr,
                   wanted != Wanted::theirs ? shared.ours : nullptr};
    }
    side.align(workspace_, alignment);
    return side;
  }

  /// Columns of one table have the same keys, which are then aligned once. Comparing keys lists them, so it
  /// is done only where aligning would list them too.
  [[nodiscard]] Overlapping overlap_with(const Pieces& own, Wanted wanted) {
    if (last_overlap_.pieces != nullptr && last_overlap_.wanted == wanted && !own.is_one_plane() &&
        !prefers_search(frame_.pieces(), own) && are_same(*last_overlap_.pieces, own))
      return last_overlap_.shared;
    Overlapping shared = lasting_overlap(workspace_, frame_.pieces(), own, wanted);
    if (shared.ours != nullptr && frame_.count(shared.ours) == frame_.size()) shared.ours = nullptr;
    last_overlap_ = {&own, wanted, shared};
    return shared;
  }

  /// Some slots that a packed side has, as a choice among its ranks.
  [[nodiscard]] Plane among_ranks(const Side& side, Plane slots) {
    const Kernels& kernels = workspace_.kernels();
    const RankRange& range = side.range();
    if (side.slots() != nullptr && kernels.count(side.slots(), slots, frame_.words()) == side.pieces().size())
      return range.chosen;
    Word* const own = blank_plane(workspace_, std::max(frame_.words(), words_for(range.span)));
    if (side.slots() != nullptr) {
      kernels.extract(side.slots(), frame_.words(), &slots, &own, 1);
    } else {
      std::copy_n(slots, frame_.words(), own);
    }
    return range.chosen != nullptr ? deposited(kernels, workspace_, range.chosen, words_for(range.span), own)
                                   : own;
  }

  Cover cover_;
  std::size_t leaders_ = 0;
  Buffer<Cursor> cursors_;
  std::vector<Side> sides_;
  /// By operand.
  std::vector<Side*> side_of_;
  std::vector<Side*> covering_;
  std::array<Container, Slices::most_bitmaps> containers_;
  struct {
    const Pieces* pieces = nullptr;
    Wanted wanted = Wanted::both;
    Overlapping shared;
  } last_overlap_;
  Workspace workspace_;
  Frame frame_ = Frame::bare(workspace_, 0);
};

}  // namespace bsi::detail
