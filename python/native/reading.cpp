// Binds the readers of Arrow columns.

#include <bsi/table/detail/vectors/reading.hpp>
#include <string>
#include <string_view>
#include <utility>

#include "native/casters.hpp"
#include "native/reading.hpp"

namespace bsi::python {

namespace {

// A stream's producer may wait for other threads that need the GIL, even to give its schema.
template <class... Arguments>
requires std::constructible_from<ArrowColumns, Arguments...>
[[nodiscard]] ArrowColumns columns_of(Arguments&&... arguments) {
  const nb::gil_scoped_release release;
  return ArrowColumns(std::forward<Arguments>(arguments)...);
}

}  // namespace

ArrowInput input_of(const std::vector<nb::capsule>& capsules) {
  if (capsules.size() == 1) return static_cast<ArrowArrayStream*>(capsules[0].data("arrow_array_stream"));
  return {static_cast<ArrowSchema*>(capsules.at(0).data("arrow_schema")),
          static_cast<ArrowArray*>(capsules.at(1).data("arrow_array"))};
}

void ProgressCalls::report(std::uint64_t rows) {
  const auto now = std::chrono::steady_clock::now();
  if (now - reported_ < std::chrono::milliseconds(200)) return;
  reported_ = now;
  const nb::gil_scoped_acquire gil;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
  progress_(rows);
}

void bind_reading(nb::module_& module) {
  using namespace tabular;
  using Capsules = std::vector<nb::capsule>;
  nb::class_<ArrowSource>(module, "Source")
      .def_static("of_columns",
                  [](const std::vector<Capsules>& columns, nb::object progress) {
                    ArrowInput keys = input_of(columns.at(0));
                    if (columns.size() == 1)
                      return new ArrowSource(columns_of(std::move(keys)), std::move(progress));
                    return new ArrowSource(columns_of(std::move(keys), input_of(columns[1])),
                                           std::move(progress));
                  })
      .def_static("of_places",
                  [](const Capsules& table, const std::vector<std::size_t>& places, nb::object progress) {
                    return new ArrowSource(columns_of(input_of(table), places), std::move(progress));
                  })
      .def(
          "close", [](ArrowSource& source) { source.columns.release(); }, WithoutGil());
  module.def("column_names", [](const nb::capsule& capsule) {
    if (std::string_view(capsule.name()) == "arrow_schema")
      return ArrowColumns::names_in(*static_cast<ArrowSchema*>(capsule.data()));
    auto* const stream = static_cast<ArrowArrayStream*>(capsule.data("arrow_array_stream"));
    const nb::gil_scoped_release release;
    return ArrowColumns::names_in(*schema_of(*stream).get());
  });
  module.def(
      "read_vector",
      [](ArrowSource& source, const KeysPointer& keys, std::optional<std::int32_t> decimals,
         const Options& options, Combine combine) {
        return read_any_vector(source.columns, keys, decimals, combine, options,
                               {source.reporter(), warn_caller});
      },
      nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg(), nb::arg() = 0, WithoutGil());
  module.def(
      "read_mask",
      [](ArrowSource& source, const KeysPointer& keys, const Options& options) {
        return read_any_column(source.columns, keys, {}, Combine::sum, options,
                               {source.reporter(), warn_caller});
      },
      nb::arg(), nb::arg().none(), nb::arg(), WithoutGil());
}

}  // namespace bsi::python
