// The only file that sees BitMagic. It includes none of bsi, whose inline functions must not get its flags.
#include "bitmagic.hpp"

#include <bm/bm.h>
#include <bm/bmsparsevec.h>
#include <bm/bmsparsevec_algo.h>

namespace bench {

struct BitMagicVector::Slices {
  using Vector = bm::sparse_vector<std::uint32_t, bm::bvector<>>;
  Vector vector{bm::use_null};
};

BitMagicVector::BitMagicVector(std::span<const std::uint32_t> keys, std::span<const std::uint32_t> values)
    : slices_(std::make_shared<Slices>()) {
  for (std::size_t row = 0; row < keys.size(); ++row) {
    slices_->vector.set(keys[row], values[row]);
    // Each block of 65,536 keys starts as a plain 8 KiB for every digit, so thin keys are compressed on the
    // way.
    if (row + 1 == keys.size() || (row > 0 && keys[row] >> 27 != keys[row - 1] >> 27))
      slices_->vector.optimize();
  }
  slices_->vector.optimize_gap_size();
}

std::size_t BitMagicVector::memory_bytes() const {
  Slices::Vector::statistics statistics;
  slices_->vector.calc_stat(&statistics);
  return statistics.memory_used;
}

std::uint64_t BitMagicVector::count_equal(std::uint32_t value) const {
  bm::sparse_vector_scanner<Slices::Vector> scanner;
  bm::bvector<> found;
  scanner.find_eq(slices_->vector, value, found);
  return found.count();
}

void BitMagicVector::decode(std::uint32_t* keys, std::uint32_t* values) const {
  std::uint32_t count = 0;
  for (auto key = slices_->vector.get_null_bvector()->first(); key.valid(); ++key) keys[count++] = *key;
  slices_->vector.gather(values, keys, count, bm::BM_SORTED);
}

}  // namespace bench
