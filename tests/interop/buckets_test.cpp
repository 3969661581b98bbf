// The hashes, and the SQL of docs/buckets.md, against the real engine.
#include <numeric>
#include <sstream>

#include "bsi/bucketed.hpp"
#include "bsi/clickhouse.hpp"
#include "interop/engine.hpp"
#include "support/check.hpp"

namespace {

using namespace std::chrono;
using Amounts = bsi::BucketedVector<std::uint64_t, std::int64_t>;

TEST(Interop, KeysFallInClickHousesBuckets) {
  interop::Engine engine;
  engine.add(
      "SELECT bitShiftRight(toUInt64(murmurHash3_32(toInt32(number * -7919))) * 1000, 32), "
      "murmurHash3_64(toInt64(number * -7919)) % 1000, "
      "murmurHash3_64(concat(repeat('é', number), toString(number))) FROM numbers(200)");
  const bsi::Encoding<std::int32_t> narrow(1000);
  const bsi::Encoding<std::int64_t> wide(1000);
  std::ostringstream expected;
  std::string letters;
  for (int i = 0; i < 200; ++i, letters += "é") {
    expected << narrow.bucket_of(i * -7919) << '\t' << wide.bucket_of(i * -7919) << '\t'
             << bsi::murmur3_64(letters + std::to_string(i)) << '\n';
  }
  EXPECT_EQ(engine.run(), expected.str());
}

/// The page's SQL statements, each on one line.
std::vector<std::string> documented_sql() {
  std::ifstream page(files::data / "../../docs/buckets.md");
  std::vector<std::string> statements(1);
  bool in_sql = false;
  for (std::string line; std::getline(page, line);) {
    if (line.starts_with("```")) {
      in_sql = line == "```sql";
    } else if (in_sql) {
      statements.back().append(" ").append(line, 0, line.find(';'));
      if (line.ends_with(';')) statements.emplace_back();
    }
  }
  return statements;
}

Amounts random_day(bsi::Encoding<std::uint64_t>& ids, cases::Random& random, std::int64_t least) {
  std::map<std::uint64_t, std::int64_t> rows;
  for (int i = 0; i < 30000; ++i) rows[bsi::murmur3_64(random() % 40000)] = least + cases::below(random, 300);
  return Amounts::from_pairs(ids, rows);
}

void load_day(interop::Engine& engine, const std::string& table, const Amounts& vector, unsigned day) {
  std::ofstream file(engine.path(table + std::to_string(day)), std::ios::binary);
  bsi::clickhouse::write_buckets(file, vector, 2026y / 1 / std::chrono::day(day));
  engine.load(table, table + std::to_string(day));
}

TEST(Interop, TheDocumentedSqlGetsOurAnswers) {
  const std::vector<std::string> sql = documented_sql();
  ASSERT_GE(sql.size(), 5U);
  interop::Engine engine;
  engine.add(sql[0]);
  engine.add(sql[1]);
  cases::Random random(1);
  bsi::Encoding<std::uint64_t> ids(64);
  Amounts all_units;
  bsi::Total cheap;
  bsi::Total revenue;
  for (unsigned day = 1; day <= 3; ++day) {
    const Amounts price = random_day(ids, random, 0);
    const Amounts units = random_day(ids, random, -20);
    load_day(engine, "price", price, day);
    load_day(engine, "units", units, day);
    all_units += units;
    cheap += bsi::sum(units, bsi::less(price, 100));
    revenue += bsi::dot(price, units);
  }
  engine.unload(sql[2], "merged");
  engine.add(sql[3]);
  engine.add(sql[4]);
  EXPECT_EQ(engine.run(), to_string(cheap) + "\n" + to_string(revenue) + "\n");

  std::vector<Amounts::bucket_type> buckets(ids.bucket_count());
  std::ifstream merged(engine.path("merged"), std::ios::binary);
  while (const auto row = bsi::clickhouse::read_row<std::uint16_t, Amounts::bucket_type>(merged))
    buckets.at(std::get<0>(*row)) = std::get<1>(*row);
  EXPECT_TRUE(Amounts::from_buckets(ids, buckets) == all_units);
}

TEST(Interop, TheDocumentedBucketSizeAvoidsTheFullChunkFault) {
  const std::vector<std::string> sql = documented_sql();
  for (const std::uint64_t size : {65535U, 65536U}) {
    bsi::Encoding<std::uint64_t> ids(1);
    std::vector<std::uint64_t> keys(size);
    std::iota(keys.begin(), keys.end(), 0);
    const Amounts twos = Amounts::from_columns(ids, keys, std::vector<int>(size, 2));
    interop::Engine engine;
    engine.add(sql.at(0));
    engine.add(sql.at(1));
    load_day(engine, "price", twos, 1);
    load_day(engine, "units", twos, 1);
    engine.add(sql.at(4));
    EXPECT_EQ(engine.run(), size < 65536 ? to_string(bsi::dot(twos, twos)) + "\n" : "0\n");
  }
}

}  // namespace
