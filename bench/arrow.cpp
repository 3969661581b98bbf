// Arrow columns in and out, beside the same rows in plain columns.
#include "bsi/arrow.hpp"

#include <array>
#include <cstddef>
#include <string>
#include <vector>

#include "workload.hpp"

namespace bench {
namespace {

using Amounts = bsi::Vector<std::uint32_t, std::int64_t>;
using Labels = bsi::Index<std::uint32_t, std::int64_t>;

/// Lends a column as a stream of batches, with no copy.
template <bsi::detail::Integer T>
[[nodiscard]] bsi::ArrowInput lent(const std::vector<T>& column, std::size_t batch_rows) {
  struct State {
    std::array<const void*, 2> buffers;
    std::int64_t rows, batch, next = 0;
  };
  ArrowArrayStream stream{
      [](ArrowArrayStream* /*self*/, ArrowSchema* out) {
        *out = {sizeof(T) == 4 ? "I" : "l",
                "",
                nullptr,
                0,
                0,
                nullptr,
                nullptr,
                [](ArrowSchema* own) { own->release = nullptr; },
                nullptr};
        return 0;
      },
      [](ArrowArrayStream* self, ArrowArray* out) {
        State& state = *static_cast<State*>(self->private_data);
        const std::int64_t count = std::min(state.batch, state.rows - state.next);
        *out = {count,   0,       state.next,
                2,       0,       state.buffers.data(),
                nullptr, nullptr, [](ArrowArray* own) { own->release = nullptr; },
                nullptr};
        if (count == 0) out->release = nullptr;
        state.next += count;
        return 0;
      },
      nullptr,
      [](ArrowArrayStream* self) {
        delete static_cast<State*>(self->private_data);
        self->release = nullptr;
      },
      new State{{nullptr, column.data()}, std::ssize(column), static_cast<std::int64_t>(batch_rows)}};
  return &stream;
}

[[nodiscard]] const Table<std::int64_t>& rows_in(const Workload& workload, std::uint32_t number = 0) {
  using Both = std::array<Table<std::int64_t>, 2>;
  return (*cached<Both>(data_cache, workload.name, [&] {
    return Both{generate<std::int64_t>(workload, 0), generate<std::int64_t>(workload, 1)};
  }))[number];
}

[[nodiscard]] Amounts amounts_of(const Table<std::int64_t>& rows) {
  return Amounts::from_columns(rows.keys, rows.values);
}

void add_reading(const Workload& workload, const std::string& form, std::size_t batch_rows) {
  const std::string name = workload.name + "/vector_from_" + form;
  add(name + "/bsi", [=](Counters& /*counters*/) {
    const auto read = [&rows = rows_in(workload), batch_rows] {
      return bsi::from_arrow<Amounts>({lent(rows.keys, batch_rows), lent(rows.values, batch_rows)},
                                      {.options = {.overflow = bsi::Overflow::check}});
    };
    require(read() == amounts_of(rows_in(workload)), name);
    return timed(read);
  });
  add(name + "/plain_columns", [=](Counters& /*counters*/) {
    return timed([&rows = rows_in(workload)] { return amounts_of(rows); });
  });
  if (workload.candidates > 10'000'000) return;

  add(workload.name + "/index_from_" + form + "/bsi", [=](Counters& /*counters*/) {
    const auto read = [&rows = rows_in(workload), batch_rows] {
      return bsi::from_arrow<Labels>({lent(rows.keys, batch_rows), lent(rows.values, batch_rows)});
    };
    require((read() < 100).mask() == bsi::less(amounts_of(rows_in(workload)), 100), name);
    return timed(read);
  });
  add(workload.name + "/index_from_" + form + "/plain_columns", [=](Counters& /*counters*/) {
    return timed([&rows = rows_in(workload)] { return Labels::from_columns(rows.keys, rows.values); });
  });
}

}  // namespace

void add_arrow_benchmarks() {
  for (const Workload& workload :
       {Workload{"arrow_80", 10'000'000, 0.8}, Workload{"thin_arrow", 2'000'000, 1, Keys::hashed},
        Workload{"scale_arrow", 100'000'000, 0.8}}) {
    add_reading(workload, "an_array", std::size_t{1} << 40);
    add_reading(workload, "a_stream", 65536);
    add(workload.name + "/to_arrow/bsi", [=](Counters& /*counters*/) {
      const auto write = [vector = amounts_of(rows_in(workload))] {
        ArrowArrayStream stream;
        bsi::to_arrow(vector, &stream);
        return bsi::ArrowInput(&stream);
      };
      require(bsi::from_arrow<Amounts>({write(), "key", "value"}) == amounts_of(rows_in(workload)),
              "to_arrow");
      return timed(write);
    });
    add(workload.name + "/to_arrow/plain_columns", [=](Counters& /*counters*/) {
      return timed([vector = amounts_of(rows_in(workload))] { return vector.to_columns(); });
    });
    // For the same call from Python.
    add(workload.name + "/dot/bsi", [=](Counters& counters) {
      const auto join = [a = amounts_of(rows_in(workload)), b = amounts_of(rows_in(workload, 1))] {
        return bsi::dot(a, b);
      };
      counters["answer"] = static_cast<double>(join());
      return timed(join);
    });
    exporters[workload.name] = [workload](const std::string& directory) {
      for (const std::uint32_t number : {0U, 1U})
        export_columns(directory + "/" + std::to_string(number) + ".bin", rows_in(workload, number).keys,
                       rows_in(workload, number).values);
    };
  }
}

}  // namespace bench
