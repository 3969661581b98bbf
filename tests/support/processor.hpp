// What the processor has, asked apart from the library.
#pragma once

#include <string>
#include <vector>

namespace processor {

/// From the lowest up.
inline std::vector<std::string> instruction_sets() {
  std::vector<std::string> available{"portable"};
#ifdef __x86_64__
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"))
    available.insert(available.end(), {"avx2-no-pdep", "avx2"});
  if (__builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("gfni"))
    available.emplace_back("avx512");
#endif
  return available;
}

}  // namespace processor
