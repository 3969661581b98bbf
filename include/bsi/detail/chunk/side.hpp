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

  /// How many of some chunks are short here, or missing, with ranks that follow each other and no chunk of
  /// its own in between. That is the usual case. It is one of `sharers` sides whose keys the frame unites,
  /// and stops at its share.
  [[nodiscard]] std::size_t look_at_following(std::span<const ChunkId> chunks,
                                              std::uint32_t sharers) noexcept {
    next_ = advance_to(keys_->chunks(), next_, chunks[0]);
    const std::span<const ChunkId> own = keys_->chunks().subspan(next_);
    const std::size_t taken =
        measure(rank(own.first(std::min(own.size(), chunks.size())), chunks.back() + 1U), sharers);
    if (taken < own.size()) chunks = chunks.first(rank(chunks, own[taken]));
    has_holes_ = chunks.size() != taken || !std::equal(chunks.begin(), chunks.end(), own.begin());
    if (!has_holes_) return chunks.size();
    std::array<std::uint32_t, frame_pieces + 1> own_starts;
    std::copy_n(starts_, taken + 1, own_starts.begin());
    std::uint32_t* const starts = starts_;
    std::size_t at = 0;
    std::size_t piece = 0;
    // It stays at a chunk that is not asked for.
    for (; piece < chunks.size() && at < taken; starts[++piece] = own_starts[at])
      at += own[at] == chunks[piece] ? 1U : 0U;
    std::fill(starts + piece + 1, starts + chunks.size() + 1, own_starts[at]);
    return at < taken ? rank(chunks, own[at]) : chunks.size();
  }

  /// The keys in the first pieces that it looked at.
  [[nodiscard]] std::uint32_t keys_in_first(std::size_t count) const noexcept { return starts_[count]; }

  void take_following(Workspace& workspace, std::span<const ChunkId> chunks) {
    if (has_holes_) list_containers(chunks.size());
    pieces_ = &workspace.lasting().make<Pieces>(workspace.kernels(), workspace.lasting(), chunks, starts_,
                                                has_holes_ ? Pieces::Source{.containers = containers_}
                                                           : Pieces::Source{.bitmap = keys_, .first = next_});
    if (has_codes_) range_ = {.first = slices_->ranks(next_).first, .span = pieces_->size()};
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

  /// Sets the starts of at most `most` of its next chunks, and returns of how many. A vector's ranks spare it
  /// the headers.
  [[nodiscard]] std::size_t measure(std::size_t most, std::uint32_t sharers) noexcept {
    const std::uint32_t enough = frame_keys / sharers;
    const std::uint32_t longest = std::min(array_limit, shared_chunk_keys / sharers);
    const std::uint32_t longest_of_any_kind = longest / (array_limit / Pieces::least_on_a_plane);
    const std::size_t next = next_;
    std::uint32_t* const starts = starts_;
    // `size_at` gives 0 for a chunk that cannot follow.
    const auto measure_by = [&](auto size_at) {
      std::size_t count = 0;
      for (std::uint32_t size = 0; count < most && size < enough; starts[++count] = size) {
        const std::uint32_t each = size_at(count, size);
        if (each - 1 >= longest_of_any_kind &&
            (each - 1 >= longest || keys_->kind(next + count) != Container::Kind::array))
          break;
        size += each;
      }
      return count;
    };
    if (!has_codes_)
      return measure_by(
          [&](std::size_t i, std::uint32_t /*before*/) { return (*keys_)[next + i].cardinality(); });
    const std::span<const Ranks> ranks = slices_->ranks_from(next);
    most = std::min(most, ranks.size());
    return measure_by([&](std::size_t i, std::uint32_t before) {
      return ranks[i].first == ranks[0].first + before ? ranks[i].size : 0;
    });
  }

  /// A hole lies where the next array does, so that it does not end a stretch of them.
  void list_containers(std::size_t count) noexcept {
    const std::uint32_t* const starts = starts_;
    Container* const containers = containers_;
    std::size_t piece = 0;
    for (std::size_t at = next_; starts[piece] < starts[count]; ++piece) {
      const std::uint32_t size = starts[piece + 1] - starts[piece];
      const Container own = (*keys_)[at];
      containers[piece] = own.kind == Container::Kind::array || size == 0 ? Container{own.data, size} : own;
      at += size > 0 ? 1U : 0U;
    }
    std::fill(containers + piece, containers + count, Container{});
  }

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
  /// Whether it lacks some of the following chunks.
  bool has_holes_ = false;
  bool is_unpacked_ = false;
  bool is_aligned_ = false;
};

}  // namespace bsi::detail
