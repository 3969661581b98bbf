// Logs: many rows in random order with repeated keys, which are summed in a table for as long as that is
// safe.
#include "arrow/producer.hpp"

namespace {

using namespace check;

struct Log {
  std::vector<std::optional<std::int64_t>> keys, values;

  void add(std::size_t rows, cases::Random& random, std::int64_t key_bound) {
    for (; rows > 0; --rows) add(cases::below(random, key_bound), cases::below(random, 2000) - 1000);
  }
  void add(std::int64_t key, std::int64_t value) {
    keys.emplace_back(key);
    values.emplace_back(value);
  }

  [[nodiscard]] model::Rows totals() const {
    model::Rows rows;
    for (std::size_t row = 0; row < keys.size(); ++row)
      rows.emplace_back(keys[row].value_or(0), values[row].value_or(0));
    return model::build(rows, model::layout_of<Ints>);
  }

  [[nodiscard]] Ints read(std::int64_t batch_rows, std::size_t threads) const {
    const producer::Array whole =
        producer::table({producer::numbers("l", keys, "key"), producer::numbers("l", values, "value")});
    std::vector<producer::Array> batches;
    for (std::int64_t first = 0; first < whole.length; first += batch_rows)
      batches.push_back(whole.slice(first, std::min(batch_rows, whole.length - first)));
    return bsi::from_arrow<Ints>({producer::stream(batches), "key", "value"},
                                 {.options = {.overflow = bsi::Overflow::check, .threads = threads}});
  }

  void expect_totals() const {
    const model::Rows expected = totals();
    EXPECT_TRUE(holds(read(std::ssize(keys), 2), expected));
    EXPECT_TRUE(holds(read(280'000, 1), expected));
  }
};

TEST(Log, KeysThatSpreadOutLaterLeaveTheTable) {
  cases::Random random(51);
  Log log;
  log.add(300'000, random, 100'000);
  log.expect_totals();
  log.add(500, random, std::int64_t{1} << 32);
  log.add(1000, random, 100'000);
  log.expect_totals();
}

TEST(Log, ATotalMayLeaveTheRangeOnlyIfItComesBack) {
  cases::Random random(52);
  constexpr std::int64_t huge = std::int64_t{7} << 60;
  Log log;
  log.add(300'000, random, 100'000);
  for (const std::int64_t value : {huge, huge, -huge}) log.add(77, value);
  log.add(1000, random, 100'000);
  log.expect_totals();
  log.add(77, huge);
  EXPECT_ERROR(bsi::OverflowError, log.read(std::ssize(log.keys), 2), "key 77 ");
  EXPECT_ERROR(bsi::OverflowError, log.read(280'000, 1), "key 77 ");
}

}  // namespace
