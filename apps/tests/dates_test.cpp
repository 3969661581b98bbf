// Dates and times, in conditions and as groups.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <utility>

#include <bsi/table/detail/date.hpp>
#include "csv/library.hpp"
#include "tests/tables.hpp"

namespace bsi::apps {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST(Dates, AreReadInEverySpelling) {
  constexpr std::int64_t midnight = 1'710'979'200;  // 21 March 2024
  const auto moment_of = [](std::string_view text) {
    const WrittenDate date = parse_date(text).value_or(WrittenDate{});
    return date.universal(date.fits(DateOrder::dmy) ? DateOrder::dmy : DateOrder::mdy);
  };
  for (const char* text :
       {"2024-03-21", "2024/3/21", "2024.03.21", "20240321", "21/03/2024", "3/21/2024", "21.3.2024",
        "21. 3. 2024", "21-03-24", "3/21/24", "21 March 2024", "21-Mar-24", "21MAR2024", "Mar 21, 2024",
        "Mar. 21st, 2024", "Thursday, March 21, 2024", "3/21/2024 12:00 AM", "2024-03-20T24:00"}) {
    EXPECT_EQ(moment_of(text), Moment{midnight}) << text;
  }
  for (const char* text :
       {"2024-03-21 18:30", "2024-03-21T18:30:00.000", "2024-03-21T18:30:00Z", "2024-03-21 18:30:00 UTC",
        "2024-03-22T00:00+05:30", "2024-03-21 13:30:00 -0500", "2024-03-21 19:30:00+01", "3/21/24 6:30 PM",
        "March 21, 2024 at 6:30:00pm", "Thu, 21 Mar 2024 18:30:00 GMT", "21/Mar/2024:18:30:00 +0000"}) {
    EXPECT_EQ(moment_of(text), Moment{midnight + 66'600}) << text;
  }
  EXPECT_EQ(moment_of("2024-03-21 00:00:01.25"), (Moment{midnight + 1, 250'000'000}));
  EXPECT_EQ(format_day(moment_of("31/12/69")), "1969-12-31");
  EXPECT_EQ(format_day(moment_of("31/12/68")), "2068-12-31");
  for (const char* text : {"", "2023-02-29", "13/13/2024", "1/2-2024", "2024-03-21 25:00", "13:00 PM", "12.5",
                           "2024-03-21 18:61", "2024-03-21x", "2024-03-21 18:30 CET", "Mar-24", "1 2 2024"}) {
    EXPECT_FALSE(parse_date(text).has_value()) << text;
  }
}

TEST(Dates, AreComparedAsDatesWithIsoOrTheColumnsSpelling) {
  const std::string month_first = table_of({"3/1/2023", "12/20/2024", "2/4/2024"});
  EXPECT_EQ(passing(month_first, "x>=2024-03-01"), "2");
  EXPECT_EQ(passing(month_first, "x<3/1/2024"), "5");
  EXPECT_EQ(passing(month_first, "x in (2023-03-01, 4 Feb 2024)"), "5");
  EXPECT_EQ(passing(month_first, "x!=2024-02-04"), "3");
  EXPECT_EQ(passing("day;n\n9.08.2021;1\n20.08.2021;2\n", "day>=15.08.2021"), "2");
  EXPECT_EQ(passing(table_of({"9.08.2021", "1.09.2021"}), "x>=2021-08-15"), "2");
  EXPECT_EQ(passing(table_of({"20240229", "20240302"}), "x>=2024-03-01"), "2");
  EXPECT_EQ(passing(month_first, "x>='2024'"), "1");
  EXPECT_EQ(means_of(month_first, "--control a --metric n --where 'x>=2024-01-01'"), "a=3");
}

TEST(Dates, TakeAYearOrAMonthOnlyWhereItHasOneMeaning) {
  const std::string days = table_of({"31/12/2023", "1/3/2024"});
  EXPECT_EQ(passing(days, "x>=2024"), "2");
  EXPECT_EQ(passing(days, "x<2024-03"), "1");
  EXPECT_THAT(passing(days, "x<=2024"), HasSubstr("write a whole date"));
  EXPECT_EQ(passing(table_of({"Dec 2023", "Apr 2024"}), "x<=2024-03"), "1");
}

TEST(Dates, CompareTimesAndZones) {
  const std::string times = table_of({"2024-03-01 18:00:00", "2024-03-01 09:00:00"});
  EXPECT_EQ(passing(times, "x>=2024-03-01T12:00:00"), "1");
  EXPECT_EQ(passing(times, "x<=2024-03-01"), "0");
  EXPECT_THAT(notes_of(times, "--value n --where 'x<=2024-03-01'"), HasSubstr("its midnight"));
  EXPECT_THAT(passing(times, "x>12:00"), HasSubstr("a time of day and a date"));
  EXPECT_EQ(passing(table_of({"9:05 AM", "1:00 PM", "12:10 AM"}), "x<10:00"), "5");

  const std::string zoned = table_of({"2024-03-01T23:00:00-05:00", "2024-03-02T01:00:00Z"});
  EXPECT_EQ(passing(zoned, "x>2024-03-02T02:00Z"), "1");
  EXPECT_EQ(passing(zoned, "x>=2024-03-02"), "2");
  EXPECT_THAT(notes_of(zoned, "--value n --where 'x>=2024-03-02'"), HasSubstr("its own clock"));
}

TEST(Dates, AskForTheOrderOnlyIfTheAnswerDependsOnIt) {
  const std::string table = table_of({"01/02/2024", "03/01/2024", "05/05/2023"});
  EXPECT_EQ(passing(table, "x>=2024-01-01"), "3");
  EXPECT_THAT(passing(table, "x>=2024-02-01"), HasSubstr("--dates dmy or --dates mdy"));
  EXPECT_EQ(passing(table, "x>=2024-02-01", "--dates dmy"), "1");
  EXPECT_EQ(passing(table, "x>=2024-02-01", "--dates mdy"), "2");
  EXPECT_THAT(notes_of(table, "--value n --by x"), HasSubstr("--dates dmy or --dates mdy"));

  const std::string short_years = table_of({"24-03-01", "23-04-02"});
  EXPECT_THAT(notes_of(short_years, "--value n --by x"), HasSubstr("--dates ymd"));
  EXPECT_EQ(passing(short_years, "x>=2024-01-01", "--dates ymd"), "1");
}

TEST(Dates, AreNeverOrderedByBytesUnasked) {
  EXPECT_THAT(passing(table_of({"13/1/2024", "1/13/2024"}), "x>2024-01-01"),
              AllOf(HasSubstr("\"13/1/2024\""), HasSubstr("\"1/13/2024\"")));
  EXPECT_THAT(passing(table_of({"13/1/2024"}), "x>2024-01-01", "--dates mdy"), HasSubstr("is no date"));
  EXPECT_THAT(passing(table_of({"2024-01-01"}), "x>2024-02-30"), HasSubstr("holds dates"));
  EXPECT_THAT(passing(table_of({"45352"}), "x>2024-02-01"), HasSubstr("holds numbers"));
  for (const auto& [cell, condition] :
       {std::pair("Jan-24", "x>Feb-24"), std::pair("1 mars 2024", "x>2024-01-01"), std::pair("high", "x>5"),
        std::pair("9 kg", "x>10 kg")}) {
    EXPECT_THAT(passing(table_of({cell}), condition), HasSubstr("have no order")) << condition;
  }
  const std::string stray = table_of({"2024-01-05", "UNKNOWN"});
  EXPECT_THAT(passing(stray, "x>2024-01-01"), HasSubstr("--missing \"UNKNOWN\""));
  EXPECT_EQ(passing(stray, "x=5 Jan 2024"), "1");
  EXPECT_THAT(sums_of(stray, "--value x"), HasSubstr("but a date"));
}

TEST(Dates, SortAsDatesAndShareAGroupAcrossSpellings) {
  EXPECT_EQ(
      sums_of(table_of({"12/20/2024", "3/1/2023", "NaT", "03/01/2023", "2023-12-01"}), "--value n --by x"),
      "03/01/2023=10 2023-12-01=16 12/20/2024=1 =4");
}

}  // namespace
}  // namespace bsi::apps
