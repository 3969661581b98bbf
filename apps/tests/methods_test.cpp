// The scorecard program's ratios, caps, quantiles, segments, dates and windows.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <fstream>
#include <sstream>
#include <string>
#include <tuple>
#include <vector>

#include "tests/scores.hpp"

namespace bsi::apps {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

// Unit 3's second day is the last, and unit 4 has an order from before it was exposed.
constexpr std::string_view events =
    "id,arm,day,seen,spend,orders,os,age\n"
    "1,a,2024-03-01,2024-03-01,1.50,1,ios,20\n1,a,2024-03-02 "
    "23:59,2024-03-01,2,1,ios,20\n1,a,2024-03-04,2024-03-01,4,2,ios,20\n"
    "2,a,2024-03-02,2024-03-02,,0,web,30\n2,a,2024-03-04,2024-03-02,8,1,,30\n"
    "3,a,2024-03-04,2024-03-04,16,1,web,45\n3,a,2024-03-05,2024-03-04,0,0,web,45\n"
    "4,b,2024-02-20,2024-03-02,100,1,ios,25\n4,b,2024-03-03,2024-03-02,3,3,ios,25\n"
    "5,b,,2024-03-01,,,,60\n6,b,2024-03-05,2024-03-05,7,1,web,33\n";

[[nodiscard]] std::string on_events(const std::string& more) {
  return "- --unit id --group arm --control a " + more;
}

TEST(ScorecardMethods, RatiosStandAloneAndKeepTheirNames) {
  const auto rows = scores(on_events("--ratio Spend/orders --ratio 'orders / spend'"), events);
  EXPECT_DOUBLE_EQ(rows.at("Spend/orders/a").at("mean"), 31.5 / 6);
  EXPECT_DOUBLE_EQ(rows.at("orders / spend/b").at("mean"), 5.0 / 110);
}

TEST(ScorecardMethods, RowsCountFromTheExposure) {
  EXPECT_DOUBLE_EQ(scores(on_events("--metric spend --date day"), events).at("spend/b").at("mean"), 55);
  const Figures row = scores(on_events("--metric spend --date day --exposed seen"), events).at("spend/b");
  EXPECT_EQ(row.at("units"), 3);
  EXPECT_DOUBLE_EQ(row.at("mean"), 10.0 / 3);
  EXPECT_THAT(run_scorecard(on_events("--metric spend --date day"), events).errors,
              HasSubstr("left out 1 unit with no date of exposure"));
}

TEST(ScorecardMethods, AWindowCountsOnlyOnceItHasClosed) {
  const std::string dated = "--date day --exposed seen --window ";
  const auto rows = scores(on_events("--metric spend " + dated + "0..1"), events);
  EXPECT_DOUBLE_EQ(rows.at("spend/a").at("mean"), 19.5 / 3);
  EXPECT_EQ(rows.at("spend/b").at("units"), 2);
  EXPECT_DOUBLE_EQ(
      scores(on_events("--metric spend --retention " + dated + "1..1"), events).at("spend/a").at("mean"),
      1.0 / 3);
  EXPECT_DOUBLE_EQ(scores(on_events("--metric spend " + dated + "-30..-1"), events).at("spend/b").at("mean"),
                   100.0 / 3);
  const auto segments = scores(on_events("--ratio spend/orders --by os " + dated + "0..1"), events);
  EXPECT_DOUBLE_EQ(segments.at("spend/orders/a/ios").at("mean"), 1.75);
  EXPECT_DOUBLE_EQ(segments.at("spend/orders/a/web").at("mean"), 16);
  EXPECT_EQ(segments.at("spend/orders/b").at("units"), 1);
}

TEST(ScorecardMethods, DaysMayBeNumbersOrAnySpellingThatIsClear) {
  const auto mean_with = [](const std::string& first, const std::string& next,
                            const std::string& options = "") {
    return scores(on_events("--metric x --date day --window 1..1 " + options),
                  "id,arm,day,x\n1,a," + first + ",1\n1,a," + next + ",2\n")
        .at("x/a")
        .at("mean");
  };
  EXPECT_EQ(mean_with("-1", "0"), 2);
  EXPECT_EQ(mean_with("1709251200", "1709337600"), 2);
  EXPECT_EQ(mean_with("20240229", "20240301"), 2);
  EXPECT_EQ(mean_with("31/12/1969 12:00", "1/1/1970"), 2);
  EXPECT_EQ(mean_with("2024-03-01T10:00Z", "2024-03-01T23:00-05:00"), 2);
  EXPECT_EQ(mean_with("01/02/2024", "02/02/2024", "--dates dmy"), 2);
  for (const auto& [day, cause] :
       std::vector<std::pair<std::string, std::string>>{{"01/02/2024", "--dates dmy"},
                                                        {"2024030118", "names no day"},
                                                        {"2024-03", "names no day"},
                                                        {"soon", "names no day"},
                                                        {"", "no row has a value"}}) {
    const Outcome outcome =
        run_scorecard(on_events("--metric x --date day"), "id,arm,day,x\n1,a," + day + ",1\n");
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.errors, HasSubstr(cause));
  }
}

