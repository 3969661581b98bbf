// error: IntBits . FracBits is at most 64
#include <bsi/bsi.hpp>

bsi::Vector<std::uint32_t, double, 48, 24> vector;
