// The built scorecard program, run as a user runs it.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <fstream>
#include <map>
#include <sstream>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "tests/scores.hpp"

namespace bsi::apps {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

// Per unit, spend is 0.30, 0.60 and nothing in "old", and 1.00, 2.00 and 3.00 in "new". Unit 7 has no group.
constexpr std::string_view trial =
    "id,arm,spend,age\n1,old,0.10,20\n1,old,0.20,\n2,old,0.60,30\n3,old,,40\n"
    "4,new,1,20\n5,new,2,30\n6,new,1.5,\n6,,1.5,\n7,,9,50\n";

[[nodiscard]] std::string on_trial(const std::string& more = "") {
  return "- --unit id --group arm --control old --metric spend " + more;
}

TEST(ScorecardProgram, SumsAUnitsRowsAndCountsNoValueAsZero) {
  const auto rows = scores(on_trial(), trial);
  EXPECT_EQ(rows.at("spend/old").at("units"), 3);
  EXPECT_EQ(rows.at("spend/old").at("mean"), 0.3);
  const Figures& treated = rows.at("spend/new");
  const double std_error = std::sqrt((0.09 + 1) / 3);
  EXPECT_DOUBLE_EQ(treated.at("difference"), 1.7);
  EXPECT_DOUBLE_EQ(treated.at("lift"), 1.7 / 0.3);
  EXPECT_DOUBLE_EQ(treated.at("std_error"), std_error);
  EXPECT_DOUBLE_EQ(treated.at("t"), 1.7 / std_error);
  EXPECT_NEAR(treated.at("ci_low") + treated.at("ci_high"), 2 * 1.7, 1e-12);
  EXPECT_THAT(run_scorecard(on_trial(), trial).errors,
              HasSubstr("left out 1 unit with a value but no group"));
}

TEST(ScorecardProgram, LeavesUndefinedCellsEmpty) {
  EXPECT_THAT(run_scorecard(on_trial("--format csv"), trial).output,
              AllOf(StartsWith("metric,group,units,mean,difference,std_error,t,p,ci_low,ci_high,lift,"),
                    HasSubstr("\nspend,old,3,0.3,,,,,,,,,1,")));
  EXPECT_THAT(run_scorecard(on_trial("--format csv --where age=20"), trial).output,
              HasSubstr("\nspend,new,1,1,0.7,,,,,,"));
  for (const std::string format : {"table", "csv", "html"}) {
    const Outcome outcome = run_scorecard(on_trial("--where 'age>99' --format " + format), trial);
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.output, AllOf(Not(HasSubstr("nan")), Not(HasSubstr("inf"))));
  }
}

TEST(ScorecardProgram, TakesSeveralMetricsInAnyForm) {
  const auto expected = scores(on_trial("--metric age"), trial);
  EXPECT_EQ(expected.size(), 4U);
  EXPECT_EQ(scores(on_trial("age"), trial), expected);
  EXPECT_EQ(scores("- --metric spend,age --unit id --group arm --control old", trial), expected);
  EXPECT_THAT(run_scorecard("- --group g --control a --metric 'x, net'", "g,\"x, net\"\na,1\n").output,
              StartsWith("x, net\n"));
}

TEST(ScorecardProgram, GivesTextUnitsTheSameScores) {
  std::string renamed;
  for (const char character : trial) renamed += character == '\n' ? "\nuser-" : std::string(1, character);
  renamed.resize(renamed.rfind('\n'));
  const std::string arguments = on_trial("--covariate age --where 'spend<3'");
  EXPECT_EQ(scores(arguments, renamed), scores(arguments, trial));
}

TEST(ScorecardProgram, NarrowsToASegmentByText) {
  const auto rows = scores("- --group g --control a --metric x --where 'os!=ios'",
                           "g,x,os\na,1,web\na,2,ios\na,4,\nb,8,web\nb,,tv\n");
  EXPECT_EQ(rows.at("x/a").at("mean"), 1);
  EXPECT_EQ(rows.at("x/b").at("mean"), 4);
}

TEST(ScorecardProgram, NamesAUnitInTwoGroups) {
  for (const std::string id : {"17", "-17", "18446744073709551615", "ann"}) {
    std::ostringstream table;
    table << "id,arm,spend\n" << id << ",old,1\n2,new,1\n" << id << ",new,\n";
    const Outcome outcome = run_scorecard(on_trial(), table.str());
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.errors, AllOf(HasSubstr(id), HasSubstr("\"old\""), HasSubstr("\"new\"")));
  }
}

TEST(ScorecardProgram, ChecksTheSampleRatioAgainstThePlan) {
  EXPECT_THAT(run_scorecard(on_trial(), trial).output,
              HasSubstr("p = 1.00 against an even split. The sizes fit"));
  const std::string uneven = on_trial("--share old=90 --share new=10");
  EXPECT_THAT(run_scorecard(uneven, trial).output, HasSubstr("a split of 90:10. The sizes do not fit"));
  const double chi_squared = 2.4 * 2.4 / 5.4 + 2.4 * 2.4 / 0.6;
  EXPECT_NEAR(scores(uneven, trial).at("spend/new").at("sample_ratio_p"),
              std::erfc(std::sqrt(chi_squared / 2)), 1e-12);
}

