// Writing and reading the two formats, in memory.
#include <cstring>
#include <memory>
#include <vector>

#include "bsi/clickhouse.hpp"
#include "bsi/io.hpp"
#include "workload.hpp"

namespace bench {
namespace {

using Bytes = std::vector<std::byte>;

template <bsi::detail::Number Value>
void add_storage(const Workload& workload) {
  using Vector = typename Pair<Value>::Vector;
  const auto add_format = [&](const std::string& writing, const std::string& reading, auto write, auto read) {
    add<Value>(workload, writing + "/bsi", [=](const Pair<Value>& pair, Counters& counters) {
      require(read(write(pair.a)) == pair.a, writing);
      counters["bytes"] = static_cast<double>(write(pair.a).size());
      return timed([&pair, write] { return write(pair.a); });
    });
    add<Value>(workload, reading + "/bsi", [=](const Pair<Value>& pair, Counters&) {
      return timed([bytes = write(pair.a), read] { return read(bytes); });
    });
  };
  add_format(
      "serialize", "deserialize", [](const Vector& vector) { return bsi::serialize(vector); },
      [](const Bytes& bytes) { return bsi::deserialize<Vector>(bytes); });
  add_format(
      "to_state", "from_state", [](const Vector& vector) { return bsi::clickhouse::to_state(vector); },
      [](const Bytes& bytes) { return bsi::clickhouse::from_state<Vector>(bytes); });
  add<Value>(workload, "deserialize/limit", [](const Pair<Value>& pair, Counters&) {
    const auto from = std::make_shared<Bytes>(bsi::serialize(pair.a));
    return timed([from, to = std::make_shared<Bytes>(*from)] {
      return std::memcpy(to->data(), from->data(), from->size());
    });
  });
}

}  // namespace

void add_storage_benchmarks() {
  for (const Workload& workload : {dense, mid, sparse}) add_storage<std::uint32_t>(workload);
  add_storage<double>(real);
}

}  // namespace bench
