// The untyped core of an index, and how it is built.
#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <memory>
#include <numeric>
#include <span>
#include <vector>

#include "bsi/detail/algorithms/build.hpp"
#include "bsi/detail/algorithms/masks.hpp"
#include "bsi/detail/base/once.hpp"
#include "bsi/index/detail/digits.hpp"

namespace bsi::detail {

/// It never changes once it is made, so predicates share it.
struct Dimension {
  /// Every key. If the lowest digits are binary, it is a vector of those, without its zeros, where NULL is 0.
  Slices keys;
  /// A mask of those that are not NULL.
  Slices valued;
  std::vector<Digit> digits;
  /// The ordinals are below this.
  std::uint64_t values = 0;
  bool multi_valued = false;
  /// The same in binary digits alone, once it has been grouped by.
  Once<Dimension> in_binary{};

  /// How many of the lowest digits are binary.
  [[nodiscard]] std::uint32_t binary_digits() const noexcept {
    std::uint32_t count = 0;
    while (count < digits.size() && digits[count].coding == Coding::bit) ++count;
    return count;
  }

  /// The ordinals that some of the lowest digits can tell apart.
  [[nodiscard]] std::uint64_t weight(std::size_t digit_count) const noexcept {
    std::uint64_t product = 1;
    for (std::size_t i = 0; i < digit_count; ++i) product *= digits[i].base;
    return product;
  }

  [[nodiscard]] std::size_t memory_bytes() const noexcept {
    std::size_t bytes = keys.memory_bytes() + valued.memory_bytes();
    for (const Digit& digit : digits) bytes += digit.bitmaps ? digit.bitmaps->memory_bytes() : 0;
    return bytes + (in_binary.peek() != nullptr ? in_binary.peek()->memory_bytes() : 0);
  }
};

struct Member {
  Position position;
  Ordinal ordinal;

  // NOLINTNEXTLINE(modernize-use-nullptr): it means the 0 that the defaulted operator compares with.
  friend auto operator<=>(const Member&, const Member&) = default;
};

/// Rows that are made from their numbers as they are read.
template <std::invocable<std::size_t> RowAt>
class MadeRows final : public RowSource {
 public:
  MadeRows(std::size_t size, RowAt row_at) noexcept : size_(size), row_at_(row_at) {}

  [[nodiscard]] std::size_t size() const noexcept override { return size_; }
  [[nodiscard]] ChunkId chunk_at(std::size_t row) const noexcept override {
    return chunk_of(row_at_(row).position);
  }
  [[nodiscard]] std::span<const Row> read(std::size_t first, std::size_t count, Row* scratch) const override {
    for (std::size_t i = 0; i < count; ++i) scratch[i] = row_at_(first + i);
    return {scratch, count};
  }

