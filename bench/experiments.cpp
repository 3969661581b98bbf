// Whole scorecards, beside a loop over the metric's rows.
#include <algorithm>
#include <array>
#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "bsi/experiment.hpp"
#include "workload.hpp"

namespace bench {
namespace {

using MetricVector = bsi::Vector<std::uint32_t, std::int64_t>;
using Mask = bsi::Mask<std::uint32_t>;
using Experiment = bsi::Experiment<Mask>;

constexpr std::uint32_t day_count = 14;
constexpr std::uint32_t most_arms = 1000;

/// Units and rows are by number, from 0. A unit's key is that, or its hash.
class Trial {
 public:
  explicit Trial(Workload workload) : workload_(std::move(workload)) {
    std::mt19937_64 random(99);
    for (std::uint32_t unit = 0; unit < workload_.candidates; ++unit) {
      keys.push_back(key_of(unit));
      lots.push_back(static_cast<std::uint16_t>(random() % most_arms));
      exposure.push_back(static_cast<std::uint8_t>(random() % day_count));
    }
  }

  /// The metric is number 0, and its covariate 1. Each day has one too.
  [[nodiscard]] Table<std::int64_t> rows(std::uint32_t number) const {
    return generate<std::int64_t>({.name = "", .candidates = workload_.candidates, .fill = workload_.fill},
                                  number);
  }

  [[nodiscard]] Table<std::int64_t> keyed(Table<std::int64_t> table) const {
    for (std::uint32_t& unit : table.keys) unit = key_of(unit);
    return table;
  }

  [[nodiscard]] MetricVector vector(std::uint32_t number) const {
    const Table<std::int64_t> table = keyed(rows(number));
    return MetricVector::from_columns(table.keys, table.values);
  }

  template <bsi::detail::Number Arm>
  [[nodiscard]] std::vector<Arm> arm_of_each(std::uint32_t arms) const {
    std::vector<Arm> each;
    each.reserve(lots.size());
    for (const std::uint16_t lot : lots) each.push_back(static_cast<Arm>(lot % arms));
    return each;
  }

  [[nodiscard]] std::vector<Experiment::Arm> arms(std::uint32_t count) const {
    std::vector<std::vector<std::uint32_t>> members(count);
    for (std::size_t unit = 0; unit < keys.size(); ++unit) members[lots[unit] % count].push_back(keys[unit]);
    std::vector<Experiment::Arm> made;
    made.reserve(count);
    for (const auto& own : members) made.push_back({std::to_string(made.size()), Mask::from_keys(own)});
    return made;
  }

  std::vector<std::uint32_t> keys;
  /// A unit's arm is this, modulo their number.
  std::vector<std::uint16_t> lots;
  std::vector<std::uint8_t> exposure;

 private:
  [[nodiscard]] std::uint32_t key_of(std::uint32_t unit) const noexcept {
    return workload_.keys == Keys::hashed ? scramble(unit) : unit;
  }

