// From layers back to keys and codes.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "bsi/detail/algorithms/row_source.hpp"
#include "bsi/detail/chunk/driver.hpp"
#include "bsi/detail/chunk/rows.hpp"

namespace bsi::detail {

/// std::transform in blocks of a fixed size, which GCC vectorises at -O2.
template <Integer From, Number To, std::invocable<From> Function>
void convert(const From* __restrict from, std::size_t count, To* __restrict to, Function function) noexcept {
  constexpr std::size_t block = 16;
  for (; count >= block; count -= block, from += block, to += block) {
    for (std::size_t i = 0; i < block; ++i) to[i] = function(from[i]);
  }
  for (std::size_t i = 0; i < count; ++i) to[i] = function(from[i]);
}

/// Some neighbouring keys with their codes, which a mask does not have.
struct Decoded {
  /// The rank of the first among all that are being decoded.
  std::size_t rank;
  std::span<const Position> positions;
  const Code* codes;

  template <Integer Key>
  void write_keys(Position flip, Key* column) const noexcept {
    convert(positions.data(), positions.size(), column + rank,
            [flip](Position position) { return static_cast<Key>(position ^ flip); });
  }

  template <Number Value, Layout layout>
  void write_values(Value* column) const noexcept {
    convert(codes, positions.size(), column + rank,
            [](Code code) { return decode_value<Value, layout>(code); });
  }
};

using DecodedVisitor = FunctionRef<void(const Decoded&)>;

/// Hands over the keys in some of the chunks of a vector or mask, rising.
inline void decode(const Slices& slices, std::span<const ChunkId> chunks, std::size_t rank, bool with_codes,
                   DecodedVisitor visit) {
  const std::array operands{&slices};
  Plan(operands, Cover::all, {}).visit(chunks, [&](Scan& scan) {
    const auto pass_on = [&](std::span<const Position> positions, const Code* codes) {
      visit({rank, positions, codes});
      rank += positions.size();
    };
    if (with_codes) return visit_rows(scan.frame(), scan.codes(0), pass_on);
    pass_on(positions_of(scan.frame()), nullptr);
  });
}

/// Hands over every key, perhaps from several threads at once.
inline void decode(const Slices& slices, bool with_codes, const Options& options, DecodedVisitor visit) {
  const std::array operands{&slices};
  const Plan plan(operands, Cover::all, options);
  std::vector<std::size_t> ranks(plan.parts());
  for (std::size_t part = 1, index = 0; part < plan.parts(); ++part) {
    ranks[part] = ranks[part - 1];
    for (const std::size_t end = index + plan.chunks(part - 1).size(); index < end; ++index) {
      ranks[part] += slices.keys()[index].cardinality();
    }
  }
  run_parts(plan.parts(), options,
            [&](std::size_t part) { decode(slices, plan.chunks(part), ranks[part], with_codes, visit); });
}

/// Hands over each key of a vector or mask as a row, in the order of their positions.
inline void for_each_row(const Slices& slices, FunctionRef<void(Row)> visit) {
  decode(slices, true, {}, [&](const Decoded& part) {
    for (std::size_t i = 0; i < part.positions.size(); ++i) visit({part.positions[i], part.codes[i]});
  });
}

}  // namespace bsi::detail
