// States, against the real engine.
#include "interop/engine.hpp"
#include "support/check.hpp"
#include "support/state_types.hpp"

namespace {

using namespace check;
using namespace std::chrono;
using bsi::clickhouse::from_state;
using bsi::clickhouse::to_state;
using bsi::clickhouse::type_name;

TEST(Interop, EveryTypeCrossesBothWays) {
  interop::Engine engine;
  const std::vector<states::Case> cases = states::every_case();
  std::string expected;
  for (const states::Case& each : cases) {
    engine.unload(each.sql, each.name);
    files::write(engine.path("ours_" + each.name), each.ours);
    engine.add("SELECT numericIndexedVectorToMap(s) = numericIndexedVectorToMap((" + each.sql +
               ")) FROM file('" + engine.path("ours_" + each.name).string() + "', RowBinary, 's " +
               each.type + "')");
    expected += "1\n";
  }
  EXPECT_EQ(engine.run(), expected);
  std::string all;
  for (const states::Case& each : cases) {
    const files::Blob theirs = files::read(engine.path(each.name));
    EXPECT_TRUE(each.reads_as_ours(theirs)) << each.name;
    all += files::as_text(theirs);
  }
  EXPECT_TRUE(all == files::as_text(files::read(files::data / "clickhouse/every_type.bin")));
}

TEST(Interop, TheRecordedStatesAreWhatTheEngineWrites) {
  interop::Engine engine;
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(files::data / "clickhouse")) {
    std::string sql;
    if (entry.path().extension() != ".sql" || !std::getline(std::ifstream(entry.path()), sql)) continue;
    engine.unload(sql, names.emplace_back(entry.path().stem().string() + ".bin"));
  }
  engine.run();
  EXPECT_FALSE(names.empty());
  for (const std::string& name : names) {
    const files::Blob written = files::read(engine.path(name));
    files::Blob recorded = files::read(files::data / "clickhouse" / name);
    // Version 26.7 left this state's key among the zeros too, and 26.11 writes it as we do. The recording
    // stays, because stored states outlive the engine that wrote them.
    if (name == "zero_and_layer.bin") recorded = to_state(from_state<Bytes>(recorded));
    EXPECT_TRUE(written == recorded) << name;
  }
}

TEST(Interop, OurStatesMergeInAnAggregatingMergeTree) {
  using V = bsi::Vector<std::int32_t, double, 20, 10>;
  using bsi::clickhouse::Date32;
  interop::Engine engine;
  engine.add("CREATE TABLE t (day Date32, time DateTime, s " + type_name<V>() +
             ") ENGINE = AggregatingMergeTree ORDER BY (day, time)");
  const Date32 day{1950y / 5 / 6};
  const sys_seconds time = sys_days(2026y / 1 / 2) + 5s;
  cases::Random random(1);
  std::vector<V> parts;
  for (const std::string name : {"0", "1", "2", "3"}) {
    parts.push_back(vector_of<V>(random_rows<V>(random, true)));
    std::ofstream file(engine.path(name), std::ios::binary);
    bsi::clickhouse::write_row(file, day, time, parts.back());
    engine.load("t", name);
  }
  engine.add("OPTIMIZE TABLE t FINAL");
  engine.add("SELECT day, toString(time, 'UTC') FROM t");
  engine.unload("SELECT * FROM t", "merged");
  EXPECT_EQ(engine.run(), "1950-05-06\t2026-01-02 00:00:05\n");
  std::ifstream merged(engine.path("merged"), std::ios::binary);
  EXPECT_TRUE((bsi::clickhouse::read_row<Date32, sys_seconds, V>(merged) ==
               std::tuple(day, time, bsi::add_all(parts))));
}

/// Random rows that steer around ClickHouse's faults: no full chunk, and products that a double holds.
template <class V>
V safe_vector(cases::Random& random, const model::Keys& keys) {
  constexpr int bits = std::min(V::int_bits + V::frac_bits - 1, 26);
  return vector_of<V>(cases::random_rows(keys, {bits, 0, model::layout_of<V>.is_signed}, random));
}

template <class V>
void check_pointwise(std::uint64_t seed) {
  cases::Random random(seed);
  std::array<model::Keys, 2> keys;
  for (model::Keys& each : keys) {
    cases::add_keys(each, 0, cases::Shape::dense, random);
    cases::add_keys(each, 65536, cases::Shape::medium, random);
  }
  V a = safe_vector<V>(random, keys[0]);
  V b = safe_vector<V>(random, keys[1]);
  // It does not order a negative value against an absent key, so both get all the keys that are negative in
  // one.
  const auto negatives = bsi::to_vector<V>(bsi::less(a, 0) | bsi::less(b, 0)) * 0;
  a += negatives;
  b += negatives;

  const auto ones = [](const bsi::MaskFor<V>& mask) { return bsi::to_vector<V>(mask); };
  std::vector<std::pair<std::string, V>> expected;
  const auto add_all_functions = [&](const auto& right, const std::string& sql) {
    for (const auto& [name, vector] :
         std::vector<std::pair<std::string, V>>{{"Add", a + right},
                                                {"Subtract", a - right},
                                                {"Multiply", a * right},
                                                {"Divide", a / right},
                                                {"Equal", ones(bsi::equal(a, right))},
                                                {"NotEqual", ones(bsi::not_equal(a, right))},
                                                {"Less", ones(bsi::less(a, right))},
                                                {"LessEqual", ones(bsi::less_equal(a, right))},
                                                {"Greater", ones(bsi::greater(a, right))},
                                                {"GreaterEqual", ones(bsi::greater_equal(a, right))}}) {
      expected.emplace_back(bsi::detail::concatenate({name, "(a, ", sql, ")"}), vector);
    }
  };
  add_all_functions(b, "b");
  add_all_functions(3, "3");

  interop::Engine engine;
  {
    std::ofstream file(engine.path("in"), std::ios::binary);
    bsi::clickhouse::write_row(file, a, b);
  }
  engine.add("CREATE TABLE t (a " + type_name<V>() + ", b " + type_name<V>() + ") ENGINE = Memory");
  engine.load("t", "in");
  for (const auto& each : expected)
    engine.unload("SELECT numericIndexedVectorPointwise" + each.first + " FROM t", each.first);
  engine.run();
  for (const auto& [name, ours] : expected) {
    const V theirs = from_state<V>(files::read(engine.path(name)));
    // It drops a key whose product or quotient comes to 0.
    const bool drops_zeros = name.starts_with("Multiply") || name.starts_with("Divide");
    EXPECT_TRUE((drops_zeros ? theirs + ours * 0 : theirs) == ours)
        << type_name<V>() << ' ' << name << ", seed " << seed;
  }
}

TEST(Interop, EveryPointwiseFunctionAgreesOutsideTheKnownFaults) {
  for (std::uint64_t seed = 0; seed < 2; ++seed) {
    check_pointwise<bsi::Vector<std::uint32_t, std::uint32_t>>(seed);
    check_pointwise<Ints>(seed + 10);
    check_pointwise<Reals>(seed + 20);
  }
}

}  // namespace