  Workload workload_;
};

[[nodiscard]] const Trial& trial(const Workload& workload) {
  return *cached<Trial>(data_cache, workload.name, [&] { return Trial(workload); });
}

struct Sums {
  std::int64_t values = 0;
  std::int64_t squares = 0;
};

template <bsi::detail::Number Arm>
[[nodiscard]] std::vector<Sums> loop(const Table<std::int64_t>& rows, const std::vector<Arm>& arm_of,
                                     std::uint32_t arms) {
  std::vector<Sums> sums(arms);
  for (std::size_t row = 0; row < rows.keys.size(); ++row) {
    Sums& own = sums[arm_of[rows.keys[row]]];
    own = {own.values + rows.values[row], own.squares + rows.values[row] * rows.values[row]};
  }
  return sums;
}

using DayRows = std::vector<Table<std::int64_t>>;

[[nodiscard]] DayRows day_rows(const Trial& data) {
  DayRows days;
  for (std::uint32_t day = 0; day < day_count; ++day) days.push_back(data.rows(day));
  return days;
}

[[nodiscard]] std::vector<Sums> daily_loop(const DayRows& days, const Trial& data,
                                           const std::vector<std::uint8_t>& arm_of) {
  std::vector<std::int64_t> totals(arm_of.size());
  for (std::uint32_t day = 0; day < day_count; ++day) {
    const Table<std::int64_t>& rows = days[day];
    for (std::size_t row = 0; row < rows.keys.size(); ++row)
      totals[rows.keys[row]] += rows.values[row] * (data.exposure[rows.keys[row]] <= day ? 1 : 0);
  }
  std::vector<Sums> sums(2);
  for (std::size_t unit = 0; unit < totals.size(); ++unit) {
    Sums& own = sums[arm_of[unit]];
    own = {own.values + totals[unit], own.squares + totals[unit] * totals[unit]};
  }
  return sums;
}

/// Checks each arm's mean, and with `by_unit` its error. Returns the sum of the totals that those came from.
[[nodiscard]] double checked(const bsi::Scorecard& card, const std::vector<Sums>& sums, bool by_unit) {
  double answer = 0;
  for (std::size_t arm = 0; arm < sums.size(); ++arm) {
    const auto units = static_cast<double>(card.arms[arm].units);
    const auto values = static_cast<double>(sums[arm].values);
    const auto squares = static_cast<double>(sums[arm].squares);
    const double error = std::sqrt((squares - values * values / units) / (units - 1) / units);
    require(std::abs(card.arms[arm].mean * units / values - 1) < 1e-9, "mean");
    require(!by_unit || std::abs(card.arms[arm].mean_std_error / error - 1) < 1e-9, "error");
    answer += values + (by_unit ? squares : 0);
  }
  return answer;
}

/// Checks theta, and returns the sum of the five totals over all the units.
[[nodiscard]] double checked_theta(const bsi::Scorecard& card, const Trial& data) {
  std::vector<std::int64_t> covariate(data.keys.size());
  const Table<std::int64_t> before = data.rows(1);
  long double x = 0, y = 0, xx = 0, yy = 0, xy = 0;
  for (std::size_t row = 0; row < before.keys.size(); ++row) {
    y += covariate[before.keys[row]] = before.values[row];
    yy += before.values[row] * before.values[row];
  }
  const Table<std::int64_t> rows = data.rows(0);
  for (std::size_t row = 0; row < rows.keys.size(); ++row) {
    x += rows.values[row];
    xx += rows.values[row] * rows.values[row];
    xy += rows.values[row] * covariate[rows.keys[row]];
  }
  const auto units = static_cast<long double>(covariate.size());
  require(std::abs(card.cuped->theta - (xy - x * y / units) / (yy - y * y / units)) < 1e-12, "theta");
  return static_cast<double>(x + y + xx + yy + xy);
}

/// Shared, because a copy would count its units again in the first timed call.
[[nodiscard]] std::shared_ptr<const Experiment> kept_experiment(const Trial& data, std::uint32_t arms) {
  return std::make_shared<const Experiment>(data.arms(arms));
}

template <bsi::detail::Number Arm>
void add_methods(const Workload& workload, std::uint32_t arms, std::initializer_list<std::string> methods) {
  for (const std::string& method : methods) {
    const std::string name = workload.name + "/" + method + "_" + std::to_string(arms) + "_arms/";
    add(name + "bsi", [=](Counters& counters) {
      const Trial& data = trial(workload);
      const bsi::Analysis analysis{.variance =
                                       method == "buckets" ? bsi::Variance::buckets : bsi::Variance::units};
      const auto score = [analysis, test = kept_experiment(data, arms), x = data.vector(0),
                          y = method == "cuped" ? data.vector(1) : MetricVector()] {
        return y.empty() ? test->mean(x, analysis) : test->cuped(x, y, analysis);
      };
      counters["answer"] =
          method == "cuped"
              ? checked_theta(score(), data)
              : checked(score(), loop(data.rows(0), data.arm_of_each<Arm>(arms), arms), method == "mean");
      return timed(score);
    });
    // An array by hashed key would take 4 GB.
    if (workload.keys == Keys::hashed) continue;
    add(name + "loop", [=](Counters& /*counters*/) {
      return timed([arms, rows = trial(workload).rows(0), arm_of = trial(workload).arm_of_each<Arm>(arms)] {
        return loop(rows, arm_of, arms);
      });
    });
  }
}

/// Each arm's values, sorted, with a 0 for each unit that has none. With one arm, the pool's.
[[nodiscard]] std::vector<std::vector<std::int64_t>> sorted_values(const Trial& data, std::uint32_t arms) {
  const Table<std::int64_t> rows = data.rows(0);
  std::vector<std::vector<std::int64_t>> values(arms);
  for (std::size_t unit = 0, row = 0; unit < data.keys.size(); ++unit) {
    const bool has_value = row < rows.keys.size() && rows.keys[row] == unit;
    values[data.lots[unit] % arms].push_back(has_value ? rows.values[row++] : 0);
  }
  for (auto& own : values) std::ranges::sort(own);
  return values;
}

/// The 99th percentile, which is not 0 at either fill.
[[nodiscard]] std::int64_t high_value(const std::vector<std::int64_t>& sorted) {
  return sorted[(99 * sorted.size() + 99) / 100 - 1];
}

void add_ranked(const Workload& workload, std::uint32_t arms) {
  const std::string suffix = "_" + std::to_string(arms) + "_arms/bsi";
  add(workload.name + "/capped" + suffix, [=](Counters& counters) {
    const Trial& data = trial(workload);
    const auto score = [test = kept_experiment(data, arms), x = data.vector(0)] {
      return test->mean(x, {.cap = 0.99});
    };
    Table<std::int64_t> rows = data.rows(0);
    const std::int64_t cap = high_value(sorted_values(data, 1)[0]);
    for (std::int64_t& value : rows.values) value = std::min(value, cap);
    counters["answer"] = checked(score(), loop(rows, data.arm_of_each<std::uint8_t>(arms), arms), true);
    return timed(score);
  });
  add(workload.name + "/quantile" + suffix, [=](Counters& counters) {
    const Trial& data = trial(workload);
    const auto score = [test = kept_experiment(data, arms), x = data.vector(0)] {
      return test->quantile(x, 0.99);
    };
    const bsi::Scorecard card = score();
    for (std::size_t arm = 0; const auto& own : sorted_values(data, arms)) {
      require(card.arms[arm].mean == static_cast<double>(high_value(own)), "quantile");
      counters["answer"].value += card.arms[arm++].mean;
    }
    return timed(score);
  });
}

/// The first week of each unit that has had one.
constexpr bsi::Window week{0, 6};

[[nodiscard]] std::vector<Sums> week_sums(const Trial& data, bool is_retention) {
  std::vector<std::int64_t> totals(data.keys.size());
  for (std::uint32_t day = 0; day < day_count; ++day) {
    const Table<std::int64_t> rows = data.rows(day);
    for (std::size_t row = 0; row < rows.keys.size(); ++row) {
      const std::int64_t exposed = data.exposure[rows.keys[row]];
      if (exposed <= day && day <= exposed + week.to && exposed + week.to < day_count)
        totals[rows.keys[row]] += rows.values[row];
    }
  }
  Table<std::int64_t> units;
  for (std::uint32_t unit = 0; unit < totals.size(); ++unit) {
    units.keys.push_back(unit);
    units.values.push_back(is_retention ? std::min<std::int64_t>(totals[unit], 1) : totals[unit]);
  }
  return loop(units, data.arm_of_each<std::uint8_t>(2), 2);
}

void add_days(const Workload& workload) {
  for (const std::string method : {"14_days", "window", "retention"}) {
    add(workload.name + "/" + method + "_2_arms/bsi", [=](Counters& counters) {
      const Trial& data = trial(workload);
      auto days = std::make_shared<std::map<std::uint32_t, MetricVector>>();
      for (std::uint32_t day = 0; day < day_count; ++day) (*days)[day] = data.vector(day);
      const auto score =
          [method, days, test = kept_experiment(data, 2),
           exposure = bsi::Vector<std::uint32_t, std::uint8_t>::from_columns(data.keys, data.exposure)] {
            if (method == "window") return test->windowed(*days, exposure, week, day_count - 1);
            if (method == "retention") return test->retention(*days, exposure, week, day_count - 1);
            return test->daily(*days, exposure, 0, day_count - 1);
          };
      const std::vector<Sums> sums = method == "14_days"
                                         ? daily_loop(day_rows(data), data, data.arm_of_each<std::uint8_t>(2))
                                         : week_sums(data, method == "retention");
      counters["answer"] = checked(score(), sums, true);
      return timed(score);
    });
  }
  if (workload.keys == Keys::hashed) return;
  add(workload.name + "/14_days_2_arms/loop", [=](Counters& /*counters*/) {
    const Trial& data = trial(workload);
    return timed([&data, days = std::make_shared<const DayRows>(day_rows(data)),
                  arm_of = data.arm_of_each<std::uint8_t>(2)] { return daily_loop(*days, data, arm_of); });
  });
}

void export_trial(const Trial& data, const std::string& directory) {
  export_columns(directory + "/units.bin", data.keys, data.lots, data.exposure);
  for (std::uint32_t day = 0; day < day_count; ++day) {
    const Table<std::int64_t> rows = data.keyed(data.rows(day));
    export_columns(directory + "/day_" + std::to_string(day) + ".bin", rows.keys, rows.values,
                   std::vector(rows.keys.size(), static_cast<std::uint8_t>(day)));
  }
}

}  // namespace

void add_experiment_benchmarks() {
  for (const Workload& workload :
       {Workload{"scorecard_80", 10'000'000, 0.8}, Workload{"scorecard_5", 10'000'000, 0.05},
        Workload{"thin_scorecard", 2'000'000, 0.05, Keys::hashed},
        Workload{"scale_scorecard", 100'000'000, 0.05}}) {
    for (const std::uint32_t arms : {2U, 10U}) {
      add_methods<std::uint8_t>(workload, arms, {"mean", "cuped", "buckets"});
      add_ranked(workload, arms);
    }
    add_methods<std::uint16_t>(workload, most_arms, {"mean"});
    add_days(workload);
    add(workload.name + "/building_10_arms/bsi", [=](Counters& /*counters*/) {
      const Trial& data = trial(workload);
      return timed([&data, x = data.keyed(data.rows(0)), y = data.keyed(data.rows(1))] {
        return std::tuple(Experiment(data.arms(10)), MetricVector::from_columns(x.keys, x.values),
                          MetricVector::from_columns(y.keys, y.values));
      });
    });
    add(workload.name + "/assigning_10_arms/bsi", [=](Counters& /*counters*/) {
      return timed([arms = trial(workload).arms(10)] { return Experiment(arms); });
    });
    add(workload.name + "/dropping_10_arms/bsi", [=](Counters& /*counters*/) {
      std::vector<Experiment::Arm> arms = trial(workload).arms(10);
      const Mask shared = trial(workload).arms(most_arms)[1].units;
      arms[0].units |= shared;
      require(Experiment(arms, bsi::Overlap::drop).dropped() == shared, "dropped");
      return timed([arms] { return Experiment(arms, bsi::Overlap::drop); });
    });
    exporters[workload.name] = [workload](const std::string& directory) {
      export_trial(trial(workload), directory);
    };
  }
}

}  // namespace bench
