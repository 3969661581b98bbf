// Binds experiments on kept vectors, and their totals.

#include <nanobind/stl/map.h>

#include <bsi/study/detail/any_experiment.hpp>
#include <cstdint>
#include <map>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "native/casters.hpp"

namespace bsi::python {

void bind_experiments(nb::module_& module) {
  using namespace tabular;
  const nb::arg given;
  const auto optional = nb::arg().none();
  nb::class_<Asked>(module, "Asked")
      .def("__init__", [](Asked* made, std::string name, Method method, Study study, Variance variance) {
        new (made) Asked{std::move(name), method, std::move(study), variance};
      });

  nb::class_<Totals>(module, "Totals")
      .def(nb::init())
      .def("size", &Totals::size)
      .def("arms", [](const Totals& totals) { return totals.tallied().arms.size(); })
      .def("plus", [](const Totals& a, const Totals& b) { return a + b; })
      .def("serialize", [](const Totals& totals) { return Bytes{totals.serialize()}; })
      .def("score", score_totals, WithoutGil());

  nb::class_<AnyExperiment>(module, "Experiment")
      .def(nb::init<const std::vector<std::tuple<std::string, double, AnyColumn>>&, Overlap>(), WithoutGil())
      .def("dropped", &AnyExperiment::dropped)
      .def("sample_ratio_p", &AnyExperiment::sample_ratio_p)
      .def("score", &AnyExperiment::score, given, given, optional, WithoutGil())
      .def(
          "score_days",
          [](const AnyExperiment& test, const Asked& asked, std::map<std::int64_t, AnyColumn> days,
             AnyColumn first_exposure, std::int64_t first_day, std::int64_t last_day, bool are_dates) {
            return test.score_days(
                asked, {std::move(days), std::move(first_exposure), first_day, last_day, are_dates});
          },
          WithoutGil())
      .def("totals", &AnyExperiment::totals, given, optional, given, given, WithoutGil());
}

}  // namespace bsi::python
