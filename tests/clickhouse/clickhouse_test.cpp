// Against states that ClickHouse wrote. `./dev interop` runs the engine itself.
#include "bsi/clickhouse.hpp"

#include <sstream>

#include "support/check.hpp"
#include "support/files.hpp"
#include "support/state_types.hpp"

namespace {

using namespace check;
using namespace std::chrono;
using bsi::clickhouse::from_state;
using bsi::clickhouse::to_state;
using files::from_hex;

files::Blob recorded(const std::string& name) {
  return files::read(files::data / "clickhouse" / (name + ".bin"));
}

TEST(ClickHouse, EveryTypeHasClickHousesBytes) {
  const files::Blob all = recorded("every_type");
  std::size_t at = 0;
  for (const states::Case& each : states::every_case()) {
    ASSERT_LE(at + each.ours.size(), all.size());
    const auto theirs = std::span(all).subspan(at, each.ours.size());
    ASSERT_EQ(files::as_text(each.ours), files::as_text(theirs)) << each.name;
    EXPECT_TRUE(each.reads_as_ours(theirs)) << each.name;
    at += theirs.size();
  }
  EXPECT_EQ(at, all.size());
}

TEST(ClickHouse, BitsetsAndRunsOfNegativeKeysHaveClickHousesBytes) {
  using V = bsi::Vector<std::int32_t, std::int8_t>;
  model::Rows rows;
  for (int i = 0; i < 75000; ++i) rows.emplace_back(i < 5000 ? 2 * i - 200000 : i - 5100, i < 5000 ? 1 : -3);
  EXPECT_TRUE(holds(from_state<V>(recorded("containers")), rows));
  EXPECT_TRUE(to_state(vector_of<V>(rows)) == recorded("containers"));
}

TEST(ClickHouse, OddStatesReadAsTheirMapsShow) {
  EXPECT_EQ(from_state<Reals>(recorded("comparison")), (Reals{{0, 1}, {1, 1}}));
  EXPECT_EQ((from_state<bsi::Vector<std::uint32_t, double, 8, 2>>(recorded("empty")).size()), 0U);
  EXPECT_TRUE(holds(from_state<Bytes>(recorded("zero_and_layer")), {{1, 5}}));
  // Unsorted and repeated small keys, an over-long varint, a tiny Roaring set, and sets that are empty after
  // all.
  EXPECT_TRUE(holds(from_state<Bytes>(from_hex(
                        "04000000 00000000 000000 00008300 07000000 03000000 07000000"
                        "000112 3A300000 01000000 0000 0000 10000000 0100 000108 3A300000 00000000 01")),
                    {{1, 2}, {3, 1}, {7, 1}}));
  EXPECT_EQ(from_state<Ints>(from_hex("00000000 00000000 000001 09000000")), (Ints{{9, 0}}));
}

template <class V>
class TypedState : public testing::Test {};
TYPED_TEST_SUITE(TypedState, EveryKind, );

TYPED_TEST(TypedState, RoundTrips) {
  cases::Random random(1);
  for (int turn = 0; turn < 8; ++turn) {
    const model::Rows rows = random_rows<TypeParam>(random, turn < 4);
    EXPECT_TRUE(holds(from_state<TypeParam>(to_state(vector_of<TypeParam>(rows))), rows));
  }
}

TEST(ClickHouse, AnotherLayoutConvertsOnlyIfNoValueChanges) {
  using Quarters = bsi::Vector<std::uint32_t, double, 4, 2>;
  EXPECT_EQ(from_state<Reals>(to_state(Quarters{{1, -7.75}})), (Reals{{1, -7.75}}));
  EXPECT_EQ(from_state<Quarters>(to_state(Reals{{1, -8}, {2, 0.25}})), (Quarters{{1, -8}, {2, 0.25}}));
  EXPECT_EQ(from_state<Ints>(to_state(Reals{{1, -3}})), (Ints{{1, -3}}));
  EXPECT_ERROR(bsi::FormatError, from_state<Quarters>(to_state(Reals{{1, 1}, {2, 8}})),
               "(4, 2), found (40, 24)", "key 2");
  EXPECT_ERROR(bsi::FormatError, from_state<Quarters>(to_state(Reals{{3, -0.125}})), "key 3");
  EXPECT_ERROR(bsi::FormatError, from_state<Bytes>(to_state(Words{{4, 300}})), "key 4");
  EXPECT_ERROR(bsi::FormatError, to_state(bsi::Vector<std::uint32_t, double, 8, 25>{}), "24 fraction bits");
  EXPECT_EQ(bsi::clickhouse::type_name<Quarters>(),
            "AggregateFunction(groupNumericIndexedVector('BSI', 4, 2), UInt32, Float64)");
}

TEST(ClickHouse, DamagedStatesAreRefused) {
  using V = bsi::Vector<std::int8_t, std::uint8_t>;
  const std::string start = "00000000 00000000 ";
  for (const auto& [hex, cause] : std::vector<std::pair<std::string, std::string>>{
           {"41000000 00000000", "which none has"},
           {"FFFFFFFF 01000000", "which none has"},
           {start + "01 00", "after the end"},
           {start + "02", "unknown form"},
           {start + "0000 21", "more than 32"},
           {start + "0001 FFFFFFFFFFFFFFFF7F", "cut short"},
           {start + "0001 FFFFFFFFFFFFFFFFFF", "63 bits"},
           {start + "000108 3C300000 00000000", "cookie"},
           {start + "000108 3A300000 FFFFFFFF", "cut short"},
           {start + "000112 3A300000 01000000 0000 0000 11000000 0100", "wrong offset"},
           {start + "000112 3A300000 01000000 0000 0000 10000000 FF00", "key type's range"},
           {start + "000114 3A300000 01000000 0000 0100 10000000 0200 0100", "do not rise"},
           {start + "00010F 3B300000 01 0000 2100 0100 0000 2000", "wrong cardinality"}}) {
    const files::Blob bytes = from_hex(hex);
    EXPECT_ERROR(bsi::FormatError, from_state<V>(bytes), cause);
  }
  const files::Blob whole = to_state(states::vector<std::int8_t, std::uint8_t>());
  for (std::size_t size = 0; size < whole.size(); ++size) {
    EXPECT_ERROR(bsi::FormatError, from_state<V>(std::span(whole).first(size)), "cut short");
  }
}

TEST(ClickHouse, RowBinaryHasClickHousesBytes) {
  const std::string theirs(files::as_text(recorded("rows")));
  std::istringstream in(theirs);
  std::ostringstream out;
  for (std::uint16_t i = 0; i < 3; ++i) {
    const std::tuple row{sys_days(2026y / 1 / 31) + days(i), i, Ints{{7, i - 1}}};
    EXPECT_TRUE((bsi::clickhouse::read_row<sys_days, std::uint16_t, Ints>(in) == row));
    bsi::clickhouse::write_row(out, year_month_day(std::get<0>(row)), i, std::get<2>(row));
  }
  EXPECT_FALSE(bsi::clickhouse::read_row<Ints>(in));
  EXPECT_EQ(out.str(), theirs);
}

TEST(ClickHouse, BadStreamsAndDatesAreRefused) {
  std::istringstream cut(std::string(files::as_text(recorded("rows"))).substr(0, 30));
  EXPECT_ERROR(bsi::FormatError, (bsi::clickhouse::read_row<sys_days, std::uint16_t, Ints>(cut)),
               "cut short");
  std::ifstream absent(files::data / "absent");
  EXPECT_ERROR(bsi::IoError, bsi::clickhouse::read_row<Ints>(absent), "could not be read");
  std::ofstream closed;
  EXPECT_ERROR(bsi::IoError, bsi::clickhouse::write_row(closed, Ints{}), "could not be written");
  std::ostringstream out;
  EXPECT_ERROR(bsi::ValueError, bsi::clickhouse::write_row(out, 1, 1969y / 12 / 31), "Date, 1970");
  EXPECT_ERROR(bsi::ValueError, bsi::clickhouse::write_row(out, 2026y / 2 / 30), "does not exist");
  EXPECT_EQ(out.str(), "");
}

}  // namespace
