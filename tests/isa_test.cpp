#include <cstdlib>

#include "support/check.hpp"

namespace {

TEST(Isa, TheOneThatWasAskedForRuns) {
  std::vector<std::string> available{"portable"};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) available.emplace_back("avx2");
  if (__builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("gfni"))
    available.emplace_back("avx512");
#endif
  const char* const asked = std::getenv("BSI_ISA");
  const bool has_it = asked != nullptr && std::count(available.begin(), available.end(), asked) > 0;
  EXPECT_EQ(bsi::active_isa(), has_it ? asked : available.back());
  if (asked != nullptr && !has_it) GTEST_SKIP() << "this processor lacks " << asked;
}

TEST(Isa, AnUnknownNameIsAnError) {
  EXPECT_ERROR(bsi::ValueError, bsi::detail::choose_kernels("sse9"), "BSI_ISA", "sse9", "avx2");
}

}  // namespace
