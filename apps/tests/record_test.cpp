// The quick way to split a record, against the general one.

#include "csv/record.hpp"

#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

#include "csv/library.hpp"

namespace bsi::apps {
namespace {

TEST(Record, ASimpleOneIsWhatTheGeneralWayFinds) {
  const std::vector<std::string> pieces{",",      ",", ",",  ";",    "\t", "\"", "\"a,b\"",
                                        " ",      "!", "\r", "\r\n", "\n", "7",  "a longer text",
                                        "\u00A0", "é"};
  std::mt19937_64 random(1);
  std::size_t simple = 0;
  for (int turn = 0; turn < 60'000; ++turn) {
    std::string text;
    for (std::uint64_t count = random() % 8; count > 0; --count) text += pieces[random() % pieces.size()];
    text += '\n' + std::string(simple_overrun, 'x');
    const char delimiter = std::string_view(",,;\t!")[random() % 5];
    std::vector<std::string_view> cells(1 + random() % 3);
    const char* const end = split_simple_record(text.data(), delimiter, cells);
    if (end == nullptr) continue;
    ++simple;
    for (std::string_view& cell : cells) cell = trimmed(cell);
    Record record;
    ASSERT_EQ(text.data() + split_record(text, true, {delimiter}, record), end) << text;
    ASSERT_EQ(record.cells, cells) << text;
    ASSERT_TRUE(record.fault == RecordFault::none && record.line_breaks == 1) << text;
  }
  EXPECT_GT(simple, 5000U);
}

}  // namespace
}  // namespace bsi::apps
