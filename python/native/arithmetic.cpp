// Binds the pointwise steps.

#include <bsi/table/detail/vectors/comparisons.hpp>
#include <bsi/table/detail/vectors/scales.hpp>

#include "native/casters.hpp"

namespace bsi::python {
namespace {

void translate_operand_errors(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const tabular::OperandTypeError& error) {
    PyErr_SetString(PyExc_TypeError, error.what());
  } catch (const tabular::ZeroDivisorError& error) {
    PyErr_SetString(PyExc_ZeroDivisionError, error.what());
  }
}

}  // namespace

void bind_arithmetic(nb::module_& module) {
  using namespace tabular;
  nb::register_exception_translator(translate_operand_errors);
  module.def("compute", compute_step, WithoutGil());
  module.def("compute_alone", compute_alone);
  module.def("compare", compare_vectors, WithoutGil());
  module.def("compare", compare_with_scalar);
  module.def("between", vector_between);
  module.def("among", vector_among, WithoutGil());
  module.def("combine", combine_masks, WithoutGil());
  module.def("filter", filter_vector, WithoutGil());
  module.def("rounded", rounded_to, WithoutGil());
  module.def("add_all", sum_of_all, WithoutGil());
  module.def(
      "cast",
      [](const AnyColumn& vector, const std::string& type, std::optional<std::uint32_t> int_bits,
         std::optional<std::uint32_t> frac_bits, const Options& options) {
        return with_value_type(vector, ValueType::of(type_named(type), int_bits, frac_bits), false, options);
      },
      nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg(), WithoutGil());
}

}  // namespace bsi::python
