// bsi::score against a plain model, the forms of its report, and its limits.

#include "bsi/study.hpp"

#include <gmock/gmock.h>

#include <map>
#include <numeric>
#include <random>
#include <sstream>

#include "arrow/producer.hpp"

namespace studies {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using Cells = std::vector<std::optional<std::int64_t>>;

producer::Array table_of(const std::map<std::string, Cells>& columns) {
  std::vector<producer::Array> arrays;
  arrays.reserve(columns.size());
  for (const auto& [name, cells] : columns) arrays.push_back(producer::numbers("l", cells, name));
  return producer::table(arrays);
}

bsi::Report small_report(bsi::Study study = {}) {
  study.group = "arm";
  study.control = "1";
  study.metrics = {"x"};
  return bsi::score(
      producer::input(table_of({{"arm", {1, 1, 2, 2, {}}}, {"x", {1, 3, 4, 8, 9}}, {"os", {7, 7, 7, 8, 8}}})),
      study);
}

TEST(Report, FindsARowByValue) {
  const bsi::Report report = small_report({.by = "os"});
  EXPECT_EQ(report.row("x", "2.0", "07").difference, 2);
  EXPECT_EQ(report.row("x", "1", "7").difference, std::nullopt);
  EXPECT_EQ(report.row("x", "1", "8"), report.rows.at(2));
  EXPECT_THROW(static_cast<void>(report.row("x", "1")), bsi::ValueError);
  EXPECT_THROW(static_cast<void>(report.row("y", "1", "7")), bsi::ValueError);
}

TEST(Report, HasEveryForm) {
  const bsi::Report report = small_report();
  std::ostringstream text;
  text << report;
  EXPECT_THAT(text.str(), AllOf(testing::StartsWith("x\ngroup  units"), HasSubstr("+200%"),
                                testing::EndsWith("Note: left out 1 unit with a value but no group.\n")));
  EXPECT_THAT(report.to_csv(), HasSubstr("\nx,2,2,6,4,"));
  EXPECT_THAT(report.to_html(), AllOf(HasSubstr("<circle"), HasSubstr("left out 1 unit")));

  using Means = bsi::Vector<std::uint32_t, std::int64_t>;
  ArrowArrayStream stream;
  report.to_arrow(&stream);
  EXPECT_EQ(bsi::from_arrow<Means>({&stream, "units", "mean"}), Means::from_columns({2}, {8}));
  ArrowSchema schema;
  ArrowArray array;
  bsi::to_arrow(report, &schema, &array);
  EXPECT_EQ(array.children[4]->null_count, 1);
  EXPECT_EQ(bsi::from_arrow<Means>({{&schema, &array}, "units", "difference"}),
            Means::from_columns({2}, {4}));
}

TEST(Study, TakesRatiosAndConditionsInEachSpelling) {
  bsi::Study study;
  study.ratios = {"x/os", {"os", "x"}, {"rate", "x", "count()"}};
  study.where = {"x < 9", {"os = 8", "x != 3"}};
  const bsi::Report report = small_report(study);
  EXPECT_EQ(report.row("x/os", "2").mean, 0.8);
  EXPECT_EQ(report.row("os/x", "1").mean, 7);
  EXPECT_EQ(report.row("rate", "2").mean, 6);
}

TEST(Study, RefusesAReportThatWouldBeTooLong) {
  Cells labels(2000);
  for (std::size_t row = 0; row < labels.size(); ++row) labels[row] = row % 1000;
  const bsi::Study study{
      .group = "arm", .control = "0", .metrics = std::vector<std::string>(20, "arm"), .by = "segment"};
  EXPECT_THAT(
      [&] {
        return bsi::score(producer::input(table_of({{"arm", labels}, {"segment", labels}})), study);
      },
      testing::ThrowsMessage<bsi::ValueError>(
          HasSubstr("1000 groups times 1000 segments times 20 metrics pass the limit of 2000000 rows")));
}

TEST(Study, ReleasesAStreamThatFails) {
  EXPECT_THROW(static_cast<void>(bsi::score(producer::stream({table_of({{"x", {1}}})}, true),
                                            {.group = "x", .control = "1", .metrics = {"x"}})),
               bsi::IoError);
  EXPECT_EQ(producer::unreleased, 0);
}

TEST(Study, NamesAUnitWhoseTotalOverflows) {
  const auto table = table_of({{"id", {5, 5, 6}}, {"arm", {1, 1, 1}}, {"x", {INT64_MAX, 1, 2}}});
  bsi::Study study{.unit = "id", .group = "arm", .control = "1", .metrics = {"x"}};
  EXPECT_THAT([&] { return bsi::score(producer::input(table), study); },
              testing::ThrowsMessage<bsi::OverflowError>(HasSubstr("the id 5")));
  study.where = {"id = 6"};
  EXPECT_EQ(bsi::score(producer::input(table), study).rows.at(0).mean, 2);
}

struct ModelUser {
  std::int64_t id, arm, exposed, age;
  // Each event's day and value, in the order of their rows.
  std::vector<std::pair<std::int64_t, std::optional<std::int64_t>>> events{};

