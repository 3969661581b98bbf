#include <bsi/bsi.hpp>
#include <cstdint>
#include <iostream>

#ifdef CONSUMER_VENDORS_ROARING
#include <noisy.h>
#endif

#if defined(CONSUMER_REAL_ROARING_HH) && !defined(CONSUMER_SAW_SOURCE_TREE)
#error "bsi took the system's roaring.hh, and not that of the project's own CRoaring"
#endif

int main() {
  using Money = bsi::Vector<std::uint32_t, std::int64_t>;
  const Money price{{1, 250}, {2, 40}, {3, 99}};
  const Money units{{1, 2}, {2, 10}, {4, 7}};

  const auto revenue = bsi::dot(price, units).as<std::int64_t>();
  std::cout << "revenue " << revenue << " on " << bsi::active_isa() << '\n';
  return revenue == 900 ? 0 : 1;
}
