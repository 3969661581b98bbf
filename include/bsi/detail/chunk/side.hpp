// One operand of a scan: its keys in the frame's chunks, and its layers in the frame's slots.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "bsi/detail/chunk/cursor.hpp"
#include "bsi/detail/chunk/frame.hpp"
#include "bsi/detail/chunk/ranks.hpp"
#include "bsi/detail/layers/slices.hpp"

namespace bsi::detail {

/// Thin chunks join a frame until it has this many keys. Its planes and lists then stay in the second-level
/// cache.
inline constexpr std::uint32_t frame_keys = 16384;
/// The most keys of a chunk that shares a frame.
inline constexpr std::uint32_t shared_chunk_keys = 2 * array_limit;
inline constexpr std::size_t frame_pieces = 1024;
/// The most ranks, or keys in arrays, that a side brings to a frame. Its keys and the frame's then fit one
/// merge.
inline constexpr std::uint32_t side_keys = chunk_size - frame_keys - shared_chunk_keys;
static_assert(side_keys >= thin_limit && thin_limit >= shared_chunk_keys);

/// How a side's keys meet the frame's. A null plane stands for all.
struct Alignment {
  /// Those of its own keys that the frame has.
  Plane own = nullptr;
  /// Those of the frame's slots whose keys it has.
  Plane slots = nullptr;
};

class Side {
 public:
  /// `cursors` has one for each of its bitmaps, and at least up to the first layer.
  Side(const Slices& slices, Cursor* cursors) noexcept
      : slices_(&slices), keys_(&slices.keys()), cursors_(cursors), has_codes_(slices.has_codes()) {}

  [[nodiscard]] const Slices& slices() const noexcept { return *slices_; }

  // Gathering a frame's chunks.

  void begin(Scratch& memory, std::size_t most_pieces) {
    containers_ = memory.allocate<Container>(most_pieces);
    starts_ = memory.allocate<std::uint32_t>(most_pieces + 1);
    first_ranks_ = memory.allocate<std::uint32_t>(most_pieces);
    starts_[0] = 0;
    listed_ = 0;
    range_ = {.first = no_rank};
    is_unpacked_ = false;
    is_aligned_ = false;
  }

  struct Look {
    Container keys;
    std::uint32_t size;
    /// Whether it has layers by position there, which takes a frame of one chunk.
    bool is_unpacked;
    /// Whether it stays within `side_keys`.
    bool is_near;
  };

  /// At a chunk that is no earlier than the last, as the next piece.
  [[nodiscard, gnu::always_inline]] Look look(std::size_t piece, ChunkId chunk) noexcept {
    const std::span<const ChunkId> chunks = keys_->chunks();
    next_ = advance_to(chunks, next_, chunk);
    const bool has_it = next_ < chunks.size() && chunks[next_] == chunk;
    const Container keys = has_it ? (*keys_)[next_] : Container{};
    const Ranks ranks = has_it ? slices_->ranks(next_) : Ranks{};
    const std::uint32_t size = ranks.size > 0 ? ranks.size : keys.cardinality();
    containers_[piece] = keys;
    starts_[piece + 1] = starts_[piece] + size;
    first_ranks_[piece] = ranks.first;
    if (ranks.size > 0) range_.first = std::min(range_.first, ranks.first);
    listed_ += keys.kind == Container::Kind::array ? size : 0;
    const std::uint32_t reach = ranks.size > 0 ? ranks.first + ranks.size - range_.first : listed_;
    return {keys, size, has_it && has_codes_ && ranks.size == 0, reach <= side_keys};
  }

  /// Ends with the first of the pieces that it looked at.
  void take(Workspace& workspace, std::span<const ChunkId> chunks) {
    pieces_ = &workspace.lasting().make<Pieces>(workspace.kernels(), workspace.lasting(), chunks, starts_,
                                                Pieces::Source{.containers = containers_});
    std::size_t last = chunks.size();
    while (last > 0 && pieces_->size(last - 1) == 0) --last;
    if (last == 0 || !has_codes_) return;
    is_unpacked_ = chunks.size() == 1 && slices_->ranks(keys_->index_of(chunks[0])).size == 0;
    range_.span = is_unpacked_ ? 0 : first_ranks_[last - 1] + pieces_->size(last - 1) - range_.first;
  }

