#include <cstdlib>

#include "support/check.hpp"
#include "support/processor.hpp"

namespace {

TEST(Isa, TheOneThatWasAskedForRuns) {
  const char* const asked = std::getenv("BSI_ISA");
  EXPECT_EQ(bsi::active_isa(), asked != nullptr ? asked : processor::instruction_sets().back());
}

TEST(Isa, AskingForMoreThanTheProcessorHasGivesItsBest) {
  EXPECT_EQ(bsi::detail::choose_kernels("avx512").name, processor::instruction_sets().back());
}

TEST(Isa, AnUnknownNameIsAnError) {
  EXPECT_ERROR(bsi::ValueError, bsi::detail::choose_kernels("sse9"), "BSI_ISA", "sse9", "avx2");
}

}  // namespace
