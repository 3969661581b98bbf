// What a study asks of a table. docs/studies.md explains each field.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bsi/experiment/scorecard.hpp"

namespace bsi {

/// One total over another: `"clicks/views"`, `{"clicks", "views"}` or `{"rate", "clicks", "views"}`.
struct Ratio {
  Ratio(const char* text) : name(text) {}
  Ratio(std::string text) : name(std::move(text)) {}
  Ratio(const std::string& above, const std::string& below) : Ratio(above + '/' + below, above, below) {}
  Ratio(std::string its_name, std::string above, std::string below)
      : name(std::move(its_name)), sides({std::move(above), std::move(below)}) {}

  std::string name;
  /// The numerator and the denominator. Without them, the name is split at its `/`.
  std::optional<std::pair<std::string, std::string>> sides{};
};

/// One condition, such as `"age < 30"`, or a list of which any one may hold.
struct Alternatives {
  Alternatives(const char* condition) : conditions{condition} {}
  Alternatives(std::string condition) : conditions{std::move(condition)} {}
  Alternatives(std::initializer_list<std::string> any) : conditions(any) {}
  Alternatives(std::vector<std::string> any) : conditions(std::move(any)) {}

  std::vector<std::string> conditions;
};

/// The fields are the keywords of Python's `scorecard` and the options of the program. A *unit* is what was
/// assigned to a group, such as a user, and may have many rows. A metric, a ratio's side, the covariate, a
/// condition and `by` each name a column, or a *measure* such as `max(price)` or `count(action=click)`.
struct Study {
  /// The column of ids. Without it, each row is a unit.
  std::optional<std::string> unit{};
  /// The column that names each unit's group.
  std::string group{};
  /// The group that the others are compared with.
  std::string control{};
  /// A bare column is summed for each unit, and a unit with no value counts as 0.
  std::vector<std::string> metrics{};
  std::vector<Ratio> ratios{};
  /// Something from before the experiment, which cuts the variance by CUPED.
  std::optional<std::string> covariate{};
  /// Lowers the values above this quantile of all the units to it.
  std::optional<double> cap{};
  /// Compares this quantile, and not the mean.
  std::optional<double> quantile{};
  /// The planned number of units, for a test that holds however often it is read.
  std::optional<std::uint64_t> sequential{};
  /// Gives a scorecard for each value of this.
  std::optional<std::string> by{};
  /// Only the units that pass all of these take part.
  std::vector<Alternatives> where{};
  /// The column of each row's day. Rows then count from their unit's exposure.
  std::optional<std::string> date{};
  /// The column of exposures. Without it, a unit is exposed on its first date.
  std::optional<std::string> exposed{};
  /// Only these days after each unit's exposure count, once they are over.
  std::optional<Window> window{};
  /// Compares the share of units that have a day in the window whose total is not 0.
  bool retention = false;
  /// For a unit in two groups: "error", "drop", or "first" to keep it in its earliest.
  std::string overlap = "error";
  /// Leaves a unit out of a metric that it has no value for.
  bool skip_missing = false;
  /// The planned split by group, in any scale. Empty for an even one.
  std::map<std::string, double> shares{};
  double confidence = 0.95;
  /// With dates, also scores up to 60 days on the way, for the page to plot.
  bool trend = false;
  std::uint32_t threads = 1;
  /// "day" counts the whole day of the exposure, and "time" only the rows from its instant on.
  std::string since = "day";
  /// Caps a ratio's denominator too, at its own quantile.
  bool cap_denominator = false;

  // How to read cells.

  /// Texts, numbers or dates that stand for an empty cell.
  std::vector<std::string> missing{};
  /// "point" or "comma", for numbers held as text whose cells do not show it.
  std::optional<std::string> decimal{};
  /// "dmy", "mdy" or "ymd", for dates held as text whose cells do not show it.
  std::optional<std::string> dates{};
  /// Rounds each number to so many decimals, with halves away from zero.
  std::optional<std::int32_t> round{};
};

}  // namespace bsi
