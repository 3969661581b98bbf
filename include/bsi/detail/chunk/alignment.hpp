// Aligns the keys of two lists of pieces, over the same chunks, once. What comes out is a stream of bits for
// each, through which any number of layers can then be extracted or deposited, a word at a time.
//
//   a        2 3   7          in_a    1 1 0 1       of the union 2 3 5 7
//   b          3 5 7          in_b    0 1 1 1
//                             ours    0 1 1         of a's own keys, those that b has
//                             theirs  1 0 1
//
// A null plane stands for every key.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "bsi/detail/chunk/pieces.hpp"

namespace bsi::detail {

[[nodiscard]] inline Word* blank_plane(Scratch& memory, std::uint32_t words) {
  return static_cast<Word*>(std::memset(allocate_plane(memory, words), 0, words * sizeof(Word)));
}

/// The bits of a plane that lie under a mask, closed up.
[[nodiscard]] inline Plane extracted(const Kernels& kernels, Scratch& memory, Plane mask, std::uint32_t words,
                                     Plane plane) {
  Word* const out = allocate_plane(memory, words);
  kernels.extract(mask, words, &plane, &out, 1);
  return out;
}

/// The reverse.
[[nodiscard]] inline Plane deposited(const Kernels& kernels, Scratch& memory, Plane mask, std::uint32_t words,
                                     Plane plane) {
  if (plane == zero_plane) return zero_plane;
  Word* const out = allocate_plane(memory, words);
  kernels.deposit(mask, words, &plane, 0, &out, 1);
  return out;
}

[[nodiscard]] inline bool are_same(const Pieces& a, const Pieces& b) {
  return a.size() == b.size() && std::equal(a.starts(), a.starts() + a.count(), b.starts()) &&
         std::memcmp(a.offsets().data(), b.offsets().data(), a.size() * sizeof(Offset)) == 0;
}

/// Both lists in one order, where a key that both have comes twice. They have at most a chunk's worth between
/// them.
class Merge {
 public:
  /// It works in the workspace, and its answers lie in `memory`.
  Merge(Workspace& workspace, Scratch& memory, const Pieces& a, const Pieces& b, bool for_union)
      : kernels_(workspace.kernels()),
        memory_(memory),
        size_(a.size() + b.size()),
        words_(words_for(size_)),
        merged_{workspace.allocate<std::uint32_t>(64 * words_ + 16) + 16,
                for_union ? workspace.allocate_offsets(64 * words_) : nullptr, blank_plane(workspace, words_),
                blank_plane(workspace, words_)},
        first_(blank_plane(workspace, words_)) {
    const Kernels& kernels = kernels_;
    kernels.merge(a.positions(), b.positions(), a.base(), merged_);
    set_bits(first_, 0, size_);
    kernels.masked_xor(merged_.second, zero_plane, first_, merged_.second, words_);
    kernels.masked_xor(merged_.second, first_, first_, first_, words_);
  }

  /// Which keys of one list the other has.
  [[nodiscard]] Plane shared_of(bool second) const {
    return extracted(kernels_, memory_, second ? merged_.second : first_, words_, merged_.shared);
  }

  /// Returns the union, and sets which of its keys each list has.
  [[nodiscard]] const Pieces& unite(const Pieces& a, const Pieces& b, std::array<Plane, 2>& in_each) const {
    Word* const once = allocate_plane(memory_, words_);
    Word* const in_b = allocate_plane(memory_, words_);
    kernels_.masked_xor(merged_.second, merged_.shared, merged_.second, once, words_);
    kernels_.choose(first_, first_, once, once, words_);
    kernels_.choose(merged_.shared, merged_.shared, merged_.second, in_b, words_);
    in_each = {extracted(kernels_, memory_, once, words_, first_),
               extracted(kernels_, memory_, once, words_, in_b)};
    auto* const starts = memory_.allocate<std::uint32_t>(a.count() + 1);
    for (std::size_t i = 0; i <= a.count(); ++i) starts[i] = a.starts()[i] + b.starts()[i];
    return Pieces(kernels_, memory_, a.chunks(), starts, {.offsets = merged_.offsets}).picked(once, memory_);
  }

 private:
  const Kernels& kernels_;
  Scratch& memory_;
  std::uint32_t size_;
  std::uint32_t words_;
  Merged merged_;
  Word* first_;
};

/// Finds rising offsets in a container, and their ranks there.
class Finder {
 public:
  Finder(const Kernels& kernels, Container container) noexcept : kernels_(kernels), container_(container) {}

  /// The members below an offset, which is no less than the last.
  [[nodiscard]] std::uint32_t rank_of(Offset offset) noexcept {
    if (container_.kind == Container::Kind::array)
      return static_cast<std::uint32_t>(rank(container_.offsets(), offset));
    if (container_.kind == Container::Kind::runs) {
      const std::span<const Run> runs = container_.runs();
      for (; next_ < runs.size() && runs[next_].end() <= offset; ++next_) passed_ += runs[next_].extra + 1U;
      return passed_ + (next_ < runs.size() && runs[next_].first < offset
                            ? std::uint32_t{offset} - runs[next_].first
                            : 0);
    }
    const Plane words = container_.words();
    const std::uint32_t line = offset / (64 * line_words) * line_words;
    if (line > next_) passed_ += kernels_.count(words + next_, words + next_, line - next_);
    next_ = line;
    std::array<Word, line_words> below{};
    set_bits(below.data(), 0, offset - 64 * line);
    return passed_ + kernels_.count(words + line, below.data(), line_words);
  }

