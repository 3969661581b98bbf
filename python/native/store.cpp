// Binds the steps that answer a question to a store: the plan, a shard's scorer, and the rounds.

#include <nanobind/stl/map.h>

#include <bsi/study/detail/store/inquiry.hpp>
#include <bsi/study/detail/store/shard_scorer.hpp>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "native/casters.hpp"

namespace bsi::python {
namespace {

// By day: whether it has rows, its decimals, its origin, its width and its groups.
using DayFacts =
    std::map<std::int64_t,
             std::tuple<bool, std::int32_t, std::uint8_t, std::uint32_t, std::vector<std::string>>>;

[[nodiscard]] tabular::StoredDays stored_days(const DayFacts& facts) {
  tabular::StoredDays days;
  for (const auto& [day, own] : facts) {
    const auto& [has_rows, decimals, origin, width, groups] = own;
    days[day] = {has_rows, {{decimals, static_cast<Origin>(origin)}, width}, groups};
  }
  return days;
}

void bind_plans(nb::module_& module) {
  using namespace tabular;
  const auto optional = nb::arg().none();
  nb::class_<StoreQuery>(module, "StoreQuery")
      .def(nb::init())
      .def_rw("experiment", &StoreQuery::experiment)
      .def_rw("study", &StoreQuery::study)
      .def_rw("first_day", &StoreQuery::first_day, optional)
      .def_rw("last_day", &StoreQuery::last_day, optional)
      .def_rw("covariate_days", &StoreQuery::covariate_days, optional)
      .def("metrics", &StoreQuery::metrics);

  nb::class_<StorePlan>(module, "StorePlan")
      .def("__init__",
           [](StorePlan* made, const StoreQuery& query, const DayFacts& exposures,
              const std::map<std::string, DayFacts>& metrics) {
             std::map<std::string, StoredDays> stored;
             for (const auto& [name, days] : metrics) stored[name] = stored_days(days);
             new (made) StorePlan(query, stored_days(exposures), stored);
           })
      .def_ro("last_day", &StorePlan::last_day)
      .def("spans", [](const StorePlan& plan) {
        std::vector<std::tuple<std::string, std::int64_t, std::int64_t>> spans;
        spans.reserve(plan.spans.size());
        for (const DaySpan& span : plan.spans) spans.emplace_back(span.metric, span.first, span.last);
        return spans;
      });
}

}  // namespace

void bind_store(nb::module_& module) {
  using namespace tabular;
  bind_plans(module);
  nb::class_<Shard>(module, "Shard")
      .def(nb::init())
      .def("add_exposures", &Shard::add_exposures)
      .def("add_dimension", &Shard::add_dimension);

  nb::class_<ShardScorer>(module, "ShardScorer")
      .def(
          "__init__",
          [](ShardScorer* made, const StorePlan& plan, Shard& shard, BytesView request) {
            new (made) ShardScorer(plan, shard, request_in(request.bytes));
          },
          nb::keep_alive<1, 2>(), WithoutGil())
      .def("take", &ShardScorer::take, WithoutGil())
      .def(
          "finish", [](ShardScorer& scorer) { return Bytes{bytes_of(scorer.finish())}; }, WithoutGil());

  module.def("add_answers", [](const std::vector<BytesView>& answers) {
    Answer sum;
    for (const BytesView answer : answers) sum.add(answer_in(answer.bytes));
    return Bytes{bytes_of(sum)};
  });

  nb::class_<Inquiry>(module, "Inquiry")
      .def(nb::init<const StorePlan&>(), nb::keep_alive<1, 2>())
      .def("has_many_rounds", &Inquiry::has_many_rounds)
      .def("request",
           [](const Inquiry& inquiry) {
             const std::optional<Request> request = inquiry.request();
             return request ? std::optional(Bytes{bytes_of(*request)}) : std::nullopt;
           })
      .def("take", [](Inquiry& inquiry, BytesView answer) { inquiry.take(answer_in(answer.bytes)); })
      .def("results", &Inquiry::results, WithoutGil());
}

}  // namespace bsi::python
