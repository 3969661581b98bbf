// Indexes the columns that a metric is cut by, and filters and groups with them.

#include <bsi/index.hpp>
#include <cstdint>
#include <iostream>
#include <optional>
#include <string>
#include <vector>

int main() {
  const std::vector<std::uint32_t> users{1, 2, 3, 4, 5};
  const std::vector<std::optional<std::string>> countries{"DE", "FR", std::nullopt, "DE", "FR"};
  const std::vector<std::int32_t> ages{25, 41, 19, 33, 17};

  // Build these once, and ask many times.
  const auto country = bsi::Index<std::uint32_t, std::string>::from_columns(users, countries);
  const auto age = bsi::Index<std::uint32_t, std::int32_t>::from_columns(users, ages);
  const auto spend = bsi::Vector<std::uint32_t, std::int64_t>::from_columns(users, {250, 80, 5, 40, 7});

  // A predicate serves wherever a mask of keys does. Its logic is SQL's, so a NULL passes no comparison.
  std::cout << "young Germans: " << bsi::sum(spend, country == "DE" && age < 30) << '\n';
  std::cout << "known to be elsewhere: " << (country != "DE").count() << '\n';

  // SELECT country, count(*), sum(spend) FROM users WHERE age >= 18 GROUP BY country
  for (const auto& group : bsi::group_by(country).where(age >= 18).sum(spend))
    std::cout << group.label.value_or("unknown") << ": " << group.keys << " adults spent " << group.sum
              << '\n';
}
