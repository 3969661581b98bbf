// The codes of many positions at once.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "bsi/detail/algorithms/build.hpp"
#include "bsi/detail/chunk/driver.hpp"

namespace bsi::detail {

/// For each row whose position the vector has, within a mask unless that is null, hands over the row's own
/// code and then the vector's. It may do so from several threads at once.
inline void gather_codes(const Slices& vector, const Slices* mask, const RowSource& rows,
                         const Options& options, FunctionRef<void(Code theirs, Code found)> visit) {
  const StoredRows grouped = group_by_chunk(rows, options);
  const Slices wanted = build(grouped, nullptr, options);
  const std::array operands{&vector, &wanted, mask};
  const Plan plan(operands, Cover::all, options);
  run_parts(plan.parts(), options, [&](std::size_t part) {
    const Row* row = grouped.data();
    const Row* const end = row + grouped.size();
    // The rows of a chunk are in no order, so its codes are laid out by offset first.
    const Buffer<Code> codes(chunk_size);
    std::array<Word, chunk_words> found{};
    std::optional<ChunkId> chunk;
    const auto answer = [&] {
      if (!chunk) return;
      while (chunk_of(row->position) < *chunk) ++row;
      const Row* const first = row;
      for (; row != end && chunk_of(row->position) == *chunk; ++row) {
        const Offset offset = offset_of(row->position);
        if (test_bit(found.data(), offset)) visit(row->code, codes.data()[offset]);
      }
      for (const Row& each : std::span(first, row)) found[offset_of(each.position) / 64] = 0;
    };
    plan.visit(plan.chunks(part), [&](Scan& scan) {
      visit_rows(scan.frame(), scan.codes(0), [&](std::span<const Position> positions, const Code* theirs) {
        for (std::size_t i = 0; i < positions.size(); ++i) {
          if (chunk != chunk_of(positions[i])) answer();
          chunk = chunk_of(positions[i]);
          codes.data()[offset_of(positions[i])] = theirs[i];
          flip_bit(found.data(), offset_of(positions[i]));
        }
      });
    });
    answer();
  });
}

}  // namespace bsi::detail
