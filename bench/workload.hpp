// The generated columns that the benchmarks run on.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <functional>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "bsi/bsi.hpp"
#include "harness.hpp"

namespace bench {

enum class Keys : std::uint8_t { in_order, shuffled, hashed };
enum class Values : std::uint8_t { tail, money, uniform, small, low, outliers };

struct Workload {
  std::string name;
  std::uint64_t candidates = 0;
  /// The chance that a run of candidates is present.
  double fill = 1;
  Keys keys = Keys::in_order;
  Values values = Values::tail;
  std::uint32_t run_length = 1;
  /// The width of uniform values.
  std::uint32_t bits = 16;
  /// The second vector is this much thinner.
  double thinning = 1;
};

template <bsi::detail::Number Value>
using Table = bsi::Columns<std::uint32_t, Value>;

/// A bijection, so that hashed keys do not repeat.
[[nodiscard]] inline std::uint32_t scramble(std::uint32_t key) noexcept {
  key = (key ^ (key >> 16)) * 0x9E3779B1;
  key = (key ^ (key >> 15)) * 0x85EBCA77;
  return key ^ (key >> 16);
}

[[nodiscard]] inline double unit_interval(std::mt19937_64& random) {
  return static_cast<double>(random() >> 11) * 0x1p-53;
}

template <bsi::detail::Number Value>
[[nodiscard]] Value draw_value(const Workload& workload, std::mt19937_64& random) {
  if (workload.values == Values::uniform) return static_cast<Value>(random() >> (64 - workload.bits));
  if (workload.values == Values::small)
    return static_cast<Value>(static_cast<std::int64_t>(random() % 201) - 100);
  if (workload.values == Values::low) return static_cast<Value>(random() % 300);
  if (workload.values == Values::outliers)
    return static_cast<Value>(random() >> (random() % 1000 == 0 ? 34 : 52));
  const double tail = std::exp2(16 * unit_interval(random));
  return static_cast<Value>(workload.values == Values::tail ? std::floor(tail) - 1
                                                            : std::round(tail) / 100 - 20);
}

/// The rows of the vector with this number. Vectors with different numbers are independent.
template <bsi::detail::Number Value>
[[nodiscard]] Table<Value> generate(const Workload& workload, std::uint32_t number) {
  std::mt19937_64 random(number + 1);
  const double fill = number == 1 ? workload.fill / workload.thinning : workload.fill;
  const auto gap = [&] {
    return fill >= 1 ? 0 : static_cast<std::uint64_t>(std::log1p(-unit_interval(random)) / std::log1p(-fill));
  };
  Table<Value> table;
  for (std::uint64_t run = gap(); run < workload.candidates / workload.run_length; run += 1 + gap()) {
    for (std::uint32_t i = 0; i < workload.run_length; ++i) {
      const auto key = static_cast<std::uint32_t>(run * workload.run_length + i);
      table.keys.push_back(workload.keys == Keys::hashed ? scramble(key) : key);
      table.values.push_back(draw_value<Value>(workload, random));
    }
  }
  if (workload.keys == Keys::shuffled) std::shuffle(table.keys.begin(), table.keys.end(), random);
  return table;
}

template <bsi::detail::Number Value>
[[nodiscard]] Table<Value> sorted(const Table<Value>& table) {
  if (std::is_sorted(table.keys.begin(), table.keys.end())) return table;
  std::vector<std::pair<std::uint32_t, Value>> rows;
  for (std::size_t i = 0; i < table.keys.size(); ++i) rows.emplace_back(table.keys[i], table.values[i]);
  std::sort(rows.begin(), rows.end());
  Table<Value> result;
  for (const auto& [key, value] : rows) {
    result.keys.push_back(key);
    result.values.push_back(value);
  }
  return result;
}

/// A workload's two vectors: as generated, in order of key, and built.
template <bsi::detail::Number Value>
struct Pair {
  using Vector = bsi::Vector<std::uint32_t, Value>;

  explicit Pair(const Workload& workload)
      : rows(generate<Value>(workload, 0)),
        sorted_a(sorted(rows)),
        sorted_b(sorted(generate<Value>(workload, 1))),
        a(Vector::from_columns(rows.keys, rows.values)),
        b(Vector::from_columns(sorted_b.keys, sorted_b.values)) {}

  Table<Value> rows, sorted_a, sorted_b;
  Vector a, b;
};

/// Registers a benchmark on a workload's pair, which lives as long as what `prepare` returns is in use.
template <bsi::detail::Number Value>
void add(const Workload& workload, const std::string& name,
         const std::function<Timed(const Pair<Value>&, Counters&)>& prepare) {
  add(workload.name + "/" + name, [workload, prepare](Counters& counters) {
    return prepare(*cached<Pair<Value>>(data_cache, workload.name, [&] { return Pair<Value>(workload); }),
                   counters);
  });
}

/// Writes columns for the peers, in ClickHouse's RowBinary format.
template <bsi::detail::Number... Cell>
void export_columns(const std::string& path, const std::vector<Cell>&... columns) {
  std::ofstream file(path, std::ios::binary);
  for (std::size_t row = 0; row < std::min({columns.size()...}); ++row) {
    (file.write(reinterpret_cast<const char*>(&columns[row]), sizeof(Cell)), ...);
  }
  if (!file.flush()) throw std::runtime_error("cannot write " + path);
}

inline const Workload dense{"dense", 10'000'000, 0.8};
inline const Workload mid{"mid", 80'000'000, 0.05};
inline const Workload sparse{"sparse", 4'000'000, 0.5, Keys::hashed};
inline const Workload real{"real", 4'000'000, 0.8, Keys::in_order, Values::money};

/// Writes a data set's files to a directory, by the data set's name.
inline std::map<std::string, std::function<void(const std::string& directory)>> exporters;

template <bsi::detail::Number Value>
void add_exporter(const Workload& workload, std::uint32_t vectors = 2) {
  exporters[workload.name] = [workload, vectors](const std::string& directory) {
    for (std::uint32_t number = 0; number < vectors; ++number) {
      const Table<Value> table = generate<Value>(workload, number);
      export_columns(directory + "/" + std::to_string(number) + ".bin", table.keys, table.values);
    }
  };
}

}  // namespace bench
