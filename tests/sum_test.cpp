// Sums, and the filters that share their joins.
#include "support/check.hpp"

namespace {

using namespace check;
using model::Int;

/// Totals are compared modulo two primes, which needs no wide arithmetic in the model.
AssertionResult sums_to(const bsi::Total& total, int frac_bits, const model::Rows& x, const model::Rows& y) {
  for (const Int prime : {Int{1'000'000'007}, Int{2'305'843'009'213'693'951}}) {
    Int expected = 0;
    model::join(x, y, [&](std::int64_t, const Int* p, const Int* q) {
      expected = (expected + (model::or_zero(p) % prime) * (model::or_zero(q) % prime)) % prime;
    });
    // total = digits / 10^decimals = expected / 2^frac_bits
    Int digits = 0;
    bool in_fraction = false;
    for (const char letter : to_string(total)) {
      if (letter == '.') in_fraction = true;
      if (letter < '0') continue;
      digits = (10 * digits + letter - '0') % prime;
      if (in_fraction) expected = 10 * expected % prime;
    }
    for (int bit = 0; bit < frac_bits; ++bit) digits = 2 * digits % prime;
    if (((total < 0 ? -digits : digits) - expected) % prime != 0)
      return AssertionFailure() << total << " is wrong";
  }
  return AssertionSuccess();
}

model::Rows ones(model::Rows rows) {
  for (auto& row : rows) row.second = 1;
  return rows;
}

template <class V>
void check_joins(const model::Rows& x, const model::Rows& y, const model::Rows& z) {
  const V a = vector_of<V>(x);
  const V b = vector_of<V>(y);
  const auto mask = vector_of<V>(z).keys();
  EXPECT_TRUE(sums_to(bsi::sum(a), V::frac_bits, x, ones(x)));
  EXPECT_TRUE(sums_to(bsi::sum(a, b.keys()), V::frac_bits, x, ones(y)));
  EXPECT_TRUE(sums_to(bsi::dot(a, b), 2 * V::frac_bits, x, y));
  EXPECT_TRUE(sums_to(bsi::dot(a, b, mask), 2 * V::frac_bits, model::within(x, z), y));
  EXPECT_TRUE(holds(bsi::filter(a, b.keys()), model::within(x, y)));
  EXPECT_TRUE(holds(bsi::multiply(mask, a),
                    model::pointwise(x, ones(z), model::layout_of<V>, {}, std::multiplies{}).rows));
}

TEST(Sum, ArraysMeetAtEverySizeWhereTheSearchChanges) {
  cases::Random random(9);
  model::Keys offsets(65536);
  std::iota(offsets.begin(), offsets.end(), 0);
  std::swap(offsets[1], offsets.back());
  // The first and last offsets, and others from a shuffled list, so that two sets overlap in part.
  const auto rows = [&](std::size_t size, std::size_t step) {
    model::Keys keys{0, 65535};
    while (keys.size() < size) keys.push_back(offsets[step * keys.size()]);
    std::ranges::sort(keys);
    model::Rows result;
    for (const std::int64_t key : keys) result.emplace_back(key, 1 + random() % 3);
    return result;
  };
  for (const std::size_t few : {2U, 17U, 32U, 33U, 64U, 65U, 128U, 129U, 700U}) {
    for (const std::size_t many : {2U, 32U, 33U, 64U, 65U, 96U, 97U, 2048U, 2049U, 4095U, 4096U}) {
      SCOPED_TRACE(testing::Message() << few << " with " << many);
      std::shuffle(offsets.begin() + 2, offsets.end(), random);
      check_joins<bsi::Vector<std::uint32_t, std::uint8_t>>(rows(many, 1), rows(few, 2), rows(few, 3));
    }
  }
}

template <class V>
class TypedSum : public testing::Test {};
TYPED_TEST_SUITE(TypedSum, EveryType, );

TYPED_TEST(TypedSum, AgreesWithTheModel) {
  cases::Random random(1);
  for (int turn = 0; turn < 8; ++turn) {
    const model::Rows x = random_rows<TypeParam>(random, turn == 0);
    const model::Rows same_keys = cases::random_rows(model::keys_of(x), model::layout_of<TypeParam>, random);
    const model::Rows other = random_rows<TypeParam>(random);
    check_joins<TypeParam>(x, turn % 2 == 0 ? same_keys : other, turn % 2 == 0 ? other : same_keys);
  }
}

TEST(Sum, EveryPairingOfContainersAgreesWithTheModel) {
  using V = bsi::Vector<std::uint32_t, std::int8_t, 6>;
  cases::Random random(2);
  const auto rows = [&](cases::Shape shape) {
    model::Keys keys;
    cases::add_keys(keys, 0, shape, random);
    return cases::random_rows(keys, model::layout_of<V>, random);
  };
  for (const cases::Shape left : cases::shapes) {
    const model::Rows x = rows(left);
    for (const cases::Shape right : cases::shapes) {
      const model::Rows y = rows(right);
      check_joins<V>(x, y, rows(cases::shapes[random() % cases::shapes.size()]));
    }
  }
}

TEST(Sum, SkipsTheChunksThatOneSideLacks) {
  cases::Random random(3);
  std::array<model::Rows, 3> rows;
  for (std::int64_t chunk = 0; chunk < 65536; chunk += 1 + cases::below(random, 20)) {
    for (std::size_t side = 0; side < 3; ++side) {
      if (cases::below(random, side == 1 ? 30 : 2) == 0) rows[side].emplace_back(chunk * 65536, chunk - 999);
    }
  }
  check_joins<Ints>(rows[0], rows[1], rows[2]);
}

TEST(Sum, AMaskBecomesAVectorOfOnes) {
  EXPECT_EQ(bsi::to_vector<Reals>(Mask{1, 9}), (Reals{{1, 1}, {9, 1}}));
  EXPECT_EQ((Ints{{1, 5}, {2, 6}} * Mask{2, 3}), (Ints{{1, 0}, {2, 6}, {3, 0}}));
  using Bit = bsi::Vector<std::uint32_t, std::int8_t, 1>;
  EXPECT_ERROR(bsi::OverflowError, bsi::to_vector<Bit>(Mask{4}, {.overflow = bsi::Overflow::check}), "key 4");
}

}  // namespace
