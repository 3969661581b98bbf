// The built program, run as a user runs it.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <sstream>
#include <string>
#include <utility>

#include "tests/program.hpp"

namespace bsi::apps {
namespace {

using testing::AllOf;
using testing::HasSubstr;

[[nodiscard]] Outcome run_program(const std::string& arguments, std::string_view input = "") {
  return run_command("summarize", arguments, input);
}

// The first cells after "all" if the run succeeds with the expected CSV around them; otherwise all that it
// printed.
[[nodiscard]] std::string answer(const std::string& arguments, std::string_view input = "",
                                 std::int32_t cells = 2) {
  constexpr std::string_view start = "group,keys,sum,mean,min,median,max\nall,";
  const Outcome outcome = run_program(arguments + " --format csv", input);
  if (outcome.status != 0 || !outcome.output.starts_with(start) || !outcome.output.ends_with('\n')) {
    return outcome.output + outcome.errors;
  }
  std::size_t end = start.size() - 1;
  while (cells-- > 0) end = outcome.output.find_first_of(",\n", end + 1);
  return outcome.output.substr(start.size(), end - start.size());
}

// Per key, price and units: 1 has 0.30 and 3; -2 has 0.00 and 4; 3 has only 99.99; 4 has only 5 units.
constexpr std::string_view orders =
    "id,price,units\n001,0.10,1\n1,0.20,2\n-2,5.00,4\n-2,-5.00,\n3,99.99,\n4,,5\n";

TEST(Summarize, PrintsAnAlignedTableAndNothingElse) {
  const Outcome outcome = run_program("- --key id --value price", orders);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.output,
            "group  keys     sum   mean   min  median    max\n"
            "all       3  100.29  33.43  0.00    0.30  99.99\n");
  EXPECT_EQ(outcome.errors, "");
}

TEST(Summarize, UsesTheRowNumberWithoutAKey) {
  EXPECT_EQ(answer("- --value price", orders), "5,100.29");
  EXPECT_EQ(answer("- --value=price --times=units", orders), "3,20.50");
}

TEST(Summarize, MultipliesTheTotalsOfKeysThatHaveBoth) {
  EXPECT_EQ(answer("- --key id --value price --times units", orders), "2,0.90");
  EXPECT_EQ(answer("- --key id --value price --times PRICE", orders), "3,9998.0901");
}

TEST(Summarize, RanksProductsWhileTheyFit) {
  EXPECT_EQ(answer("- --value price --times units", orders, 6), "3,20.50,6.833333333333333,0.10,0.40,20.00");
  EXPECT_EQ(answer("- --value price --where 'price>100'", orders, 6), "0,0.00,,,,");
  EXPECT_EQ(answer("- --value x --times x", "x\n1e10\n", 6), "1,100000000000000000000,1e+20,,,");
  EXPECT_THAT(run_program("- --value x --times x", "x\n1e10\n").errors, HasSubstr("left empty"));
}

TEST(Summarize, SaysWhenAConditionOrAFactorMayNotMeanWhatItSeems) {
  const auto notes = [](const std::string& options) {
    return run_program("- --value price " + options, orders).errors;
  };
  EXPECT_THAT(notes("--key id --where 'units<3'"), HasSubstr("\"units\" is totalled for each id"));
  EXPECT_THAT(notes("--key id --times units"), HasSubstr("\"units\" is totalled for each id"));
  EXPECT_THAT(notes("--where units=yes"), HasSubstr("the column holds numbers"));
  EXPECT_EQ(notes("--times units --where 'units<3'"), "");
}

TEST(Summarize, TestsTotalsAndFailsAbsentOnes) {
  for (const auto& [conditions, expected] :
       {std::pair("'price<100'", "2,7"), std::pair("'price=0.3'", "1,3"), std::pair("'price==0'", "1,4"),
        std::pair("'price!=0.301'", "2,7"), std::pair("'price>=0.301'", "0,0"),
        std::pair("'price<=0.3' --where 'units>3'", "1,4")}) {
    EXPECT_EQ(answer(std::string("- --key id --value units --where ") + conditions, orders), expected)
        << conditions;
  }
}

TEST(Summarize, SumsPast64BitsButRefusesAKeyThatWouldWrap) {
  const std::string table = "id,x\n1,9223372036854775807\n1,1\n";
  EXPECT_EQ(answer("- --value x", table), "2,9223372036854775808");
  EXPECT_EQ(answer("- --value x --times x", table), "2,85070591730234615847396907784232501250");
  EXPECT_THAT(answer("- --key id --value x", table), HasSubstr("overflows 64 bits"));
  EXPECT_EQ(answer("- --key id --value x", table + "1,-2\n"), "1,9223372036854775806");
}

TEST(Summarize, RefusesFloatsThatNoCodeHolds) {
  for (const std::string cell : {"inf", "-1e19"}) {
    EXPECT_THAT(answer("- --value x", "x\n1\n" + cell), AllOf(HasSubstr("line 3"), HasSubstr("18 digits")))
        << cell;
    EXPECT_EQ(answer("- --value y --where 'x<5' --where 'x>0'", "x,y\n1,2\n" + cell + ",4"), "1,2");
  }
}

TEST(Summarize, TakesMeasures) {
  EXPECT_EQ(answer("- --key id --value 'count()'", orders), "4,6");
  EXPECT_EQ(answer("- --value 'count()'", orders), "6,6");
  EXPECT_EQ(answer("- --key id --value 'max(price)' --where 'count(price)>1'", orders), "2,5.20");
}

TEST(Summarize, TakesWideAndTextKeys) {
  EXPECT_EQ(
      answer("- --key id --value x", "id,x\n-1,1\n18446744073709551615,2\n4294967295,4\n-01,8\n,16\n", 6),
      "3,15,5,2,4,9");
  constexpr std::string_view table = "id,x,y\n7,1,2\n007,2,3\nann,4,5\nAnn,8,\nann,16,1\n";
  EXPECT_EQ(answer("- --key id --value x", table), "4,31");
  EXPECT_EQ(answer("- --key id --value x --times y --where 'x>1'", table), "2,126");
  EXPECT_THAT(answer("- --key id --value x", "id,x\na,9223372036854775807\na,1\n"),
              HasSubstr("overflows 64 bits"));
}

// Keys 1 and 5 are Web, 2 is Phone, 3 is App and 4 has no channel.
constexpr std::string_view visits =
    "id,channel,x,size\n1,Web,1,10\n1,,2,10\n2,Phone,4,9\n3,App,8,9\n4,,16,\n5,Web,32,-1\n,Web,64,9\n";

// Each row's group, keys and sum.
[[nodiscard]] std::string groups_of(const std::string& arguments, std::string_view input = "") {
  const Outcome outcome = run_program(arguments + " --format csv", input);
  std::istringstream lines(outcome.output.substr(outcome.output.find('\n') + 1));
  std::string text = outcome.status == 0 ? "" : outcome.errors;
  for (std::string line; std::getline(lines, line);) {
    text += line.substr(0, line.find(',', line.find(',', line.find(',') + 1) + 1)) + ';';
  }
  return text;
}

TEST(Summarize, GroupsInOrderOfValueWithEmptyLast) {
  for (const std::string& table : {std::string(visits), std::string(visits) + "text-id,Web,,\n"}) {
    const std::string start = "- --key id --value x --by ";
    EXPECT_EQ(groups_of(start + "channel", table), "App,1,8;Phone,1,4;Web,2,35;,1,16;");
    EXPECT_EQ(groups_of(start + "size", table), "'-1,1,32;9,2,12;10,1,3;,1,16;");
    EXPECT_EQ(groups_of(start + "channel --where 'x<8' --times size", table), "Phone,1,36;Web,1,60;");
    EXPECT_EQ(groups_of(start + "channel --where channel=Fax", table), "");
  }
  EXPECT_EQ(run_program("- --key id --value x --by channel --where 'x>8'", visits).output,
            "group    keys  sum  mean  min  median  max\n"
            "Web         1   32    32   32      32   32\n"
            "(empty)     1   16    16   16      16   16\n");
}

TEST(Summarize, ComparesTextAndPassesNoEmptyCell) {
  for (const auto& [condition, expected] :
       {std::pair("channel=Web", "2,35"), std::pair("channel!=Web", "2,12"), std::pair("channel=web", "0,0"),
        std::pair("channel!=Fax", "4,47"), std::pair("channel<Phone", "1,8"),
        std::pair("channel<=Phone", "2,12"), std::pair("channel>Phone", "2,35"),
        std::pair("channel>=B", "3,39"), std::pair("channel=5", "0,0"), std::pair("channel!=5", "4,47"),
        std::pair("size=big", "0,0")}) {
    EXPECT_EQ(answer("- --key id --value x --where " + shell_word(condition), visits), expected) << condition;
  }
  EXPECT_EQ(answer("- --value x --where a!=b", "x,a\n1,\n"), "0,0");
}

TEST(Summarize, NeverComparesNumbersAsTextUnasked) {
  for (const std::string_view table : {"x,code\n1,007\n2,7\n4,?\n", "x,code\n4,?\n1,007\n2,7\n"}) {
    EXPECT_THAT(answer("- --value x --where code=7", table), HasSubstr("--missing \"?\""));
    EXPECT_EQ(answer("- --value x --where code=7 --missing '?'", table), "2,3");
    EXPECT_EQ(answer("- --value x --where \"code='7'\"", table), "1,2");
  }
  EXPECT_THAT(answer("- --value x --where 'size<1O'", visits), HasSubstr("holds numbers"));
}

TEST(Summarize, RefusesAKeyWithTwoLabels) {
  for (const std::string option : {"--by g", "--where g=a"}) {
    EXPECT_THAT(answer("- --key id --value x " + option, "id,g,x\n417,a,1\n417,b,1\n"),
                AllOf(HasSubstr("column \"g\""), HasSubstr("417")));
  }
}

TEST(Summarize, NotesRowsThatTheUserMayNotExpect) {
  constexpr std::string_view table = "Sales\nname,id,x\na,1,5\nTotal,,5\n";
  EXPECT_EQ(answer("- --key id --value x", table), "1,5");
  EXPECT_THAT(run_program("- --key id --value x", table).errors,
              AllOf(HasSubstr("skipped 1 row above"), HasSubstr("left out 1 row with no key, on line 4")));
  EXPECT_THAT(run_program("- --value x", table).errors, HasSubstr("labelled as a total, on line 4"));
  EXPECT_THAT(run_program("- --key id --value x --where 'id<5'", table).errors,
              HasSubstr("also used as a number"));
  EXPECT_EQ(answer("- --value x", "id,x\n"), "0,0");
}

TEST(Summarize, PassesItsOptionsToTheReader) {
  EXPECT_EQ(answer("- --value é --encoding latin1 --delimiter : --header-line 2 --decimal comma --round 2 "
                   "--missing NA --ragged",
                   "\xE9\nid:\xE9\n1:1,235\n2:NA\n3\n"),
            "1,1.24");
}

TEST(Summarize, ExitsWith2OnABadCommandLine) {
  for (const auto& [arguments, cause] :
       {std::pair("- --valeu price", "unknown option \"--valeu\""), std::pair("- --value", "needs a value"),
        std::pair("- --key --value price", "--key needs a value"), std::pair("--value price", "need a FILE"),
        std::pair("-", "The columns are \"id\", \"price\", \"units\""),
        std::pair("- --value price --value units", "given twice"),
        std::pair("- other --value price", "one FILE"),
        std::pair("- --value price --format xml", "table or csv"), std::pair("--users 0", "from 1 to"),
        std::pair("- --value price --encoding nonesuch", "unknown encoding")}) {
    const Outcome outcome = run_program(arguments, orders);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_EQ(outcome.output, "");
    EXPECT_THAT(outcome.errors, HasSubstr(cause));
  }
}

TEST(Summarize, ExitsWith1OnABadFile) {
  const Outcome outcome = run_program("no-such-file.csv --value price");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_EQ(outcome.output, "");
  EXPECT_EQ(outcome.errors, "summarize: cannot open no-such-file.csv: No such file or directory\n");
}

TEST(Summarize, PrintsHelp) {
  const Outcome outcome = run_program("--help");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.output, AllOf(HasSubstr("--where COND"), HasSubstr("--decimal MARK")));
}

