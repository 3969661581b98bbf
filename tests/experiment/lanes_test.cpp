// Everything that computes on narrow lanes, on codes at the edges of each number of limbs and with rare
// outliers.
#include <map>

#include "bsi/experiment.hpp"
#include "bsi/index.hpp"
#include "support/check.hpp"

namespace {

using namespace check;
using bsi::detail::Wide;
using model::Int;

struct EdgeCase {
  model::Rows x, y;
};

/// Codes of some bits, many of them at the ends of their range. One in `rarity` has 62 bits instead, unless
/// that is 0.
model::Rows edge_rows(const model::Keys& keys, int bits, bool is_signed, std::uint64_t rarity,
                      cases::Random& random) {
  const Int top = (Int{1} << bits) - 1;
  const int low_zeros = bits < 30 && random() % 4 == 0 ? 24 : 0;
  const std::uint64_t kinds = random() % 3 == 0 ? 1 : 4;
  model::Rows rows;
  for (const std::int64_t key : keys) {
    Int code = std::array<Int, 4>{top, top / 2 + 1, 0, Int{random()} & top}[random() % kinds] << low_zeros;
    if (rarity > 0 && random() % rarity == 0) code = Int{random() >> 26} << 24;
    rows.emplace_back(key,
                      is_signed && (kinds == 1 || random() % 2 == 0) ? -code - (Int{1} << low_zeros) : code);
  }
  return rows;
}

/// A well-filled chunk, a short one and a thin one, for each width, with and without signs and outliers.
void for_each_edge_case(std::uint64_t seed,
                        const std::function<void(const EdgeCase&, cases::Random&)>& visit) {
  cases::Random random(seed);
  for (int turn = 0; const int bits :
                     {7, 8, 9, 15, 15, 16, 16, 17, 30, 31, 32, 33, 45, 48, 52, 53, 60, 63, 12, 14, 15, 16}) {
    const auto column = [&](bool is_signed) {
      model::Keys keys;
      for (std::int64_t key = 0; key < 3 * 65536; key += key < 31'000  ? 1
                                                         : key < 65536 ? 65536 - key
                                                                       : 1 + cases::below(random, 100)) {
        if (random() % 9 != 0) keys.push_back(key);
      }
      return edge_rows(keys, bits, is_signed, turn >= 18 ? 2000 : 0, random);
    };
    SCOPED_TRACE("turn " + std::to_string(turn));
    visit({column(turn % 2 == 1), column(turn % 3 == 1)}, random);
    ++turn;
  }
}

TEST(Lanes, ProductsAndQuotientsAgreeWithTheRows) {
  for_each_edge_case(41, [](const EdgeCase& own, cases::Random& /*random*/) {
    const Ints a = vector_of<Ints>(own.x);
    const Ints b = vector_of<Ints>(own.y);
    const auto expected = [&](model::Exact (*operation)(model::Exact, model::Exact, int)) {
      return model::pointwise(own.x, own.y, model::layout_of<Ints>, bsi::Overflow::wrap,
                              [&](Int p, Int q) { return operation(p, q, 0); })
          .rows;
    };
    EXPECT_TRUE(holds(a * b, expected(model::product)));
    EXPECT_TRUE(holds(a / b, expected(model::quotient)));
    Wide x, y, xx, yy, xy;
    model::join(own.x, own.y, [&](std::int64_t /*key*/, const Int* p, const Int* q) {
      if (p == nullptr || q == nullptr) return;
      x += *p;
      y += *q;
      xx += *p * *p;
      yy += *q * *q;
      xy += *p * *q;
    });
    EXPECT_EQ(bsi::dot(a, b), bsi::Total(xy, 0));
    const auto found = bsi::detail::moments(bsi::detail::slices_of(a), &bsi::detail::slices_of(b), nullptr,
                                            bsi::detail::Statistic::correlation, {});
    EXPECT_TRUE(found.x.total() == x && found.y.total() == y && found.xx.total() == xx &&
                found.yy.total() == yy && found.xy.total() == xy);
  });
}

TEST(Lanes, TotalsOfArmsAndGroupsAgreeWithTheRows) {
  for_each_edge_case(42, [](const EdgeCase& own, cases::Random& random) {
    const Ints a = vector_of<Ints>(own.x);
    const Ints b = vector_of<Ints>(own.y);
    const bsi::detail::Interleaving interleaving{50};
    for (const std::size_t arms : {std::size_t{2}, 20 + random() % 600}) {
      std::vector<bsi::detail::UnitTotals> expected(arms);
      std::vector<std::map<std::uint32_t, Wide>> buckets(arms);
      std::vector<std::uint32_t> keys;
      std::vector<std::uint32_t> numbers;
      model::join(own.x, own.y, [&](std::int64_t key, const Int* p, const Int* q) {
        if (key % 11 == 0) return;
        const Wide x = model::or_zero(p);
        const Wide y = model::or_zero(q);
        keys.push_back(static_cast<std::uint32_t>(key));
        numbers.push_back(static_cast<std::uint32_t>(random() % arms));
        expected[numbers.back()].merge({1, x, y, x * x, y * y, x * y});
        buckets[numbers.back()][keys.back() / 64 % interleaving.buckets] += x;
      });
      const Ints numbered = Ints::from_columns(keys, numbers);
      const bsi::detail::Assignment assignment(bsi::detail::slices_of(numbered));
      const std::vector<bsi::detail::ArmSize> sizes(arms);
      std::uint64_t capped = 0;
      const auto totals = [&](const bsi::detail::Assignment::Wanted& wanted) {
        return assignment.totals(sizes, bsi::detail::slices_of(a), bsi::detail::slices_of(b), wanted, capped,
                                 {.threads = 2});
      };
      const auto squared = totals({});
      const auto bucketed = totals({false, interleaving});
      const auto index = bsi::Index<std::uint32_t, std::uint32_t>::from_columns(keys, numbers);
      const auto groups = bsi::group_by(index).sum(a);
      ASSERT_EQ(groups.size(), arms);
      for (std::size_t arm = 0; arm < arms; ++arm) {
        const auto fields = [](const auto& t) { return std::tie(t.x, t.y, t.xx, t.yy, t.xy); };
        ASSERT_TRUE(fields(squared[arm]) == fields(expected[arm])) << arms << " arms";
        ASSERT_TRUE(bucketed[arm].x == expected[arm].x && bucketed[arm].y == expected[arm].y);
        for (const auto& bucket : bucketed[arm].buckets)
          ASSERT_TRUE(bucket.x == buckets[arm].at(bucket.bucket));
        ASSERT_EQ(groups[arm].sum, bsi::Total(expected[arm].x, 0));
        ASSERT_EQ(groups[arm].keys, expected[arm].units);
      }
    }
  });
}

TEST(Lanes, CellsAreDrainedBeforeTheyWrap) {
  bsi::detail::Workspace workspace;
  const bsi::detail::Frame frame(workspace, bsi::detail::chunk_size);
  const auto constant = [&](Int code) { return bsi::detail::constant(frame, code); };
  bsi::detail::GroupTotals totals;
  totals.prepare({.groups = 100, .keys = 1 << 30, .counts = true, .squares = true});
  // A cell's count has 23 bits, so this passes it. The last frame's low zeros give it another weight.
  constexpr std::int64_t count = 140 * std::int64_t{bsi::detail::chunk_size};
  for (int turn = 0; turn < 140; ++turn)
    totals.add(frame, frame.present(), constant(99), constant(65'535), constant(-32'767));
  totals.add(frame, frame.present(), constant(99), constant(1 << 20), {});
  totals.settle();
  ASSERT_EQ(totals.filled(), 1U);
  totals.for_each([&](std::uint64_t group, const bsi::detail::GroupTotals::Totals& own) {
    EXPECT_EQ(group, 99U);
    EXPECT_EQ(own.count, 141U * 65'536U);
    EXPECT_TRUE(own.x == Int{count} * 65'535 + (Int{1} << 36));
    EXPECT_TRUE(own.xx == Int{count} * 65'535 * 65'535 + (Int{1} << 56));
    EXPECT_TRUE(own.xy == Int{count} * 65'535 * -32'767);
  });
}

}  // namespace
