// Tables with no header, many titles or a legacy encoding.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <string>

#include "tests/tables.hpp"

namespace bsi::apps {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST(Header, MayBeMissing) {
  for (const char* table : {"1,10\n2,20\n3,30\n", "a;10\nb;20\nc;30\n", "a,10\nb,NA\nc,50\n",
                            "a,NA\nb,10\nc,50\n", "1,10,\n2,20,x\n3,30,y\n", "Sales\n1\t10\n2\t20\n3\t30\n",
                            "a,60\n", "3/1/2024,$10\n3/2/2024,$50\n", "a,2000\nb,-1940\n", "1 10\n2 50\n"}) {
    EXPECT_EQ(sums_of(table, "--value '#2'"), "all=60") << table;
    EXPECT_THAT(notes_of(table, "--value '#2'"), HasSubstr("no header")) << table;
  }
  EXPECT_EQ(sums_of("1,10\n2,20\n", "--value '#2' --by '#1' --where '#2>5' --header-line 0"), "1=10 2=20");
  EXPECT_EQ(notes_of("1,10\n2,20\n", "--value '#2' --header-line 0"), "");
  EXPECT_EQ(sums_of("1,10\n2,20\n", "--value '#2' --header-line 1"), "all=20");
  const Outcome scored =
      run_command("scorecard", "- --group '#1' --control a --metric '#2' --format csv", "a,1\na,3\nb,5\n");
  EXPECT_EQ(cell_pairs(scored, 1, 3), "a=2 b=5");
}

TEST(Header, IsKeptWhenItDiffersFromTheData) {
  for (const char* table : {"id,x\n1,10\n2,50\n", "id,7\n1,10\n2,50\n", "land,2023,2024\nDE,10,1\nFR,50,2\n",
                            ",0,1\n0,10,1\n1,50,2\n", "Rows,2\nid,x\n1,10\n2,50\n"}) {
    EXPECT_EQ(sums_of(table, "--value '#2'"), "all=60") << table;
  }
  EXPECT_THAT(notes_of("id,7\n1,10\n", "--value '#2'"), HasSubstr("--header-line 0"));
}

TEST(Header, BelowManyTitlesNeedsItsOption) {
  for (const char* title : {"A title\n", "A title,\n"}) {
    std::string table;
    for (std::int32_t line = 0; line < 60; ++line) table += title;
    table += "id,x\n1,10\n";
    EXPECT_THAT(sums_of(table, "--value x"), HasSubstr("--header-line"));
    EXPECT_THAT(sums_of(table, "--value '#2'"), HasSubstr("--header-line"));
    EXPECT_EQ(sums_of(table, "--value x --header-line 61"), "all=10");
  }
}

constexpr std::string_view cyrillic_cities =
    "city,n\n\xCC\xEE\xF1\xEA\xE2\xE0,1\n\xCA\xE0\xE7\xE0\xED\xFC,2\n";
constexpr std::string_view chinese_cities = "city,n\n\xB1\xB1\xBE\xA9,1\n\xC9\xCF\xBA\xA3,2\n";

TEST(LegacyEncoding, IsNamedInANote) {
  for (const std::string_view table : {cyrillic_cities, chinese_cities}) {
    EXPECT_THAT(notes_of(table, "--value n --by city"), AllOf(HasSubstr("a guess"), HasSubstr("--encoding")));
  }
  EXPECT_EQ(notes_of(chinese_cities, "--value n --by city --encoding gbk"), "");
  constexpr std::string_view western = "city,n\nZ\xFCrich,\xA3 1\nGen\xE8ve,\xA3 2\n";
  EXPECT_EQ(sums_of(western, "--value n --by city"), "Genève=2 Zürich=1");
  EXPECT_THAT(notes_of(western, "--value n"), HasSubstr("WINDOWS-1252"));
}

TEST(LegacyEncoding, IsGuessedWhereverItStarts) {
#ifndef BSI_HAS_UCHARDET
  GTEST_SKIP() << "built without uchardet";
#endif
  EXPECT_EQ(sums_of(cyrillic_cities, "--value n --by city"), "Казань=2 Москва=1");
  EXPECT_EQ(passing(chinese_cities, "city=上海"), "2");
  std::string late = "city,n\n";
  while (late.size() < 300'000) late += "Rome,0\n";
  late += cyrillic_cities.substr(cyrillic_cities.find('\n') + 1);
  EXPECT_EQ(sums_of(late, "--value n --by city"), "Rome=0 Казань=2 Москва=1");
}

}  // namespace
}  // namespace bsi::apps