TEST(ScorecardMethods, ADatedCovariateIsAFactOrWhatCameBefore) {
  const auto theta = [](const std::string& options, std::string_view table) {
    return scores(on_events(options), table).at("spend/b").at("theta");
  };
  constexpr std::string_view units =
      "id,arm,spend,age,before\n1,a,7.5,20,\n2,a,8,30,\n3,a,16,45,\n4,b,3,25,100\n5,b,,60,\n6,b,7,33,\n";
  EXPECT_DOUBLE_EQ(theta("--metric spend --date day --exposed seen --covariate age", events),
                   theta("--metric spend --covariate age", units));
  EXPECT_DOUBLE_EQ(theta("--metric spend --date day --exposed seen --covariate spend", events),
                   theta("--metric spend --covariate before", units));
  EXPECT_THAT(run_scorecard(on_events("--metric spend --date day --covariate orders"), events).errors,
              HasSubstr("--exposed"));
}

TEST(ScorecardMethods, WhatFollowedTheExposureIsNoCovariateAndNoCondition) {
  // Unit 1's flag is 0 and then 1, and unit 2's is set only after its exposure.
  for (const char* rows : {"1,a,1,1,0\n1,a,2,1,1\n", "2,a,1,1,\n2,a,2,1,1\n"}) {
    EXPECT_THAT(run_scorecard(on_events("--metric x --date day --covariate flag"),
                              std::string("id,arm,day,x,flag\n") + rows)
                    .errors,
                HasSubstr("neither one value"));
  }
  EXPECT_EQ(scores(on_events("--metric spend --date day --where 'age<31'"), events).at("spend/a").at("units"),
            2);
  EXPECT_THAT(run_scorecard(on_events("--metric spend --date day --where 'orders>1'"), events).errors,
              HasSubstr("one value for each unit"));
}

TEST(ScorecardMethods, SaysWhatTheLogDoesNotCover) {
  const Outcome open = run_scorecard(on_events("--metric spend --date day --window 0..30"), events);
  EXPECT_THAT(open.errors, HasSubstr("left out 5 units whose window is still open"));
  EXPECT_THAT(open.output, HasSubstr("No unit is left"));
  EXPECT_THAT(run_scorecard(on_events("--metric x --date day --exposed at --window 0..1"),
                            "id,arm,day,at,x\n1,a,20,1,1\n2,a,900,20,1\n")
                  .errors,
              AllOf(HasSubstr("the window of 1 unit starts before the first date, day 20"),
                    HasSubstr("day 900, is far from")));
}

TEST(ScorecardMethods, AUnitInTwoGroupsIsDroppedOrStaysInItsEarliest) {
  constexpr std::string_view table = "id,arm,day,x\n1,a,1,1\n2,a,3,2\n2,b,2,4\n3,b,1,8\n";
  EXPECT_EQ(scores(on_events("--metric x --overlap drop"), table).at("x/b").at("mean"), 8);
  EXPECT_THAT(run_scorecard(on_events("--metric x --overlap drop"), table).output,
              HasSubstr("more than one group: 1 unit."));
  EXPECT_EQ(scores(on_events("--metric x --overlap first"), table).at("x/a").at("mean"), 3.5);
  EXPECT_EQ(scores(on_events("--metric x --overlap first --date day"), table).at("x/b").at("mean"), 7);
  EXPECT_THAT(run_scorecard(on_events("--metric x"), table).errors, HasSubstr("--overlap drop"));
}

