// Saves each day's spend as a file, on 64-bit ids, and answers a question about the week from those files.
//
// Usage: daily_files FOLDER

#include <bsi/bucketed.hpp>
#include <bsi/io.hpp>
#include <cstdint>
#include <filesystem>
#include <iostream>
#include <string>
#include <vector>

namespace {

// An encoding gives each wide id a dense position. All the days share one, so equal positions mean equal ids.
using Ids = bsi::Encoding<std::uint64_t>;
using Spend = bsi::BucketedVector<std::uint64_t, std::int64_t>;

[[nodiscard]] std::filesystem::path file_of(const std::filesystem::path& folder, std::uint64_t day) {
  return folder / ("day-" + std::to_string(day) + ".bsi");
}

// The job that runs each night.
void write_day(const std::filesystem::path& folder, std::uint64_t day) {
  const std::filesystem::path ids_file = folder / "ids.bsi";
  Ids ids = std::filesystem::exists(ids_file) ? bsi::load<Ids>(ids_file) : Ids();

  // Here, a thousand users each spend 1 on the first day, 2 on the second, and so on. Each day has 100 new
  // ones.
  std::vector<std::uint64_t> users;
  for (std::uint64_t user = 0; user < 1000; ++user) users.push_back(7'000'000'000'000 + 100 * day + user);
  const Spend spend = Spend::from_columns(ids, users, std::vector(users.size(), day));

  // The encoding goes first, so that no saved vector has an id that the saved encoding lacks.
  bsi::save(ids, ids_file);
  bsi::save(spend, file_of(folder, day));
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 2) {
    std::cerr << "Usage: daily_files FOLDER\n";
    return 2;
  }
  const std::filesystem::path folder = arguments[1];
  std::filesystem::create_directories(folder);
  for (std::uint64_t day = 1; day <= 7; ++day) write_day(folder, day);

  const Ids ids = bsi::load<Ids>(folder / "ids.bsi");
  std::vector<Spend> days;
  for (std::uint64_t day = 1; day <= 7; ++day) days.push_back(bsi::load<Spend>(file_of(folder, day), ids));
  const Spend week = bsi::add_all(days);

  std::cout << week.size() << " users spent " << bsi::sum(week) << '\n';
  std::cout << "user 7000000000250 spent " << week.get(7'000'000'000'250).value_or(0) << '\n';
}
