// For code that computes with NaN and infinity, and returns them, and so cannot be right without them.
#pragma once

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "bsi: a scorecard needs NaN, which -ffast-math assumes away. Add -fno-finite-math-only after that flag"
#endif
