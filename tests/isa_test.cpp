#include <cstdlib>

#include "support/check.hpp"
#include "support/processor.hpp"

namespace {

TEST(Isa, TheOneThatWasAskedForRuns) {
  const char* const asked = std::getenv("BSI_ISA");
  const std::string name = asked != nullptr ? asked : processor::instruction_sets().back();
  EXPECT_EQ(bsi::active_isa(), name.substr(0, name.find('-')));
#ifdef __x86_64__
  if (name == "avx2-no-pdep") {
    EXPECT_NE(bsi::detail::active_kernels().extract, bsi::detail::avx2::table.extract);
  }
#endif
}

TEST(Isa, AskingForMoreThanTheProcessorHasGivesItsBest) {
  EXPECT_EQ(bsi::detail::choose_kernels("avx512").name, processor::instruction_sets().back());
}

TEST(Isa, AnUnknownNameIsAnError) {
  EXPECT_ERROR(bsi::ValueError, bsi::detail::choose_kernels("sse9"), "BSI_ISA", "sse9", "avx2");
}

}  // namespace
