// From rows to layers. Rows whose chunks come in order stream straight through. Others are summed in a table
// if their keys are close together, and are otherwise grouped by chunk first.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "bsi/detail/algorithms/fit.hpp"
#include "bsi/detail/algorithms/key_table.hpp"
#include "bsi/detail/algorithms/sum_by_key.hpp"
#include "bsi/detail/base/parallel.hpp"
#include "bsi/detail/chunk/rows.hpp"
#include "bsi/detail/chunk/writer.hpp"

namespace bsi::detail {

/// A counting sort by chunk.
[[nodiscard]] inline StoredRows group_by_chunk(const RowSource& source, const Options& options) {
  const std::size_t parts = std::min(part_count(options, source.size()), thread_count(options));
  const Buffer<std::size_t> places(parts * chunk_size);
  std::memset(places.data(), 0, places.size() * sizeof(std::size_t));
  // Counts each part's rows by chunk, or with somewhere to put them, moves them to their places.
  const auto pass = [&](Row* out) {
    run_parts(parts, options, [&](std::size_t part) {
      const auto visit = [out, mine = places.data() + part * chunk_size](std::span<const Row> rows) {
        for (const Row& row : rows) {
          const std::size_t place = mine[chunk_of(row.position)]++;
          if (out != nullptr) out[place] = row;
        }
        return true;
      };
      static_cast<void>(source.read_all(part_start(source.size(), part, parts),
                                        part_start(source.size(), part + 1, parts), visit));
    });
  };
  pass(nullptr);
  std::size_t total = 0;
  for (std::size_t chunk = 0; chunk < chunk_size; ++chunk) {
    for (std::size_t part = 0; part < parts; ++part)
      total += std::exchange(places.data()[part * chunk_size + chunk], total);
  }
  StoredRows grouped(total);
  pass(grouped.data());
  return grouped;
}

/// Builds some rows into `built`. Returns false if their chunks are out of order.
[[nodiscard]] inline bool build_part(const RowSource& source, std::size_t first, std::size_t end,
                                     const Layout* layout, Slices& built) {
  Writer writer(0);
  std::size_t keys = 0;
  std::size_t chunks = 0;
  const bool in_order = sum_by_key(source, first, end, [&](const Frame& frame, const Code* rows) {
    keys += frame.size();
    chunks += frame.is_packed() ? frame.pieces().count() : 1;
    writer.expect(std::min<std::size_t>(chunks * (end - first) / keys, chunk_size));
    if (layout == nullptr) return writer.write_keys(frame, frame.present());
    writer.write(frame, wrap(frame, planes_of_rows(frame, rows), *layout));
  });
  if (in_order) built = writer.finish();
  return in_order;
}

/// The row from `row` on at which the next chunk starts, if the rows are in order.
[[nodiscard]] inline std::size_t next_chunk_start(const RowSource& source, std::size_t row) noexcept {
  if (row == 0) return 0;
  const ChunkId chunk = source.chunk_at(row - 1);
  for (std::size_t end = source.size(); row < end;) {
    const std::size_t middle = row + (end - row) / 2;
    if (source.chunk_at(middle) == chunk) {
      row = middle + 1;
    } else {
      end = middle;
    }
  }
  return row;
}

/// Builds all the rows into `built`. Returns false if their chunks are out of order.
[[nodiscard]] inline bool build_in_order(const RowSource& source, const Layout* layout,
                                         const Options& options, Slices& built) {
  std::vector<Slices> parts(part_count(options, source.size()));
  const Buffer<std::size_t> starts(parts.size() + 1);
  for (std::size_t part = 0, start = 0; part <= parts.size(); ++part) {
    start = std::max(start, next_chunk_start(source, part_start(source.size(), part, parts.size())));
    starts.data()[part] = start;
  }
  std::atomic<bool> in_order = true;
  try {
    run_parts(parts.size(), options, [&](std::size_t part) {
      if (in_order && !build_part(source, starts.data()[part], starts.data()[part + 1], layout, parts[part]))
        in_order = false;
    });
  } catch (const ValueError&) {
    // A part that gave up may hold an earlier bad row, which grouping will find.
    if (in_order) throw;
  }
  std::int32_t last_chunk = -1;
  for (const Slices& part : parts) {
    if (part.size() == 0) continue;
    if (part.keys().chunks().front() <= last_chunk) return false;
    last_chunk = part.keys().chunks().back();
  }
  if (in_order) built = Slices::join(parts);
  return in_order;
}

/// The vector of the rows, with those of one key summed; or if there is no layout, the mask of their keys.
[[nodiscard]] inline Slices build(const RowSource& source, const Layout* layout, const Options& options) {
  Slices built;
  if (source.size() == 0 || build_in_order(source, layout, options, built)) return built;
  const std::size_t chunks = RowSample(source).chunks;
  if (const std::size_t copies = KeyTable::affordable(source.size()) / chunks; copies > 0) {
    KeyTable table(copies, options);
    if (table.add(source, chunks, nullptr)) return std::move(table).finish(layout);
  }
  static_cast<void>(build_in_order(group_by_chunk(source, options), layout, options, built));
  return built;
}

}  // namespace bsi::detail