 private:
  const Kernels& kernels_;
  Container container_;
  /// The run or the word that `passed_` counts up to.
  std::uint32_t next_ = 0;
  std::uint32_t passed_ = 0;
};

/// Which keys of each list the other has.
struct Overlapping {
  Plane ours = nullptr;
  Plane theirs = nullptr;
};

enum class Wanted : std::uint8_t { ours, theirs, both };

/// Looks each of a few keys up among many, at a cost that follows the few.
[[nodiscard]] inline Overlapping search(const Kernels& kernels, Scratch& memory, const Pieces& few,
                                        const Pieces& many, bool wants_theirs) {
  Word* const ours = blank_plane(memory, words_for(few.size()));
  Word* const theirs = wants_theirs ? blank_plane(memory, words_for(many.size())) : nullptr;
  Word* const probed = wants_theirs ? nullptr : allocate_plane(memory, words_for(few.size()));
  const Offset* const offsets = few.offsets().data();
  for (std::size_t piece = 0; piece < few.count(); ++piece) {
    if (few.size(piece) == 0 || many.size(piece) == 0) continue;
    const Container container = many[piece];
    const std::uint32_t start = few.starts()[piece];
    if (container.kind == Container::Kind::bitset && !wants_theirs) {
      kernels.probe(offsets + start, few.size(piece), container.words(), probed);
      kernels.copy_bits(probed, 0, ours, start, few.size(piece));
      continue;
    }
    if (many.size(piece) == chunk_size && !wants_theirs) {
      set_bits(ours, start, start + few.size(piece));
      continue;
    }
    Finder finder(kernels, container);
    for (std::uint32_t slot = start; slot < few.starts()[piece + 1]; ++slot) {
      const Offset offset = offsets[slot];
      if (container.kind != Container::Kind::array && !container.contains(offset)) continue;
      const std::uint32_t found = finder.rank_of(offset);
      if (container.kind == Container::Kind::array &&
          (found == container.size || container.offsets()[found] != offset))
        continue;
      flip_bit(ours, slot);
      if (wants_theirs) flip_bit(theirs, many.starts()[piece] + found);
    }
  }
  return {ours, theirs};
}

/// Both costs are in halves of a nanosecond, as measured with AVX-512.
[[nodiscard]] inline bool prefers_search(const Pieces& few, const Pieces& many) noexcept {
  if (few.size() + many.size() > chunk_size) return true;
  if (2 * few.size() > many.size()) return false;
  std::uint64_t searching = 0;
  for (std::size_t piece = 0; piece < few.count(); ++piece)
    searching += few.size(piece) * (many.size(piece) > array_limit ? 4U : 24U);
  return searching < few.size() + many.size();
}

/// Each list whose plane is wanted, and the shorter, has at most a chunk's worth of keys.
[[nodiscard]] inline Overlapping overlap(Workspace& workspace, Scratch& memory, const Pieces& a,
                                         const Pieces& b, Wanted wanted) {
  const Kernels& kernels = workspace.kernels();
  if (a.size() > b.size()) {
    const Overlapping turned = overlap(workspace, memory, b, a,
                                       wanted == Wanted::both   ? wanted
                                       : wanted == Wanted::ours ? Wanted::theirs
                                                                : Wanted::ours);
    return {turned.theirs, turned.ours};
  }
  if (a.size() == 0) return {zero_plane, zero_plane};
  const bool wants_ours = wanted != Wanted::theirs;
  const bool wants_theirs = wanted != Wanted::ours;
  if (a.is_one_plane() || (b.is_one_plane() && wants_theirs && a.size() > 64)) {
    return {wants_ours ? extracted(kernels, memory, a.plane(), chunk_words, b.plane()) : nullptr,
            wants_theirs ? extracted(kernels, memory, b.plane(), chunk_words, a.plane()) : nullptr};
  }
  if (are_same(a, b)) return {};
  if (prefers_search(a, b)) return search(kernels, memory, a, b, wants_theirs);
  const Merge merge(workspace, memory, a, b, false);
  return {wants_ours ? merge.shared_of(false) : nullptr, wants_theirs ? merge.shared_of(true) : nullptr};
}

/// The same, for as long as the frame lasts.
[[nodiscard]] inline Overlapping lasting_overlap(Workspace& workspace, const Pieces& a, const Pieces& b,
                                                 Wanted wanted) {
  const Workspace::Mark mark = workspace.mark();
  const Overlapping shared = overlap(workspace, workspace.lasting(), a, b, wanted);
  workspace.rewind(mark);
  return shared;
}

}  // namespace bsi::detail
