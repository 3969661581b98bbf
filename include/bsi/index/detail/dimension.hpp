// The untyped core of an index, and how it is built.
#pragma once

#include <algorithm>
#include <bit>
#include <compare>
#include <cstdint>
#include <memory>
#include <numeric>
#include <span>
#include <vector>

#include "bsi/detail/algorithms/masks.hpp"
#include "bsi/index/detail/digits.hpp"

namespace bsi::detail {

/// It never changes once it is made, so predicates share it.
struct Dimension {
  /// Masks of every key, and of those that are not NULL.
  Slices keys, valued;
  std::vector<Digit> digits;
  /// The ordinals are below this.
  std::uint64_t values = 0;
  bool multi_valued = false;

  /// The ordinals that some of the lowest digits can tell apart.
  [[nodiscard]] std::uint64_t weight(std::size_t digit_count) const noexcept {
    std::uint64_t product = 1;
    for (std::size_t i = 0; i < digit_count; ++i) product *= digits[i].base;
    return product;
  }

  [[nodiscard]] std::size_t memory_bytes() const noexcept {
    std::size_t bytes = keys.memory_bytes() + valued.memory_bytes();
    for (const Digit& digit : digits) bytes += digit.bitmaps->memory_bytes();
    return bytes;
  }
};

struct Member {
  Position position;
  Ordinal ordinal;

  // NOLINTNEXTLINE(modernize-use-nullptr): it means the 0 that the defaulted operator compares with.
  friend auto operator<=>(const Member&, const Member&) = default;
};

[[nodiscard]] inline Slices mask_of_rising(Workspace& workspace, std::span<const Position> positions) {
  Writer writer(0);
  while (!positions.empty()) {
    workspace.reset();
    const ChunkId chunk = chunk_of(positions[0]);
    Offset* const offsets = workspace.allocate_offsets(std::min<std::size_t>(positions.size(), chunk_size));
    std::uint32_t size = 0;
    for (; size < positions.size() && chunk_of(positions[size]) == chunk; ++size)
      offsets[size] = offset_of(positions[size]);
    const Frame frame(workspace, offsets, size);
    writer.write_keys(chunk, frame, frame.present());
    positions = positions.subspan(size);
  }
  return writer.finish();
}

/// Sorts the members' positions by one digit, which keeps each digit's rising, and makes its bitmaps of them.
[[nodiscard]] inline std::vector<Slices> digit_bitmaps(Workspace& workspace, std::span<const Member> members,
                                                       const Digit& digit, Ordinal weight) {
  const auto digit_of = [base = digit.base, weight](Member member) { return member.ordinal / weight % base; };
  const Buffer<Position> positions(members.size());
  std::vector<Slices> bitmaps;
  bitmaps.reserve(digit.bitmap_count());
  if (digit.coding == Coding::bit) {
    // One mask needs no sort, and among binary digits no division.
    const bool is_binary = std::has_single_bit(weight);
    std::size_t size = 0;
    for (const Member member : members) {
      positions.data()[size] = member.position;
      size += (is_binary ? member.ordinal & weight : digit_of(member)) != 0 ? 1U : 0U;
    }
    bitmaps.push_back(mask_of_rising(workspace, positions.span().first(size)));
    return bitmaps;
  }

  std::vector<std::size_t> places(std::size_t{digit.base} + 1);
  for (const Member member : members) ++places[digit_of(member) + 1];
  std::partial_sum(places.begin(), places.end(), places.begin());
  for (const Member member : members) positions.data()[places[digit_of(member)]++] = member.position;
  for (std::uint32_t value = 0; value < digit.bitmap_count(); ++value) {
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
    std::vector<Position> positions;
    positions.reserve(members.size());
    for (const Member member : members) {
      if (positions.empty() || positions.back() != member.position) positions.push_back(member.position);
    }
    return mask_of_rising(workspace, positions);
  };
  Dimension built{mask_of_members(), {}, std::move(digits), values, multi_valued};
  std::erase_if(members, [](Member member) { return member.ordinal == null_ordinal; });
  built.valued = mask_of_members();
  for (std::size_t i = 0; i < built.digits.size(); ++i) {
    built.digits[i].set_masks(
        digit_bitmaps(workspace, members, built.digits[i], static_cast<Ordinal>(built.weight(i))));
  }
  return built;
}

/// Of two with the same ordinals and digits, and unless they are multi-valued, no key in common.
[[nodiscard]] inline Dimension unite(const Dimension& a, const Dimension& b) {
  Dimension both{combine(a.keys, b.keys, SetOperation::either),
                 combine(a.valued, b.valued, SetOperation::either), a.digits, a.values, a.multi_valued};
  for (std::size_t i = 0; i < both.digits.size(); ++i) {
    std::vector<Slices> bitmaps(a.digits[i].bitmap_count());
    for (std::size_t j = 0; j < bitmaps.size(); ++j)
      bitmaps[j] = combine(a.digits[i].masks()[j], b.digits[i].masks()[j], SetOperation::either);
    both.digits[i].set_masks(std::move(bitmaps));
  }
  return both;
}

}  // namespace bsi::detail
