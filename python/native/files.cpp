// Binds the native format and ClickHouse's states.

#include <bsi/experiment/totals.hpp>
#include <bsi/table/detail/vectors/files.hpp>
#include <bsi/table/detail/vectors/states.hpp>

#include "native/casters.hpp"

namespace bsi::python {
namespace {

// The name is as os.fsencode gives it.
[[nodiscard]] std::filesystem::path path_of(BytesView name) {
  return std::string(reinterpret_cast<const char*>(name.bytes.data()), name.bytes.size());
}

}  // namespace

void bind_files(nb::module_& module) {
  using namespace tabular;
  module.def(
      "serialize_column", [](const AnyColumn& column) { return Bytes{serialize_column(column)}; },
      WithoutGil());
  module.def(
      "serialize_index", [](const AnyIndexed& index) { return Bytes{serialize_index(index)}; }, WithoutGil());
  module.def(
      "deserialize",
      [](BytesView data, const KeysPointer& encoding) {
        return deserialize_object<Totals>(data.bytes, encoding);
      },
      nb::arg(), nb::arg().none(), WithoutGil());
  module.def(
      "load",
      [](BytesView name, const KeysPointer& encoding) {
        return load_object<Totals>(path_of(name), encoding);
      },
      nb::arg(), nb::arg().none(), WithoutGil());
  module.def(
      "replace_file", [](BytesView name, BytesView data) { replace_file(path_of(name), data.bytes); },
      WithoutGil());
  module.def(
      "to_state", [](const AnyColumn& vector) { return Bytes{state_of(vector)}; }, WithoutGil());
  module.def(
      "from_state",
      [](BytesView state, const std::string& key_type, const std::string& value_type) {
        return vector_of_state(state.bytes, key_type, value_type);
      },
      WithoutGil());
}

}  // namespace bsi::python
