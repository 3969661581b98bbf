// Joins two columns on their keys and sums their products, on the compressed bitmaps.

#include <bsi/bsi.hpp>
#include <cstdint>
#include <iostream>
#include <vector>

int main() {
  // Keys are product numbers. Money is kept in cents, so that every total is exact.
  using Column = bsi::Vector<std::uint32_t, std::int64_t>;
  const Column price = Column::from_columns({1, 2, 3, 5}, {250, 80, 40, 999});

  // Rows that share a key are summed as the vector is built.
  const std::vector<std::uint32_t> products{2, 3, 2, 4, 1};
  const std::vector<std::int64_t> quantities{1, 5, 2, 9, 1};
  const Column sold = Column::from_columns(products, quantities);

  // SELECT sum(price * sold) FROM price JOIN sold USING (product)
  std::cout << "revenue: " << bsi::dot(price, sold) << '\n';

  // SELECT sum(sold) FROM price JOIN sold USING (product) WHERE price < 100
  std::cout << "cheap items sold: " << bsi::sum(sold, bsi::less(price, 100)) << '\n';

  // A pointwise result is a vector again. A key that only one side has counts as 0 on the other.
  const Column revenue = price * sold;
  for (const std::uint32_t product : bsi::top_k(revenue, 1))
    std::cout << "best product: " << product << ", with " << revenue.get(product).value_or(0) << '\n';
}