TEST(ScorecardMethods, MissingValuesAreSkippedByEachMetricAlone) {
  const auto rows =
      scores("- --group g --control a --metric x y --skip-missing", "g,x,y\na,2,\na,0,1\nb,,3\nb,5,4\n");
  EXPECT_TRUE(rows.at("x/a").at("mean") == 1 && rows.at("x/b").at("units") == 1 &&
              rows.at("y/a").at("mean") == 1);
  EXPECT_EQ(rows.at("x/b").at("sample_ratio_p"), 1);
}

TEST(ScorecardMethods, TheSequentialTestIsWider) {
  const Figures fixed = scores(on_events("--metric spend"), events).at("spend/b");
  const Figures sequential = scores(on_events("--metric spend --sequential 100000"), events).at("spend/b");
  EXPECT_TRUE(sequential.at("t") == fixed.at("t") && sequential.at("ci_high") > 10 * fixed.at("ci_high"));
}

TEST(ScorecardMethods, OptionsThatDoNotFitAreRefusedByName) {
  const std::string retention = "--date day --window 1..2 --retention ";
  for (const auto& [options, one, other] : std::vector<std::tuple<std::string, std::string, std::string>>{
           {"--quantile .5 --cap .9", "--quantile", "--cap"},
           {"--quantile .5 --covariate age", "--quantile", "--covariate"},
           {"--quantile .5 --ratio spend/orders", "--quantile", "--ratio"},
           {"--covariate age --ratio spend/orders", "--ratio", "--covariate"},
           {"--window 0..1", "--window", "--date"},
           {"--date day --window -7..-1", "--window", "--exposed"},
           {"--exposed seen", "--exposed", "--date"},
           {"--date day --retention", "--retention", "--window"},
           {retention + "--cap .9", "--retention", "--cap"},
           {retention + "--quantile .9", "--retention", "--quantile"},
           {retention + "--ratio spend/orders", "--retention", "--ratio"},
           {retention + "--skip-missing", "--retention", "--skip-missing"},
           {"--by arm", "--by", "--group"},
           {"--by day", "--by", "two different values"},
           {"--cap 99", "--cap", "0.99"},
           {"--quantile half", "--quantile", "0.5"},
           {"--sequential 0", "--sequential", "planned"},
           {"--date day --window 7", "--window", "7..7"},
           {"--date day --window 3..1", "--window", "before it starts"},
           {"--ratio a/b/c", "--ratio", "spaces"}}) {
    const Outcome outcome = run_scorecard(on_events("--metric spend " + options), events);
    EXPECT_TRUE(outcome.status != 0 && outcome.output.empty()) << options;
    EXPECT_THAT(outcome.errors, AllOf(HasSubstr(one), HasSubstr(other)));
  }
}

TEST(ScorecardMethods, ThePagePlotsEachDayOnlyWithDates) {
  const std::string page =
      run_scorecard(on_events("--metric spend --date day --exposed seen --format html"), events).output;
  EXPECT_THAT(page, AllOf(HasSubstr("<path class='band' d='M"), HasSubstr(">2024-03-01<"),
                          HasSubstr(">2024-03-05<"), Not(HasSubstr("nan"))));
  EXPECT_THAT(run_scorecard(on_events("--metric spend --format html"), events).output,
              Not(HasSubstr("<path")));
  EXPECT_THAT(
      run_scorecard("- --group g --control a --metric x --by s --format html", "g,x,s\na,1,<i>\n").output,
      Not(HasSubstr("<i>")));
  EXPECT_THAT(
      run_scorecard("- --group g --control a --metric x --by s --format csv", "g,x,s\na,1,=1\n").output,
      HasSubstr(",'=1\n"));
}

// The figures below are from scipy 1.17 and tea-tasting 1.14. The latter takes a lift's interval on the scale
// of logarithms, which agrees with Fieller's to the square of the means' relative errors.
void expect_like_tea_tasting(const Figures& row, double mean, double t, double ci_high, double lift_low,
                             double lift_high) {
  EXPECT_NEAR(row.at("mean"), mean, 1e-9);
  EXPECT_NEAR(row.at("t"), t, 1e-9);
  EXPECT_NEAR(row.at("ci_high"), ci_high, 1e-9);
  EXPECT_NEAR(row.at("lift_low"), lift_low, 0.005 * (lift_high - lift_low));
  EXPECT_NEAR(row.at("lift_high"), lift_high, 0.005 * (lift_high - lift_low));
}

