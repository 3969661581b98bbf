// BSI_ISA only lowers the choice, so a run that asks for more than the processor has would test other kernels
// under that name. It ends here instead, with the status that CTest reports as a skip.
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>

#include "support/processor.hpp"

namespace {

class RequireIsa : public testing::Environment {
  void SetUp() override {
    const char* const asked = std::getenv("BSI_ISA");
    if (asked == nullptr || std::ranges::count(processor::instruction_sets(), asked) > 0) return;
    std::cout << "This processor lacks " << asked << std::endl;
    std::_Exit(77);
  }
};

const testing::Environment* const require_isa = testing::AddGlobalTestEnvironment(new RequireIsa);

}  // namespace
