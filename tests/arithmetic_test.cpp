#include "support/check.hpp"

namespace {

using namespace check;
using bsi::Algorithm;
using bsi::Overflow;
using model::Exact;
using model::Int;

constexpr std::array overflows{Overflow::wrap, Overflow::check, Overflow::saturate};
constexpr std::array algorithms{Algorithm::automatic, Algorithm::sliced, Algorithm::decoded};

/// Checks every operation on two operands. The model of a scalar is a vector of it at the other's keys, and
/// the shifts bring products and quotients of those codes back to the layout's.
template <class V, class A, class B>
void check_operations(const A& a, const B& b, const model::Rows& x, const model::Rows& y, Overflow overflow) {
  constexpr model::Layout layout = model::layout_of<V>;
  constexpr int x_frac = std::is_arithmetic_v<A> ? 0 : layout.frac;
  constexpr int y_frac = std::is_arithmetic_v<B> ? 0 : layout.frac;
  const auto expect = [&](const std::function<Exact(Int, Int)>& operation) {
    return model::pointwise(x, y, layout, overflow, operation);
  };
  bsi::Options options{.overflow = overflow};
  if constexpr (x_frac == y_frac) {
    EXPECT_TRUE(yields([&] { return bsi::add(a, b, options); }, expect(std::plus{})));
    EXPECT_TRUE(yields([&] { return bsi::subtract(a, b, options); }, expect(std::minus{})));
    EXPECT_TRUE(yields([&] { return bsi::minimum(a, b, options); },
                       expect([](Int p, Int q) { return std::min(p, q); })));
    EXPECT_TRUE(yields([&] { return bsi::maximum(a, b, options); },
                       expect([](Int p, Int q) { return std::max(p, q); })));
  }
  const model::Outcome products =
      expect([&](Int p, Int q) { return model::product(p, q, x_frac + y_frac - layout.frac); });
  constexpr int shift = layout.frac + y_frac - x_frac;
  const model::Outcome quotients = expect([&](Int p, Int q) { return model::quotient(p, q, shift); });
  for (const Algorithm algorithm : algorithms) {
    options.algorithm = algorithm;
    EXPECT_TRUE(yields([&] { return bsi::multiply(a, b, options); }, products));
    if (shift <= 64) {
      EXPECT_TRUE(yields([&] { return bsi::divide(a, b, options); }, quotients));
    }
  }
}

template <class V>
void check_vectors(const model::Rows& x, const model::Rows& y, Overflow overflow) {
  const V a = vector_of<V>(x);
  check_operations<V>(a, vector_of<V>(y), x, y, overflow);
  const auto expect = [&](const std::function<Exact(Int, Int)>& operation) {
    return model::pointwise(x, {}, model::layout_of<V>, overflow, operation);
  };
  EXPECT_TRUE(
      yields([&] { return bsi::negate(a, {.overflow = overflow}); }, expect([](Int p, Int) { return -p; })));
  EXPECT_TRUE(yields([&] { return bsi::abs(a, {.overflow = overflow}); },
                     expect([](Int p, Int) { return p < 0 ? -p : p; })));
}

template <class V, class Scalar>
void check_scalar(const model::Rows& x, Scalar scalar, Overflow overflow) {
  SCOPED_TRACE(scalar);
  model::Rows same = x;
  for (auto& row : same) row.second = scalar;
  const V a = vector_of<V>(x);
  check_operations<V>(a, scalar, x, same, overflow);
  check_operations<V>(scalar, a, same, x, overflow);
}

template <class V>
class TypedArithmetic : public testing::Test {};
TYPED_TEST_SUITE(TypedArithmetic, EveryType, );

TYPED_TEST(TypedArithmetic, VectorsAgreeWithTheModel) {
  for (std::size_t seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    cases::Random random(seed);
    const model::Rows x = random_rows<TypeParam>(random);
    const model::Rows y = seed % 2 == 0
                              ? random_rows<TypeParam>(random)
                              : cases::random_rows(model::keys_of(x), model::layout_of<TypeParam>, random);
    check_vectors<TypeParam>(x, y, overflows[seed % 3]);
  }
}

template <class V>
void check_scalars() {
  cases::Random random(7);
  std::size_t turn = 0;
  for (const std::int64_t scalar : {0L, 1L, -1L, 3L, -10L, 256L, 300L, 1L << 40, INT64_MIN, INT64_MAX}) {
    check_scalar<V>(random_rows<V>(random), scalar, overflows[turn++ % 3]);
  }
  for (const Overflow overflow : overflows) check_scalar<V>(random_rows<V>(random), UINT64_MAX, overflow);
}

TEST(Arithmetic, IntegerScalarsAreNeverNarrowed) {
  check_scalars<Bytes>();
  check_scalars<Words>();
  check_scalars<Ints>();
  check_scalars<Reals>();
  check_scalars<bsi::Vector<std::int8_t, std::int16_t, 11>>();
  EXPECT_EQ((Bytes{{1, 200}} / 300), (Bytes{{1, 0}}));
}

TEST(Arithmetic, EveryPairingOfContainersAgreesWithTheModel) {
  using V = bsi::Vector<std::uint32_t, std::int8_t, 6>;
  cases::Random random(1);
  std::size_t turn = 0;
  for (const cases::Shape left : cases::shapes) {
    for (const cases::Shape right : cases::shapes) {
      SCOPED_TRACE(turn);
      std::array<model::Keys, 2> keys;
      cases::add_keys(keys[0], 65536, left, random);
      cases::add_keys(keys[1], 65536, right, random);
      const model::Rows x = cases::random_rows(keys[0], model::layout_of<V>, random);
      const model::Rows y = cases::random_rows(keys[1], model::layout_of<V>, random);
      const bsi::Options options{.overflow = overflows[turn % 3], .algorithm = algorithms[turn / 3 % 3]};
      const auto expect = [&](const std::function<Exact(Int, Int)>& operation) {
        return model::pointwise(x, y, model::layout_of<V>, options.overflow, operation);
      };
      const V a = vector_of<V>(x);
      const V b = vector_of<V>(y);
      EXPECT_TRUE(yields([&] { return bsi::subtract(a, b, options); }, expect(std::minus{})));
      if (turn++ % 2 == 0) {
        EXPECT_TRUE(yields([&] { return bsi::multiply(a, b, options); }, expect(std::multiplies{})));
      } else {
        EXPECT_TRUE(yields([&] { return bsi::divide(a, b, options); },
                           expect([](Int p, Int q) { return model::quotient(p, q, 0); })));
      }
    }
  }
}

template <class V>
void check_wide_dense_chunk() {
  cases::Random random(3);
  model::Keys keys;
  cases::add_keys(keys, 0, cases::Shape::dense, random);
  keys.resize(6000);
  for (const Overflow overflow : overflows) {
    check_vectors<V>(cases::random_rows(keys, model::layout_of<V>, random),
                     cases::random_rows(keys, model::layout_of<V>, random), overflow);
  }
}

TEST(Arithmetic, WideValuesInWellFilledChunksAgreeWithTheModel) {
  check_wide_dense_chunk<Ints>();
  check_wide_dense_chunk<Words>();
  check_wide_dense_chunk<Reals>();
}

template <class V>
void check_all_pairs() {
  const auto [x, y] = cases::all_pairs(model::layout_of<V>);
  for (const Overflow overflow : overflows) check_vectors<V>(x, y, overflow);
}

TEST(Arithmetic, AllPairsOfEightBitValuesAgreeWithTheModel) {
  check_all_pairs<bsi::Vector<std::uint16_t, std::int8_t>>();
  check_all_pairs<Bytes>();
  check_all_pairs<bsi::Vector<std::uint16_t, double, 5, 3>>();
}

TEST(Arithmetic, QuotientsAreExactOnBothSidesOfWhatADoubleHolds) {
  cases::Random random(5);
  for (int bits = 50; bits <= 55; ++bits) {
    model::Rows x;
    model::Rows y;
    for (std::int64_t key = 0; key < 600; ++key) {
      const Int divisor = 1 + (random() >> (64 - bits + cases::below(random, bits)));
      y.emplace_back(key, divisor);
      x.emplace_back(key, std::max<Int>(((Int{1} << bits) - 1) / divisor * divisor - key % 2, 0));
    }
    check_vectors<Words>(x, y, Overflow::wrap);
  }
}

TEST(Arithmetic, AScalarWithAFractionIsNotQuantised) {
  EXPECT_EQ((Reals{{1, 1e6}, {2, -1e6}} * 0.1), (Reals{{1, 100000}, {2, -100000}}));
  EXPECT_EQ((Reals{{1, 1e6}, {2, 0}} / -0.1), (Reals{{1, -1e7}, {2, 0}}));
  EXPECT_EQ((0.5 / Reals{{1, -4}, {2, 0}}), (Reals{{1, -0.125}, {2, 0}}));
  EXPECT_EQ((Reals{{1, 1}} + 0.1), (Reals{{1, 1.1}}));
  EXPECT_EQ((2.5F - Reals{{1, 1}}), (Reals{{1, 1.5}}));

  cases::Random random(2);
  for (const double scalar : {0.3, -1234.56, 1e-9}) {
    const model::Rows x = random_rows<Reals>(random);
    for (const Overflow overflow : overflows) {
      const auto expect = [&](const std::function<double(double)>& operation) {
        return model::pointwise(x, {}, model::layout_of<Reals>, overflow, [&](Int code, Int) {
          return code == 0 ? 0 : static_cast<Int>(operation(static_cast<double>(code)));
        });
      };
      const auto a = vector_of<Reals>(x);
      const bsi::Options options{.overflow = overflow};
      EXPECT_TRUE(yields([&] { return bsi::multiply(scalar, a, options); },
                         expect([&](double code) { return code * scalar; })));
      EXPECT_TRUE(yields([&] { return bsi::divide(a, scalar, options); },
                         expect([&](double code) { return code / scalar; })));
      EXPECT_TRUE(yields([&] { return bsi::divide(scalar, a, options); },
                         expect([&](double code) { return scalar * 0x1p48 / code; })));
    }
  }
}

TEST(Arithmetic, AWholeFloatingScalarIsExactAtAnySize) {
  const model::Rows odd{{1, (Int{1} << 60) + 1}};
  EXPECT_TRUE(holds(vector_of<Reals>(odd) * 3.0, {{1, (Int{3} << 60) + 3}}));
  const Reals v{{1, 3}, {2, -3}, {3, 0}};
  const model::Layout layout = model::layout_of<Reals>;
  for (const Algorithm algorithm : algorithms) {
    const bsi::Options saturate{.overflow = Overflow::saturate, .algorithm = algorithm};
    const model::Rows extremes{{1, layout.max()}, {2, layout.min()}, {3, 0}};
    EXPECT_TRUE(holds(bsi::multiply(v, 1e300, saturate), extremes));
    EXPECT_TRUE(holds(bsi::divide(1e300, v, saturate), extremes));
    EXPECT_TRUE(holds(bsi::divide(v, 1e300, saturate), {{1, 0}, {2, 0}, {3, 0}}));
    // 2^224 / 3 is 0101...01 in binary.
    EXPECT_TRUE(holds(bsi::divide(0x1p200, v, {.algorithm = algorithm}),
                      {{1, 0x5555555555555555}, {2, -0x5555555555555555}, {3, 0}}));
  }
  EXPECT_EQ(bsi::minimum(v, 1e300), v);
  EXPECT_EQ(bsi::maximum(v, 0.5), (Reals{{1, 3}, {2, 0.5}, {3, 0.5}}));
  EXPECT_EQ(v / 0.0, v * 0);
}

TEST(Arithmetic, BadScalarsAreRefusedEvenByAnEmptyVector) {
  EXPECT_ERROR(bsi::ValueError, Reals{} * NAN, "NaN");
  EXPECT_ERROR(bsi::ValueError, Reals{} / INFINITY, "infinite");
  EXPECT_ERROR(bsi::ValueError, Reals{} + 1e12, "1e+12", "[-549755813888, 549755813888)");
  EXPECT_ERROR(bsi::ValueError, (1L << 40) - Reals{}, "1099511627776");
}

TEST(Arithmetic, OperandsMayAliasAndSurviveAnError) {
  Ints v{{1, 5}};
  const Ints& same = v;
  EXPECT_EQ(v += same, (Ints{{1, 10}}));
  EXPECT_EQ(v *= same, (Ints{{1, 100}}));
  EXPECT_EQ(v /= 7, (Ints{{1, 14}}));
  EXPECT_EQ(-v, (Ints{{1, -14}}));
  EXPECT_ERROR(bsi::OverflowError, v = bsi::multiply(v, INT64_MAX, {.overflow = Overflow::check}), "key 1");
  EXPECT_EQ(v, (Ints{{1, 14}}));
  EXPECT_EQ(v -= same, (Ints{{1, 0}}));
}

template <class To, class From>
void check_cast() {
  cases::Random random(4);
  for (std::size_t turn = 0; turn < 9; ++turn) {
    const model::Rows x = random_rows<From>(random);
    const auto rescale = [](Int code, Int) {
      return model::quotient(code, Int{1} << From::frac_bits, To::frac_bits);
    };
    EXPECT_TRUE(yields([&] { return bsi::cast<To>(vector_of<From>(x), {.overflow = overflows[turn % 3]}); },
                       model::pointwise(x, {}, model::layout_of<To>, overflows[turn % 3], rescale)));
  }
}

TEST(Arithmetic, CastTruncatesTowardZeroAndFits) {
  check_cast<Bytes, Ints>();
  check_cast<Ints, Words>();
  check_cast<Words, Ints>();
  check_cast<Ints, Reals>();
  check_cast<Reals, Words>();
  check_cast<bsi::Vector<std::uint32_t, float, 7, 3>, Reals>();
  check_cast<Ints, bsi::Vector<std::uint16_t, std::int8_t>>();
  check_cast<bsi::Vector<std::int32_t, double>, bsi::Vector<std::uint16_t, std::int8_t>>();
}

TEST(Arithmetic, CastRefusesAKeyThatTheNewTypeLacks) {
  using Signed = bsi::Vector<std::int16_t, std::int64_t>;
  EXPECT_EQ(bsi::cast<Ints>(Signed{{0, 1}, {32767, -2}}), (Ints{{0, 1}, {32767, -2}}));
  EXPECT_ERROR(bsi::ValueError, bsi::cast<Ints>(Signed{{-1, 1}}), "key -1");
  EXPECT_ERROR(bsi::ValueError, bsi::cast<Signed>(Ints{{40000, 1}}), "key 40000");
}

}  // namespace
