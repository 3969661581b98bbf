// Jobs that are easily quadratic, each at one size and at ten times that.
#include <cstdint>
#include <numeric>
#include <string>
#include <vector>

#include "bsi/index.hpp"
#include "workload.hpp"

namespace bench {
namespace {

using Numbers = bsi::Index<std::uint32_t, std::uint32_t>;
using Column = std::vector<std::uint32_t>;

template <std::invocable<std::uint32_t> Item>
[[nodiscard]] Column column_of(std::uint32_t size, Item item) {
  Column column(size);
  for (std::uint32_t i = 0; i < size; ++i) column[i] = item(i);
  return column;
}

/// `prepare` takes the size. It returns the job, and the count that the job must give.
template <std::invocable<std::uint32_t> Prepare>
void add_job(const std::string& name, std::uint32_t size, Prepare prepare) {
  for (const auto& [engine, factor] : {std::pair<std::string, std::uint32_t>{"/once", 1}, {"/tenfold", 10}}) {
    add(("growth/" + name).append(engine), [=, rows = size * factor](Counters& counters) {
      const auto [job, expected] = prepare(rows);
      require(job() == expected, name);
      counters["size"] = rows;
      return timed(job);
    });
  }
}

/// Batches of 1,000 rows, and then a query. Each brings a new value, or repeats the first key.
void add_appends(const std::string& name, bool new_values) {
  add_job(name, 100'000, [new_values](std::uint32_t rows) {
    constexpr std::uint32_t batch = 1000;
    const Column keys =
        column_of(rows, [=](std::uint32_t i) { return !new_values && i % batch == 0 ? 0 : i; });
    const Column values =
        column_of(rows, [=](std::uint32_t i) { return new_values ? i / batch * (i % 2) : i % 10; });
    const auto job = [=] {
      Numbers index;
      for (std::size_t first = 0; first < rows; first += batch)
        index.append(std::span(keys).subspan(first, batch), std::span(values).subspan(first, batch));
      return (index > 0).count();
    };
    return std::pair(job, static_cast<std::uint64_t>(rows - std::ranges::count(values, 0U)));
  });
}

void add_queries() {
  add_job("group_by_tags_on_hashed_keys", 20'000, [](std::uint32_t rows) {
    const Numbers tags = Numbers::from_columns(
        column_of(rows, [](std::uint32_t i) { return scramble(i / 2); }),
        column_of(rows, [=](std::uint32_t i) { return i % (rows / 10); }), {.multi_valued = true});
    return std::pair([tags] { return bsi::group_by(tags).count().size(); }, std::size_t{rows / 10});
  });
  const auto index_of = [](std::uint32_t rows) {
    return Numbers::from_columns(column_of(rows, std::identity{}),
                                 column_of(rows, [=](std::uint32_t i) { return i % (rows / 10); }));
  };
  add_job("or_in_a_loop", 100'000, [=](std::uint32_t rows) {
    const auto job = [index = index_of(rows), rows] {
      Numbers::predicate_type any = index == 0;
      for (std::uint32_t value = 5; value < rows / 10; value += 5) any = any || index == value;
      return any.count();
    };
    return std::pair(job, std::uint64_t{rows / 5});
  });
  add_job("is_in_a_growing_list", 100'000, [=](std::uint32_t rows) {
    const Column list = column_of(rows / 50, [](std::uint32_t i) { return 5 * i; });
    return std::pair([index = index_of(rows), list] { return index.is_in(list).count(); },
                     std::uint64_t{rows / 5});
  });
}

void add_updates() {
  add_job("set_and_erase_hashed_keys", 10'000, [](std::uint32_t rows) {
    const auto job = [rows] {
      bsi::Vector<std::uint32_t, std::uint32_t> vector;
      for (std::uint32_t i = 0; i < rows; ++i) vector.set(scramble(i), 1 + i % 1000);
      for (std::uint32_t i = 0; i < rows; i += 2) vector.erase(scramble(i));
      return bsi::count_nonzero(vector);
    };
    return std::pair(job, std::uint64_t{rows / 2});
  });
}

}  // namespace

void add_growth_benchmarks() {
  add_appends("append_new_values", true);
  add_appends("append_known_keys", false);
  add_queries();
  add_updates();
}

}  // namespace bench
