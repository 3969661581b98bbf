// Binds the pointwise steps.

#include <bsi/table/detail/vectors/comparisons.hpp>
#include <bsi/table/detail/vectors/scales.hpp>

#include "native/keys.hpp"

namespace bsi::python {

void bind_arithmetic(nb::module_& module) {
  using namespace tabular;
  module.def("compute", compute, WithoutGil());
  module.def("compute_alone", compute_alone);
  module.def("relate", relate, WithoutGil());
  module.def("within", within);
  module.def("among", among);
  module.def("combine", combine_masks, WithoutGil());
  module.def("filter", filter_vector, WithoutGil());
  module.def("at_scale", at_scale, WithoutGil());
  module.def("common_decimals", common_decimals);
  module.def("add_all", sum_of_all, WithoutGil());
  module.def(
      "cast",
      [](const AnyColumn& vector, const std::string& type, std::optional<std::uint32_t> int_bits,
         std::optional<std::uint32_t> frac_bits, const Options& options) {
        return converted(vector, ValueType::of(type_named(type), int_bits, frac_bits), false, options);
      },
      nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg(), WithoutGil());
}

}  // namespace bsi::python
