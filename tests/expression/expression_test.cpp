#include "bsi/expression.hpp"

#include "bsi/bucketed.hpp"
#include "bsi/index.hpp"
#include "support/check.hpp"

namespace {

using namespace check;

/// A tree, and what its steps give one by one.
template <class T>
struct Both {
  bsi::Expression<T> lazy;
  T eager;
};

/// Grows random trees, whose subtrees are shared.
template <class V>
class Forest {
 public:
  using M = bsi::MaskFor<V>;

  Forest(cases::Random& random, bsi::Options options, bool heavy) : random_(random), options_(options) {
    for (int i = 0; i < 3; ++i) {
      model::Rows rows = random_rows<V>(random, heavy);
      // Small values, so that checked steps do not all overflow.
      for (auto& [key, code] : rows)
        code %= i > 0 || options.overflow == bsi::Overflow::check ? 5 << std::min(V::frac_bits, 20)
                                                                  : model::Int{1} << 65;
      V vector = vector_of<V>(rows);
      if (i == 1 && !rows.empty()) vector.erase(static_cast<typename V::key_type>(rows[0].first));
      vectors.push_back({bsi::lazy(V(vector)), vector});
      const M keys = M::from_keys(cases::random_keys<typename V::key_type>(random, heavy));
      masks.push_back({bsi::lazy(M(keys)), keys});
    }
  }

  void grow() {
    const Both<V> a = pick(vectors);
    const Both<V> b = pick(vectors);
    const Both<M> m = pick(masks);
    const Both<M> n = pick(masks);
    const auto k = static_cast<int>(cases::below(random_, 3));
    const auto pointwise = [&](auto function) {
      const std::int64_t form = cases::below(random_, 4);
      if (form == 0)
        return step(
            vectors, [&](const auto& x, auto... o) { return function(x, k, o...); }, a);
      if (form == 1)
        return step(
            vectors, [&](const auto& x, auto... o) { return function(k, x, o...); }, a);
      step(vectors, function, a, b);
    };
    const auto comparison = [&](auto function) {
      if (cases::below(random_, 2) == 0)
        return step(
            masks, [&](const auto& x, auto... o) { return function(k - 1, x, o...); }, a);
      step(masks, function, a, b);
    };
#define CALL(name) [](const auto&... x) { return bsi::name(x...); }
    const std::vector<std::function<void()>> choices{
        [&] { pointwise(CALL(add)); },
        [&] { pointwise(CALL(subtract)); },
        [&] { pointwise(CALL(multiply)); },
        [&] { pointwise(CALL(divide)); },
        [&] { pointwise(CALL(minimum)); },
        [&] { pointwise(CALL(maximum)); },
        [&] { step(vectors, CALL(negate), a); },
        [&] { step(vectors, CALL(abs), a); },
        [&] { step(vectors, CALL(filter), a, m); },
        [&] { step(vectors, CALL(multiply), m, a); },
        [&] { step(vectors, CALL(to_vector<V>), m); },
        [&] {
          using Other = bsi::Vector<typename V::key_type, double, 6, 2>;
          step(
              vectors,
              [](const auto& x, auto... o) {
                return bsi::cast<V>(bsi::multiply(bsi::cast<Other>(x, o...), 0.3, o...), o...);
              },
              a);
        },
        [&] { comparison(CALL(equal)); },
        [&] { comparison(CALL(not_equal)); },
        [&] { comparison(CALL(less)); },
        [&] { comparison(CALL(less_equal)); },
        [&] { comparison(CALL(greater)); },
        [&] { comparison(CALL(greater_equal)); },
        [&] {
          step(
              masks, [&](const auto& x, auto... o) { return bsi::between(x, -k, 2.5, o...); }, a);
        },
        [&] {
          step(
              masks,
              [&](const auto& x, auto... o) {
                return bsi::is_in(x, std::vector{k, -1, 3, 4, 6, 7, 8, 9, 11, 12}, o...);
              },
              a);
        },
        [&] {
          step(
              masks, [](const auto& x, const auto& y, auto...) { return x & y; }, m, n);
        },
        [&] {
          step(
              masks, [](const auto& x, const auto& y, auto...) { return x | y; }, m, n);
        },
        [&] {
          step(
              masks, [](const auto& x, const auto& y, auto...) { return x ^ y; }, m, n);
        },
        [&] {
          step(
              masks, [](const auto& x, const auto& y, auto...) { return x - y; }, m, n);
        },
    };
#undef CALL
    choices[random_() % choices.size()]();
  }