  [[nodiscard]] double measured(const std::string& measure, bsi::Window window) const {
    auto own = events;
    std::erase_if(own, [&](const auto& event) {
      return event.first < exposed + window.from || event.first > exposed + window.to;
    });
    if (measure == "count()") return static_cast<double>(own.size());
    std::ranges::stable_sort(own, {}, [](const auto& event) { return event.first; });
    std::vector<double> values;
    for (const auto& [day, value] : own) {
      if (value) values.push_back(static_cast<double>(*value));
    }
    if (values.empty()) return 0;
    const double total = std::accumulate(values.begin(), values.end(), 0.0);
    return std::map<std::string, double>{{"x", total},
                                         {"min(x)", std::ranges::min(values)},
                                         {"max(x)", std::ranges::max(values)},
                                         {"mean(x)", total / static_cast<double>(values.size())},
                                         {"first(x)", values.front()},
                                         {"last(x)", values.back()},
                                         {"any(x>90)", std::ranges::max(values) > 90 ? 1 : 0}}
        .at(measure);
  }
};

TEST(Study, MatchesAPlainModel) {
  std::mt19937_64 random(21);
  const auto draw = [&](std::int64_t count) {
    return static_cast<std::int64_t>(random() % static_cast<std::uint64_t>(count));
  };
  constexpr std::int64_t last_day = 19;
  // Ids that stand for themselves, that are spread over two chunks, and that need a hash table.
  for (const std::int64_t step : {std::int64_t{1}, std::int64_t{50}, -(std::int64_t{1} << 40)}) {
    std::vector<ModelUser> users;
    std::map<std::string, Cells> exposures;
    std::map<std::string, Cells> events;
    for (std::int64_t number = 0; number < 1400; ++number) {
      const ModelUser& user = users.emplace_back(ModelUser{number * step, draw(3), draw(last_day), draw(60)});
      for (const auto& [name, cell] :
           {std::pair("id", user.id), {"arm", user.arm}, {"day", user.exposed}, {"age", user.age}})
        exposures[name].emplace_back(cell);
    }
    for (std::int64_t row = 0; row < 5000; ++row) {
      ModelUser& user = users[static_cast<std::size_t>(draw(1400))];
      const auto& [day, value] = user.events.emplace_back(
          row % (last_day + 1), draw(9) == 0 ? std::nullopt : std::optional(draw(120) - 20));
      events["id"].emplace_back(user.id);
      events["day"].emplace_back(day);
      events["x"].push_back(value);
    }
    for (const std::optional<bsi::Window> window : {std::optional<bsi::Window>(), {{-2, 5}}}) {
      const bsi::Study study{
          .unit = "id",
          .group = "arm",
          .control = "0",
          .metrics = {"x", "count()", "min(x)", "max(x)", "mean(x)", "first(x)", "last(x)", "any(x>90)"},
          .where = {"age >= 18"},
          .date = "day",
          .window = window,
          .trend = step == 1};
      for (const bsi::ReportRow& row :
           bsi::score(producer::input(table_of(events)), producer::input(table_of(exposures)), study).rows) {
        double units = 0, sum = 0, squares = 0;
        for (const ModelUser& user : users) {
          if (std::to_string(user.arm) != row.group || user.age < 18 ||
              (window && user.exposed + window->to > last_day))
            continue;
          const double value = user.measured(row.metric, window.value_or(bsi::Window{0, last_day}));
          units += 1;
          sum += value;
          squares += value * value;
        }
        EXPECT_EQ(row.units, units);
        EXPECT_NEAR(row.mean.value_or(-1), sum / units, 1e-9) << row.metric;
        EXPECT_NEAR(row.mean_std_error.value_or(-1),
                    std::sqrt((squares - sum * sum / units) / (units - 1) / units), 1e-9)
            << row.metric;
      }
    }
  }
}

TEST(Scorecard, PrintsAndNamesTheDaysThatItLacks) {
  using Units = bsi::Mask<std::uint32_t>;
  using Values = bsi::Vector<std::uint32_t, std::int64_t>;
  const bsi::Experiment<Units> test{{"old", Units::from_keys({1, 2})}, {"new", Units::from_keys({3, 4})}};
  const Values x = Values::from_columns({1, 2, 3, 4}, {1, 3, 4, 8});
  const Values exposed = Values::from_columns({1, 2, 3, 4, 5}, {10, 11, 11, 12, 2});
  const std::map<int, Values> days{{10, x}, {11, x}, {14, x}};
  using Days = std::vector<bsi::DayRange>;
  EXPECT_EQ(test.daily(days, exposed, 10, 11).missing_days, Days{});
  EXPECT_EQ(test.daily(days, exposed, INT64_MIN, INT64_MAX).missing_days, (Days{{12, 13}, {15, INT64_MAX}}));
  EXPECT_EQ(test.windowed(days, exposed, {-1, 1}, 12).missing_days, (Days{{9, 9}, {12, 12}}));
  EXPECT_EQ(test.retention(days, exposed, {4, 4}, 14).missing_days, Days{});

  std::ostringstream text;
  text << test.mean(x, {.confidence = 0.9}) << test.daily(days, exposed, 0, 15, {.cap = 0.5});
  EXPECT_THAT(text.str(), AllOf(HasSubstr("90% interval"), HasSubstr("new        2  6.0000      +4.000"),
                                HasSubstr("Capped at "), HasSubstr("Sample ratio: p = 1.00."),
                                HasSubstr("count as 0: 12 to 13, 15.\n")));
}

}  // namespace
}  // namespace studies
