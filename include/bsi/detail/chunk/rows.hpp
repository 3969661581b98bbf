// The codes of a frame as rows, one machine word for each slot, for the work that a circuit does badly.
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

/// Takes a tile of rows from each operand. Leaves each result's low word in `x`, and its high word in `y`.
using RowFunction = FunctionRef<void(std::uint64_t* x, std::uint64_t* y, std::size_t count)>;

/// Decodes, computes and encodes. Operands have at most 64 digits, and the unsigned result `width`.
[[nodiscard]] inline Planes map_rows(const Frame& frame, Planes x, const Planes* y, std::uint32_t width,
                                     RowFunction function) {
  const Kernels& kernels = frame.kernels();
  Word** const digits = fresh_digits(frame, width);
  auto* const low = frame.workspace().allocate<std::uint64_t>(2 * tile_rows + line_words);
  std::uint64_t* const high = low + tile_rows + line_words;
  for (std::uint32_t done = 0; done < frame.slots(); done += tile_rows) {
    const std::uint32_t count = std::min(tile_rows, frame.slots() - done);
    kernels.to_rows(x.digits, x.width, x.sign, done / 64, count, low);
    if (y != nullptr) kernels.to_rows(y->digits, y->width, y->sign, done / 64, count, high);
    function(low, high, count);
    kernels.to_planes(low, count, digits, std::min(width, 64U), done / 64);
    if (width > 64) kernels.to_planes(high, count, digits + 64, width - 64, done / 64);
  }
  return {digits, width};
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
