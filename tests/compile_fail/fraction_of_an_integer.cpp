// error: has no FracBits. Use double
#include <bsi/bsi.hpp>

bsi::Vector<std::uint32_t, std::int32_t, 16, 2> vector;
