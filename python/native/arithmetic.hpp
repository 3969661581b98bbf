// Bringing vectors to one scale.
#pragma once

#include <vector>

#include "native/column.hpp"

namespace bsi::python {

/// Over one key space and with one scale. Only those that came from floats may be rounded for that.
[[nodiscard]] std::vector<AnyColumn> at_one_scale(std::vector<AnyColumn> vectors, const Options& options);

}  // namespace bsi::python
