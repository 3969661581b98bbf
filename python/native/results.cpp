// Settings and results, which are the scorecard program's, as are the rows, the table and the page.

#include <bsi/study/detail/results.hpp>

#include <cmath>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include <bsi/study/detail/page.hpp>
#include <bsi/study/detail/tables.hpp>
#include "native/keys.hpp"

namespace bsi::python {
namespace {

using tabular::Results;
using tabular::Settings;

[[nodiscard]] Exported export_rows(const Results& results) {
  const std::vector<tabular::ScoreRow> rows = score_rows(results);
  std::vector<ExportedColumn> columns;
  for (const tabular::ScoreColumn& own : tabular::score_columns()) {
    ExportedColumn& column = columns.emplace_back();
    if (own.text != nullptr) {
      column = column_of<std::string>(rows.size(),
                                      [&](std::size_t i) -> const std::string& { return own.text(rows[i]); });
      mark_nulls(column, [&](std::size_t i) { return !own.text(rows[i]).empty(); });
    } else {
      const auto figure = [&](std::size_t i) { return own.figure(rows[i]); };
      column = own.is_count
                   ? column_of<std::int64_t>(rows.size(),
                                             [&](std::size_t i) {
                                               return std::isfinite(figure(i)) ? std::llround(figure(i)) : 0;
                                             })
                   : column_of<double>(rows.size(), figure);
      mark_nulls(column, [&](std::size_t i) { return std::isfinite(figure(i)); });
    }
    column.name = own.name;
  }
  return {std::make_shared<const std::vector<ExportedColumn>>(std::move(columns))};
}

template <void (*write)(std::ostream&, const Results&)>
[[nodiscard]] std::string written(const Results& results) {
  std::ostringstream text;
  write(text, results);
  return std::move(text).str();
}

[[nodiscard]] std::uint64_t units_of(const Scorecard& card) noexcept {
  std::uint64_t units = 0;
  for (const ArmScore& arm : card.arms) units += arm.units;
  return units;
}

void write_rows(std::ostream& output, const Results& results) { write_csv(output, full_grid(results)); }

}  // namespace

void bind_results(nb::module_& module) {
  using Days = std::optional<std::pair<std::int64_t, std::int64_t>>;
  nb::class_<Settings>(module, "Settings")
      .def("__init__", [](Settings* made) { new (made) Settings{.has_flags = false}; })
      .def_rw("confidence", &Settings::confidence)
      .def_rw("cap", &Settings::cap)
      .def_rw("quantile", &Settings::quantile, nb::arg().none())
      .def_rw("planned_units", &Settings::planned_units)
      .def_rw("retention", &Settings::retention)
      .def_rw("skip_missing", &Settings::skip_missing)
      .def_rw("with_trend", &Settings::with_trend)
      .def_rw("threads", &Settings::threads)
      .def_rw("has_ratio", &Settings::has_ratio)
      .def_rw("has_covariate", &Settings::has_covariate)
      .def_rw("has_date", &Settings::has_date)
      .def_rw("has_exposed", &Settings::has_exposed)
      .def(
          "set_window",
          [](Settings& own, const Days& days) {
            own.window = days ? std::optional(Window{days->first, days->second}) : std::nullopt;
          },
          nb::arg().none())
      .def("set_overlap",
           [](Settings& own, std::uint8_t rule) { own.overlap = static_cast<tabular::OverlapRule>(rule); })
      .def("check", &Settings::check);

  nb::class_<Scorecard>(module, "Card")
      .def("set_cap", [](Scorecard& card, double value, std::uint64_t units) {
        card.cap = {value, units};
      });

  nb::class_<Results>(module, "Results")
      .def(nb::init())
      .def_rw("title", &Results::title)
      .def_rw("settings", &Results::settings)
      .def_rw("covariate", &Results::covariate, nb::arg().none())
      .def_rw("by", &Results::by, nb::arg().none())
      .def_rw("conditions", &Results::conditions)
      .def_rw("shares", &Results::shares)
      .def_rw("last_day", &Results::last_day)
      .def_rw("dropped", &Results::dropped)
      .def_rw("notes", &Results::notes)
      .def("add_segment",
           [](Results& own, const std::string& value, const Scorecard& assigned) {
             own.segments.push_back({value, assigned.sample_ratio, units_of(assigned)});
           })
      .def("add_metric",
           [](Results& own, const std::string& name, const Scorecard& card) {
             own.segments.at(own.segments.size() - 1).metrics.push_back({name, card});
           })
      .def("export", export_rows)
      .def("text", written<tabular::write_text>)
      .def("csv", written<write_rows>)
      .def("page", written<tabular::write_page>)
      .def("fragment", written<tabular::write_fragment>);
}

}  // namespace bsi::python
