// error: Add -fno-finite-math-only
#include <bsi/detail/needs_nan.hpp>
