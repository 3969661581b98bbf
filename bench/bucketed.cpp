// Random 64-bit ids with two columns, through an encoding.
#include "bsi/bucketed.hpp"

#include <array>
#include <memory>
#include <string>

#include "workload.hpp"

namespace bench {
namespace {

using Vector = bsi::BucketedVector<std::uint64_t, std::uint32_t>;

struct WideTables {
  explicit WideTables(std::uint64_t ids) {
    std::mt19937_64 random(1);
    for (auto& table : tables) {
      table.keys.reserve(ids * 81 / 100);
      table.values.reserve(ids * 81 / 100);
    }
    for (std::uint64_t i = 0; i < ids; ++i) {
      const std::uint64_t id = random();
      std::uint64_t product = 1;
      for (auto& table : tables) {
        const bool present = unit_interval(random) < dense.fill;
        if (present) {
          table.keys.push_back(id);
          table.values.push_back(draw_value<std::uint32_t>(dense, random));
        }
        product *= present ? table.values.back() : 0;
      }
      dot += product;
    }
    // So that neither the encoding nor a join meets the second column's ids in the first's order.
    std::shuffle(tables[1].keys.begin(), tables[1].keys.end(), std::mt19937_64(2));
    std::shuffle(tables[1].values.begin(), tables[1].values.end(), std::mt19937_64(2));
  }

  [[nodiscard]] std::array<Vector, 2> build(std::uint32_t buckets) const {
    bsi::Encoding<std::uint64_t> encoding(buckets);
    return {Vector::from_columns(encoding, tables[0].keys, tables[0].values),
            Vector::from_columns(encoding, tables[1].keys, tables[1].values)};
  }

  std::array<bsi::Columns<std::uint64_t, std::uint32_t>, 2> tables;
  std::uint64_t dot = 0;
};

void add_wide(const std::string& name, std::uint64_t ids, std::uint32_t buckets) {
  const auto data = [ids] {
    return cached<WideTables>(data_cache, "wide " + std::to_string(ids), [ids] { return WideTables(ids); });
  };
  const auto checked = [=](Counters& counters) {
    auto vectors = std::make_shared<std::array<Vector, 2>>(data()->build(buckets));
    const auto& [a, b] = *vectors;
    require(bsi::dot(a, b) == data()->dot, name);
    counters["answer"] = static_cast<double>(data()->dot);
    for (const auto& [column, vector] : {std::pair<std::string, const Vector*>{"a", &a}, {"b", &b}}) {
      counters[column + "_bytes"] = static_cast<double>(vector->memory_bytes());
      counters[column + "_rows"] = static_cast<double>(vector->size());
    }
    counters["dictionary_bytes"] = static_cast<double>(a.encoding().memory_bytes());
    counters["peak_bytes"] = peak_bytes();
    return vectors;
  };
  add(name + "/encode_and_build/bsi", [=](Counters& counters) {
    static_cast<void>(checked(counters));
    return timed([tables = data(), buckets] { return tables->build(buckets); });
  });
  add(name + "/dot/bsi", [=](Counters& counters) {
    return timed([vectors = checked(counters)] { return bsi::dot((*vectors)[0], (*vectors)[1]); });
  });
  exporters[name] = [data](const std::string& directory) {
    for (std::size_t i = 0; i < 2; ++i)
      export_columns(directory + "/" + std::to_string(i) + ".bin", data()->tables[i].keys,
                     data()->tables[i].values);
  };
}

/// Keys that would crowd a table that was indexed by their own bits, or by their hashes' bits.
void add_key_shapes() {
  using Shape = std::uint32_t (*)(std::uint32_t);
  for (const auto& [name, shape] :
       std::vector<std::pair<std::string, Shape>>{{"random", scramble},
                                                  {"same_high_bits", [](std::uint32_t i) { return i; }},
                                                  {"same_low_bits", [](std::uint32_t i) { return i << 10; }},
                                                  {"one_bucket", bsi::murmur3_32_inverse}}) {
    add("buckets_keys/encode/" + name, [shape = shape](Counters&) {
      std::vector<std::uint32_t> keys(4'000'000);
      for (std::uint32_t i = 0; i < keys.size(); ++i) keys[i] = shape(i);
      bsi::Encoding<std::uint32_t> encoding;
      require(encoding.decode(encoding.encode(keys).back()) == keys.back() && encoding.size() == keys.size(),
              "encode");
      return timed([keys] { return bsi::Encoding<std::uint32_t>().encode(keys); });
    });
  }
}

}  // namespace

void add_bucketed_benchmarks() {
  constexpr std::uint32_t usual = bsi::Encoding<std::uint64_t>::default_buckets;
  add_wide("wide", 10'000'000, usual);
  for (const std::uint32_t buckets : {1U, 64U, 1024U, 8192U, 65536U})
    add_wide("buckets_" + std::to_string(buckets), 10'000'000, buckets);
  add_key_shapes();
  add_wide("scale_wide", 100'000'000, usual);
}

}  // namespace bench
