// Sums rows that come in any order, as a log's do, in a table with a word for each position of the chunks
// that they touch. Its memory follows the keys and not the rows, so it suits keys that are close together.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <vector>

#include "bsi/detail/algorithms/fit.hpp"
#include "bsi/detail/algorithms/row_source.hpp"
#include "bsi/detail/base/parallel.hpp"
#include "bsi/detail/chunk/rows.hpp"
#include "bsi/detail/chunk/writer.hpp"

namespace bsi::detail {

/// What some evenly spaced rows show of a source, which has at least one.
struct RowSample {
  explicit RowSample(const RowSource& source) noexcept {
    constexpr std::size_t samples = 64;
    ChunkId least = source.chunk_at(0);
    ChunkId most = least;
    for (std::size_t sample = 1; sample <= samples; ++sample) {
      const ChunkId chunk = source.chunk_at(part_start(source.size() - 1, sample, samples));
      rises = rises && chunk >= most;
      least = std::min(least, chunk);
      most = std::max(most, chunk);
    }
    chunks = std::size_t{most} - least + 1;
  }

  bool rises = true;
  /// From the least to the greatest.
  std::size_t chunks = 0;
};

/// One thread's sums. A chunk gets its block when its first row comes.
class ChunkBlocks {
 public:
  struct Block {
    std::array<Code, chunk_size> sums;
    std::array<Word, chunk_words> present;
  };

  /// Null for a chunk that has no row.
  [[nodiscard]] Block* find(ChunkId chunk) const noexcept { return blocks_[chunk]; }
  [[nodiscard]] std::span<const ChunkId> chunks() const noexcept { return chunks_; }

  /// Adds the codes of up to a batch of rows, times a factor. Returns the union of the bits of every code and
  /// of every sum on the way, each plus `bias`. Returns nothing, and adds no code, if there would be more
  /// than `most` blocks.
  [[nodiscard]] std::optional<Code> add(std::span<const Row> rows, std::size_t most, Code factor, Code bias) {
    Block* const* const blocks = blocks_.data();
    std::array<Code*, RowSource::batch_rows> sums;
    std::array<Word*, RowSource::batch_rows> words;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Position position = rows[i].position;
      if (blocks[chunk_of(position)] == nullptr) [[unlikely]] {
        if (chunks_.size() >= most) return std::nullopt;
        add_block(chunk_of(position));
      }
      Block& block = *blocks[chunk_of(position)];
      sums[i] = &block.sums[offset_of(position)];
      words[i] = &block.present[offset_of(position) / 64];
    }
    Code bits = 0;
    for_each_requested(
        rows.size(), [&](std::size_t i) { prefetch_line(sums[i]); },
        [&](std::size_t i) {
          const Code code = rows[i].code;
          bits |= ((*sums[i] += factor * code) + bias) | (code + bias);
        });
    for (std::size_t i = 0; i < rows.size(); ++i) *words[i] |= Word{1} << (rows[i].position % 64);
    return bits;
  }

 private:
  /// They are allocated several at a time, so that they get huge pages.
  static constexpr std::size_t slab_blocks = 32;

  BSI_SLOW_PATH void add_block(ChunkId chunk) {
    const std::size_t place = chunks_.size() % slab_blocks;
    if (place == 0) slabs_.emplace_back(slab_blocks);
    chunks_.push_back(chunk);
    blocks_[chunk] = static_cast<Block*>(std::memset(slabs_.back().data() + place, 0, sizeof(Block)));
  }

  std::vector<Block*> blocks_ = std::vector<Block*>(chunk_size);
  std::vector<ChunkId> chunks_;
  std::vector<Buffer<Block>> slabs_;
};

class KeyTable {
 public:
  /// The most chunks that a table should have, given the rows at hand and the distinct keys so far. It then
  /// takes little more memory than sorting those rows would, or at most 64 bytes for each key.
  [[nodiscard]] static std::size_t affordable(std::uint64_t rows, std::uint64_t keys = 0) noexcept {
    return rows >= 4 * chunk_size || keys > 0 ? std::max(2 * rows, 8 * keys) / chunk_size : 0;
  }

  /// Each thread has a table of its own, so it takes no more than `most_copies`.
  KeyTable(std::size_t most_copies, const Options& options)
      : options_(options), tables_(std::min(most_copies, thread_count(options))) {}