  /// Mostly one of the latest, so that trees grow deep.
  template <class T>
  T pick(const std::vector<T>& list) {
    return list[list.size() - 1 - random_() % (random_() % 2 == 0 ? 2 : list.size())];
  }

  std::vector<Both<V>> vectors;
  std::vector<Both<M>> masks;
  /// Trees whose last step alone overflows.
  std::vector<bsi::Expression<V>> overflowing;

 private:
  template <class T, class... Operand>
  void step(std::vector<Both<T>>& list, auto function, const Both<Operand>&... operands) {
    const bsi::Expression<T> lazy = function(operands.lazy...);
    try {
      list.push_back({lazy, function(operands.eager..., options_)});
    } catch (const bsi::OverflowError&) {
      if constexpr (std::same_as<T, V>) overflowing.push_back(lazy);
    }
  }

  cases::Random& random_;
  bsi::Options options_;
};

template <class V>
class ExpressionOf : public testing::Test {};
using ExpressionTypes =
    testing::Types<bsi::Vector<std::int32_t, std::int8_t, 5>, Ints, Words, Reals,
                   bsi::Vector<std::uint16_t, std::uint16_t>, bsi::Vector<std::int32_t, float>>;
TYPED_TEST_SUITE(ExpressionOf, ExpressionTypes);

TYPED_TEST(ExpressionOf, RandomTreesAgreeWithTheEagerSteps) {
  using V = TypeParam;
  constexpr std::array overflows{bsi::Overflow::wrap, bsi::Overflow::saturate, bsi::Overflow::check};
  cases::Random random(V::int_bits + V::frac_bits);
  for (std::size_t turn = 0; turn < 9; ++turn) {
    SCOPED_TRACE(turn);
    const bsi::Options options{.overflow = overflows[turn % 3]};
    Forest<V> forest(random, options, turn >= 3);
    for (int size = 0; size < (turn < 3 ? 120 : 24); ++size) {
      forest.grow();
      if (size % 4 != 3) continue;
      const Both<V> a = forest.vectors.back();
      const Both<V> b = forest.pick(forest.vectors);
      const auto m = forest.pick(forest.masks);
      const V found = bsi::evaluate(a.lazy, options);
      ASSERT_TRUE(found == a.eager && bsi::detail::slices_of(found).is_tight());
      ASSERT_TRUE(bsi::evaluate(forest.masks.back().lazy, options) == forest.masks.back().eager);
      ASSERT_TRUE(bsi::evaluate(bsi::filter(a.lazy, m.lazy), options) == bsi::filter(a.eager, m.eager));
      ASSERT_EQ(bsi::count(m.lazy, options), m.eager.size());
      ASSERT_EQ(bsi::count(a.lazy, m.eager, options), bsi::count(a.eager, m.eager));
      ASSERT_EQ(bsi::sum(a.lazy, m.lazy, options), bsi::sum(a.eager, m.eager));
      ASSERT_EQ(bsi::mean(b.lazy, options), bsi::mean(b.eager));
      ASSERT_EQ(bsi::min(b.eager, m.lazy, options), bsi::min(b.eager, m.eager));
      ASSERT_EQ(bsi::max(a.lazy, options), bsi::max(a.eager));
      ASSERT_EQ(bsi::dot(a.lazy, b.eager, options), bsi::dot(a.eager, b.eager));
      ASSERT_EQ(bsi::dot(a.lazy, b.lazy, m.lazy, options), bsi::dot(a.eager, b.eager, m.eager));
    }
    for (const auto& tree : forest.overflowing) {
      EXPECT_ERROR(bsi::OverflowError, bsi::evaluate(tree, options), "outside the vector's range");
      EXPECT_ERROR(bsi::OverflowError, bsi::dot(tree, V{}, options), "outside the vector's range");
    }
  }
}

TEST(Expression, RefersToNamedVectorsAndOwnsTemporaries) {
  Ints price{{1, 250}, {2, 80}, {3, 40}};
  const auto revenue = bsi::lazy(price) * Ints{{2, 3}, {3, 5}, {4, 9}} + 5;
  const auto cheap = bsi::less(bsi::lazy(price), 100) & Mask{1, 2, 4};
  EXPECT_EQ(bsi::evaluate(revenue), (Ints{{1, 5}, {2, 245}, {3, 205}, {4, 5}}));
  EXPECT_EQ(bsi::sum(revenue, cheap), 245);
  price.set(4, 2);
  EXPECT_EQ(bsi::sum(revenue, cheap), 245 + 23);
  EXPECT_EQ(bsi::count(cheap), 2U);
  EXPECT_EQ(bsi::sum(bsi::filter(revenue, {1, 2}), {2, 3}, {.threads = 2}), 245);
  EXPECT_EQ(bsi::sum(revenue, {.overflow = bsi::Overflow::check}), 478);
  static_assert(std::same_as<decltype(price * price + 5), Ints>);
}

TEST(Expression, MasksComeFromAnyValueTypeOrAnIndex) {
  const Ints units{{1, 3}, {2, 4}, {3, 5}};
  const Reals weight{{1, 0.5}, {2, 1.5}, {3, 2.5}};
  const auto age = bsi::Index<std::uint32_t, int>::from_columns({1, 2, 3}, {30, 40, 10});
  auto wanted = bsi::greater(bsi::lazy(weight), 1) & (age > 20);
  EXPECT_EQ(bsi::sum(units, wanted), 4);
  wanted |= Mask{1};
  EXPECT_EQ(bsi::evaluate(-(wanted * units)), (Ints{{1, -3}, {2, -4}, {3, 0}}));
}

TEST(Expression, ALoopBuildsOneUpToTheStatedDepth) {
  cases::Random random(5);
  const Ints term =
      vector_of<Ints>(cases::random_rows(cases::random_keys<std::uint32_t>(random), {9, 0, true}, random));
  bsi::Expression<Ints> total;
  bsi::Expression<Ints> doubled = bsi::lazy(term);
  while (total.depth() < bsi::max_expression_depth) {
    total += term;
    if (doubled.depth() < 50) doubled += doubled;
  }
  EXPECT_EQ(bsi::evaluate(total), term * 1024);
  EXPECT_EQ(bsi::evaluate(doubled), term * (std::int64_t{1} << 50));
  EXPECT_ERROR(bsi::ValueError, total + 1, "depth", "1024");
}

TEST(Expression, ARepeatedStepIsOneInstruction) {
  const Ints a{{1, 2}};
  const Ints c{{1, 3}};
  const auto value = (bsi::lazy(a) + c) * (bsi::lazy(a) + c);
  const auto mask = bsi::less(bsi::lazy(a) + c, 9);
  // Two leaves, the sum, the comparison and its gate, and the product.
  EXPECT_EQ(bsi::detail::Program({{value.node().get()}, mask.node().get()}, false).instructions().size(), 6U);
}

TEST(Expression, AnOverflowNamesItsKeyAfterAMaskHasNarrowedTheFrame) {
  model::Rows rows;
  for (std::int64_t key = 0; key < 70'000; ++key) rows.emplace_back(key, key == 60'001 ? 200 : key % 8);
  const auto bytes = vector_of<Bytes>(rows);
  EXPECT_ERROR(bsi::OverflowError,
               bsi::sum(bsi::lazy(bytes) * bytes, bsi::greater(bsi::lazy(bytes), 6),
                        {.overflow = bsi::Overflow::check}),
               "key 60001 ");
}

TEST(Expression, BucketedOperandsShareOneEncoding) {
  using Cents = bsi::BucketedVector<std::string, std::int64_t>;
  bsi::Encoding<std::string> ids;
  bsi::Encoding<std::string> others;
  const Cents monday = Cents::from_columns(ids, {"ann", "bo"}, {250, 80});
  const Cents tuesday = Cents::from_columns(ids, {"cy", "ann"}, {40, 5});
  const Cents foreign = Cents::from_columns(others, {"ann"}, {1});
  EXPECT_EQ(bsi::evaluate(bsi::lazy(monday) + tuesday), monday + tuesday);
  EXPECT_ERROR(bsi::EncodingError, bsi::sum(bsi::lazy(monday) + foreign), "encoding");
  EXPECT_ERROR(bsi::EncodingError, bsi::sum(bsi::lazy(monday), foreign.keys()), "encoding");
}

}  // namespace
