// Order statistics, the unmasked sum, merging a month of vectors, and summing a stream.
#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "rowwise.hpp"

namespace bench {
namespace {

template <Number Value>
void add_aggregates(const Workload& workload) {
  add<Value>(workload, "median/bsi", [](const Pair<Value>& pair, Counters& counters) {
    std::vector<Value> values = pair.rows.values;
    const auto middle = values.begin() + (std::ssize(values) - 1) / 2;
    std::nth_element(values.begin(), middle, values.end());
    require(bsi::median(pair.a) == value_of<Value>(code_of(*middle)), "median");
    counters["answer"] = static_cast<double>(*middle);
    return timed([&pair] { return bsi::median(pair.a); });
  });
  add<Value>(workload, "top_100/bsi", [](const Pair<Value>& pair, Counters& counters) {
    const Table<Value>& table = pair.sorted_a;
    std::vector<std::size_t> rows(table.keys.size());
    std::iota(rows.begin(), rows.end(), 0);
    std::partial_sort(rows.begin(), rows.begin() + 100, rows.end(), [&](std::size_t x, std::size_t y) {
      return std::pair(table.values[y], x) < std::pair(table.values[x], y);
    });
    std::vector<std::uint32_t> keys;
    for (std::size_t i = 0; i < 100; ++i) keys.push_back(table.keys[rows[i]]);
    std::sort(keys.begin(), keys.end());
    require(bsi::top_k(pair.a, 100).to_keys() == keys, "top 100");
    counters["answer"] = static_cast<double>(bsi::sum(pair.a, bsi::top_k(pair.a, 100)));
    return timed([&pair] { return bsi::top_k(pair.a, 100); });
  });
  add<Value>(workload, "top_100/partial_sort", [](const Pair<Value>& pair, Counters&) {
    const auto operation = [&values = pair.sorted_a.values] {
      std::array<Value, 100> top{};
      std::partial_sort_copy(values.begin(), values.end(), top.begin(), top.end(), std::greater{});
      return top;
    };
    require(bsi::min(pair.a, bsi::top_k(pair.a, 100)) == value_of<Value>(code_of(operation().back())),
            "partial sort");
    return timed(operation);
  });
  add<Value>(workload, "sum/bsi", [](const Pair<Value>& pair, Counters&) {
    Int128 codes = 0;
    for (const Value value : pair.rows.values) codes += code_of(value);
    require(bsi::sum(pair.a) == bsi::Total(codes, frac_bits<Value>), "sum");
    return timed([&pair] { return bsi::sum(pair.a); });
  });
  add<Value>(workload, "sum/arrays", [](const Pair<Value>& pair, Counters&) {
    return timed(
        [&pair] { return std::reduce(pair.rows.values.begin(), pair.rows.values.end(), Sum<Value>{0}); });
  });
}

void add_month(const Workload& daily) {
  constexpr std::uint32_t days = 29;
  add_exporter<std::uint32_t>(daily, days);
  add(daily.name + "/add_all/bsi", [daily](Counters& counters) {
    using Vector = bsi::Vector<std::uint32_t, std::uint32_t>;
    std::vector<Vector> vectors;
    Table<std::uint32_t> expected;
    for (std::uint32_t day = 0; day < days; ++day) {
      const Table<std::uint32_t> table = generate<std::uint32_t>(daily, day);
      vectors.push_back(Vector::from_columns(table.keys, table.values));
      expected = pointwise(expected, sorted(table), std::plus{});
    }
    require(bsi::add_all(vectors).to_columns() == expected, "add_all");
    counters["answer"] = static_cast<double>(bsi::sum(bsi::add_all(vectors)));
    return timed([vectors = std::make_shared<std::vector<Vector>>(std::move(vectors))] {
      return bsi::add_all(*vectors);
    });
  });
}

/// A stream of 100 million rows over a million keys, which is never in memory.
void add_stream() {
  add("scale_stream/builder/bsi", [](Counters& counters) {
    constexpr std::uint32_t rows = 100'000'000;
    const auto build = [] {
      bsi::Builder<bsi::Vector<std::uint32_t, std::uint32_t>> builder;
      for (std::uint32_t row = 0; row < rows; ++row) builder.add(scramble(row) % 1'000'000, row % 100);
      return builder.finish();
    };
    require(bsi::sum(build()) == std::uint64_t{rows} * 99 / 2, "stream");
    counters["peak_bytes"] = peak_bytes();
    return timed(build);
  });
}

}  // namespace

void add_aggregate_benchmarks() {
  for (const Workload& workload : {dense, mid, sparse}) add_aggregates<std::uint32_t>(workload);
  add_aggregates<double>(real);
  add_month({"month", 2'000'000, dense.fill});
  add_month({"thin_month", 2'000'000, 0.05, Keys::hashed});
  add_stream();
}

}  // namespace bench