TEST(ScorecardProgram, ExplainsAWrongRequest) {
  for (const auto& [arguments, status, cause] :
       std::vector<std::tuple<std::string, std::int32_t, std::string>>{
           {"- --group arm --control Old --metric spend", 1, "The groups are \"new\", \"old\""},
           {"- --group arm --metric spend", 2, "The groups are \"new\", \"old\""},
           {"- --control old --metric spend", 2, "--group. The columns are"},
           {"- --group arm --control old", 2, "--metric. The columns are"},
           {"--group arm", 2, "name a FILE"},
           {on_trial("--share old=1"), 1, "\"new\" has no --share"},
           {on_trial("--share old=0"), 2, "a positive number"},
           {on_trial("--format xml"), 2, "csv or html"}}) {
    const Outcome outcome = run_scorecard(arguments, trial);
    EXPECT_EQ(outcome.status, status) << arguments;
    EXPECT_EQ(outcome.output, "");
    EXPECT_THAT(outcome.errors, HasSubstr(cause));
  }
}

TEST(ScorecardProgram, WritesAPageThatStandsAloneAndEscapesText) {
  const std::string page = run_scorecard("- --group g --control 'a&b' --metric '<i>' --format html",
                                         "g,<i>\na&b,1\na&b,2\n<script>,101\n<script>,102\n")
                               .output;
  EXPECT_THAT(page, AllOf(StartsWith("<!DOCTYPE html>"), HasSubstr("&#60;script&#62;"), HasSubstr("a&#38;b"),
                          HasSubstr("<g class='higher'"), HasSubstr("<circle")));
  for (const char* banned : {"<script", "<i>", "src=", "href=", "url("})
    EXPECT_THAT(page, Not(HasSubstr(banned)));
}

TEST_F(RealFile, CookieCatsScorecard) {
  const auto rows =
      scores(path("cookie_cats.csv") +
             " --unit userid --group version --control gate_30 --metric sum_gamerounds retention_7");
  EXPECT_EQ(rows.at("sum_gamerounds/gate_30").at("units"), 44'700);
  EXPECT_NEAR(rows.at("sum_gamerounds/gate_30").at("mean"), 52.456264, 5e-7);
  const Figures& rounds = rows.at("sum_gamerounds/gate_40");
  EXPECT_EQ(rounds.at("units"), 45'489);
  EXPECT_NEAR(rounds.at("mean"), 51.298776, 5e-7);
  EXPECT_NEAR(rounds.at("t"), -0.885437, 5e-7);
  EXPECT_NEAR(rounds.at("p"), 0.375924, 5e-7);
  EXPECT_NEAR(rounds.at("sample_ratio_p"), 0.008608, 5e-7);
  EXPECT_NEAR(rows.at("retention_7/gate_40").at("t"), -3.164029, 5e-7);
  EXPECT_NEAR(rows.at("retention_7/gate_40").at("p"), 0.00155653, 5e-9);
}

TEST_F(RealFile, HillstromScorecard) {
  const auto rows = scores(path("hillstrom.csv") + " --group segment --control 'No E-Mail' --metric spend");
  EXPECT_DOUBLE_EQ(rows.at("spend/No E-Mail").at("mean"), 13'908.33 / 21'306);
  const Figures& mens = rows.at("spend/Mens E-Mail");
  EXPECT_EQ(mens.at("units"), 21'307);
  EXPECT_NEAR(mens.at("difference"), 0.7698, 5e-5);
  EXPECT_NEAR(mens.at("t"), 5.300140, 5e-7);
  EXPECT_NEAR(mens.at("holm_p"), 2.33e-7, 5e-10);
  const Figures& womens = rows.at("spend/Womens E-Mail");
  EXPECT_EQ(womens.at("units"), 21'387);
  EXPECT_NEAR(womens.at("difference"), 0.4244, 5e-5);
  EXPECT_NEAR(womens.at("t"), 3.256372, 5e-7);
  EXPECT_NEAR(womens.at("holm_p"), 0.00113, 5e-6);
}

TEST_F(RealFile, HillstromScorecardOfASegment) {
  double units = 0;
  for (const auto& [name, row] :
       scores(path("hillstrom.csv") +
              " --group segment --control 'No E-Mail' --metric spend --where 'channel!=Web'")) {
    units += row.at("units");
  }
  EXPECT_EQ(units, 28'021 + 7'762);
}

// Theta is a slope over all the units, so any split into groups gives the same.
TEST_F(RealFile, CdnowScorecardTheta) {
  std::ifstream file(directory() + "/CDNOW_master.txt");
  std::ostringstream table;
  table << "id,arm,before,after\n";
  std::string header;
  std::getline(file, header);
  for (std::string id, date, count, dollars; file >> id >> date >> count >> dollars;) {
    table << id << ',' << id.back() % 2
          << (date <= "19970930" ? "," + dollars + ",\n" : ",," + dollars + '\n');
  }
  const Figures row =
      scores("- --unit id --group arm --control 0 --metric after --covariate before", table.str())
          .at("after/1");
  EXPECT_NEAR(row.at("theta"), 0.510928, 5e-7);
  EXPECT_NEAR(row.at("variance_reduction"), 0.353, 5e-4);
}

TEST(ScorecardProgram, GivesThetaInTheColumnsUnits) {
  const auto rows = scores("- --group g --control a --metric y --covariate x",
                           "g,x,y\na,1,0.25\na,2,0.5\nb,3,0.75\nb,5,1.25\n");
  EXPECT_DOUBLE_EQ(rows.at("y/b").at("theta"), 0.25);
  EXPECT_NEAR(rows.at("y/b").at("difference"), 0, 1e-12);
}

}  // namespace
}  // namespace bsi::apps
