// The codes of many positions at once.
#pragma once

#include <array>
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
    const Buffer<Code> codes(chunk_size);
    plan.visit(plan.chunks(part), [&](Scan& scan) {
      visit_rows(scan.frame(), scan.codes(0), [&](std::span<const Offset> offsets, const Code* found) {
        for (std::size_t i = 0; i < offsets.size(); ++i) codes.data()[offsets[i]] = found[i];
      });
      while (chunk_of(row->position) < scan.chunk()) ++row;
      for (; row != end && chunk_of(row->position) == scan.chunk(); ++row) {
        const Offset offset = offset_of(row->position);
        if (scan.frame().contains(offset)) visit(row->code, codes.data()[offset]);
      }
    });
  });
}

}  // namespace bsi::detail
