// Compares the arms of an A/B test on vectors that are kept, so that each further question takes
// milliseconds. To score a table as it stands, see arrow_input.cpp.

#include <bsi/experiment.hpp>
#include <cstdint>
#include <iostream>
#include <random>
#include <vector>

int main() {
  using Users = bsi::Mask<std::uint32_t>;
  using Cents = bsi::Vector<std::uint32_t, std::int64_t>;

  // Users differ in what they spend by habit, and the new checkout adds 20 cents.
  std::mt19937 random(1);
  std::vector<std::uint32_t> users, old_users, new_users;
  std::vector<std::int64_t> before, during;
  for (std::uint32_t user = 0; user < 100'000; ++user) {
    const auto habit = static_cast<std::int64_t>(random() % 2000);
    const bool is_new = user % 2 == 1;
    users.push_back(user);
    (is_new ? new_users : old_users).push_back(user);
    before.push_back(habit + static_cast<std::int64_t>(random() % 500));
    during.push_back(habit + static_cast<std::int64_t>(random() % 500) + (is_new ? 20 : 0));
  }
  const Cents spend_before = Cents::from_columns(users, before);
  const Cents spend = Cents::from_columns(users, during);

  // The first arm is the control.
  const bsi::Experiment<Users> test{{"old", Users::from_keys(old_users)},
                                    {"new", Users::from_keys(new_users)}};
  std::cout << test.mean(spend) << '\n';

  // CUPED takes out the part that last month's spend predicts, which narrows the interval.
  const bsi::Scorecard card = bsi::in_units(test.cuped(spend, spend_before), {.metric = 2, .other = 2});
  std::cout << card << '\n';

  const bsi::Comparison result = card.arms[1].comparison.value_or(bsi::Comparison{});
  std::cout << (result.ci_low > 0 ? "Ship it.\n" : "No clear gain.\n");
}
