// error: bsi::cast<V>
#include <bsi/bsi.hpp>

auto total = bsi::Vector<std::uint32_t, std::int32_t>{} + bsi::Vector<std::uint32_t, std::int64_t>{};
