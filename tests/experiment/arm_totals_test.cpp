// The one pass behind every scorecard, against totals taken row by row.
#include <map>

#include "bsi/experiment.hpp"
#include "support/check.hpp"

namespace {

using namespace check;
using bsi::detail::Wide;

model::Keys keys_in_shapes(cases::Random& random, std::size_t shapes) {
  model::Keys keys;
  for (std::int64_t chunk = 0; chunk < 4; ++chunk)
    cases::add_keys(keys, chunk * 65536, cases::shapes[random() % shapes], random);
  return keys;
}

TEST(ArmTotals, AgreeWithTheRowsForAnyArmsFormsAndWidths) {
  cases::Random random(21);
  for (std::size_t turn = 0; turn < 30; ++turn) {
    const std::size_t arms = std::array{1U, 2U, 3U, 10U, 17U, 300U, 1000U}[turn % 7];
    const bsi::detail::Interleaving interleaving{std::array{1U, 50U, 1024U, 65536U}[turn % 4]};
    const model::Keys units = keys_in_shapes(random, cases::shapes.size());
    const std::size_t shapes = turn % 5 == 0 ? 3 : cases::shapes.size();
    const int bits = turn % 2 == 0 ? 64 : 24;
    const model::Rows x = cases::random_rows(keys_in_shapes(random, shapes), {bits, 0, true}, random);
    const model::Rows y = turn % 3 == 1
                              ? model::Rows{}
                              : cases::random_rows(keys_in_shapes(random, shapes), {bits, 0, false}, random);

    std::vector<model::Keys> members(arms);
    std::vector<bsi::detail::UnitTotals> expected(arms);
    std::vector<std::map<std::int64_t, bsi::detail::BucketTotals>> buckets(arms);
    for (const std::int64_t unit : units) {
      const auto value_in = [unit](const model::Rows& rows) -> Wide {
        const auto found = std::ranges::lower_bound(rows, unit, {}, &model::Rows::value_type::first);
        return found != rows.end() && found->first == unit ? found->second : 0;
      };
      const std::size_t arm = random() % arms;
      const Wide a = value_in(x);
      const Wide b = value_in(y);
      members[arm].push_back(unit);
      expected[arm].merge({1, a, b, a * a, b * b, a * b});
      auto& bucket = buckets[arm][unit / 64 % interleaving.buckets];
      bucket = {bucket.units + 1, bucket.x + a, bucket.y + b};
    }

    std::vector<Mask> masks(arms);
    std::vector<const bsi::detail::Slices*> operands(arms);
    std::vector<bsi::detail::ArmSize> sizes(arms);
    for (std::size_t arm = 0; arm < arms; ++arm) {
      operands[arm] = &bsi::detail::slices_of(masks[arm] = Mask::from_keys(members[arm]));
      sizes[arm].units = members[arm].size();
    }
    const bsi::detail::Assignment assignment(bsi::detail::numbered(operands));
    const Ints first = vector_of<Ints>(x);
    const Words second = vector_of<Words>(y);
    std::uint64_t capped = 0;
    for (const bool by_bucket : {false, true}) {
      const auto found =
          assignment.totals(sizes, bsi::detail::slices_of(first), bsi::detail::slices_of(second),
                            {true, by_bucket ? std::optional(interleaving) : std::nullopt}, capped, {});
      for (std::size_t arm = 0; arm < arms; ++arm) {
        const auto fields = [](const auto& t) { return std::tie(t.units, t.x, t.y, t.xx, t.yy, t.xy); };
        ASSERT_TRUE(fields(found[arm]) == fields(expected[arm])) << "turn " << turn << ", arm " << arm;
        ASSERT_TRUE(!by_bucket || std::ranges::equal(found[arm].buckets, buckets[arm],
                                                     [](const auto& own, const auto& other) {
                                                       return own.units == other.second.units &&
                                                              own.x == other.second.x &&
                                                              own.y == other.second.y;
                                                     }))
            << "turn " << turn << ", arm " << arm;
      }
    }
  }
}

TEST(ArmTotals, SingleWordsAreEmptiedBeforeTheyWrap) {
  constexpr std::int64_t value = (1 << 24) - 1;
  bsi::detail::CellSums sums;
  sums.grow(2);
  const std::vector<std::uint64_t> cells(bsi::detail::tile_rows, 1);
  const std::vector<std::uint64_t> codes(cells.size(), value);
  for (int tile = 0; tile < 100; ++tile) sums.add_products(cells, {codes.data(), 24}, {codes.data(), 24});
  EXPECT_TRUE(sums.total(1) == model::Int{value} * value * 100 * bsi::detail::tile_rows);
}

TEST(ArmTotals, DaysAgreeWithTheRows) {
  cases::Random random(22);
  for (int turn = 0; turn < 8; ++turn) {
    std::map<std::int64_t, model::Int> exposure;
    for (const std::int64_t unit : keys_in_shapes(random, cases::shapes.size() - 1))
      exposure[unit] = cases::below(random, 7) - 3;
    std::map<int, Ints> days;
    std::map<std::int64_t, model::Int> totals;
    for (int day = -3; day < 3; ++day) {
      const model::Rows rows =
          cases::random_rows(keys_in_shapes(random, turn % 2 == 0 ? 4 : 8), {40, 0, true}, random);
      days[day] = vector_of<Ints>(rows);
      for (const auto& [unit, code] : rows) {
        if (day >= -2 && exposure.contains(unit) && exposure[unit] <= day) totals[unit] += code;
      }
    }
    EXPECT_TRUE(holds(bsi::since_exposure(days, vector_of<Ints>({exposure.begin(), exposure.end()}), -2, 9),
                      {totals.begin(), totals.end()}));
  }
}

TEST(ArmTotals, SeveralMetricsAreScoredInOneCall) {
  const bsi::Experiment<Mask> test{{"control", {1, 2}}, {"offer", {3, 4}}};
  const std::vector<Ints> metrics{{{1, 2}, {3, 8}}, {{4, 6}}};
  const Reals share{{2, 0.5}};
  const auto cards = test.means(metrics);
  EXPECT_TRUE(cards.size() == 2 && cards[0].arms[1].mean == 4 && cards[1].arms[1].mean == 3);
  EXPECT_EQ(test.means({metrics[1], metrics[0]})[1].arms[1].mean, 4);
  const auto mixed = test.means(std::tie(share, metrics[0]));
  EXPECT_TRUE(mixed.size() == 2 && mixed[0].arms[0].mean == 0.25 && mixed[1].arms[0].mean == 1);
}

TEST(ArmTotals, AnOverlapAmongManyArmsIsNamed) {
  std::vector<bsi::Experiment<Mask>::Arm> arms(40);
  for (std::uint32_t arm = 0; arm < arms.size(); ++arm)
    arms[arm] = {"arm " + std::to_string(arm), {arm == 37 ? 3 : arm}};
  EXPECT_ERROR(bsi::ValueError, bsi::Experiment<Mask>{}, "control");
  EXPECT_ERROR(bsi::ValueError, bsi::Experiment<Mask>(arms), "unit 3 ", "\"arm 3\"", "\"arm 37\"");
}

}  // namespace
