// error: FloatingValuesNeedAFloatingVector
#include <bsi/bsi.hpp>

auto vector = bsi::Vector<std::uint32_t, std::int32_t>::from_columns({1}, std::vector{0.5});
