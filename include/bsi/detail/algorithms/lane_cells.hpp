// The totals of many groups from narrow lanes: each slot's terms are added to its group's cell.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "bsi/detail/algorithms/lane_sums.hpp"

namespace bsi::detail {

/// Holds the totals of operands of one limb in single words, for as long as those cannot overflow. The owner
/// then drains them into totals of its own.
class LaneCells {
 public:
  /// Group numbers are decoded as one limb.
  static constexpr std::uint64_t most_groups = std::uint64_t{1} << lane_bits;

  /// Whether it can take a frame of these operands before it is drained.
  [[nodiscard]] bool takes(const NarrowPair& pair) const noexcept {
    return slots_ == 0 ||
           (slots_ <= most_slots - chunk_size && (pair.x.is_zero() || pair.x_weight == x_weight_) &&
            (pair.y.is_zero() || (has_y_ && pair.y_weight == y_weight_)));
  }

  /// Adds the slots of `pair.keep`, each of whose `numbers` is below `groups`. The operands have one limb
  /// each.
  void add(const Frame& frame, Planes numbers, std::uint64_t groups, const NarrowPair& pair, bool squares) {
    if (slots_ == 0) {
      x_weight_ = pair.x_weight;
      y_weight_ = pair.y_weight;
      has_y_ = !pair.y.is_zero();
      squares_ = squares;
      copy_words_ = groups * stride();
      words_.resize(copy_words_ * (copy_words_ <= most_copied ? copies : 1));
    }
    LimbReader number_reader(frame, Planes{numbers.digits, std::min(numbers.width, lane_bits)}, pair.keep);
    LimbReader x_reader(frame, pair.x, pair.keep);
    LimbReader y_reader(frame, pair.y, pair.keep);
    const auto only = [](std::span<const Limb> limbs) {
      return limbs.empty() ? Limb{zero_lanes.data()} : limbs[0];
    };
    const auto scatter_tile = has_y_ ? (squares_ ? scatter<true, true> : scatter<true, false>)
                                     : (squares_ ? scatter<false, true> : scatter<false, false>);
    for_each_lane_tile(frame, [&](LaneTile tile) {
      scatter_tile(only(number_reader.read(tile)).lanes, only(x_reader.read(tile)), only(y_reader.read(tile)),
                   tile.count, words_.data(), words_.size() > copy_words_ ? copy_words_ : 0);
    });
    // The slots that are not kept have gone to group 0 as zeros, so only its count has to be put right.
    words_[0] -= 64 * frame.words() - frame.count(pair.keep);
    slots_ += 64 * frame.words();
  }

  /// Hands over the count and the totals of each group that has a slot, and forgets them.
  template <std::invocable<std::uint64_t, std::uint64_t, const Quadratic<Wide>&> Take>
  void drain(Take take) {
    if (slots_ == 0) return;
    for (std::size_t at = words_.size(); at-- > copy_words_;) words_[at - copy_words_] += words_[at];
    for (std::size_t at = 0, group = 0; at < copy_words_; at += stride(), ++group) {
      const std::int64_t* cell = &words_[at];
      const std::int64_t count = *cell & ((1 << count_bits) - 1);
      if (count == 0) continue;
      Quadratic<Wide> totals{.x = Wide{*cell >> count_bits} << x_weight_};
      if (squares_) totals.xx = Wide{*++cell} << 2 * x_weight_;
      if (has_y_) totals.y = Wide{*++cell} << y_weight_;
      if (has_y_ && squares_) {
        totals.yy = Wide{*++cell} << 2 * y_weight_;
        totals.xy = Wide{*++cell} << (x_weight_ + y_weight_);
      }
      take(group, static_cast<std::uint64_t>(count), totals);
    }
    words_.clear();
    slots_ = 0;
  }

 private:
  /// A cell's first word has its count in these low bits, and its sum of x above them.
  static constexpr std::uint32_t count_bits = 23;
  static constexpr std::uint64_t most_slots = (std::uint64_t{1} << count_bits) - 1;
  /// Each addition to a cell waits for the one before, so slots take turns among copies of a small table.
  static constexpr std::size_t copies = 4;
  static constexpr std::size_t most_copied = 512;
  static constexpr std::array<Lane, tile_lanes> zero_lanes{};

  [[nodiscard]] static constexpr std::size_t stride_of(bool has_y, bool squares) noexcept {
    return has_y ? (squares ? 5 : 2) : (squares ? 2 : 1);
  }
  [[nodiscard]] std::size_t stride() const noexcept { return stride_of(has_y_, squares_); }

  template <bool has_y, bool squares>
  static void scatter(const Lane* groups, Limb x, Limb y, std::size_t count, std::int64_t* words,
                      std::size_t copy_words) noexcept {
    // Flipping a lane's sign bit and subtracting that bit's weight extends its sign.
    const std::int64_t x_sign = x.is_full ? 0 : 0x8000;
    const std::int64_t y_sign = y.is_full ? 0 : 0x8000;
    const auto add_slot = [&](std::size_t i, std::int64_t* cell) {
      const std::int64_t a = (x.lanes[i] ^ x_sign) - x_sign;
      *cell += a * (1 << count_bits) + 1;
      if constexpr (squares) *++cell += a * a;
      if constexpr (has_y) {
        const std::int64_t b = (y.lanes[i] ^ y_sign) - y_sign;
        *++cell += b;
        if constexpr (squares) {
          *++cell += b * b;
          *++cell += a * b;
        }
      }
    };
    // Some processors start no load until they know the address of every earlier store. So the next groups
    // are loaded, as one word, before these ones' stores.
    static_assert(copies * sizeof(Lane) == sizeof(Word));
    Word next = 0;
    std::memcpy(&next, groups, sizeof next);
    for (std::size_t first = 0; first < count; first += copies) {
      const Word own = next;
      std::memcpy(&next, groups + std::min(first + copies, count - copies), sizeof next);
#pragma GCC unroll 4
      for (std::size_t i = 0; i < copies; ++i)
        add_slot(first + i, words + i * copy_words +
                                static_cast<Lane>(own >> (lane_bits * i)) * stride_of(has_y, squares));
    }
  }

  std::vector<std::int64_t> words_;
  /// The words of one copy of the table.
  std::size_t copy_words_ = 0;
  /// Those that have been added since it was last drained.
  std::uint64_t slots_ = 0;
  std::uint32_t x_weight_ = 0;
  std::uint32_t y_weight_ = 0;
  bool has_y_ = false;
  bool squares_ = false;
};

}  // namespace bsi::detail
