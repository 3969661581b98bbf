// error: Add -fno-finite-math-only
#include <bsi/experiment.hpp>