TEST_F(RealFile, CookieCatsCapsRatiosAndQuantiles) {
  const std::string file = path("cookie_cats.csv") + " --unit userid --group version --control gate_30 ";
  const auto rows = scores(file + "--metric retention_7 --ratio retention_7/retention_1");
  expect_like_tea_tasting(rows.at("retention_7/gate_40"), 0.182000044, -3.164028947, -0.00312092,
                          -0.068891774, -0.016632916);
  expect_like_tea_tasting(rows.at("retention_7/retention_1/gate_40"), 0.411501566, -2.287198979, -0.001842194,
                          -0.055613695, -0.004396439);
  const Figures capped = scores(file + "--metric sum_gamerounds --cap 0.99").at("sum_gamerounds/gate_40");
  EXPECT_TRUE(capped.at("cap") == 493 && capped.at("capped") == 898);
  expect_like_tea_tasting(capped, 48.853920728, -0.502675575, 0.817313518, -0.027795404, 0.016820811);
  for (const auto& [q, group, low, value, high] :
       std::vector<std::tuple<std::string, std::string, double, double, double>>{
           {"0.5", "gate_30", 16, 17, 17},
           {"0.5", "gate_40", 16, 16, 17},
           {"0.9", "gate_30", 132, 135, 138},
           {"0.9", "gate_40", 130, 134, 137}}) {
    const Figures row = scores(std::string(file).append("--metric sum_gamerounds --quantile ").append(q))
                            .at("sum_gamerounds/" + group);
    EXPECT_EQ(std::tuple(row.at("quantile_low"), row.at("mean"), row.at("quantile_high")),
              std::tuple(low, value, high));
  }
}

TEST_F(RealFile, HillstromSegmentsAndACapWithCuped) {
  const std::string file = path("hillstrom.csv") + " --group segment --control 'No E-Mail' --metric spend ";
  const auto rows = scores(file + "--by zip_code");
  EXPECT_NEAR(rows.at("spend/Mens E-Mail/Rural").at("p"), 0.0356307473725496, 1e-12);
  EXPECT_NEAR(rows.at("spend/Mens E-Mail/Urban").at("degrees_of_freedom"), 14691.493638779031, 1e-8);
  const Figures row = scores(file + "--where 'segment!=Womens E-Mail' --cap 0.999 --covariate history")
                          .at("spend/Mens E-Mail");
  EXPECT_TRUE(row.at("cap") == 237.07 && row.at("capped") == 42);
  EXPECT_NEAR(row.at("mean"), 1.229302106, 1e-9);
  EXPECT_NEAR(row.at("t"), 5.751612994, 1e-9);
}

TEST_F(RealFile, CdnowWindowsFromEachCustomersFirstOrder) {
  std::ifstream file(directory() + "/CDNOW_master.txt");
  std::ostringstream table;
  std::string header;
  std::getline(file, header);
  table << "id,arm,date,cds,dollars\n";
  for (std::string id, date, count, dollars; file >> id >> date >> count >> dollars;)
    table << id << ',' << id.back() % 2 << ',' << date << ',' << count << ',' << dollars << '\n';
  const std::string options = "- --unit id --group arm --control 0 --date date --window 1..480 ";
  const auto rows = scores(options + "--metric dollars --ratio dollars/cds", table.str());
  EXPECT_EQ(rows.at("dollars/1").at("units"), 9276);
  expect_like_tea_tasting(rows.at("dollars/1"), 72.389729409, 1.214998746, 10.332616045, -0.034133581,
                          0.158431223);
  expect_like_tea_tasting(rows.at("dollars/cds/1"), 14.739170508, 0.116657565, 0.36887839, -0.021995529,
                          0.025371159);
  expect_like_tea_tasting(scores(options + "--metric cds --retention", table.str()).at("cds/1"), 0.487171194,
                          0.728399256, 0.019732411, -0.018486932, 0.041569787);
}

}  // namespace
}  // namespace bsi::apps
