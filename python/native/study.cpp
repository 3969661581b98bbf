// Binds a study's options, and its results in each of their forms.

#include <nanobind/stl/map.h>

#include <bsi/study/detail/page.hpp>
#include <bsi/study/detail/rows.hpp>
#include <bsi/table/detail/text_column.hpp>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "native/keys.hpp"

namespace bsi::python {
namespace {

void bind_options(nb::module_& module) {
  const auto optional = nb::arg().none();
  nb::class_<Study>(module, "Study")
      .def(nb::init())
      .def_rw("unit", &Study::unit, optional)
      .def_rw("group", &Study::group)
      .def_rw("control", &Study::control)
      .def_rw("metrics", &Study::metrics)
      .def_rw("covariate", &Study::covariate, optional)
      .def_rw("cap", &Study::cap, optional)
      .def_rw("quantile", &Study::quantile, optional)
      .def_rw("sequential", &Study::sequential, optional)
      .def_rw("by", &Study::by, optional)
      .def_rw("date", &Study::date, optional)
      .def_rw("exposed", &Study::exposed, optional)
      .def_rw("retention", &Study::retention)
      .def_rw("overlap", &Study::overlap)
      .def_rw("skip_missing", &Study::skip_missing)
      .def_rw("shares", &Study::shares)
      .def_rw("confidence", &Study::confidence)
      .def_rw("trend", &Study::trend)
      .def_rw("threads", &Study::threads)
      .def_rw("since", &Study::since)
      .def_rw("cap_denominator", &Study::cap_denominator)
      .def_rw("missing", &Study::missing)
      .def_rw("decimal", &Study::decimal, optional)
      .def_rw("dates", &Study::dates, optional)
      .def_rw("round", &Study::round, optional)
      .def(
          "add_ratio",
          [](Study& study, const std::string& name,
             const std::optional<std::pair<std::string, std::string>>& sides) {
            study.ratios.emplace_back(name).sides = sides;
          },
          nb::arg(), optional)
      .def("add_clause",
           [](Study& study, std::vector<std::string> conditions) {
             study.where.emplace_back(std::move(conditions));
           })
      .def("set_window",
           [](Study& study, const std::string& text) { study.window = tabular::parse_window(text); })
      .def("check", tabular::check_study)
      .def("possible_names", tabular::possible_names);
}

}  // namespace

void bind_study(nb::module_& module) {
  using namespace tabular;
  bind_options(module);
  module.def("name_among", [](const std::vector<std::string>& names, const std::string& name) {
    return name_among(names, name);
  });
  module.def("label_among", [](const std::vector<std::string>& labels, const std::string& text) {
    return label_among(labels, text);
  });
  nb::class_<Results>(module, "Results")
      .def_rw("dropped", &Results::dropped)
      .def_prop_ro("notes", &Results::spelled_notes)
      .def(
          "export", [](const Results& results) { return Exported{exported_rows(report_rows(results))}; },
          WithoutGil())
      .def(
          "text", [](const Results& results) { return written(write_text, results); }, WithoutGil())
      .def(
          "csv", [](const Results& results) { return written(write_rows, results); }, WithoutGil())
      .def(
          "page", [](const Results& results) { return written(write_page, results); }, WithoutGil())
      .def(
          "fragment", [](const Results& results) { return written(write_fragment, results); }, WithoutGil());
}

}  // namespace bsi::python
