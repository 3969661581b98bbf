// Order statistics, by a descent of the layers.
//
// All the selected keys start as candidates. At the sign, and then at each layer from the top, they split in
// two; a count of one side tells which holds the rank that is sought, and the other is dropped. The sides
// that were kept spell the code.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <span>
#include <vector>

#include "bsi/detail/algorithms/snapshot.hpp"
#include "bsi/detail/chunk/driver.hpp"
#include "bsi/detail/layers/layout.hpp"

namespace bsi::detail {

/// The end that ranks count from.
enum class End : std::uint8_t { lowest, highest };

/// More ties than there are keys.
inline constexpr std::uint64_t every_tie = ~std::uint64_t{0};

template <Number T>
void check_quantile(T q) {
  if (is_nan(q) || q < 0 || q > 1)
    throw ValueError(concatenate({"bsi: a quantile's q is from 0 to 1, not ", number_text(q)}));
}

/// The rank, from 0, of the smallest of some values with at least a fraction q of them at or below it.
[[nodiscard]] inline std::uint64_t rank_at(double q, std::uint64_t size) noexcept {
  // 0.07 * 100 comes out a hair above 7, and is meant as 7.
  const double share = q * static_cast<double>(size) * (1 - 4 * std::numeric_limits<double>::epsilon());
  return std::max<std::uint64_t>(static_cast<std::uint64_t>(std::ceil(share)), 1) - 1;
}

class Selection {
 public:
  struct Found {
    Code code = 0;
    /// The keys nearer to the end than that code.
    std::uint64_t passed = 0;
  };

  /// The keys of a vector, within a mask unless that is null.
  Selection(const Slices& vector, const Slices* mask, const Options& options)
      : operands_{&vector, mask}, plan_(operands_, Cover::all, options), parts_(plan_.parts()) {
    run_parts(parts_.size(), options, [&](std::size_t part) {
      std::uint64_t size = 0;
      plan_.visit(plan_.chunks(part), [&](Scan& scan) {
        parts_[part].snapshot.add(scan, vector);
        size += scan.frame().size();
      });
      parts_[part].count = size;
    });
    for (const Part& part : parts_) size_ += part.count;
    // One layer's step is a few hundredths of an operation's work.
    if (part_count(options, size_ / 64) > 1) step_options_ = options;
  }
  Selection(const Selection&) = delete;
  Selection& operator=(const Selection&) = delete;

  [[nodiscard]] std::uint64_t size() const noexcept { return size_; }

  /// The code at a rank below size(). With `marking`, `keys` may be called afterwards.
  [[nodiscard]] Found find(std::uint64_t rank, End end, bool marking = false) {
    for_each_segment([](Segment& segment) {
      std::memcpy(segment.candidates, segment.frame.present(), segment.frame.words() * sizeof(Word));
      segment.remaining = segment.frame.count(segment.candidates);
      segment.passed = nullptr;
      segment.few = nullptr;
      return 0U;
    });
    Found found;
    std::uint64_t remaining = size_;
    // Whether the keys that have a level's bit set are the ones nearer to the end.
    bool set_is_nearer = end == End::lowest;
    for (std::uint32_t step = 0, width = operands_[0]->width(); step <= width; ++step) {
      const std::uint32_t level = step == 0 ? 0 : width + 1 - step;
      const std::uint64_t set =
          for_each_segment([level](Segment& segment) { return count_matches(segment, level); });
      const std::uint64_t nearer = set_is_nearer ? set : remaining - set;
      const bool keep_nearer = rank < found.passed + nearer;
      const bool keep_set = keep_nearer == set_is_nearer;
      for_each_segment(
          [&](Segment& segment) { return narrow(segment, level, keep_set, marking && !keep_nearer); });
      found.passed += keep_nearer ? 0 : nearer;
      remaining = keep_set ? set : remaining - set;
      if (keep_set) found.code ^= level == 0 ? ~Code{0} : Code{1} << (level - 1);
      // Among negative codes, which are folded, a set layer means less, as the sign did.
      if (level == 0 && !keep_set) set_is_nearer = !set_is_nearer;
    }
    return found;
  }

