// BitMagic's bit-sliced vector as a peer. Its source is compiled by itself, with the SIMD flags that it
// needs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

namespace bench {

class BitMagicVector {
 public:
  /// The keys rise. It is compressed as far as it goes.
  BitMagicVector(std::span<const std::uint32_t> keys, std::span<const std::uint32_t> values);

  [[nodiscard]] std::size_t memory_bytes() const;
  /// Makes the bit vector of the keys that have a value, and counts them.
  [[nodiscard]] std::uint64_t count_equal(std::uint32_t value) const;
  /// Writes every key and its value.
  void decode(std::uint32_t* keys, std::uint32_t* values) const;

 private:
  struct Slices;
  std::shared_ptr<Slices> slices_;
};

}  // namespace bench
