// Exact sums and dot products, from counts of set bits.
#pragma once

#include <array>
#include <cstdint>

#include "bsi/detail/base/wide.hpp"
#include "bsi/detail/chunk/driver.hpp"

namespace bsi::detail {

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
                            Planes x = scan.codes(0);
                            // Without a mask, one of the two is already zero outside the frame.
                            if (mask != nullptr) x = confined(frame, x);
                            sums.add(frame, x, scan.codes(1));
                          })
      .total();
}

}  // namespace bsi::detail
