// The ten core operations on each workload and sweep, beside the plain C++ baselines.
#include <array>
#include <cstring>
#include <numeric>
#include <string>
#include <vector>

#include "bitmagic.hpp"
#include "rowwise.hpp"

namespace bench {
namespace {

using bsi::detail::Wide;

template <Number Value, std::invocable<Int128, Int128> Model, std::copy_constructible Operation>
void add_pointwise(const Workload& workload, const std::string& name, Model model, Operation operation) {
  add<Value>(workload, name, [=](const Pair<Value>& pair, Counters& counters) {
    const Table<Value> expected = pointwise(pair.sorted_a, pair.sorted_b, model);
    require(operation(pair.a, pair.b).to_columns() == expected, name);
    counters["answer"] = std::accumulate(expected.values.begin(), expected.values.end(), 0.0);
    return timed([&pair, operation] { return operation(pair.a, pair.b); });
  });
}

template <Number Value>
void add_products(const Workload& workload, const std::string& engine, bsi::Options options) {
  add_pointwise<Value>(
      workload, "multiply/" + engine,
      [](Int128 x, Int128 y) { return times(x, y) / (Int128{1} << frac_bits<Value>); },
      [options](const auto& a, const auto& b) { return bsi::multiply(a, b, options); });
  add_pointwise<Value>(
      workload, "divide/" + engine,
      [](Int128 x, Int128 y) { return y == 0 ? 0 : (x << frac_bits<Value>) / y; },
      [options](const auto& a, const auto& b) { return bsi::divide(a, b, options); });
}

template <Number Value>
void add_build(const Workload& workload, const std::string& engine, bsi::Options options) {
  add<Value>(workload, "build/" + engine, [options](const Pair<Value>& pair, Counters& counters) {
    const auto build = [&pair, options] {
      return Pair<Value>::Vector::from_columns(pair.rows.keys, pair.rows.values, options);
    };
    require(build().to_columns() == pointwise(pair.sorted_a, {}, std::plus{}), "build");
    counters["keys"] = static_cast<double>(pair.a.size());
    counters["bytes"] = static_cast<double>(pair.a.memory_bytes());
    return timed(build);
  });
}

template <Number Value>
void add_build_min(const Workload& workload) {
  add<Value>(workload, "build_min/bsi", [](const Pair<Value>& pair, Counters&) {
    const auto build = [&pair] {
      return Pair<Value>::Vector::from_columns(pair.rows.keys, pair.rows.values, bsi::Combine::min);
    };
    // The workload has one row for each key.
    require(build() == pair.a, "build_min");
    return timed(build);
  });
}

template <Number Value>
void add_comparisons(const Workload& workload) {
  add<Value>(workload, "less_vector/bsi", [](const Pair<Value>& pair, Counters& counters) {
    std::vector<std::uint32_t> keys;
    merge(pair.sorted_a, pair.sorted_b, [&](std::uint32_t key, const Value* x, const Value* y) {
      if (code_or_zero(x) < code_or_zero(y)) keys.push_back(key);
    });
    require(bsi::less(pair.a, pair.b).to_keys() == keys, "less, vector");
    counters["answer"] = static_cast<double>(keys.size());
    return timed([&pair] { return bsi::less(pair.a, pair.b); });
  });
  add<Value>(workload, "less_scalar/bsi", [](const Pair<Value>& pair, Counters& counters) {
    std::vector<std::uint32_t> keys;
    for (std::size_t i = 0; i < pair.sorted_a.keys.size(); ++i) {
      if (pair.sorted_a.values[i] < 100) keys.push_back(pair.sorted_a.keys[i]);
    }
    require(bsi::less(pair.a, 100).to_keys() == keys, "less, scalar");
    counters["answer"] = static_cast<double>(keys.size());
    return timed([&pair] { return bsi::less(pair.a, 100); });
  });
}

template <Number Value>
void add_totals(const Workload& workload) {
  add<Value>(workload, "dot/bsi", [](const Pair<Value>& pair, Counters& counters) {
    Wide codes;
    merge(pair.sorted_a, pair.sorted_b, [&](std::uint32_t, const Value* x, const Value* y) {
      if (x != nullptr && y != nullptr) codes += Wide{code_of(*x)} * code_of(*y);
    });
    const bsi::Total expected(codes, 2 * frac_bits<Value>);
    require(bsi::dot(pair.a, pair.b) == expected, "dot");
    counters["answer"] = static_cast<double>(expected);
    return timed([&pair] { return bsi::dot(pair.a, pair.b); });
  });
  add<Value>(workload, "conditional_sum/bsi", [](const Pair<Value>& pair, Counters& counters) {
    Int128 codes = 0;
    merge(pair.sorted_a, pair.sorted_b, [&](std::uint32_t, const Value* x, const Value* y) {
      if (x != nullptr && *x < 100) codes += code_or_zero(y);
    });
    const auto operation = [&pair] { return bsi::sum(pair.b, bsi::less(pair.a, 100)); };
    require(operation() == bsi::Total(codes, frac_bits<Value>), "conditional sum");
    counters["answer"] = static_cast<double>(operation());
    return timed(operation);
  });
}

template <Number Value>
void add_operations(const Workload& workload) {
  add_exporter<Value>(workload);
  add_build<Value>(workload, "bsi", {});
  add_pointwise<Value>(workload, "add/bsi", std::plus{}, std::plus{});
  add_pointwise<Value>(workload, "subtract/bsi", std::minus{}, std::minus{});
  add_products<Value>(workload, "bsi", {});
  add_comparisons<Value>(workload);
  add_totals<Value>(workload);
  add<Value>(workload, "decode/bsi", [](const Pair<Value>& pair, Counters& counters) {
    counters["answer"] = std::accumulate(pair.rows.values.begin(), pair.rows.values.end(), 0.0);
    require(pair.a.to_columns() == pointwise(pair.sorted_a, {}, std::plus{}), "decode");
    return timed([&pair] { return pair.a.to_columns(); });
  });
}

/// Reads as many bytes as the operands take, and writes as many as the result does, in memory that is ready.
[[nodiscard]] Timed move_bytes(std::size_t read, std::size_t written) {
  const auto input = std::make_shared<bsi::detail::Buffer<char>>(read);
  const auto output = std::make_shared<bsi::detail::Buffer<char>>(written);
  std::memset(input->data(), 1, read);
  return timed([=] {
    benchmark::DoNotOptimize(std::memset(output->data(), 1, written));
    return std::memchr(input->data(), 0, read);
  });
}

template <Number Value>
void add_baselines(const Workload& workload) {
  const auto add_dot = [&](const std::string& engine, auto prepare) {
    add<Value>(workload, "dot/" + engine, [=](const Pair<Value>& pair, Counters&) {
      const auto operation = prepare(pair);
      const double ratio = static_cast<double>(operation()) / static_cast<double>(bsi::dot(pair.a, pair.b));
      require(std::abs(ratio - 1) < 1e-6, engine);
      return timed(operation);
    });
  };
  add_dot("merge_join", [](const Pair<Value>& pair) {
    return [&pair] { return merge_join_dot(pair.sorted_a, pair.sorted_b); };
  });
  add_dot("hash_join", [](const Pair<Value>& pair) {
    return [&pair] { return hash_join_dot(pair.sorted_a, pair.sorted_b); };
  });
  if (workload.keys != Keys::hashed) {
    add_dot("arrays", [size = workload.candidates](const Pair<Value>& pair) {
      return [a = dense_array(pair.sorted_a, size), b = dense_array(pair.sorted_b, size)] {
        return array_dot(a, b);
      };
    });
  }
  add<Value>(workload, "add/merge_join", [](const Pair<Value>& pair, Counters&) {
    const auto operation = [&pair] { return merge_join_add(pair.sorted_a, pair.sorted_b); };
    const OutputRows<Value> rows = operation();
    const Table<Value> expected = (pair.a + pair.b).to_columns();
    require(std::ranges::equal(rows.keys.span().first(rows.size), expected.keys) &&
                std::ranges::equal(rows.values.span().first(rows.size), expected.values,
                                   [](double x, double y) { return std::abs(x - y) < 1e-6; }),
            "merge");
    return timed(operation);
  });
  add<Value>(workload, "less_scalar/scan", [](const Pair<Value>& pair, Counters&) {
    const auto operation = [&pair] { return scan_less<Value>(pair.sorted_a, 100); };
    const auto [keys, size] = operation();
    require(std::ranges::equal(keys.span().first(size), bsi::less(pair.a, 100).to_keys()), "scan");
    return timed(operation);
  });
  add<Value>(workload, "add/limit", [](const Pair<Value>& pair, Counters&) {
    return move_bytes(pair.a.memory_bytes() + pair.b.memory_bytes(), (pair.a + pair.b).memory_bytes());
  });
  add<Value>(workload, "less_vector/limit", [](const Pair<Value>& pair, Counters&) {
    return move_bytes(pair.a.memory_bytes() + pair.b.memory_bytes(),
                      bsi::less(pair.a, pair.b).memory_bytes());
  });
}

/// Debian's BitMagic has unsigned values, and compares them only for equality.
void add_bitmagic(const Workload& workload) {
  using Operands = Pair<std::uint32_t>;
  const auto expected = [](const Operands& pair) {
    return static_cast<std::uint64_t>(std::ranges::count(pair.rows.values, 100U));
  };
  const auto built = [name = workload.name](const Operands& pair) {
    static Cache cache;
    return *cached<BitMagicVector>(cache, name,
                                   [&] { return BitMagicVector(pair.sorted_a.keys, pair.sorted_a.values); });
  };
  add<std::uint32_t>(workload, "equal_scalar/bsi", [=](const Operands& pair, Counters&) {
    const auto operation = [&pair] { return bsi::equal(pair.a, 100).size(); };
    require(operation() == expected(pair), "equal");
    return timed(operation);
  });
  add<std::uint32_t>(workload, "equal_scalar/bitmagic", [=](const Operands& pair, Counters& counters) {
    const BitMagicVector vector = built(pair);
    require(vector.count_equal(100) == expected(pair), "BitMagic's equal");
    counters["bytes"] = static_cast<double>(vector.memory_bytes());
    return timed([vector] { return vector.count_equal(100); });
  });
  add<std::uint32_t>(workload, "decode/bitmagic", [=](const Operands& pair, Counters&) {
    const auto operation = [vector = built(pair), size = pair.a.size()] {
      OutputRows<std::uint32_t> rows{Output<std::uint32_t>(size), Output<std::uint32_t>(size), size};
      vector.decode(rows.keys.data(), rows.values.data());
      return rows;
    };
    const OutputRows<std::uint32_t> rows = operation();
    require(std::ranges::equal(rows.keys.span(), pair.sorted_a.keys) &&
                std::ranges::equal(rows.values.span(), pair.sorted_a.values),
            "BitMagic's decode");
    return timed(operation);
  });
}

template <Number Value>
void add_workload(const Workload& workload, std::uint32_t growth) {
  add_operations<Value>(workload);
  add_baselines<Value>(workload);
  if constexpr (std::same_as<Value, std::uint32_t>) add_bitmagic(workload);
  add_build_min<Value>(workload);
  add_build<Value>(workload, "two_threads", {.threads = 2});
  add_products<Value>(workload, "two_threads", {.threads = 2});
  Workload grown = workload;
  grown.name = "scale_" + workload.name;
  grown.candidates *= growth;
  add_operations<Value>(grown);
}

/// Against the same work on the small vector alone.
void add_lopsided(const Workload& workload) {
  using Operands = Pair<std::uint32_t>;
  for (const std::string engine : {"bsi", "small_alone"}) {
    const auto large = [alone = engine != "bsi"](const Operands& pair) { return alone ? &pair.b : &pair.a; };
    add<std::uint32_t>(workload, "dot/" + engine, [large](const Operands& pair, Counters&) {
      require(bsi::dot(pair.a, pair.b) == merge_join_dot(pair.sorted_a, pair.sorted_b), "dot");
      return timed([&pair, vector = large(pair)] { return bsi::dot(*vector, pair.b); });
    });
    add<std::uint32_t>(workload, "masked_sum/" + engine, [large](const Operands& pair, Counters&) {
      Table<std::uint32_t> ones = pair.sorted_b;
      std::fill(ones.values.begin(), ones.values.end(), 1);
      require(bsi::sum(pair.a, pair.b.keys()) == merge_join_dot(pair.sorted_a, ones), "masked sum");
      return timed([mask = pair.b.keys(), vector = large(pair)] { return bsi::sum(*vector, mask); });
    });
  }
}

/// About a million keys a vector, as far as the key space allows.
void add_sweeps() {
  for (const std::string percent :
       {"0.001", "0.01", "0.1", "0.5", "1", "3", "6", "10", "15", "20", "30", "40", "50", "100"}) {
    const double fill = std::stod(percent) / 100;
    add_operations<std::uint32_t>(
        {"fill_" + percent, static_cast<std::uint64_t>(std::min(1e6 / fill, 0x1p32)), fill});
  }
  for (const std::uint32_t length : {10U, 100U, 1000U, 10'000U, 100'000U}) {
    add_operations<std::uint32_t>(
        {"runs_" + std::to_string(length), 20'000'000, 0.05, Keys::in_order, Values::tail, length});
  }
  for (const std::uint32_t length : {100U, 500U, 2000U}) {
    add_operations<std::uint32_t>(
        {"quarter_" + std::to_string(length), 4'000'000, 0.25, Keys::in_order, Values::low, length});
  }
  for (const std::uint32_t bits : {1U, 2U, 4U, 6U, 8U, 12U, 16U, 24U, 32U, 48U, 64U}) {
    const Workload workload{
        "width_" + std::to_string(bits), 2'000'000, 0.8, Keys::in_order, Values::uniform, 1, bits};
    add_operations<std::uint64_t>(workload);
    add_products<std::uint64_t>(workload, "sliced", {.algorithm = bsi::Algorithm::sliced});
    add_products<std::uint64_t>(workload, "decoded", {.algorithm = bsi::Algorithm::decoded});
  }
  // The second vector is 1,000 times smaller than the first.
  for (const Workload& large : {dense, mid}) {
    Workload lopsided = large;
    lopsided.name = "lopsided_" + large.name;
    lopsided.thinning = 1000;
    add_lopsided(lopsided);
  }
  add_operations<std::uint64_t>({"outliers", dense.candidates, dense.fill, Keys::in_order, Values::outliers});
  add_operations<std::uint32_t>({"shuffled", dense.candidates, dense.fill, Keys::shuffled});
  add_operations<std::int8_t>({"small_int8", dense.candidates, dense.fill, Keys::in_order, Values::small});
  add_operations<std::int64_t>({"small_int64", dense.candidates, dense.fill, Keys::in_order, Values::small});
}

}  // namespace

void add_core_benchmarks() {
  add_workload<std::uint32_t>(dense, 10);
  add_workload<std::uint32_t>(mid, 10);
  add_workload<std::uint32_t>(sparse, 3);
  add_workload<double>(real, 10);
  add_sweeps();
}

}  // namespace bench
