#include "support/check.hpp"

namespace {

using namespace check;
using model::Int;

/// `order` is the model's three-way comparison of the two codes at a key.
template <class A, class B>
void check_relations(const A& a, const B& b, const model::Rows& x, const model::Rows& y,
                     const std::function<std::partial_ordering(Int, Int)>& order) {
  const auto where = [&](bool (*test)(std::partial_ordering)) {
    return model::keys_where(x, y, [&](Int p, Int q) { return test(order(p, q)); });
  };
  EXPECT_TRUE(holds_keys(bsi::equal(a, b), where(std::is_eq)));
  EXPECT_TRUE(holds_keys(bsi::not_equal(a, b), where(std::is_neq)));
  EXPECT_TRUE(holds_keys(bsi::less(a, b), where(std::is_lt)));
  EXPECT_TRUE(holds_keys(bsi::less_equal(a, b), where(std::is_lteq)));
  EXPECT_TRUE(holds_keys(bsi::greater(a, b), where(std::is_gt)));
  EXPECT_TRUE(holds_keys(bsi::greater_equal(a, b), where(std::is_gteq)));
}

template <class V>
void compare_vectors(const model::Rows& x, const model::Rows& y) {
  check_relations(vector_of<V>(x), vector_of<V>(y), x, y, [](Int p, Int q) { return p <=> q; });
}

/// The scalar in units of one code.
template <class V>
long double in_codes(long double scalar) {
  return std::is_integral_v<typename V::mapped_type> ? scalar : std::trunc(std::ldexp(scalar, V::frac_bits));
}

template <class V>
class TypedCompare : public testing::Test {};
TYPED_TEST_SUITE(TypedCompare, EveryType, );

TYPED_TEST(TypedCompare, VectorsAgreeWithTheModel) {
  cases::Random random(1);
  for (int turn = 0; turn < 10; ++turn) {
    const model::Rows x = random_rows<TypeParam>(random);
    compare_vectors<TypeParam>(x, random_rows<TypeParam>(random));
    model::Rows near = x;
    for (auto& row : near)
      row.second = *model::fit(row.second + cases::below(random, 3) - 1, model::layout_of<TypeParam>);
    compare_vectors<TypeParam>(x, near);
  }
}

TYPED_TEST(TypedCompare, ScalarsAgreeWithTheModel) {
  cases::Random random(2);
  for (int turn = 0; turn < 4; ++turn) {
    const model::Rows x = random_rows<TypeParam>(random);
    const auto a = vector_of<TypeParam>(x);
    std::vector<long double> scalars{0,       -1,       2.5,     -2.5,  1e-30L,   -1e-30L,
                                     0x1p63L, -0x1p63L, 0x1p64L, 1e40L, -INFINITY};
    for (std::size_t i = 0; i < x.size(); i += 1 + x.size() / 6)
      scalars.push_back(exact_value<TypeParam>(x[i].second));
    long double previous = -3;
    for (const long double scalar : scalars) {
      SCOPED_TRACE(scalar);
      const long double bound = in_codes<TypeParam>(scalar);
      check_relations(a, scalar, x, {},
                      [&](Int code, Int) { return static_cast<long double>(code) <=> bound; });
      const long double low = in_codes<TypeParam>(previous);
      EXPECT_TRUE(holds_keys(bsi::between(a, previous, scalar), model::keys_where(x, {}, [&](Int code, Int) {
                               return low <= static_cast<long double>(code) &&
                                      static_cast<long double>(code) <= bound;
                             })));
      previous = scalar;
    }
    for (const int more : {0, 200}) {
      for (int i = 0; i < more; ++i) scalars.push_back(i - 100);
      std::set<long double> codes;
      for (const long double scalar : scalars) codes.insert(in_codes<TypeParam>(scalar));
      EXPECT_TRUE(holds_keys(bsi::is_in(a, scalars), model::keys_where(x, {}, [&](Int code, Int) {
                               return codes.contains(static_cast<long double>(code));
                             })));
    }
  }
}

TEST(Compare, EveryPairingOfContainersAgreesWithTheModel) {
  using V = bsi::Vector<std::uint32_t, std::int8_t, 4>;
  cases::Random random(3);
  for (const cases::Shape left : cases::shapes) {
    model::Keys keys;
    cases::add_keys(keys, 0, left, random);
    const model::Rows x = cases::random_rows(keys, model::layout_of<V>, random);
    const V a = vector_of<V>(x);
    check_relations(-1, a, {}, x, [](Int, Int code) { return -1 <=> code; });
    EXPECT_TRUE(holds_keys(bsi::is_in(a, {-2, 1}),
                           model::keys_where(x, {}, [](Int code, Int) { return code == -2 || code == 1; })));
    for (const cases::Shape right : cases::shapes) {
      keys.clear();
      cases::add_keys(keys, 0, right, random);
      const model::Rows y = cases::random_rows(keys, model::layout_of<V>, random);
      EXPECT_TRUE(holds_keys(bsi::less(a, vector_of<V>(y)), model::keys_where(x, y, std::less{})));
    }
  }
}

template <class V>
void compare_all_pairs() {
  const auto [x, y] = cases::all_pairs(model::layout_of<V>);
  compare_vectors<V>(x, y);
  const model::Rows values(y.begin(), y.begin() + 256);
  const V every = vector_of<V>(values);
  for (int scalar = -300; scalar <= 300; ++scalar) {
    check_relations(every, scalar, values, {}, [&](Int code, Int) { return code <=> scalar; });
  }
}

TEST(Compare, AllPairsOfEightBitValuesAgreeWithTheModel) {
  compare_all_pairs<Bytes>();
  compare_all_pairs<bsi::Vector<std::uint16_t, std::int8_t>>();
}

TEST(Compare, AStoredFractionEqualsItsScalar) {
  EXPECT_EQ(bsi::equal(Reals{{1, 0.1}, {2, -0.1}}, 0.1), Mask{1});
  EXPECT_EQ(bsi::equal(Reals{{1, 0.1}, {2, -0.1}}, -0.1), Mask{2});
}

TEST(Compare, NanIsRefused) {
  const Ints v{{1, 1}};
  EXPECT_ERROR(bsi::ValueError, bsi::less(v, NAN), "NaN");
  EXPECT_ERROR(bsi::ValueError, bsi::between(v, 0, NAN), "NaN");
  EXPECT_ERROR(bsi::ValueError, bsi::is_in(v, {NAN}), "NaN");
}

}  // namespace
