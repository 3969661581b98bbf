// Predicates and groups on millions of rows, and what each encoding costs.
#include <array>
#include <map>
#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "bsi/index.hpp"
#include "workload.hpp"

namespace bench {
namespace {

using Index = bsi::Index<std::uint32_t, std::uint32_t>;
using AmountVector = bsi::Vector<std::uint32_t, std::uint32_t>;

const Workload close_rows{"dimensions", 10'000'000};
const Workload hashed_rows{"thin_dimensions", 2'000'000, 1, Keys::hashed};

constexpr std::array<std::uint32_t, 3> cardinalities{5, 200, 100'000};

/// Three independent, uniform columns, and a long-tailed metric.
struct Dimensions {
  explicit Dimensions(const Workload& workload)
      : metric(generate<std::uint32_t>(workload, 0)),
        vector(AmountVector::from_columns(metric.keys, metric.values)) {
    std::mt19937_64 random(7);
    for (std::size_t i = 0; i < columns.size(); ++i) {
      for (std::size_t row = 0; row < metric.keys.size(); ++row)
        columns[i].push_back(static_cast<std::uint32_t>(random() % cardinalities[i]));
      indexes.push_back(Index::from_columns(metric.keys, columns[i]));
    }
  }

  Table<std::uint32_t> metric;
  AmountVector vector;
  std::array<std::vector<std::uint32_t>, 3> columns;
  std::vector<Index> indexes;
};

[[nodiscard]] const Dimensions& data(const Workload& rows) {
  return *cached<Dimensions>(data_cache, rows.name, [&] { return Dimensions(rows); });
}

void add_count(const Workload& rows) {
  add(rows.name + "/three_predicates/bsi", [rows](Counters& counters) {
    const auto& [a, b, c] = data(rows).columns;
    std::uint64_t expected = 0;
    for (std::size_t row = 0; row < a.size(); ++row) {
      expected += a[row] == 2 && (b[row] == 7 || b[row] == 50 || b[row] == 111) && c[row] >= 20'001 &&
                          c[row] <= 70'000
                      ? 1U
                      : 0U;
    }
    const auto count = [&indexes = data(rows).indexes] {
      return (indexes[0] == 2 && indexes[1].is_in({7, 50, 111}) && indexes[2].between(20'001, 70'000))
          .count();
    };
    require(count() == expected, "count");
    counters["answer"] = static_cast<double>(expected);
    return timed(count);
  });
}

void add_grouping(const Workload& rows, std::size_t column) {
  add(rows.name + "/filtered_sum_by_" + std::to_string(cardinalities[column]) + "/bsi",
      [rows, column](Counters& counters) {
        std::vector<std::uint64_t> sums(cardinalities[column]);
        for (std::size_t row = 0; row < data(rows).metric.keys.size(); ++row) {
          if (data(rows).columns[2][row] < 50'001)
            sums[data(rows).columns[column][row]] += data(rows).metric.values[row];
        }
        const auto groups = [&all = data(rows), column] {
          return bsi::group_by(all.indexes[column]).where(all.indexes[2] < 50'001).sum(all.vector);
        };
        const auto found = groups();
        if (column == 2) sums.resize(50'001);
        require(std::ranges::equal(found, sums, {},
                                   [](const auto& group) { return group.sum.template as<std::uint64_t>(); }),
                "groups");
        counters["answer"] = static_cast<double>(std::ranges::max(sums));
        return timed(groups);
      });
}

void add_summary(const Workload& rows) {
  add(rows.name + "/summary_by_200/bsi", [rows](Counters& counters) {
    const Dimensions& all = data(rows);
    std::vector<std::vector<double>> groups(cardinalities[1]);
    for (std::size_t row = 0; row < all.metric.keys.size(); ++row)
      groups[all.columns[1][row]].push_back(all.metric.values[row]);
    const auto summarize = [&all] { return bsi::group_by(all.indexes[1]).summary(all.vector); };
    for (const auto& group : summarize()) {
      const std::vector<double>& own = groups[*group.label];
      double squares = 0;
      for (const double value : own) squares += std::pow(value - *group.mean, 2);
      require(group.min == std::ranges::min(own) && group.max == std::ranges::max(own) &&
                  std::abs(squares / static_cast<double>(own.size() - 1) / *group.variance - 1) < 1e-9,
              "summary");
      counters["answer"].value += *group.min + *group.max + *group.variance;
    }
    return timed(summarize);
  });
}

void add_encoding(const std::string& name, std::size_t column, const bsi::IndexOptions& options) {
  const Workload rows = close_rows;
  const std::uint32_t low = cardinalities[column] / 3;
  const std::string prefix = "encodings/" + std::to_string(cardinalities[column]) + "," + name;
  for (const auto& [query, high] :
       {std::pair<std::string, std::uint32_t>{",equal/bsi", low}, {",between/bsi", 2 * low + 1}}) {
    add(prefix + query, [=, high = high](Counters& counters) {
      static Cache built;
      const auto index = cached<Index>(built, prefix, [&] {
        return Index::from_columns(data(rows).metric.keys, data(rows).columns[column], options);
      });
      const auto expected = std::ranges::count_if(
          data(rows).columns[column], [&](std::uint32_t value) { return low <= value && value <= high; });
      require(index->between(low, high).count() == static_cast<std::uint64_t>(expected), prefix);
      counters["bitmaps"] = static_cast<double>(index->bitmap_count());
      counters["bytes"] = static_cast<double>(index->memory_bytes());
      return timed([=] { return index->between(low, high).count(); });
    });
  }
}

}  // namespace

void add_index_benchmarks() {
  using bsi::IndexEncoding;
  for (const Workload& rows : {close_rows, hashed_rows}) {
    add(rows.name + "/building/bsi", [rows](Counters& /*counters*/) {
      return timed([&all = data(rows)] {
        const auto index = [&all](std::size_t i) {
          return Index::from_columns(all.metric.keys, all.columns[i]);
        };
        return std::tuple(AmountVector::from_columns(all.metric.keys, all.metric.values), index(0), index(1),
                          index(2));
      });
    });
    add_count(rows);
    for (std::size_t column = 0; column < cardinalities.size(); ++column) add_grouping(rows, column);
    add_summary(rows);
    exporters[rows.name] = [rows](const std::string& directory) {
      export_columns(directory + "/0.bin", data(rows).columns[0], data(rows).columns[1],
                     data(rows).columns[2], data(rows).metric.values);
    };
  }
  for (std::size_t column = 0; column < cardinalities.size(); ++column) {
    add_encoding("equality", column, {.encoding = IndexEncoding::equality});
    if (column < 2) add_encoding("range", column, {.encoding = IndexEncoding::range});
    if (column > 0) add_encoding("interval_of_64_bins", column, {.encoding = IndexEncoding::interval});
    if (column > 0)
      add_encoding("base_16", column, {.encoding = IndexEncoding::multi_component, .bases = {16}});
    add_encoding("base_2", column, {.encoding = IndexEncoding::multi_component});
  }
}

}  // namespace bench
