// Which keys are counted, and in which group: lists, emptiness, --or, plans and many groups.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <sstream>
#include <string>
#include <utility>

#include "tests/tables.hpp"

namespace bsi::apps {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

TEST(Selection, TakesListsAndEmptiness) {
  const std::string words = table_of({"web", "tv, old", "", "app (beta)", "this is empty"});
  for (const auto& [condition, sum] :
       {std::pair("x in (web,fax)", "1"), std::pair("x IN('tv, old', app (beta))", "10"),
        std::pair("x not in (web, 'tv, old')", "24"), std::pair("x is empty", "4"),
        std::pair("x is not empty", "27"), std::pair("x=this is empty", "16")}) {
    EXPECT_EQ(passing(words, condition), sum) << condition;
  }
  const std::string numbers = table_of({"1.50", "2", "", "3"});
  EXPECT_EQ(passing(numbers, "x in (1.5, 3.0)"), "9");
  EXPECT_EQ(passing(numbers, "x not in (1.5, 3)"), "2");
  EXPECT_EQ(passing("Sales in (USD),n\n5,1\n9,2\n", "Sales in (USD)>6"), "2");
  for (const char* condition : {"x in ()", "x in (a,)", "x in (a", "x in a", "is empty", "x is"}) {
    EXPECT_EQ(summarize_table(words, "--value n --where " + shell_word(condition)).status, 2) << condition;
  }
}

TEST(Selection, CallsAKeyEmptyOnlyIfAllItsRowsAre) {
  EXPECT_EQ(passing("id,x,n\nu,a,1\nu,b,2\nu,,4\nv,,8\n", "x is empty", "--key id"), "8");
}

TEST(Selection, JoinsOrToTheConditionBeforeIt) {
  const std::string table = table_of({"a", "b", "c", ""});
  EXPECT_EQ(passing(table, "x=a", "--or 'n>=4' --or x=b"), "15");
  EXPECT_EQ(passing(table, "n>1", "--where x=a --or 'x is empty'"), "8");
  EXPECT_EQ(passing(table, "x=a", "--or x=c --where 'n>1'"), "4");
  EXPECT_EQ(means_of(table, "--control a --metric n --where x=a --or x=b"), "a=1.5");
  EXPECT_THAT(sums_of(table, "--value n --or x=a"), HasSubstr("a --where must come first"));
}

TEST(Selection, NamesBothValuesOfAKey) {
  EXPECT_THAT(sums_of("id,g,n\nann,\"a, b\",1\nann,c,1\n", "--key id --value n --by g"),
              HasSubstr("the id \"ann\" has two different values, \"a, b\" and \"c\""));
}

// Each of the arms has 40 units, on two rows each.
[[nodiscard]] std::string equal_arms(const std::vector<std::string_view>& arms) {
  std::ostringstream table;
  table << "id,arm,n\n";
  for (std::size_t row = 0; row < arms.size() * 80; ++row) {
    table << row / 2 << ',' << arms[row / 2 % arms.size()] << ",1\n";
  }
  return table.str();
}

TEST(PlannedGroups, LeaveOutThoseThatAConditionRemoves) {
  const std::string table = equal_arms({"a", "b", "holdout"});
  for (const std::string options :
       {"'arm!=holdout'", "'ARM in (a,b)'", "arm=a --or arm=b", "'arm!=holdout' --share a=1 --share b=1",
        "'arm<c' --share a=2 --share b=2 --share holdout=1 --share d=1"}) {
    EXPECT_THAT(score_table(table, "--control a --metric n --where " + options).output,
                AllOf(HasSubstr("p = 1.00 against an even split"), Not(HasSubstr("\nholdout"))))
        << options;
  }
  EXPECT_EQ(means_of(equal_arms({"0", "1", "2"}), "--unit id --control 0 --metric n --where 'arm!=2'"),
            "0=2 1=2");
  EXPECT_THAT(means_of(table, "--control a --metric n --where arm=b"), HasSubstr("removes the control"));
  EXPECT_THAT(score_table(table, "--control a --metric n --where arm=a --or 'id<9'").errors,
              HasSubstr("biases"));
}

TEST(PlannedGroups, MayHaveNoRows) {
  const std::string options = "--control A --metric n --share A=45 --share B=45 --share C=10";
  const std::string table = equal_arms({"A", "B"});
  EXPECT_EQ(cell_pairs(score_table(table, options + " --format csv"), 1, 2), "A=80 B=80 C=0");
  EXPECT_THAT(score_table(table, options).output, HasSubstr("The sizes do not fit"));
  EXPECT_THAT(score_table(table, options).errors, HasSubstr("\"C\" has no rows"));
  EXPECT_THAT(score_table(table, options + " --format html").output, Not(HasSubstr("nan")));
}

TEST(PlannedGroups, MayHaveNoShare) {
  const std::string options = "--control A --metric n --share A=1 --share B=1 --share C=0";
  EXPECT_THAT(score_table(equal_arms({"A", "B"}), options).output, Not(HasSubstr("do not fit")));
  EXPECT_THAT(score_table(equal_arms({"A", "B", "C"}), options).output, HasSubstr("The sizes do not fit"));
}

TEST(PlannedGroups, IncludeAMarkerOnlyIfItIsNamed) {
  const std::string table = equal_arms({"None", "5%", "10%"});
  EXPECT_EQ(means_of(table, "--control None --metric n --where 'arm!=5%'"), "None=1 10%=1");
  EXPECT_EQ(means_of(table, "--control 5% --metric n"), "5%=1 10%=1");
}

// Labels that no selected key has change how the groups are computed, and must change nothing else.
TEST(ManyGroups, GiveTheSameRowsAsFew) {
  for (const char* prefix : {"", "user-"}) {
    std::ostringstream few;
    std::ostringstream unused;
    few << "id,g,x,y,huge\n";
    for (std::int64_t row = 0; row < 3000; ++row) {
      const std::int64_t id = row * 7919 % 1009 * 977;
      few << prefix << id << ',' << (id % 31 == 0 ? "" : std::to_string(id % 31)) << ',' << row % 97 - 40
          << ".5," << (id % 5 == 0 ? "" : "3") << ",1e17\n";
      unused << prefix << 2'000'000 + row << ',' << 100 + row << ",,,\n";
    }
    for (const std::string options : {"", "--where 'x>0'", "--times y", "--times huge"}) {
      const std::string arguments = "--key id --value x --by g " + options;
      const std::string expected = summarize_table(few.str(), arguments).output;
      EXPECT_THAT(expected, HasSubstr("\n30,"));
      EXPECT_EQ(summarize_table(few.str() + unused.str(), arguments).output, expected) << options;
    }
  }
}

}  // namespace
}  // namespace bsi::apps
