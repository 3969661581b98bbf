// How a benchmark is declared: a name, and a preparation that checks the answer and returns what to time.
#pragma once

#include <benchmark/benchmark.h>

#include <concepts>
#include <fstream>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>

namespace bench {

using Timed = std::function<void()>;
using Counters = benchmark::UserCounters;

/// Stops the whole run: a time for a wrong answer must not be published.
inline void require(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error("wrong result: " + what);
}

/// The most memory that the process has held so far, or 0 outside Linux. `getrusage` would count its
/// parent's.
[[nodiscard]] inline double peak_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (word == "VmHWM:" && status >> word) return std::stod(word) * 1024;
  }
  return 0;
}

/// Times making a result and destroying it.
template <std::invocable Operation>
[[nodiscard]] Timed timed(Operation operation) {
  return [operation] {
    auto result = operation();
    benchmark::DoNotOptimize(result);
  };
}

/// Only the running benchmark's preparation, and the data set that was last asked for, are kept in memory.
struct Cache {
  std::string name;
  std::shared_ptr<const void> value;
};

inline Cache data_cache;
inline Cache prepared_cache;

template <std::movable T>
[[nodiscard]] std::shared_ptr<const T> cached(Cache& cache, const std::string& name,
                                              const std::function<T()>& make) {
  if (cache.name != name) {
    cache = {};
    cache = {name, std::make_shared<const T>(make())};
  }
  return std::static_pointer_cast<const T>(cache.value);
}

/// Registers "data/operation/engine". `prepare` runs once, outside the timing.
inline void add(const std::string& name, const std::function<Timed(Counters&)>& prepare) {
  using Prepared = std::pair<Timed, Counters>;
  const auto run = [name, prepare](benchmark::State& state) {
    const auto prepared = cached<Prepared>(prepared_cache, name, [&] {
      Counters counters;
      Timed operation = prepare(counters);
      return Prepared{std::move(operation), counters};
    });
    while (state.KeepRunning()) prepared->first();
    state.counters = prepared->second;
  };
  benchmark::RegisterBenchmark(name.c_str(), run)->Unit(benchmark::kMillisecond)->UseRealTime();
}

// One for each source file.
void add_core_benchmarks();
void add_aggregate_benchmarks();
void add_storage_benchmarks();
void add_bucketed_benchmarks();
void add_index_benchmarks();
void add_experiment_benchmarks();
void add_arrow_benchmarks();
void add_expression_benchmarks();
void add_growth_benchmarks();

}  // namespace bench
