// Binds the native format and ClickHouse's states.

#include <bsi/table/detail/vectors/files.hpp>
#include <bsi/table/detail/vectors/states.hpp>

#include "native/keys.hpp"

namespace bsi::python {

void bind_files(nb::module_& module) {
  using namespace tabular;
  module.def("serialize_column", serialize_column, WithoutGil());
  module.def("serialize_index", serialize_index, WithoutGil());
  module.def("deserialize", deserialize_object, nb::arg(), nb::arg().none(), WithoutGil());
  module.def("load", load_object, nb::arg(), nb::arg().none(), WithoutGil());
  module.def(
      "replace_file", [](BytesView name, BytesView data) { replace_file(path_of(name), data.bytes); },
      WithoutGil());
  module.def("to_state", state_of, WithoutGil());
  module.def("from_state", vector_of_state, WithoutGil());
}

}  // namespace bsi::python
