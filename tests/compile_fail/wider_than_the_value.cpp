// error: Use a wider Value
#include <bsi/bsi.hpp>

bsi::Vector<std::uint32_t, std::int8_t, 9> vector;