  /// The keys that the last descent passed, if `with_passed`, and the first `ties` of those that have its
  /// code.
  [[nodiscard]] Slices keys(bool with_passed, std::uint64_t ties) const {
    Scan scan(operands_, Cover::all);
    Writer writer(0);
    Workspace workspace;
    for (const Part& part : parts_) {
      for (const Taken& taken : part.snapshot.frames) {
        workspace.reset();
        const Frame slots = Frame::bare(workspace, taken.stretches[0].size + taken.stretches[1].size);
        const auto joined = [&](FunctionRef<Plane(const Segment&)> plane_of) -> Plane {
          Word* plane = nullptr;
          for (std::uint32_t place = 0; const Stretch stretch : taken.stretches) {
            if (const Plane bits =
                    stretch.size > 0 ? plane_of(part.snapshot.segments[stretch.segment]) : nullptr) {
              if (plane == nullptr) plane = slots.blank();
              slots.kernels().copy_bits(bits, stretch.first, plane, place, stretch.size);
            }
            place += stretch.size;
          }
          return plane != nullptr && slots.kernels().intersects(plane, plane, slots.words()) ? plane
                                                                                             : zero_plane;
        };
        const Plane passed =
            joined([&](const Segment& segment) { return with_passed ? segment.passed : nullptr; });
        const Plane tied = joined([&](const Segment& segment) {
          return ties > 0 && segment.remaining > 0 ? segment.candidates : nullptr;
        });
        if (passed == zero_plane && tied == zero_plane) continue;
        Word* const chosen = slots.copy(passed);
        for (std::uint32_t word = 0; tied != zero_plane && word < slots.words(); ++word) {
          if (tied[word] != 0) chosen[word] |= take_lowest(tied[word], ties);
        }
        // A second scan makes the same frame, which knows the key in each slot.
        static_cast<void>(scan.move_to(taken.chunks));
        writer.write_keys(scan.frame(), chosen);
      }
    }
    return writer.finish();
  }

 private:
  struct Part {
    Snapshot snapshot;
    std::uint64_t count = 0;
  };

  /// Returns the sum of what `visit` does.
  std::uint64_t for_each_segment(FunctionRef<std::uint32_t(Segment&)> visit) {
    run_parts(parts_.size(), step_options_, [&](std::size_t part) {
      std::uint64_t count = 0;
      for (Segment& segment : parts_[part].snapshot.segments) count += visit(segment);
      parts_[part].count = count;
    });
    std::uint64_t total = 0;
    for (const Part& part : parts_) total += part.count;
    return total;
  }

  [[nodiscard]] static std::uint32_t count_matches(Segment& segment, std::uint32_t level) {
    const Plane plane = segment.remaining == 0 ? zero_plane : segment.plane(level);
    const Frame& frame = segment.frame;
    if (plane == zero_plane) return segment.matches = 0;
    if (segment.few == nullptr && segment.remaining <= frame.words() / line_words) {
      segment.few = frame.workspace().allocate_offsets(segment.remaining);
      frame.kernels().list(segment.candidates, frame.words(), segment.few);
    }
    if (segment.few == nullptr)
      return segment.matches = frame.kernels().count(segment.candidates, plane, frame.words());
    std::uint32_t matches = 0;
    for (const Offset slot : std::span(segment.few, segment.remaining))
      matches += test_bit(plane, slot) ? 1U : 0U;
    return segment.matches = matches;
  }

  /// Drops the candidates on one side of a level, and returns how many remain.
  [[nodiscard]] static std::uint32_t narrow(Segment& segment, std::uint32_t level, bool keep_set,
                                            bool marking) {
    const Frame& frame = segment.frame;
    const std::uint32_t kept = keep_set ? segment.matches : segment.remaining - segment.matches;
    if (kept == segment.remaining) return kept;
    const Plane plane = segment.plane(level);
    Word* const candidates = segment.candidates;
    if (marking && segment.passed == nullptr) segment.passed = frame.blank();
    if (segment.few != nullptr) {
      Offset* next = segment.few;
      for (const Offset slot : std::span(segment.few, segment.remaining)) {
        const bool stays = test_bit(plane, slot) == keep_set;
        const Word dropped = Word{!stays} << (slot % 64);
        candidates[slot / 64] ^= dropped;
        if (marking) segment.passed[slot / 64] |= dropped;
        *next = slot;
        next += static_cast<std::size_t>(stays);
      }
      return segment.remaining = kept;
    }
    // Every candidate joins `passed`; those that stay leave it again below.
    if (marking) frame.add_to(segment.passed, candidates);
    if (kept > 0) {
      frame.kernels().masked_xor(plane, keep_set ? zero_plane : candidates, candidates, candidates,
                                 frame.words());
      if (marking)
        frame.kernels().choose(candidates, zero_plane, segment.passed, segment.passed, frame.words());
    }
    return segment.remaining = kept;
  }

  /// The lowest of a word's bits, up to `allowed` of them, which it counts down.
  [[nodiscard]] static Word take_lowest(Word bits, std::uint64_t& allowed) noexcept {
    if (allowed == every_tie) return bits;
    Word rest = bits;
    for (; rest != 0 && allowed > 0; --allowed) rest &= rest - 1;
    return bits ^ rest;
  }

  std::array<const Slices*, 2> operands_;
  Plan plan_;
  std::vector<Part> parts_;
  Options step_options_;
  std::uint64_t size_ = 0;
};

}  // namespace bsi::detail
