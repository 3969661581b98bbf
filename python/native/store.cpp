// Binds the steps that answer a question to a store: the plan, a shard's scorer, and the rounds.

#include <nanobind/stl/map.h>

#include <algorithm>
#include <bsi/study/detail/store/inquiry.hpp>
#include <bsi/study/detail/store/shard_scorer.hpp>
#include <bsi/study/detail/store/stored_vector.hpp>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "native/store.hpp"

namespace bsi::python {
namespace {

// By day: whether it has rows, its decimals, its origin, its width, its groups, its source, its reduction,
// and whether a row was negative.
using DayFacts = std::map<std::int64_t, std::tuple<bool, std::int32_t, std::uint8_t, std::uint32_t,
                                                   std::vector<std::string>, std::string, std::string, bool>>;

// A Python function with the arguments of a `Catalog`, which returns `DayFacts`.
struct PythonCatalog {
  nb::handle find;

  [[nodiscard]] tabular::StoredDays operator()(const std::string& kind, const std::string& name,
                                               bool is_required) const {
    using namespace tabular;
    StoredDays days;
    for (const auto& [day, own] : nb::cast<DayFacts>(find(kind, name, is_required))) {
      const auto& [has_rows, decimals, origin, width, groups, source, reduction, has_negatives] = own;
      days[day] = {
          has_rows,
          {{decimals, static_cast<Origin>(origin)}, width},
          groups,
          source,
          static_cast<Reduction>(std::ranges::find(reduction_names, reduction) - reduction_names.begin()),
          has_negatives};
    }
    return days;
  }
};

// Its metric, and its first and last day.
[[nodiscard]] std::tuple<std::string, std::int64_t, std::int64_t> reach_of(const tabular::DaySpan& span) {
  return {span.measure.metric, span.first, span.last};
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
      .def_rw("covariate_days", &StoreQuery::covariate_days, optional);

  nb::class_<StorePlan>(module, "StorePlan")
      .def("__init__", [](StorePlan* made, const StoreQuery& query,
                          nb::handle catalog) { new (made) StorePlan(query, PythonCatalog{catalog}); })
      .def_ro("last_day", &StorePlan::last_day)
      .def_ro("last_exposure", &StorePlan::last_exposure)
      .def("take_labels", &StorePlan::take_labels, WithoutGil())
      .def("dimensions",
           [](const StorePlan& plan) {
             std::map<std::string, bool> needs_labels;
             for (const PlannedDimension& own : plan.dimensions) needs_labels[own.name] = own.needs_labels;
             return needs_labels;
           })
      .def("spans", [](const StorePlan& plan) {
        std::vector<std::tuple<std::string, std::int64_t, std::int64_t>> spans;
        for (const DaySpan& span : plan.spans) {
          if (!span.dimension) spans.push_back(reach_of(span));
        }
        return spans;
      });
  module.def("labels_of", labels_of, WithoutGil());
}

void bind_stored_vectors(nb::module_& module) {
  using namespace tabular;
  const nb::arg given;
  const auto optional = nb::arg().none();
  nb::class_<IdList>(module, "IdList")
      .def(
          "__init__",
          [](IdList* made, BytesView segment, IdType type) {
            new (made) IdList(ids_in_segment(segment.bytes, type));
          },
          nb::keep_alive<1, 2>(), WithoutGil());
  nb::class_<StoredVector>(module, "StoredVector")
      .def(
          "__init__",
          [](StoredVector* made, const std::string& name, std::optional<std::int64_t> first_day,
             std::optional<std::int64_t> last_day, nb::handle catalog) {
            new (made) StoredVector(name, first_day, last_day, PythonCatalog{catalog});
          },
          given, optional, optional, given)
      .def("span", [](const StoredVector& vector) { return reach_of(vector.span); })
      .def("notes", [](const StoredVector& vector) { return vector.notes.spelled_all(Spelling::keywords); })
      .def("of_shard", &StoredVector::of_shard, WithoutGil());
}

}  // namespace

void bind_store(nb::module_& module) {
  using namespace tabular;
  bind_plans(module);
  bind_stored_vectors(module);
  nb::class_<Shard>(module, "Shard")
      .def(nb::init())
      .def("add_exposures", &Shard::add_exposures)
      .def("add_dimension", &Shard::add_dimension, nb::arg(), nb::arg().none(), nb::arg());

  nb::class_<ShardScorer>(module, "ShardScorer")
      .def(
          "__init__",
          [](ShardScorer* made, const StorePlan& plan, Shard& shard, BytesView request) {
            new (made) ShardScorer(plan, shard, request_in(request.bytes));
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>(), WithoutGil())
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
