// Queries on three vectors in one pass, beside the same steps one by one and a merge of their rows.
#include <array>
#include <numeric>
#include <string>

#include "bsi/expression.hpp"
#include "workload.hpp"

namespace bench {
namespace {

using Vector = bsi::Vector<std::uint32_t, std::int64_t>;

struct Three {
  explicit Three(const Workload& workload) {
    for (std::uint32_t i = 0; i < 3; ++i) {
      rows[i] = sorted(generate<std::int64_t>(workload, i));
      vectors[i] = Vector::from_columns(rows[i].keys, rows[i].values);
      // The merge needs no test for the end.
      rows[i].keys.push_back(UINT32_MAX);
      rows[i].values.push_back(0);
    }
  }

  /// Hands over each key of the union with its three values, and has no branch on them.
  template <std::invocable<std::uint32_t, std::int64_t, std::int64_t, std::int64_t> Visit>
  void merge(Visit visit) const {
    std::array<std::size_t, 3> at{};
    for (;;) {
      const std::uint32_t key = std::min({rows[0].keys[at[0]], rows[1].keys[at[1]], rows[2].keys[at[2]]});
      if (key == UINT32_MAX) return;
      const auto take = [&](std::size_t i) {
        const bool has_it = rows[i].keys[at[i]] == key;
        const std::int64_t value = rows[i].values[at[i]] * std::int64_t{has_it};
        at[i] += std::size_t{has_it};
        return value;
      };
      visit(key, take(0), take(1), take(2));
    }
  }

  [[nodiscard]] Table<std::int64_t> merged_rows() const {
    Table<std::int64_t> result;
    result.keys.reserve(rows[0].keys.size() + rows[1].keys.size() + rows[2].keys.size());
    result.values.reserve(result.keys.capacity());
    merge([&](std::uint32_t key, std::int64_t a, std::int64_t b, std::int64_t c) {
      result.keys.push_back(key);
      result.values.push_back((a + c) * b - c + a);
    });
    return result;
  }

  [[nodiscard]] std::int64_t merged_sum() const {
    std::int64_t sum = 0;
    merge([&](std::uint32_t /*key*/, std::int64_t a, std::int64_t b, std::int64_t c) {
      sum += ((a + c) * b - c) * (std::int64_t{a > 4000} & std::int64_t{a + c < 30000});
    });
    return sum;
  }

  std::array<Table<std::int64_t>, 3> rows;
  std::array<Vector, 3> vectors;
};

/// A is a vector, or an expression of it.
template <class A>
[[nodiscard]] auto pointwise_query(const A& a, const Vector& b, const Vector& c) {
  return (a + c) * b - c + a;
}

template <class A>
[[nodiscard]] bsi::Total sum_query(const A& a, const Vector& b, const Vector& c) {
  return bsi::sum((a + c) * b - c, bsi::greater(a, 4000) & bsi::less(a + c, 30000));
}

void add_queries(const Workload& workload) {
  const auto add_both = [&](const std::string& engine, auto pointwise, auto sum) {
    const auto data = [workload] {
      return cached<Three>(data_cache, workload.name, [&] { return Three(workload); });
    };
    add(workload.name + "/evaluate/" + engine, [=](Counters& counters) {
      const Table<std::int64_t> expected = data()->merged_rows();
      if constexpr (bsi::AnyVector<decltype(pointwise(*data()))>)
        require(pointwise(*data()) == Vector::from_columns(expected.keys, expected.values), "evaluate");
      counters["answer"] = std::accumulate(expected.values.begin(), expected.values.end(), 0.0);
      return timed([=, three = data()] { return pointwise(*three); });
    });
    add(workload.name + "/masked_sum/" + engine, [=](Counters& counters) {
      require(sum(*data()) == data()->merged_sum(), "masked sum");
      counters["answer"] = static_cast<double>(data()->merged_sum());
      return timed([=, three = data()] { return sum(*three); });
    });
  };
  add_both(
      "bsi",
      [](const Three& t) {
        return bsi::evaluate(pointwise_query(bsi::lazy(t.vectors[0]), t.vectors[1], t.vectors[2]));
      },
      [](const Three& t) { return sum_query(bsi::lazy(t.vectors[0]), t.vectors[1], t.vectors[2]); });
  add_both(
      "steps", [](const Three& t) { return pointwise_query(t.vectors[0], t.vectors[1], t.vectors[2]); },
      [](const Three& t) { return sum_query(t.vectors[0], t.vectors[1], t.vectors[2]); });
  add_both(
      "merge_of_three", [](const Three& t) { return t.merged_rows(); },
      [](const Three& t) { return t.merged_sum(); });
  add_exporter<std::int64_t>(workload, 3);
}

}  // namespace

void add_expression_benchmarks() {
  add_queries({"query_80", 5'000'000, 0.8});
  add_queries({"query_15", 26'666'667, 0.15});
  add_queries({"query_1", 400'000'000, 0.01});
  add_queries({"thin_query", 4'000'000, 0.5, Keys::hashed});
  add_queries({"scale_query", 266'666'667, 0.15});
}

}  // namespace bench
