// Makes a vector or a mask from finished frames. A thin chunk's layers are packed, whatever frame they come
// in.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include "bsi/detail/chunk/container_writer.hpp"
#include "bsi/detail/chunk/planes.hpp"

namespace bsi::detail {

class Writer {
 public:
  /// Memory is sized by how far through `expected_chunks` the writing is. A wrong guess costs only time.
  explicit Writer(std::size_t expected_chunks) { expect(expected_chunks); }

  void expect(std::size_t chunks) noexcept { out_.expected_chunks = chunks; }
  /// Uses runs wherever they are smaller at all, which bounds what untrusted runs can grow into.
  void insist_on_runs() noexcept { out_.insists_on_runs = true; }

  /// Appends the frame's keys with their codes. Frames come in rising order.
  void write(const Frame& frame, Planes codes) {
    const std::size_t first = out_.slices.keys().size();
    write_keys(frame, frame.present());
    if (frame.is_packed()) {
      for (std::size_t piece = 0, index = first; piece < frame.pieces().count(); ++piece) {
        if (const std::uint32_t size = frame.pieces().size(piece); size > 0) out_.slices.pack(index++, size);
      }
      return write_by_rank(frame, codes);
    }
    if (frame.size() > thin_limit) return write_by_position(frame, codes);
    out_.slices.pack(first, frame.size());
    write_by_rank({frame.workspace(), frame.size()}, moved(frame, Move::extract, frame.present(), codes));
  }

  /// The same for some of its keys.
  void write(const Frame& frame, Plane keys, Planes codes) {
    const std::uint32_t size = frame.count(keys);
    if (size == 0) return write_keys(frame, zero_plane);
    if (size == frame.size()) return write(frame, codes);
    keys = frame.both(keys, frame.present());
    if (frame.is_packed())
      return write(frame.closed_up(keys, size), moved(frame, Move::extract, keys, codes));
    write({frame.workspace(), frame.chunk(), keys, size, frame.slots()}, codes);
  }

  /// Appends the keys whose bits are set, to a mask.
  void write_keys(const Frame& frame, Plane keys) {
    judge_pace(frame.is_packed() ? frame.pieces().count() : 1);
    if (keys == zero_plane) return;
    if (!frame.is_packed())
      return out_.put(By::position, Slices::keys_index, frame, keys, zero_plane, frame.blank(),
                      frame.fresh());
    const Pieces& pieces = frame.pieces();
    Workspace& workspace = frame.workspace();
    const bool is_all = keys == frame.present();
    if (!pieces.is_one_plane())
      return out_.put_keys(frame.kernels(),
                           is_all ? pieces : pieces.picked(frame.both(keys, frame.present()), workspace));
    const Frame direct(workspace, pieces.chunks()[0], pieces.plane(), frame.size(), chunk_size);
    keys = is_all ? direct.present()
                  : deposited(frame.kernels(), workspace, direct.present(), chunk_words, keys);
    out_.put(By::position, Slices::keys_index, direct, keys, zero_plane, direct.blank(), direct.fresh());
  }

  [[nodiscard]] Slices finish() {
    if (open_ranks_ > 0) close_ranks();
    out_.slices.settle();
    return std::move(out_.slices);
  }

 private:
  /// The bits of one bitmap in the container of ranks that is being filled.
  struct Stage {
    Buffer<Word> words;
    /// The bits from here on are still to be cleared.
    std::uint32_t written = 0;
  };

  void judge_pace(std::size_t more_chunks) noexcept {
    Arena& arena = out_.slices.arena();
    if (chunks_ > 0) {
      const std::size_t used = arena.used() + std::size_t{open_ranks_} / 8 * staged_bitmaps_;
      arena.expect(chunks_ < out_.expected_chunks ? used * out_.expected_chunks / chunks_ : 0);
    }
    chunks_ += more_chunks;
  }

  void write_by_position(const Frame& frame, Planes codes) {
    Word* const seen = frame.blank();
    Word* const scratch = frame.fresh();
    for (std::uint32_t i = 0; i < codes.width; ++i) {
      if (i > 0 && codes.digits[i] == codes.digits[i - 1]) {
        out_.repeat(Slices::first_layer + i, frame.chunk());
      } else {
        out_.put(By::position, Slices::first_layer + i, frame, codes.digits[i], codes.sign, seen, scratch);
      }
    }
    out_.put(By::position, Slices::negatives_index, frame, codes.sign, zero_plane, seen, scratch);
    out_.put(By::position, Slices::zeros_index, frame, seen, frame.present(), seen, scratch);
  }

  void write_by_rank(const Frame& frame, Planes codes) {
    const Kernels& kernels = frame.kernels();
    // The slots that fill this container, and the planes whose other slots start the next.
    const std::uint32_t head = std::min(frame.size(), chunk_size - open_ranks_);
    std::array<Plane, Slices::most_bitmaps> rest{};
    Word* const seen = frame.blank();
    Word* plane = frame.fresh();
    const auto put = [&](std::size_t index, Plane bits, Plane flip) {
      if (bits == flip || kernels.fold(bits, flip, frame.present(), seen, plane, frame.words()) == 0) return;
      stage(index, plane, 0, head);
      if (head < frame.size()) rest[index] = std::exchange(plane, frame.fresh());
    };
    for (std::uint32_t i = 0; i < codes.width; ++i) put(Slices::first_layer + i, codes.digits[i], codes.sign);
    put(Slices::negatives_index, codes.sign, zero_plane);
    put(Slices::zeros_index, seen, frame.present());
    open_ranks_ += head;
    if (open_ranks_ < chunk_size) return;
    close_ranks();
    for (std::size_t index = 0; index < rest.size(); ++index) {
      if (rest[index] != nullptr) stage(index, rest[index], head, frame.size() - head);
    }
    open_ranks_ = frame.size() - head;
  }

  /// Puts some bits of a plane at the first open rank.
  void stage(std::size_t index, Plane plane, std::uint32_t first, std::uint32_t count) {
    Stage& own = stages_[index];
    if (own.words.size() == 0) {
      own.words = Buffer<Word>(chunk_words);
      ++staged_bitmaps_;
    }
    clear_up_to(own, open_ranks_);
    workspace_.kernels().copy_bits(plane, first, own.words.data(), open_ranks_, count);
    own.written = open_ranks_ + count;
  }

  void clear_up_to(Stage& own, std::uint32_t end) const noexcept {
    workspace_.kernels().copy_bits(zero_plane, 0, own.words.data(), own.written, end - own.written);
  }

  void close_ranks() {
    workspace_.reset();
    const Frame bare = Frame::bare(workspace_, open_ranks_);
    Word* const seen = bare.blank();
    Word* const scratch = bare.fresh();
    for (std::size_t index = 0; index < stages_.size(); ++index) {
      Stage& own = stages_[index];
      if (own.written == 0) continue;
      clear_up_to(own, bare.slots());
      own.written = 0;
      const Plane bits = own.words.data();
      const Frame frame(workspace_, rank_chunk_, bits, bare.kernels().count(bits, bits, bare.words()),
                        open_ranks_);
      out_.put(By::rank, index, frame, bits, zero_plane, seen, scratch);
    }
    ++rank_chunk_;
    open_ranks_ = 0;
  }

  ContainerWriter out_;
  Workspace workspace_;
  std::array<Stage, Slices::most_bitmaps> stages_;
  std::size_t staged_bitmaps_ = 0;
  std::size_t chunks_ = 0;
  /// The container of ranks that is being filled, and how many of them have been given out.
  ChunkId rank_chunk_ = 0;
  std::uint32_t open_ranks_ = 0;
};

}  // namespace bsi::detail
