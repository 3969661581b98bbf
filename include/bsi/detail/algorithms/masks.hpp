// Set operations on masks, and the ways between masks, vectors and CRoaring's own bitmaps.
#pragma once

#include <array>
#include <cstdint>
#include <new>
#include <vector>

#include "bsi/detail/chunk/driver.hpp"

namespace bsi::detail {

enum class SetOperation : std::uint8_t { both, either, differ, without };

[[nodiscard]] inline Plane combine(const Frame& frame, Plane a, Plane b, SetOperation operation) {
  if (operation == SetOperation::both) return frame.both(a, b);
  if (operation == SetOperation::either) return frame.either(a, b);
  return operation == SetOperation::differ ? frame.differ(a, b) : frame.without(a, b);
}

[[nodiscard]] inline Slices combine(const Slices& a, const Slices& b, SetOperation operation) {
  constexpr std::array covers{Cover::all, Cover::any, Cover::any, Cover::first};
  const bool is_the_cover = operation == SetOperation::both || operation == SetOperation::either;
  return transform(
      std::array{&a, &b}, covers[static_cast<std::size_t>(operation)], {}, [&](Scan& scan, Writer& writer) {
        const Frame& frame = scan.frame();
        writer.write_keys(
            frame, is_the_cover ? frame.present() : combine(frame, scan.keys(0), scan.keys(1), operation));
      });
}

[[nodiscard]] inline Slices filter(const Slices& vector, const Slices& mask, const Options& options) {
  return transform(std::array{&vector, &mask}, Cover::all, options,
                   [](Scan& scan, Writer& writer) { writer.write(scan.frame(), scan.codes(0)); });
}

/// The keys of both vectors. Where both have one, its code is the second's.
[[nodiscard]] inline Slices overlaid(const Slices& under, const Slices& over) {
  return transform(std::array{&under, &over}, Cover::any, {}, [](Scan& scan, Writer& writer) {
    writer.write(scan.frame(), choose(scan.frame(), scan.keys(1), scan.codes(1), scan.codes(0)));
  });
}

/// The same vector in the one form that follows from its keys, and with `most_runs` as small as runs make it.
[[nodiscard]] inline Slices repacked(const Slices& vector, bool most_runs = false) {
  return transform(std::array{&vector}, Cover::all, {}, [most_runs](Scan& scan, Writer& writer) {
    if (most_runs) writer.insist_on_runs();
    writer.write(scan.frame(), scan.codes(0));
  });
}

/// Whether two vectors have the same keys and codes.
[[nodiscard]] inline bool are_equal(const Slices& a, const Slices& b) {
  if (a.keys() != b.keys()) return false;
  if (a.has_same_ranks(b) && a.is_identical_to(b)) return true;
  if (a.is_tight() && b.is_tight()) return false;
  const std::array operands{&a, &b};
  const Plan plan(operands, Cover::all, {});
  bool differ = false;
  plan.visit(plan.chunks(0), [&](Scan& scan) {
    if (differ) return;
    const Frame& frame = scan.frame();
    const std::uint32_t count = 1 + std::max(scan.width(0), scan.width(1));
    const Plane* const ours = scan.planes(0, Slices::negatives_index, count);
    const Plane* const theirs = scan.planes(1, Slices::negatives_index, count);
    for (std::uint32_t i = 0; i < count; ++i) differ = differ || frame.any(frame.differ(ours[i], theirs[i]));
  });
  return !differ;
}

/// The keys that are zero, or negative, or in a layer as it is stored, by the index of that bitmap.
[[nodiscard]] inline Slices keys_in(const Slices& vector, std::size_t index) {
  if (vector.bitmap(By::rank, index).empty()) return Slices::mask_of(vector.bitmap(By::position, index));
  return transform(std::array{&vector}, Cover::all, {}, [index](Scan& scan, Writer& writer) {
    writer.write_keys(scan.frame(), scan.plane(0, index));
  });
}

/// The keys whose codes have a bit set, with the folding undone.
[[nodiscard]] inline Slices keys_with_bit(const Slices& vector, std::uint32_t bit) {
  if (!vector.has_negatives()) return keys_in(vector, Slices::first_layer + bit);
  return transform(std::array{&vector}, Cover::all, {}, [&](Scan& scan, Writer& writer) {
    writer.write_keys(scan.frame(), scan.frame().differ(scan.plane(0, Slices::first_layer + bit),
                                                        scan.plane(0, Slices::negatives_index)));
  });
}

/// The members of any CRoaring bitmap as a mask, with `flip` XORed into each chunk. `flip` is 0 or the top
/// bit.
[[nodiscard]] inline Slices import_bitmap(const croaring::Raw& source, ChunkId flip) {
  const std::span<const ChunkId> chunks = croaring::chunks(source);
  const std::size_t start = rank(chunks, flip);
  // The caller's containers as they lie, which need not be canonical. A scan of them writes ones that are.
  Slices view;
  for (std::size_t i = 0; i < chunks.size(); ++i) {
    const std::size_t index = (start + i) % chunks.size();
    const Container keys = croaring::foreign_container(source, index);
    if (!keys.empty()) view.append(view.edit_keys(), static_cast<ChunkId>(chunks[index] ^ flip), keys);
  }
  return transform(std::array<const Slices*, 1>{&view}, Cover::all, {}, [](Scan& scan, Writer& writer) {
    writer.write_keys(scan.frame(), scan.frame().present());
  });
}

/// The reverse: a bitmap that CRoaring owns.
[[nodiscard]] inline croaring::Roaring export_bitmap(const Bitmap& source, ChunkId flip) {
  const std::size_t start = source.lower_bound(flip);
  croaring::Roaring result;
  for (std::size_t i = 0; i < source.size(); ++i) {
    const std::size_t index = (start + i) % source.size();
    croaring::append_owned(result, static_cast<ChunkId>(source.chunks()[index] ^ flip), source[index]);
  }
  return result;
}

}  // namespace bsi::detail
