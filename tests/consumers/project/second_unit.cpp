// Linking this with main.cpp fails if a header defines anything without `inline`.

#include <bsi/bsi.hpp>
#include <cstdint>

std::int64_t total_units(const bsi::Vector<std::uint32_t, std::int64_t>& units) {
  return bsi::sum(units).as<std::int64_t>();
}
