// Runs three queries on generated users, with bsi and with a hash join, and compares answers and costs.
#pragma once

#include <algorithm>
#include <bsi/expression.hpp>
#include <chrono>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iomanip>
#include <limits>
#include <ostream>
#include <random>
#include <sstream>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <bsi/table/detail/grid.hpp>
#include "cli/summarize/hash_join.hpp"
#include "cli/summarize/summary.hpp"
#include "csv/library.hpp"

namespace bsi::apps {

/// Each user has a price and a number of units, either being absent one time in five.
struct Users {
  Rows prices;
  Rows units;
};

/// The same users on every platform: the standard fixes this engine's output, though not a distribution's.
[[nodiscard]] inline Users generate_users(std::uint32_t count) {
  std::mt19937_64 random;
  Users users;
  for (std::uint32_t user = 0; user < count; ++user) {
    if (random() % 5 != 0) users.prices.add(user, static_cast<std::int64_t>(1 + random() % 1000));
    if (random() % 5 != 0) users.units.add(user, static_cast<std::int64_t>(random() % 16));
  }
  return users;
}

template <std::movable Result>
struct Timed {
  Result result{};
  double milliseconds = std::numeric_limits<double>::infinity();
};

/// The best of three runs, which leaves out the first touch of fresh memory.
template <std::invocable Work>
[[nodiscard]] Timed<std::invoke_result_t<Work>> timed(Work work) {
  Timed<std::invoke_result_t<Work>> best;
  for (std::int32_t run = 0; run < 3; ++run) {
    const auto start = std::chrono::steady_clock::now();
    auto result = work();
    const std::chrono::duration<double, std::milli> elapsed = std::chrono::steady_clock::now() - start;
    best = {std::move(result), std::min(best.milliseconds, elapsed.count())};
  }
  return best;
}

[[nodiscard]] inline std::string with_decimals(double number, std::int32_t decimals) {
  std::ostringstream text;
  text << std::fixed << std::setprecision(decimals) << number;
  return text.str();
}

/// A label, bsi's cost, the row-wise cost and their ratio.
[[nodiscard]] inline std::vector<std::string> cost_row(const std::string& label, double sliced, double rows,
                                                       const std::string& unit) {
  return {label, with_decimals(sliced, 2) + unit, with_decimals(rows, 2) + unit,
          sliced > 0 ? with_decimals(rows / sliced, 1) + "x" : "-"};
}

[[nodiscard]] inline bool same_rows(const KeyAmounts& vector, const Rows& rows) {
  const auto columns = vector.to_columns();
  const HashIndex index(rows);
  for (std::size_t row = 0; row < columns.keys.size(); ++row) {
    const auto match = index.find(columns.keys[row]);
    if (!match || rows.values[*match] != columns.values[row]) return false;
  }
  return columns.keys.size() == rows.size();
}

/// Throws `std::logic_error` if any answer differs.
inline void run_showcase(std::uint32_t user_count, std::ostream& output) {
  constexpr std::int64_t fee = 5;
  constexpr std::int64_t limit = 100;
  output << "No file was given, so these " << user_count << " users are generated.\n"
         << "80% have a price (1 to 1000) and 80% have units (0 to 15).\n\n"
         << std::flush;
  const Users users = generate_users(user_count);
  const auto built = timed([&] {
    return std::pair(KeyAmounts::from_columns(users.prices.keys, users.prices.values),
                     KeyAmounts::from_columns(users.units.keys, users.units.values));
  });
  const KeyAmounts& price = built.result.first;
  const KeyAmounts& units = built.result.second;

  const auto bills = timed([&] { return bsi::evaluate(bsi::lazy(price) * units + fee); });
  const auto revenue = timed([&] { return bsi::dot(price, units); });
  const auto cheap = timed([&] { return bsi::sum(units, bsi::less(bsi::lazy(price), limit)); });

  const auto row_bills = timed([&] { return joined_bills(users.prices, users.units, fee); });
  const auto row_revenue = timed([&] { return joined_revenue(users.prices, users.units); });
  const auto row_cheap = timed([&] { return joined_cheap_units(users.prices, users.units, limit); });

  Grid times{{{"time", Content::text}, {"bsi"}, {"hash join"}, {"ratio"}, {"answer"}}, {}};
  const auto add_query = [&times](const std::string& label, double sliced, double rows, bool agrees,
                                  const std::string& answer) {
    if (!agrees) throw std::logic_error("MISMATCH: bsi and the hash join disagree on " + label);
    times.rows.emplace_back(cost_row(label, sliced, rows, " ms")).push_back(answer);
  };
  add_query("price * units + " + std::to_string(fee), bills.milliseconds, row_bills.milliseconds,
            same_rows(bills.result, row_bills.result), counted(bills.result.size(), "key"));
  add_query("sum of price * units", revenue.milliseconds, row_revenue.milliseconds,
            revenue.result.as<std::int64_t>() == row_revenue.result, bsi::to_string(revenue.result));
  add_query("sum of units where price < " + std::to_string(limit), cheap.milliseconds, row_cheap.milliseconds,
            cheap.result.as<std::int64_t>() == row_cheap.result, bsi::to_string(cheap.result));
  write_aligned(output, times);

  const auto memory_row = [](const std::string& label, const KeyAmounts& vector, const Rows& rows) {
    return cost_row(label, static_cast<double>(vector.memory_bytes()) / 1e6,
                    static_cast<double>(rows.memory_bytes()) / 1e6, " MB");
  };
  output << '\n';
  write_aligned(output, {{{"memory", Content::text}, {"bsi"}, {"rows"}, {"ratio"}},
                         {memory_row("price", price, users.prices), memory_row("units", units, users.units),
                          memory_row("pointwise result", bills.result, row_bills.result)}});

  output << "\nEvery answer matches the hash join. Times are the best of three, on one thread ("
         << bsi::active_isa() << ").\n"
         << "Each join builds its hash table; the two vectors are built once, in "
         << with_decimals(built.milliseconds, 0) << " ms.\n"
         << "To run on a file of your own, see --help.\n";
}

}  // namespace bsi::apps
