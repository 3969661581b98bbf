// The codes of a frame as rows, one machine word for each slot, for the work that needs them in order.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>

#include "bsi/detail/base/function_ref.hpp"
#include "bsi/detail/chunk/planes.hpp"
#include "bsi/detail/layers/layout.hpp"

namespace bsi::detail {

/// The rows that are transposed at a time. Two such tiles stay in the first-level cache.
inline constexpr std::uint32_t tile_rows = 1024;

/// The planes of one row for each slot, read as signed. The rows are readable up to `kernel_overrun` past.
[[nodiscard]] inline Planes planes_of_rows(const Frame& frame, const Code* rows) {
  const std::uint64_t live = frame.kernels().live_bits(rows, frame.slots());
  const auto width = static_cast<std::uint32_t>(64 - std::countl_zero(live & low_bits(63)));
  const auto signs = static_cast<std::uint32_t>(live >> 63);
  Word** const digits = fresh_digits(frame, width + signs);
  frame.kernels().to_planes(rows, frame.slots(), digits, width + signs, 0);
  return {digits, width, signs != 0 ? digits[width] : zero_plane};
}

/// Takes some keys of a frame, rising, and their codes. Their slots are the next ones of a packed frame, or
/// their offsets.
using RowVisitor = FunctionRef<void(std::span<const Position> positions, const Code* codes)>;

/// Hands over the code of every key of the frame, a tile at a time.
inline void visit_rows(const Frame& frame, Planes x, RowVisitor visit) {
  const Kernels& kernels = frame.kernels();
  auto* const rows = frame.workspace().allocate<Code>(tile_rows);
  Offset* const offsets = frame.workspace().allocate_offsets(tile_rows);
  auto* const positions = frame.workspace().allocate<Position>(tile_rows);
  for (std::uint32_t done = 0; done < frame.slots(); done += tile_rows) {
    const std::uint32_t count = std::min(tile_rows, frame.slots() - done);
    if (frame.is_packed()) {
      kernels.to_rows(x.digits, x.width, x.sign, done / 64, count, rows);
      visit(frame.pieces().positions().subspan(done, count), rows);
    } else if (const std::uint32_t kept = kernels.list(frame.present() + done / 64, count / 64, offsets)) {
      kernels.to_rows(x.digits, x.width, x.sign, done / 64, count, rows);
      const Position base = frame.position(done);
#pragma GCC unroll 4
      for (std::uint32_t i = 0; i < kept; ++i) {
        rows[i] = rows[offsets[i]];
        positions[i] = base + offsets[i];
      }
      visit({positions, kept}, rows);
    }
  }
}

/// The positions of a frame's keys, rising.
[[nodiscard]] inline std::span<const Position> positions_of(const Frame& frame) {
  if (frame.is_packed()) return frame.pieces().positions();
  return Pieces::of(frame.workspace(), frame.chunk(), frame.size(),
                    {.offsets = frame.list(frame.present()).data()})
      .positions();
}

}  // namespace bsi::detail
