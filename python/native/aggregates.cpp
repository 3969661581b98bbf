// Binds the aggregates.

#include <bsi/table/detail/vectors/aggregates.hpp>

#include "native/casters.hpp"

namespace bsi::python {

void bind_aggregates(nb::module_& module) {
  using namespace tabular;
  const nb::arg given;
  const auto optional = nb::arg().none();
  module.def("count", selected_count, given, optional, given, WithoutGil());
  module.def("total", total_of, given, optional, optional, given, WithoutGil());
  module.def("mean", selected_mean, given, optional, given, WithoutGil());
  module.def("extreme", extreme_of, given, given, optional, given, WithoutGil());
  module.def("dispersion", dispersion_of, given, given, optional, optional, given, WithoutGil());
  module.def("quantiles", quantiles_of, given, given, optional, given, WithoutGil());
  module.def("nearest", extreme_keys, given, given, given, given, optional, given, WithoutGil());
  module.def("value_counts", value_counts_of, given, optional, given, WithoutGil());
  module.def("count_distinct", count_distinct_of, given, optional, given, WithoutGil());
  module.def("histogram", histogram_of, given, given, optional, given, WithoutGil());
}

}  // namespace bsi::python
