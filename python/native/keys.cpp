// Binds key spaces, and the Arrow columns that go to Python.

#include <memory>
#include <optional>
#include <string>

#include "native/casters.hpp"

namespace bsi::python {

namespace {

void release_stream(void* pointer) noexcept {
  const std::unique_ptr<ArrowArrayStream> stream(static_cast<ArrowArrayStream*>(pointer));
  const Owned owned(stream.get());
}

}  // namespace

void bind_keys(nb::module_& module) {
  using namespace tabular;
  nb::class_<Keys>(module, "Keys")
      .def_static("direct", [](const std::string& type) { return Keys::direct(type_named(type)); })
      .def_static("new_encoding",
                  [](const std::string& type, std::uint32_t buckets) {
                    return Keys::new_encoding(type_named(type), buckets);
                  })
      .def_prop_ro("type", [](const Keys& keys) { return type_name(keys.type); })
      .def_ro("is_encoded", &Keys::is_encoded)
      .def_prop_ro("buckets", [](const Keys& keys) { return keys.interleaving().buckets; })
      .def(
          "has", [](const Keys& keys, const AnyKey& key) { return keys.find(key).has_value(); }, WithoutGil())
      .def("size", &Keys::size, WithoutGil())
      .def("memory_bytes", &Keys::memory_bytes, WithoutGil())
      .def(
          "serialize", [](const Keys& keys) { return Bytes{keys.serialize()}; }, WithoutGil())
      .def(
          "export", [](const Keys& keys) { return Exported{table_of(keys.all())}; }, WithoutGil());

  nb::class_<Exported>(module, "Exported")
      .def(
          "__arrow_c_stream__",
          [](const Exported& exported, const std::optional<nb::capsule>& requested) {
            if (requested)
              check_requested(exported.table, *static_cast<ArrowSchema*>(requested->data("arrow_schema")));
            auto stream = std::make_unique<ArrowArrayStream>();
            LentStream::lend(exported.table, stream.get());
            return nb::capsule(stream.release(), "arrow_array_stream", release_stream);
          },
          nb::arg("requested_schema") = nb::none());
}

}  // namespace bsi::python
