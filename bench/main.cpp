// Runs the benchmarks, or with `--export NAME DIRECTORY` writes a data set for the peers to load.
#include <exception>
#include <iostream>
#include <string>
#include <vector>

#include "workload.hpp"

int main(int count, char** arguments) try {
  bench::add_core_benchmarks();
  bench::add_aggregate_benchmarks();
  bench::add_storage_benchmarks();
  bench::add_bucketed_benchmarks();
  bench::add_index_benchmarks();
  bench::add_experiment_benchmarks();
  bench::add_arrow_benchmarks();
  bench::add_expression_benchmarks();
  bench::add_growth_benchmarks();
  if (count == 4 && std::string(arguments[1]) == "--export") {
    bench::exporters.at(arguments[2])(arguments[3]);
    return 0;
  }
  // The sweeps run only when a filter of the caller's, which overrides this one, asks for them.
  std::string filter =
      "--benchmark_filter=-^(scale|fill|runs|quarter|width|small|shuffled|outliers|lopsided|buckets|"
      "encodings|growth)";
  std::vector<char*> all{arguments[0], filter.data()};
  all.insert(all.end(), arguments + 1, arguments + count);
  count = static_cast<int>(all.size());
  benchmark::Initialize(&count, all.data());
  if (benchmark::ReportUnrecognizedArguments(count, all.data())) return 2;
  benchmark::AddCustomContext("isa", std::string(bsi::active_isa()));
  return benchmark::RunSpecifiedBenchmarks() > 0 ? 0 : 2;
} catch (const std::exception& error) {
  std::cerr << "bsi_bench: " << error.what() << '\n';
  return 1;
}
