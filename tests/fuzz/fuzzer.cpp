// libFuzzer's entry point. BSI_FUZZ_TARGET names a function of targets.hpp.
#include "fuzz/targets.hpp"

#ifndef BSI_FUZZ_TARGET
#define BSI_FUZZ_TARGET native
#endif

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  fuzz::BSI_FUZZ_TARGET(std::as_bytes(std::span(data, size)));
  return 0;
}
