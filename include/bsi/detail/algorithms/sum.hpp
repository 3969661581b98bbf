// Exact sums and dot products, from counts of set bits or from narrow lanes.
#pragma once

#include <array>
#include <cstdint>

#include "bsi/detail/algorithms/lane_sums.hpp"
#include "bsi/detail/base/wide.hpp"
#include "bsi/detail/chunk/driver.hpp"

namespace bsi::detail {

/// What counting bits costs for one group, for each line, in quarters of a nanosecond.
[[nodiscard]] inline std::uint64_t counting_cost(const Frame& frame, Breadth x, Breadth y,
                                                 LaneSums::Wanted wanted) noexcept {
  const std::uint64_t a = x.width + (x.is_signed ? 1 : 0);
  const std::uint64_t b = y.width + (y.is_signed ? 1 : 0);
  // Unfolding a side or masking it is a pass that writes, which takes as long as two that count.
  const std::uint64_t prepared =
      (x.is_signed ? a : 0) + (y.is_signed ? b : 0) + (wanted.xx ? a : 0) + (wanted.yy ? b : 0);
  return frame.kernels().count_cost *
         (2 * prepared + (wanted.x ? a : 0) + (wanted.y ? b : 0) + (wanted.xx ? a * (a + 4) / 2 : 0) +
          (wanted.yy ? b * (b + 4) / 2 : 0) + (wanted.xy ? a * b : 0));
}

/// Whether counting bits costs less than lanes do, for some groups or with none for all the slots.
[[nodiscard]] inline bool prefers_counts(const Frame& frame, Digits x, Digits y, LaneSums::Wanted wanted,
                                         std::uint64_t groups = 0) noexcept {
  return std::max<std::uint64_t>(groups, 1) * counting_cost(frame, x.breadth(), y.breadth(), wanted) <=
         LaneSums::cost(frame, x.breadth(), y.breadth(), wanted, groups);
}

/// A sum of products, kept as a count of bits for each power of two.
class Products {
 public:
  /// Adds Σ x·y over the slots, which is Σ 2^(i+j) · popcount(x_i & y_j), where a sign weighs -2^width.
  /// One of the two must be zero in the slots that are not to count. The sum is taken 2^weight times.
  void add(const Frame& frame, Planes x, Planes y, std::uint32_t weight = 0) {
    // Whole numbers in fixed point have many empty digits at the bottom.
    for (; x.width > 0 && x[0] == zero_plane; ++weight) x = shift_down(x, 1);
    for (; y.width > 0 && y[0] == zero_plane; ++weight) y = shift_down(y, 1);
    const auto tally = [&](const Plane* a, std::size_t a_count, const Plane* b, std::size_t b_count,
                           Tally* out) {
      frame.kernels().tally(a, a_count, b, b_count, out + weight, (frame.slots() + 63) / 64);
    };
    tally(x.digits, x.width, y.digits, y.width, positive_.data());
    if (x.may_be_negative()) tally(&x.sign, 1, y.digits, y.width, &negative_[x.width]);
    if (y.may_be_negative()) tally(&y.sign, 1, x.digits, x.width, &negative_[y.width]);
    if (x.may_be_negative() && y.may_be_negative())
      tally(&x.sign, 1, &y.sign, 1, &positive_[x.width + y.width]);
  }

  /// Adds Σ x over the slots of a plane.
  void add(const Frame& frame, Planes x, Plane slots) { add(frame, {&slots, 1}, x); }

  /// Adds Σ x², where x is zero in the slots that are not to count. With a few low digits l and the rest h,
  /// it is l² + 2·l·h + h², which takes each pair of digits once.
  void add_squares(const Frame& frame, Planes x) {
    constexpr std::uint32_t step = 4;
    std::uint32_t weight = 0;
    for (; x.width > step; weight += 2 * step) {
      const Planes low{x.digits, step};
      x = shift_down(x, step);
      add(frame, low, low, weight);
      add(frame, low, x, weight + step + 1);
    }
    add(frame, x, x, weight);
  }

  void add(const Wide& total) noexcept { merged_ += total; }

  /// Adds Σ x·y over the slots of `keep`, by whichever way is cheaper. If `keep` is null, one of the two must
  /// be zero in the slots that are not to count.
  void add_dot(const Frame& frame, Digits x, Digits y, Plane keep) {
    constexpr LaneSums::Wanted wanted{.xy = true};
    if (!prefers_counts(frame, x, y, wanted)) return add(LaneSums(frame, x, y, keep, wanted).over_all().xy);
    const Planes left = x.unfolded(frame);
    add(frame, keep != nullptr ? choose(frame, keep, left, {}) : left, y.unfolded(frame));
  }

  void merge(const Products& other) noexcept { merged_ += other.total(); }

  [[nodiscard]] Wide total() const noexcept {
    Wide total;
    for (std::size_t weight = weights; weight-- > 0;) {
      std::uint64_t count = 0;
      for (std::size_t lane = 0; lane < line_words; ++lane) {
        count += positive_[weight].lanes[lane] - negative_[weight].lanes[lane];
      }
      total += total;
      total += static_cast<std::int64_t>(count);
    }
    return total + merged_;
  }

 private:
  /// Two codes' digits, and what the kernel touches past them.
  static constexpr std::size_t weights = 2 * 64 + 4;

  std::array<Tally, weights> positive_;
  std::array<Tally, weights> negative_;
  Wide merged_;
};

/// An operand's codes, made zero outside the frame if a mask or another operand has narrowed that.
[[nodiscard]] inline Planes confined(const Frame& frame, Planes x) {
  return frame.is_packed() ? x : choose(frame, frame.present(), x, {});
}

/// The sum of the codes of some keys. The plane has no bit but theirs.
[[nodiscard]] inline Int128 sum_of(const Frame& frame, Planes x, Plane keys) noexcept {
  const auto count = [&](Plane plane) {
    return plane == zero_plane ? 0 : frame.kernels().count(plane, keys, frame.words());
  };
  Int128 sum = -Int128{count(x.sign)};
  for (std::uint32_t i = x.width; i-- > 0;) sum = 2 * sum + count(x[i]);
  return sum;
}

/// The sum of the codes, within a mask unless that is null.
[[nodiscard]] inline Wide sum(const Slices& vector, const Slices* mask, const Options& options) {
  if (mask == nullptr && !vector.has_negatives()) {
    Int128 total = 0;
    for (std::uint32_t i = 0; i < vector.width(); ++i)
      total += Int128{vector.count(Slices::first_layer + i)} << i;
    return total;
  }
  return reduce<Products>(std::array{&vector, mask}, Cover::all, options,
                          [](Scan& scan, Products& sums) {
                            sums.add(scan.frame(), scan.codes(0), scan.frame().present());
                          })
      .total();
}

/// The sum of the products of the codes, within a mask unless that is null.
[[nodiscard]] inline Wide dot(const Slices& a, const Slices& b, const Slices* mask, const Options& options) {
  return reduce<Products>(std::array{&a, &b, mask}, Cover::all, options,
                          [&](Scan& scan, Products& sums) {
                            const Frame& frame = scan.frame();
                            // In a direct frame with no mask, one of the two is already zero outside the
                            // frame.
                            const bool is_confined = mask == nullptr && !frame.is_packed();
                            sums.add_dot(frame, scan.folded(0), scan.folded(1),
                                         is_confined ? nullptr : frame.present());
                          })
      .total();
}

}  // namespace bsi::detail
