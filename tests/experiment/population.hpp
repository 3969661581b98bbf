// Units in random arms, as plain lists.
#pragma once

#include <numeric>

#include "bsi/experiment.hpp"
#include "support/check.hpp"

namespace population {

using namespace check;
using AbTest = bsi::Experiment<Mask>;

/// In three chunks, each of one of the first shapes.
inline model::Keys keys_of_any_shape(cases::Random& random, std::size_t shapes = cases::shapes.size()) {
  model::Keys keys;
  for (std::int64_t chunk = 0; chunk < 3; ++chunk)
    cases::add_keys(keys, chunk * 65536, cases::shapes[random() % shapes], random);
  return keys;
}

inline model::Int code_in(const model::Rows& rows, std::int64_t unit) {
  const auto found = std::ranges::lower_bound(rows, unit, {}, &model::Rows::value_type::first);
  return found != rows.end() && found->first == unit ? found->second : 0;
}

/// For a q in thousandths.
inline std::size_t rank_of(double q, std::size_t size) {
  return std::max<std::size_t>((static_cast<std::size_t>(std::lround(1000 * q)) * size + 999) / 1000, 1) - 1;
}

/// Text that is equal only for the same numbers, with every NaN alike.
inline std::string bits_of(std::initializer_list<double> numbers) {
  std::ostringstream text;
  for (const double number : numbers)
    text << std::hexfloat << (std::isnan(number) ? std::nan("") : number) << ' ';
  return text.str();
}

/// All but the cap.
inline std::string figures(const bsi::Scorecard& card) {
  const bsi::Cuped cuped = card.cuped.value_or(bsi::Cuped{});
  std::string text = bits_of({card.sample_ratio.p, cuped.theta, cuped.variance_reduction});
  for (const bsi::ArmScore& arm : card.arms) {
    const bsi::Comparison c = arm.comparison.value_or(bsi::Comparison{});
    text += arm.name + bits_of({static_cast<double>(arm.units), arm.mean, arm.mean_std_error, c.difference,
                                c.lift, c.std_error, c.t, c.degrees_of_freedom, c.p, c.adjusted_p, c.ci_low,
                                c.ci_high, c.lift_low, c.lift_high});
  }
  return text;
}

struct Population {
  Population(cases::Random& random, std::size_t arm_count)
      : units(keys_of_any_shape(random)), members(arm_count) {
    for (const std::int64_t unit : units) members[arms.emplace_back(random() % arm_count)].push_back(unit);
  }

  AbTest experiment() const {
    std::vector<AbTest::Arm> masks;
    masks.reserve(members.size());
    for (const model::Keys& own : members)
      masks.push_back({std::to_string(masks.size()), Mask::from_keys(own)});
    return AbTest(masks);
  }

  std::optional<std::size_t> arm_of(std::int64_t unit) const {
    const auto found = std::ranges::lower_bound(units, unit);
    if (found == units.end() || *found != unit) return std::nullopt;
    return arms[static_cast<std::size_t>(found - units.begin())];
  }

  /// Of all the units, or of other keys.
  template <class V>
  model::Rows random_metric(cases::Random& random) const {
    return cases::random_rows(random() % 2 == 0 ? units : keys_of_any_shape(random), model::layout_of<V>,
                              random);
  }

  /// Of one arm's units, or of all.
  std::vector<model::Int> sorted_codes(const model::Rows& rows, std::optional<std::size_t> arm) const {
    std::vector<model::Int> codes;
    for (const std::int64_t unit : arm ? members[*arm] : units) codes.push_back(code_in(rows, unit));
    std::ranges::sort(codes);
    return codes;
  }

  model::Keys units;
  std::vector<std::size_t> arms;
  std::vector<model::Keys> members;
};

}  // namespace population
