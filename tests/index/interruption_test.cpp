// Long builds poll an Interruption, and stop with its exception.
#include "bsi/index.hpp"
#include "support/check.hpp"

namespace {

TEST(Interruption, TheCheckedSortsSort) {
  const auto poll = [] {};
  const bsi::detail::Interruption interruption(poll);
  cases::Random random(3);
  for (const std::uint64_t distinct : {1U, 3U, 1'000'000U}) {
    std::vector<std::uint64_t> items(600'000);
    for (std::uint64_t& item : items) item = random() % distinct;
    std::vector<std::uint64_t> stable = items, expected = items;
    const auto by_half = [](std::uint64_t a, std::uint64_t b) { return a / 2 < b / 2; };
    bsi::detail::checked_stable_sort(std::span(stable), by_half);
    std::stable_sort(expected.begin(), expected.end(), by_half);
    EXPECT_TRUE(stable == expected);
    bsi::detail::checked_sort(std::span(items));
    std::sort(expected.begin(), expected.end());
    EXPECT_TRUE(items == expected);
  }
}

TEST(Interruption, StopsABuildAtAnyPoll) {
  struct Stop {};
  std::vector<std::uint32_t> keys(300'000);
  for (std::uint32_t row = 0; row < keys.size(); ++row) keys[row] = row * 7919 % 300'007;
  const auto build_all = [&] {
    bsi::Encoding<std::uint32_t> ids;
    EXPECT_EQ(
        (bsi::BucketedVector<std::uint32_t, std::uint32_t>::from_columns(ids, keys, keys, {.threads = 2})
             .size()),
        keys.size());
    EXPECT_EQ((bsi::Index<std::uint32_t, std::uint32_t>::from_columns(keys, keys).size()), keys.size());
  };
  for (const std::int32_t last : {1, 4, 12, 20}) {
    std::int32_t polls = 0;
    const auto poll = [&] {
      if (++polls == last) throw Stop{};
    };
    const bsi::detail::Interruption interruption(poll);
    EXPECT_THROW(build_all(), Stop);
    EXPECT_EQ(polls, last);
  }
  build_all();
}

}  // namespace
