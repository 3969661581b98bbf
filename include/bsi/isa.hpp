// Which instruction set the kernels use.
#pragma once

#include <string_view>

#include "bsi/detail/kernels/dispatch.hpp"

namespace bsi {

/// "portable", "avx2" or "avx512": the best that the processor has, chosen once, at the first operation.
/// The environment variable BSI_ISA lowers it. If that holds an unknown name, operations throw ValueError.
[[nodiscard]] inline std::string_view active_isa() { return detail::active_kernels().name; }

}  // namespace bsi