  /// How many of some chunks are the next in its directory and short, with ranks that follow each other. That
  /// is the usual case, and needs no header. It stops at `enough` keys.
  [[nodiscard]] std::size_t look_at_following(std::span<const ChunkId> chunks,
                                              std::uint32_t enough) noexcept {
    const std::size_t next = next_ = advance_to(keys_->chunks(), next_, chunks[0]);
    const std::span<const ChunkId> own = keys_->chunks().subspan(next);
    const std::span<const Ranks> ranks = slices_->ranks_from(next);
    std::uint32_t* const starts = starts_;
    const std::size_t most = std::min(chunks.size(), ranks.size());
    std::size_t count = 0;
    for (std::uint32_t size = 0; count < most && size < enough; starts[++count] = size) {
      const Ranks each = ranks[count];
      if (own[count] != chunks[count] || each.size == 0 || each.first != ranks[0].first + size) break;
      if (each.size > Pieces::least_on_a_plane && keys_->kind(next + count) != Container::Kind::array) break;
      size += each.size;
    }
    return count;
  }

  /// The keys in the first pieces that it looked at.
  [[nodiscard]] std::uint32_t keys_in_first(std::size_t count) const noexcept { return starts_[count]; }

  void take_following(Workspace& workspace, std::span<const ChunkId> chunks) {
    pieces_ = &workspace.lasting().make<Pieces>(workspace.kernels(), workspace.lasting(), chunks, starts_,
                                                Pieces::Source{.bitmap = keys_, .first = next_});
    range_ = {.first = slices_->ranks(next_).first, .span = pieces_->size()};
    next_ += chunks.size() - 1;
  }

  [[nodiscard]] const Pieces& pieces() const noexcept { return *pieces_; }
  [[nodiscard]] bool is_packed() const noexcept { return range_.span > 0; }
  [[nodiscard]] bool is_unpacked() const noexcept { return is_unpacked_; }

  // Reading, once there is a frame.

  [[nodiscard]] bool is_aligned() const noexcept { return is_aligned_; }
  [[nodiscard]] Plane slots() const noexcept { return slots_; }
  [[nodiscard]] const RankRange& range() const noexcept { return range_; }

  void align(Workspace& workspace, Alignment alignment) {
    is_aligned_ = true;
    slots_ = alignment.slots;
    range_.chosen = alignment.own;
    if (!is_packed() || range_.span == pieces_->size()) return;
    // Chunks that the scan skips, and unused ranks, lie between the pieces.
    Word* const chosen = blank_plane(workspace.lasting(), words_for(range_.span));
    for (std::size_t piece = 0; piece < pieces_->count(); ++piece) {
      const std::uint32_t size = pieces_->size(piece);
      if (size == 0) continue;
      const std::uint32_t place = first_ranks_[piece] - range_.first;
      if (alignment.own == nullptr) {
        set_bits(chosen, place, place + size);
      } else {
        workspace.kernels().copy_bits(alignment.own, starts_[piece], chosen, place, size);
      }
    }
    range_.chosen = chosen;
  }

  /// One of its bitmaps by position, in a frame of one chunk.
  [[nodiscard]] Container container(std::size_t index) noexcept {
    return cursors_[index].seek(pieces_->chunks()[0]);
  }

  /// Its layers from this one up are empty here.
  [[nodiscard]] std::uint32_t width() noexcept {
    if (!is_packed() && !is_unpacked_) return 0;
    const auto is_live = [this](std::size_t index) {
      return is_packed() ? range_.touches(slices_->bitmap(By::rank, index)) : !container(index).empty();
    };
    std::uint32_t live = slices_->width();
    while (live > 0 && !is_live(Slices::first_layer + live - 1)) --live;
    return live;
  }

 private:
  static constexpr std::uint32_t no_rank = ~std::uint32_t{0};

  const Slices* slices_;
  const Bitmap* keys_;
  Cursor* cursors_;
  /// In the directory of its keys.
  std::size_t next_ = 0;
  Container* containers_ = nullptr;
  std::uint32_t* starts_ = nullptr;
  std::uint32_t* first_ranks_ = nullptr;
  std::uint32_t listed_ = 0;
  const Pieces* pieces_ = nullptr;
  RankRange range_;
  Plane slots_ = nullptr;
  bool has_codes_;
  bool is_unpacked_ = false;
  bool is_aligned_ = false;
};

}  // namespace bsi::detail
