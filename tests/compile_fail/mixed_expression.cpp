// error: bsi::cast<V>
#include <bsi/bsi.hpp>
#include <bsi/expression.hpp>

auto total = bsi::lazy(bsi::Vector<std::uint32_t, std::int32_t>{}) * bsi::Vector<std::uint32_t, double>{};
