// error: FloatingScalarNeedsAFloatingVector
#include <bsi/bsi.hpp>

auto half = bsi::Vector<std::uint32_t, std::int32_t>{} * 0.5;