TEST(Summarize, AgreesWithTheHashJoinOnGeneratedUsers) {
  for (const std::string users : {"1", "150000"}) {
    const Outcome outcome = run_program("--users " + users);
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
    EXPECT_THAT(outcome.output,
                AllOf(HasSubstr(users + " users are generated"), HasSubstr("Every answer matches")));
  }
}

TEST_F(RealFile, CookieCats) {
  const std::string start = path("cookie_cats.csv") + " --key userid --value ";
  EXPECT_EQ(answer(start + "sum_gamerounds"), "90189," + std::to_string(2'344'795 + 2'333'530));
  EXPECT_THAT(answer(start + "sum_gamerounds", "", 6), testing::EndsWith(",0,16,49854"));
  EXPECT_EQ(answer(start + "retention_1"), "90189," + std::to_string(20'034 + 20'119));
  EXPECT_EQ(answer(start + "retention_7 --where retention_7=TRUE"), "16781," + std::to_string(8'502 + 8'279));
  EXPECT_EQ(answer(start + "sum_gamerounds --where 'sum_gamerounds>=49854'"), "1,49854");
}

TEST_F(RealFile, Cdnow) {
  const std::string file = path("CDNOW_master.txt");
  const std::string start = file + " --key customer_id --value ";
  EXPECT_EQ(answer(start + "dollar_value"), "23570,2500315.63");
  EXPECT_THAT(answer(start + "dollar_value", "", 6),
              testing::MatchesRegex(".*,106.08042[56][0-9]*,0.00,43.38,13990.93"));
  EXPECT_EQ(answer(start + "number_of_cds"), "23570,167881");
  EXPECT_EQ(answer(start + "dollar_value --where dollar_value=0"), "68,0.00");
  EXPECT_EQ(answer(start + "dollar_value --where 'dollar_value>13990.929'"), "1,13990.93");
  EXPECT_EQ(answer(file + " --value dollar_value"), "69659,2500315.63");
  EXPECT_THAT(answer(file + " --value dollar_value --where 'date<=19970930'"),
              testing::EndsWith(",1723354.50"));
  EXPECT_THAT(answer(file + " --value dollar_value --where 'date>19970930'"),
              testing::EndsWith(",776961.13"));
}

TEST_F(RealFile, Hillstrom) {
  // 13908.33 + 30311.69 + 23038.11
  EXPECT_EQ(answer(path("hillstrom.csv") + " --value spend"), "64000,67258.13");
  const std::string start = path("hillstrom.csv") + " --value spend ";
  EXPECT_EQ(groups_of(start + "--by segment"),
            "Mens E-Mail,21307,30311.69;No E-Mail,21306,13908.33;Womens E-Mail,21387,23038.11;");
  EXPECT_THAT(groups_of(start + "--by zip_code"),
              testing::MatchesRegex("Rural,9563,.*;Surburban,28776,.*;Urban,25661,.*"));
  EXPECT_THAT(groups_of(start + "--by channel"),
              testing::MatchesRegex("Multichannel,7762,.*;Phone,28021,.*;Web,28217,.*"));
  EXPECT_EQ(answer(start + "--where 'channel!=Web'", "", 1), std::to_string(28'021 + 7'762));
}

}  // namespace
}  // namespace bsi::apps