  /// At least this many are in it.
  [[nodiscard]] std::uint64_t keys() const noexcept {
    std::uint64_t count = 0;
    for (const ChunkId chunk : tables_[0].chunks()) {
      const Plane present = tables_[0].find(chunk)->present.data();
      count += active_kernels().count(present, present, chunk_words);
    }
    return count;
  }

  /// Returns false, and has then added no code, if a table would need many more than `chunks`, or if a total
  /// comes near the ends of the `checked` layout, which has 64 bits. Without that, totals wrap.
  [[nodiscard]] bool add(const RowSource& source, std::size_t chunks, const Layout* checked) {
    const std::size_t most_chunks = chunks + chunks / 4 + 2;
    // The tables' sums must still fit when they are added up.
    const auto safe_bits = static_cast<std::uint32_t>(63 - std::bit_width(tables_.size() - 1));
    const Code bias = checked != nullptr && checked->is_signed ? Code{1} << (safe_bits - 1) : 0;
    const std::size_t parts = std::min(tables_.size(), part_count(options_, source.size()));
    const auto start = [&](std::size_t part) { return part_start(source.size(), part, parts); };
    std::vector<std::size_t> done(parts);
    std::atomic<bool> has_failed = false;
    const auto add_part = [&](std::size_t part) {
      const std::size_t size = start(part + 1) - start(part);
      const bool is_whole = source.read_all(start(part), start(part + 1), [&](std::span<const Row> rows) {
        const std::optional<Code> bits = tables_[part].add(rows, most_chunks, 1, bias);
        if (bits) done[part] = std::min(done[part] + RowSource::batch_rows, size);
        return bits && (*bits >> safe_bits == 0 || checked == nullptr);
      });
      if (!is_whole) has_failed = true;
    };
    try {
      run_parts(parts, options_, add_part);
    } catch (const Error&) {
      // A part that gave up may hold an earlier bad row, which the caller's other way will find.
      if (!has_failed) throw;
    }
    for (std::size_t part = 0; has_failed && part < parts; ++part) {
      static_cast<void>(
          source.read_all(start(part), start(part) + done[part], [&](std::span<const Row> rows) {
            return tables_[part].add(rows, most_chunks, ~Code{0}, 0).has_value();
          }));
    }
    return !has_failed;
  }

  /// The vector of the sums, or if there is no layout, the mask of the keys.
  [[nodiscard]] Slices finish(const Layout* layout) && {
    std::vector<ChunkId> chunks;
    for (const ChunkBlocks& table : tables_)
      chunks.insert(chunks.end(), table.chunks().begin(), table.chunks().end());
    std::sort(chunks.begin(), chunks.end());
    chunks.erase(std::unique(chunks.begin(), chunks.end()), chunks.end());
    std::vector<Slices> parts(part_count(options_, chunks.size() * chunk_size));
    run_parts(parts.size(), options_, [&](std::size_t part) {
      const std::size_t first = part_start(chunks.size(), part, parts.size());
      const std::size_t end = part_start(chunks.size(), part + 1, parts.size());
      Writer writer(end - first);
      Workspace workspace;
      for (std::size_t i = first; i < end; ++i, workspace.reset()) {
        const ChunkBlocks::Block& block = merged(chunks[i]);
        const Plane present = block.present.data();
        const Frame frame(workspace, chunks[i], present,
                          workspace.kernels().count(present, present, chunk_words), chunk_size);
        if (frame.size() == 0) continue;
        layout != nullptr
            ? writer.write(frame, wrap(frame, planes_of_rows(frame, block.sums.data()), *layout))
            : writer.write_keys(frame, present);
        checkpoint(chunk_size);
      }
      parts[part] = writer.finish();
    });
    return Slices::join(parts);
  }

 private:
  /// Adds the threads' blocks of a chunk into the first of them.
  [[nodiscard]] const ChunkBlocks::Block& merged(ChunkId chunk) const noexcept {
    auto table = tables_.begin();
    while (table->find(chunk) == nullptr) ++table;
    ChunkBlocks::Block& all = *table->find(chunk);
    while (++table != tables_.end()) {
      const ChunkBlocks::Block* const own = table->find(chunk);
      if (own == nullptr) continue;
      for (std::size_t i = 0; i < chunk_size; ++i) all.sums[i] += own->sums[i];
      for (std::size_t i = 0; i < chunk_words; ++i) all.present[i] |= own->present[i];
    }
    return all;
  }

  const Options& options_;
  std::vector<ChunkBlocks> tables_;
};

}  // namespace bsi::detail