 private:
  std::size_t size_;
  RowAt row_at_;
};

/// An index makes a mask for each of its values, so this spares them all that `build` does for rows in any
/// order.
[[nodiscard]] inline Slices mask_of_rising(Workspace& workspace, std::span<const Position> positions) {
  ContainerWriter out;
  while (!positions.empty()) {
    workspace.reset();
    // Room for one more chunk, however full.
    Offset* const offsets =
        workspace.allocate_offsets(std::min<std::size_t>(positions.size(), 2 * chunk_size));
    auto* const chunks = workspace.allocate<ChunkId>(frame_pieces);
    auto* const starts = workspace.allocate<std::uint32_t>(frame_pieces + 1);
    std::size_t count = 0;
    std::uint32_t size = starts[0] = 0;
    for (; size < std::min<std::size_t>(positions.size(), chunk_size) && count < frame_pieces;
         starts[++count] = size) {
      const ChunkId chunk = chunks[count] = chunk_of(positions[size]);
      for (; size < positions.size() && chunk_of(positions[size]) == chunk; ++size)
        offsets[size] = offset_of(positions[size]);
    }
    out.put_keys(workspace.kernels(),
                 Pieces(workspace.kernels(), workspace, {chunks, count}, starts, {.offsets = offsets}));
    positions = positions.subspan(size);
    checkpoint(size);
  }
  out.slices.settle();
  return std::move(out.slices);
}

/// Sorts the members' positions by one digit, which keeps each digit's rising, and makes its bitmaps of them.
[[nodiscard]] inline std::vector<Slices> digit_bitmaps(Workspace& workspace, std::span<const Member> members,
                                                       const Digit& digit, Ordinal weight) {
  // Most indexes have one digit, which spares two divisions.
  const auto digit_of = [base = digit.base, weight](Member member) {
    return weight == 1 && member.ordinal < base ? member.ordinal : member.ordinal / weight % base;
  };
  const Buffer<Position> positions(members.size());
  std::vector<Slices> bitmaps;
  bitmaps.reserve(digit.bitmap_count());
  std::vector<std::size_t> places(std::size_t{digit.base} + 1);
  for_each_checked(members, [&](Member member) { ++places[digit_of(member) + 1]; });
  std::partial_sum(places.begin(), places.end(), places.begin());
  for_each_checked(members,
                   [&](Member member) { positions.data()[places[digit_of(member)]++] = member.position; });
  for (std::uint32_t value = digit.coding == Coding::bit ? 1 : 0; bitmaps.size() < digit.bitmap_count();
       ++value) {
    const std::size_t first = value == 0 ? 0 : places[value - 1];
    Slices own = mask_of_rising(workspace, positions.span().subspan(first, places[value] - first));
    if (digit.coding == Coding::at_most && value > 0)
      own = combine(bitmaps.back(), own, SetOperation::either);
    bitmaps.push_back(std::move(own));
  }
  return bitmaps;
}

/// The members rise and do not repeat. Only in a multi-valued dimension may two share a position.
[[nodiscard]] inline Dimension build_dimension(std::vector<Member> members, std::vector<Digit> digits,
                                               std::uint64_t values, bool multi_valued) {
  Workspace workspace;
  const auto mask_of_members = [&] {
    return build(MadeRows(members.size(),
                          [own = members.data()](std::size_t i) {
                            return Row{own[i].position, 0};
                          }),
                 nullptr, {});
  };
  Dimension built{{}, {}, std::move(digits), values, multi_valued};
  const Layout binary{built.binary_digits()};
  const MadeRows rows(members.size(), [&](std::size_t i) {
    return Row{members[i].position,
               members[i].ordinal == null_ordinal ? 0 : members[i].ordinal & low_bits(binary.int_bits)};
  });
  built.keys = binary.int_bits > 0 ? build(rows, &binary, {}).without_zeros() : mask_of_members();
  const bool has_nulls =
      std::erase_if(members, [](Member member) { return member.ordinal == null_ordinal; }) > 0;
  built.valued = has_nulls ? mask_of_members() : Slices::mask_of(built.keys.keys());
  for (std::size_t i = binary.int_bits; i < built.digits.size(); ++i) {
    built.digits[i].set_masks(
        digit_bitmaps(workspace, members, built.digits[i], static_cast<Ordinal>(built.weight(i))));
  }
  return built;
}

/// Of two with the same ordinals and digits, and unless they are multi-valued, no key in common.
[[nodiscard]] inline Dimension unite(const Dimension& a, const Dimension& b) {
  Dimension both{a.binary_digits() > 0 ? overlaid(a.keys, b.keys).without_zeros()
                                       : combine(a.keys, b.keys, SetOperation::either),
                 combine(a.valued, b.valued, SetOperation::either), a.digits, a.values, a.multi_valued};
  for (std::size_t i = a.binary_digits(); i < both.digits.size(); ++i) {
    std::vector<Slices> bitmaps(a.digits[i].bitmap_count());
    for (std::size_t j = 0; j < bitmaps.size(); ++j)
      bitmaps[j] = combine(a.digits[i].masks()[j], b.digits[i].masks()[j], SetOperation::either);
    both.digits[i].set_masks(std::move(bitmaps));
  }
  return both;
}

}  // namespace bsi::detail
