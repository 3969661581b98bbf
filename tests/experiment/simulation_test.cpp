// How often the intervals cover the truth and the tests reject, on seeded data with arms of 1,200 and 600
// units.
#include <functional>
#include <map>

#include "experiment/population.hpp"

namespace {

using namespace population;

constexpr std::uint32_t control_size = 1200, all_size = 1800;
constexpr int simulations = 500;

struct Source {
  std::string name;
  std::function<std::int64_t(cases::Random&)> draw;
  /// The quantile that is tested.
  double q;
  /// The treatment's values are the control's times this.
  double effect;
};

double standard_normal(cases::Random& random) {
  const auto uniform = [&] { return (static_cast<double>(random() >> 11) + 0.5) * 0x1p-53; };
  const double radius = std::sqrt(-2 * std::log(uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

std::int64_t long_tailed(cases::Random& random) {
  return std::lround(1000 * std::exp(1.2 * standard_normal(random)));
}

std::vector<Source> sources() {
  return {{"normal", [](cases::Random& random) { return std::lround(4000 + 1000 * standard_normal(random)); },
           0.5, 1.06},
          {"long-tailed", long_tailed, 0.9, 1.6},
          {"mostly zero", [](cases::Random& random) { return random() % 10 == 0 ? long_tailed(random) : 0; },
           0.95, 4},
          // The median lies on the edge between two values, which is the worst place for it.
          {"tied", [](cases::Random& random) { return 100 * (1 + cases::below(random, 4)); }, 0.5, 1.6}};
}

/// One draw for each unit, and the same with the effect. Arms alternate, so that every look has both.
struct Draws {
  Draws(const Source& source, cases::Random& random) {
    std::vector<std::int64_t> same_values, moved_values;
    std::vector<std::uint32_t> keys;
    for (std::uint32_t unit = 0; unit < all_size; ++unit) {
      const std::int64_t value = source.draw(random);
      if (value == 0) continue;
      keys.push_back(unit);
      same_values.push_back(value);
      moved_values.push_back(unit % 3 == 2 ? std::lround(static_cast<double>(value) * source.effect) : value);
    }
    same = Ints::from_columns(keys, same_values);
    moved = Ints::from_columns(keys, moved_values);
  }

  Ints same, moved;
};

AbTest first_units(std::uint32_t count) {
  std::array<std::vector<std::uint32_t>, 2> arms;
  for (std::uint32_t unit = 0; unit < count; ++unit) arms[unit % 3 / 2].push_back(unit);
  return {{"a", Mask::from_keys(arms[0]), control_size},
          {"b", Mask::from_keys(arms[1]), all_size - control_size}};
}

double true_quantile(const Source& source, cases::Random& random) {
  std::vector<std::int64_t> values(400'000);
  for (std::int64_t& value : values) value = source.draw(random);
  const auto at = values.begin() + static_cast<std::ptrdiff_t>(rank_of(source.q, values.size()));
  std::ranges::nth_element(values, at);
  return static_cast<double>(*at);
}

TEST(Simulation, IntervalsCoverAndTestsKeepTheirLevelAndHavePower) {
  cases::Random random(51);
  const AbTest test = first_units(all_size);
  for (const Source& source : sources()) {
    const double quantile = true_quantile(source, random);
    const double lift = source.effect - 1;
    std::map<std::string, int> counts;
    for (int turn = 0; turn < simulations; ++turn) {
      const Draws draws(source, random);
      const auto holds_it = [](double low, double truth, double high) {
        return !(truth < low - 1e-9 || truth > high + 1e-9);
      };
      const bsi::Comparison mean = *test.mean(draws.moved).arms[1].comparison;
      const bsi::Scorecard card = test.quantile(draws.moved, source.q);
      const bsi::Comparison& ranked = *card.arms[1].comparison;
      counts["covers: lift"] += holds_it(mean.lift_low, lift, mean.lift_high);
      counts["covers: an arm's quantile"] +=
          holds_it(card.arms[0].interval->low, quantile, card.arms[0].interval->high);
      counts["covers: quantiles' difference"] += holds_it(ranked.ci_low, lift * quantile, ranked.ci_high);
      counts["covers: quantiles' lift"] += holds_it(ranked.lift_low, lift, ranked.lift_high);
      counts["alarms: cap"] += test.mean(draws.same, {.cap = 0.99}).arms[1].comparison->p < 0.05;
      counts["alarms: quantile"] += test.quantile(draws.same, source.q).arms[1].comparison->p < 0.05;
      counts["power: mean"] += mean.p < 0.05;
      counts["power: cap"] += test.mean(draws.moved, {.cap = 0.99}).arms[1].comparison->p < 0.05;
      counts["power: quantile"] += ranked.p < 0.05;
      ASSERT_EQ(ranked.p<0.05, ranked.ci_low> 0 || ranked.ci_high < 0);
    }
    for (const auto& [name, count] : counts) {
      const double share = 1.0 * count / simulations;
      RecordProperty(source.name + ", " + name, std::to_string(share));
      // Three standard deviations of a share near 5%.
      if (name.starts_with("covers")) {
        EXPECT_GE(share, 0.92) << source.name << ", " << name;
        EXPECT_LE(share, source.name == "tied" ? 1 : 0.99) << source.name << ", " << name;
      } else if (name.starts_with("alarms")) {
        EXPECT_LE(share, 0.08) << source.name << ", " << name;
      } else {
        EXPECT_GE(share, 0.9) << source.name << ", " << name;
      }
    }
  }
}

TEST(Simulation, TheSequentialTestSurvivesTwentyLooks) {
  cases::Random random(52);
  std::vector<AbTest> looks;
  for (std::uint32_t look = 1; look <= 20; ++look) looks.push_back(first_units(look * all_size / 20));
  const bsi::Analysis sequential{.planned_units = all_size};
  for (const Source& source : sources()) {
    std::map<std::string, int> counts;
    for (int turn = 0; turn < simulations / 2; ++turn) {
      const Draws draws(source, random);
      const auto ever = [&](const Ints& x, const bsi::Analysis& analysis, const auto& happens) {
        return std::ranges::any_of(
            looks, [&](const AbTest& look) { return happens(*look.mean(x, analysis).arms[1].comparison); });
      };
      const auto rejects = [](const bsi::Comparison& found) { return found.p < 0.05; };
      counts["fixed alarms"] += ever(draws.same, {}, rejects);
      counts["alarms"] += ever(draws.same, sequential, rejects);
      counts["power"] += ever(draws.moved, sequential, rejects);
      counts["misses"] += ever(draws.moved, sequential, [&](const bsi::Comparison& found) {
        return found.lift_low > source.effect - 1 || found.lift_high < source.effect - 1;
      });
      counts["quantile alarms"] += std::ranges::any_of(looks, [&](const AbTest& look) {
        return rejects(*look.quantile(draws.same, source.q, sequential).arms[1].comparison);
      });
    }
    for (const auto& [name, count] : counts)
      RecordProperty(source.name + ", " + name, std::to_string(2.0 * count / simulations));
    EXPECT_GE(counts["fixed alarms"], 0.15 * simulations / 2) << source.name;
    for (const char* name : {"alarms", "misses", "quantile alarms"})
      EXPECT_LE(counts[name], 0.05 * simulations / 2) << source.name << name;
    EXPECT_GE(counts["power"], 0.6 * simulations / 2) << source.name;
  }
}

}  // namespace
