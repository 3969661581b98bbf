// Money, percentages, answers, markers, long floats, ids and labels, in every role that a column can have.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <utility>

#include "tests/tables.hpp"

namespace bsi::apps {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

TEST(Money, IsReadAsAccountantsWriteIt) {
  for (const auto& [cell, number] :
       {std::pair("$1,618.50", "1618.50"), std::pair("-$5", "-5"), std::pair("$-5", "-5"),
        std::pair("($5.00)", "-5.00"), std::pair("$ (5.00)", "-5.00"), std::pair("(5)", "-5"),
        std::pair(" $-  ", "0"), std::pair("- €", "0"), std::pair("12,50 €", "12.50"),
        std::pair("-1.234,50\u00A0€", "-1234.50"), std::pair("£3", "3"), std::pair("R$ 7,25", "7.25"),
        std::pair("8.10 USD", "8.10"), std::pair("$5,320 ", "5320")}) {
    EXPECT_EQ(sums_of(table_of({cell}), "--value x"), std::string("all=") + number) << cell;
  }
  for (const char* cell : {"$", "(-5)", "-$-5", "$5%", "$true", "$5M"}) {
    EXPECT_THAT(sums_of(table_of({cell}), "--value x"), HasSubstr("is not a number")) << cell;
  }
  EXPECT_THAT(sums_of(table_of({"$5.320"}), "--value x"), HasSubstr("ambiguous"));
}

TEST(Money, ServesInEveryRole) {
  const std::string table = table_of({"$1,250.00", "$80.00", "($5.00)", "7"});
  EXPECT_EQ(passing(table, "x>1000"), "1");
  EXPECT_EQ(passing(table, "x<$1,000"), "14");
  EXPECT_EQ(passing(table, "x in (80, -5)"), "6");
  EXPECT_EQ(sums_of(table, "--value n --by x"), "($5.00)=4 7=8 $80.00=2 $1,250.00=1");
  EXPECT_EQ(means_of(table, "--control a --metric x"), "a=333");
}

TEST(Money, HasOneCurrency) {
  const std::string table = table_of({"$5", "€6"});
  const auto names_both = AllOf(HasSubstr("is in €"), HasSubstr("is in $"));
  EXPECT_THAT(sums_of(table, "--value x"), names_both);
  EXPECT_THAT(passing(table, "x>1"), names_both);
  EXPECT_THAT(means_of(table, "--control a --metric x"), names_both);
  EXPECT_THAT(passing(table_of({"$5"}), "x>€1"), names_both);
}

TEST(Percentages, AreTheNumberBeforeTheSign) {
  const std::string table = table_of({"12.5%", "9 %", "0", "-1.5%"});
  EXPECT_EQ(sums_of(table, "--value x"), "all=20.0");
  EXPECT_THAT(notes_of(table, "--value x"), HasSubstr("not as a fraction"));
  EXPECT_EQ(passing(table, "x>10"), "1");
  EXPECT_EQ(passing(table, "x>=9%"), "3");
  EXPECT_EQ(sums_of(table, "--value n --by x"), "'-1.5%=8 0=4 9 %=2 12.5%=1");
  EXPECT_EQ(means_of(table, "--control a --metric x"), "a=5");
  EXPECT_THAT(sums_of(table_of({"5%", "0.05"}), "--value x"), HasSubstr("a fraction or a percentage"));
  EXPECT_THAT(passing(table_of({"0.05"}), "x>1%"), HasSubstr("bare numbers"));
}

TEST(Answers, AreOneAndZero) {
  for (const std::string& table :
       {table_of({"Yes", "no", "YES", "No", "NA"}), table_of({"Y", "N", "y", "No", ""})}) {
    EXPECT_EQ(sums_of(table, "--value x"), "all=2");
    EXPECT_EQ(means_of(table, "--control a --metric x"), "a=0.4");
    for (const char* condition : {"x=1", "x>0", "x=Yes", "x=TRUE", "x!=n"}) {
      EXPECT_EQ(passing(table, condition), "5") << condition;
    }
  }
  EXPECT_EQ(passing(table_of({"Yes", "No", "Maybe"}), "x!=No"), "5");
  EXPECT_THAT(sums_of(table_of({"1", "N"}), "--value x"), HasSubstr("only in a column of yes and no"));
  EXPECT_THAT(sums_of(table_of({"Yes", "7"}), "--value x"), HasSubstr("only in a column of yes and no"));
}

TEST(Markers, AreAbsentAmongNumbersAndDates) {
  for (const char* marker : {"NA", "N/A", "n/a", "#N/A", "NULL", "None", "NaN", "nan", "\\N"}) {
    const std::string table = table_of({marker, "10", marker, "2"});
    EXPECT_EQ(cell_pairs(summarize_table(table, "--value x"), 1, 2), "2=12") << marker;
    EXPECT_EQ(means_of(table, "--control a --metric x"), "a=3");
    EXPECT_EQ(passing(table, "x!=2"), "2");
    EXPECT_EQ(passing(table, "x is empty"), "5");
    EXPECT_EQ(passing(table, std::string("x=") + marker), "5");
    EXPECT_EQ(sums_of(table, "--value n --by x"), "2=8 10=2 =5");
    for (const char* options : {"--value x", "--value n --by x", "--value n --where 'x>1'"}) {
      EXPECT_THAT(notes_of(table, options), HasSubstr("read 2 cells such as"));
    }
    EXPECT_EQ(passing(table_of({marker, "2024-03-01"}), "x>2024-01-01"), "2");
  }
}

TEST(Markers, StayTextAmongText) {
  const std::string table = table_of({"NA", "ZA"});
  EXPECT_EQ(sums_of(table, "--value n --by x"), "NA=1 ZA=2");
  EXPECT_EQ(passing(table, "x!=ZA"), "1");
  EXPECT_EQ(passing(table, "x is empty"), "0");
  for (const std::string options : {"--by x", "--where x=ZA", "--key x"}) {
    EXPECT_THAT(notes_of(table, "--value n " + options), HasSubstr("--missing \"NA\""));
  }
}

TEST(Markers, AreNoIdAmongNumbers) {
  const std::string table = table_of({"1", "NULL", "2", "NULL"});
  EXPECT_EQ(cell_pairs(summarize_table(table, "--key x --value n"), 1, 2), "2=5");
  EXPECT_THAT(notes_of(table, "--key x --value n"), HasSubstr("left out 2 rows"));
}

TEST(Hints, OfferToDropOnlyPlaceholders) {
  for (const char* cell : {"Oui", "5 kg", "<0.1", "high"}) {
    EXPECT_THAT(sums_of(table_of({"1", cell}), "--value x"),
                AllOf(HasSubstr("is not a number"), Not(HasSubstr("--missing"))));
  }
  for (const char* cell : {"-", "?", "UNKNOWN", "#DIV/0!"}) {
    EXPECT_THAT(sums_of(table_of({"1", cell}), "--value x"), HasSubstr("--missing"));
  }
}

TEST(LongFloats, KeepTheMostDecimalsThatFit) {
  const std::string table = table_of({"-0.0030570150062900004", "12.25"});
  EXPECT_EQ(sums_of(table, "--value x"), "all=12.24694298499371000");
  EXPECT_THAT(notes_of(table, "--value x"), HasSubstr("rounded to 17 decimals"));
  EXPECT_EQ(sums_of(table, "--value x --round 3"), "all=12.247");
  EXPECT_EQ(notes_of(table, "--value x --round 3"), "");
  EXPECT_EQ(passing(table, "x=-0.0030570150062900004"), "1");
  EXPECT_THAT(means_of(table, "--control a --metric x"), testing::StartsWith("a=6.12347149249685"));
  EXPECT_EQ(sums_of(table_of({"0.30000000000000004", "60", "60"}), "--key arm --value x"),
            "all=120.3000000000000000");
}

TEST(Ids, ThatASpreadsheetRoundedDrawAWarning) {
  for (const char* id : {"3.91E+16", "3,91E+16"}) {
    const std::string table = table_of({id, id});
    EXPECT_THAT(notes_of(table, "--key x --value n"), AllOf(HasSubstr("warning"), HasSubstr("spreadsheet")));
    EXPECT_THAT(notes_of(table, "--by x --value n"), HasSubstr("spreadsheet"));
    EXPECT_THAT(score_table(table, "--unit x --control a --metric n").errors, HasSubstr("spreadsheet"));
  }
  EXPECT_EQ(notes_of(table_of({"12e34", "ab"}), "--key x --value n"), "");
}

TEST(Labels, TakeANoBreakSpaceForASpace) {
  constexpr std::string_view table = "arm,n\nNew page,1\nNew\u00A0page,3\nold,8\n";
  EXPECT_EQ(sums_of(table, "--value n --by arm"), "New page=4 old=8");
  EXPECT_EQ(passing(table, "arm=New\u202Fpage"), "4");
  EXPECT_EQ(means_of(table, "--control 'New\u00A0page' --metric n"), "New page=2 old=8");
  EXPECT_EQ(cell_pairs(summarize_table(table, "--key arm --value n"), 1, 2), "2=12");
}

TEST(Labels, ThatDifferInCaseStayApartWithANote) {
  constexpr std::string_view table = "arm,n\nWeb,1\nweb,2\n";
  EXPECT_EQ(sums_of(table, "--value n --by arm"), "Web=1 web=2");
  EXPECT_THAT(score_table(table, "--control Web --metric n").errors, HasSubstr("differ only in case"));
  for (const char* twin : {"Café.", "Ｃafé", "Cafe\u0301"}) {
    EXPECT_THAT(notes_of(table_of({"Café", twin}), "--value n --by x"), HasSubstr("stay apart")) << twin;
  }
}

}  // namespace
}  // namespace bsi::apps
