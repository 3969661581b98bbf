// The one place that chooses an instruction set.
#pragma once

#include <cstdlib>
#include <string>
#include <string_view>

#include "bsi/detail/kernels/avx2.hpp"
#include "bsi/detail/kernels/avx512.hpp"
#include "bsi/detail/kernels/portable.hpp"
#include "bsi/error.hpp"

namespace bsi::detail {

/// The best kernels that the processor runs, and that are no higher than `ceiling` unless that is empty.
[[nodiscard, gnu::cold]] inline const Kernels& choose_kernels(std::string_view ceiling) {
  if (!ceiling.empty() && ceiling != "portable" && ceiling != "avx2-no-pdep" && ceiling != "avx2" &&
      ceiling != "avx512") {
    throw ValueError(concatenate(
        {"bsi: BSI_ISA is \"", ceiling, "\"; it must be portable, avx2-no-pdep, avx2 or avx512"}));
  }
#ifdef __x86_64__
  __builtin_cpu_init();
  if (ceiling != "portable" && avx2::is_supported()) {
    if (ceiling == "avx2-no-pdep" || !avx2::has_fast_pdep()) return avx2::table_without_pdep;
    return ceiling != "avx2" && avx512::is_supported() ? avx512::table : avx2::table;
  }
#endif
  return portable::table;
}

[[nodiscard]] inline const Kernels& active_kernels() {
  static const Kernels& chosen = []() -> const Kernels& {
    const char* const ceiling = std::getenv("BSI_ISA");
    return choose_kernels(ceiling == nullptr ? "" : ceiling);
  }();
  return chosen;
}

}  // namespace bsi::detail
