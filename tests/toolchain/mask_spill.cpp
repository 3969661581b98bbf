// Built by g++ at -O1 with UBSan, which makes it spill AVX-512 masks. See `as_word` in kernels/avx512.hpp.
#include <bsi/bsi.hpp>
#include <iostream>

int main() {
  bsi::Columns<std::uint32_t, std::uint32_t> rows;
  std::uint64_t squares = 0;
  for (std::uint32_t size = 1; size <= 130; ++size) {
    rows.keys.push_back(499 * size);
    rows.values.push_back(size * size % 251);
    squares += std::uint64_t{rows.values.back()} * rows.values.back();
    const auto vector = bsi::Vector<std::uint32_t, std::uint32_t>::from_columns(rows.keys, rows.values);
    if (bsi::dot(vector, vector) != squares) {
      std::cerr << "the dot product of " << size << " keys is wrong\n";
      return 1;
    }
  }
}
