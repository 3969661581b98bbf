// Binds vectors, masks and expressions, which are all one class here.

#include <bsi/table/detail/vectors/rows.hpp>

#include "native/casters.hpp"

namespace bsi::python {

void bind_columns(nb::module_& module) {
  using namespace tabular;
  nb::detail::type_caster<ExactNumber>::decimal_type =
      nb::object(nb::module_::import_("decimal").attr("Decimal")).release().ptr();
  nb::class_<AnyColumn>(module, "Column")
      .def_ro("keys", &AnyColumn::keys)
      .def_ro("width", &AnyColumn::width)
      .def_prop_ro("is_mask", &AnyColumn::is_mask)
      .def_prop_ro("depth", [](const AnyColumn& column) { return column.node->depth; })
      .def_prop_ro("value_type", [](const AnyColumn& column) { return type_name(column.type.code); })
      .def_prop_ro("int_bits", [](const AnyColumn& column) { return column.type.layout.int_bits; })
      .def_prop_ro("frac_bits", [](const AnyColumn& column) { return column.type.layout.frac_bits; })
      .def_prop_ro("decimals", [](const AnyColumn& column) { return column.type.meaning.decimals; })
      .def_prop_ro(
          "origin",
          [](const AnyColumn& column) { return static_cast<std::uint8_t>(column.type.meaning.origin); })
      .def("evaluate", &AnyColumn::evaluated, WithoutGil())
      // The rest are for one that is not lazy.
      .def("size", [](const AnyColumn& column) { return column.slices().size(); })
      .def("memory_bytes", [](const AnyColumn& column) { return column.slices().memory_bytes(); })
      .def("find", value_at_key, WithoutGil())
      .def(
          "export",
          [](const AnyColumn& column, const Options& options) {
            return Exported{export_column(column, options)};
          },
          WithoutGil())
      .def("first_keys", first_keys, WithoutGil())
      .def(
          "key_mask",
          [](const AnyColumn& column) {
            return AnyColumn::of(column.keys, {}, Slices::mask_of(column.slices().keys()));
          },
          WithoutGil());
}

}  // namespace bsi::python
