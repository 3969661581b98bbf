// The kernels on narrow lanes, against loops that take one slot at a time. They run on the active instruction
// set, and on the plain primitives at the widest block, which every processor can do.
#include "support/check.hpp"

// No function that takes such a block is called from outside this file.
#pragma GCC diagnostic ignored "-Wpsabi"

namespace bsi::detail::widest {

using Block = Word __attribute__((vector_size(64)));

#include "bsi/detail/kernels/generic/block.inl"

inline bool is_zero(Block block) {
  Word bits = 0;
  for (std::size_t word = 0; word < block_words; ++word) bits |= block[word];
  return bits == 0;
}

#include "bsi/detail/kernels/generic/arithmetic.inl"
#include "bsi/detail/kernels/generic/lanes.inl"

}  // namespace bsi::detail::widest

namespace {

using bsi::detail::Lane;
using bsi::detail::LaneKernels;
using Lanes = std::vector<Lane>;

std::array<const LaneKernels*, 2> lane_tables() {
  return {&bsi::detail::active_kernels().lanes, &bsi::detail::widest::lane_kernels};
}

/// Either one edge in every lane, which makes the largest sums, or edges among random lanes.
Lanes edge_lanes(cases::Random& random, std::size_t count) {
  constexpr std::array<Lane, 8> edges{0, 1, 0xFF, 0x100, 0x7FFF, 0x8000, 0x8001, 0xFFFF};
  Lanes lanes(count, edges[random() % edges.size()]);
  if (random() % 2 == 0) return lanes;
  for (Lane& lane : lanes)
    lane = random() % 2 == 0 ? edges[random() % edges.size()] : static_cast<Lane>(random());
  return lanes;
}

std::int64_t lane_value(Lane lane, bool is_full) {
  return is_full ? lane : std::int64_t{static_cast<std::int16_t>(lane)};
}

TEST(LaneKernels, DecodingKeepsEachSlotWholeAndEncodingUndoesIt) {
  cases::Random random(31);
  constexpr std::size_t words = bsi::detail::tile_lanes / 64;
  for (const LaneKernels* kernels : lane_tables()) {
    for (std::size_t width = 1; width <= 16; ++width) {
      std::vector<std::vector<std::uint64_t>> planes(width + 1, std::vector<std::uint64_t>(words));
      for (auto& plane : planes) std::ranges::generate(plane, std::ref(random));
      const std::vector<std::uint64_t>& chosen = planes[width];
      bsi::detail::LimbSource source{.is_short = width <= 8};
      for (std::size_t i = 0; i < 16; ++i)
        source.planes[i] = i < width ? planes[i].data() : bsi::detail::zero_plane;
      Lanes lanes(64 * words);
      ASSERT_TRUE(kernels->decode(source, 0, lanes.size(), lanes.data()));

      std::vector<std::vector<std::uint64_t>> again(width, std::vector<std::uint64_t>(words));
      std::vector<std::uint64_t*> digits(width);
      for (std::size_t i = 0; i < width; ++i) digits[i] = again[i].data();
      kernels->encode(lanes.data(), lanes.size(), digits.data(), width, 0);
      ASSERT_TRUE(std::ranges::equal(again, std::span(planes).first(width)));

      kernels->select(lanes.data(), chosen.data(), lanes.size(), lanes.data());
      std::array<std::int32_t, words> sums{};
      kernels->sum_words({lanes.data(), true}, lanes.size(), sums.data());
      for (std::size_t word = 0; word < words; ++word) {
        std::int32_t expected = 0;
        for (std::size_t i = 0; i < width; ++i)
          expected += std::popcount(planes[i][word] & chosen[word]) << i;
        ASSERT_EQ(sums[word], expected) << width;
      }
    }
  }
}

TEST(LaneKernels, SumsPassWhatALaneHolds) {
  cases::Random random(32);
  for (const LaneKernels* kernels : lane_tables()) {
    for (int turn = 0; turn < 600; ++turn) {
      const std::size_t count = turn % 3 == 0 ? 512 : bsi::detail::tile_lanes;
      const Lanes x = edge_lanes(random, count);
      const Lanes y = turn % 5 == 0 ? x : edge_lanes(random, count);
      const bool x_is_full = random() % 2 == 0;
      const bool y_is_full = random() % 2 == 0;
      std::int64_t sum = 0;
      std::int64_t dot = 0;
      for (std::size_t i = 0; i < count; ++i) {
        sum += lane_value(x[i], x_is_full);
        dot += lane_value(x[i], x_is_full) * lane_value(y[i], y_is_full);
      }
      ASSERT_EQ(kernels->sum({x.data(), x_is_full}, count), sum);
      ASSERT_EQ(kernels->dot({x.data(), x_is_full}, {y.data(), y_is_full}, count), dot);
    }
  }
}

TEST(LaneKernels, ProductsAndQuotientsAreExact) {
  cases::Random random(33);
  constexpr std::size_t count = 512;
  const auto number = [](const Lanes& limbs, std::size_t slot) {
    model::Unsigned value = 0;
    for (std::size_t limb = limbs.size() / count; limb-- > 0;)
      value = (value << 16) | limbs[limb * count + slot];
    return value;
  };
  for (const LaneKernels* kernels : lane_tables()) {
    for (std::size_t turn = 0; turn < 160; ++turn) {
      const std::size_t x_limbs = 1 + turn % 4;
      const std::size_t y_limbs = 1 + turn / 4 % 4;
      const Lanes x = edge_lanes(random, x_limbs * count);
      const Lanes y = edge_lanes(random, y_limbs * count);
      Lanes product(x.size() + y.size());
      kernels->multiply(x.data(), x_limbs, y.data(), y_limbs, count, product.data());
      Lanes quotient = x;
      kernels->divide(quotient.data(), y.data(), count);
      for (std::size_t slot = 0; slot < count; ++slot) {
        ASSERT_TRUE(number(product, slot) == number(x, slot) * number(y, slot));
        ASSERT_EQ(quotient[slot], y[slot] == 0 ? 0 : x[slot] / y[slot]);
      }
    }
  }
}

TEST(LaneKernels, QuotientsOfWordsAreExactOrRefused) {
  cases::Random random(34);
  for (const LaneKernels* kernels : lane_tables()) {
    for (int turn = 0; turn < 3000; ++turn) {
      const auto shift = static_cast<std::uint32_t>(turn % 2 == 0 ? 0 : random() % 64);
      const std::uint64_t drop = 12 + random() % 52;
      std::array<std::uint64_t, 8> x{};
      std::array<std::uint64_t, 8> y{};
      std::array<model::Unsigned, 8> expected{};
      for (std::size_t i = 0; i < x.size(); ++i) {
        y[i] = random() >> drop;
        // A multiple of the divisor, or one less, is where a rounded ratio goes wrong.
        x[i] = random() >> (12 + random() % 52);
        if (y[i] > 0 && x[i] >= y[i]) x[i] -= x[i] % y[i] + random() % 2;
        expected[i] = y[i] == 0 ? 0 : (model::Unsigned{x[i]} << shift) / y[i];
      }
      if (kernels->divide_words(x.data(), y.data(), shift, x.size()) == 0) {
        ASSERT_TRUE(std::ranges::max(expected) >= (model::Unsigned{1} << 50) - 1);
      } else {
        ASSERT_TRUE(std::ranges::equal(x, expected));
      }
    }
  }
}

}  // namespace
