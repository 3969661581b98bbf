// MurmurHash3 with seed 0, as ClickHouse computes it.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace bsi {
namespace detail::murmur {

inline constexpr std::uint64_t first_factor = 0x87C37B91114253D5;
inline constexpr std::uint64_t second_factor = 0x4CF5AD432745937F;

[[nodiscard]] constexpr std::uint64_t stir_first(std::uint64_t word) noexcept {
  return std::rotl(word * first_factor, 31) * second_factor;
}
[[nodiscard]] constexpr std::uint64_t stir_second(std::uint64_t word) noexcept {
  return std::rotl(word * second_factor, 33) * first_factor;
}

/// A bijection in which every bit changes every other.
[[nodiscard]] constexpr std::uint64_t avalanche(std::uint64_t word) noexcept {
  word = (word ^ (word >> 33)) * 0xFF51AFD7ED558CCD;
  word = (word ^ (word >> 33)) * 0xC4CEB9FE1A85EC53;
  return word ^ (word >> 33);
}

/// Ends the 128-bit hash, and XORs its halves.
[[nodiscard]] constexpr std::uint64_t finish(std::uint64_t a, std::uint64_t b,
                                             std::uint64_t length) noexcept {
  a = (a ^ length) + (b ^ length);
  b = avalanche((b ^ length) + a);
  a = avalanche(a) + b;
  return a ^ (a + b);
}

}  // namespace detail::murmur

/// ClickHouse's murmurHash3_32 of a UInt32 or Int32. No two keys have the same one.
[[nodiscard]] constexpr std::uint32_t murmur3_32(std::uint32_t key) noexcept {
  std::uint32_t hash = std::rotl(key * 0xCC9E2D51U, 15) * 0x1B873593U;
  hash = (std::rotl(hash, 13) * 5 + 0xE6546B64U) ^ 4;
  hash = (hash ^ (hash >> 16)) * 0x85EBCA6BU;
  hash = (hash ^ (hash >> 13)) * 0xC2B2AE35U;
  return hash ^ (hash >> 16);
}

/// The key that has a hash. Each factor is the inverse, modulo 2^32, of one above.
[[nodiscard]] constexpr std::uint32_t murmur3_32_inverse(std::uint32_t hash) noexcept {
  hash = (hash ^ (hash >> 16)) * 0x7ED1B41DU;
  hash = (hash ^ (hash >> 13) ^ (hash >> 26)) * 0xA5CB9243U;
  hash = std::rotr(((hash ^ (hash >> 16) ^ 4) - 0xE6546B64U) * 0xCCCCCCCDU, 13);
  return std::rotr(hash * 0x56ED309BU, 15) * 0xDEE13BB1U;
}

/// ClickHouse's murmurHash3_64 of a UInt64 or Int64.
[[nodiscard]] constexpr std::uint64_t murmur3_64(std::uint64_t key) noexcept {
  return detail::murmur::finish(detail::murmur::stir_first(key), 0, sizeof key);
}

/// ClickHouse's murmurHash3_64 of a String.
[[nodiscard]] inline std::uint64_t murmur3_64(std::string_view key) noexcept {
  std::uint64_t a = 0;
  std::uint64_t b = 0;
  for (std::size_t done = 0; done < key.size(); done += 16) {
    std::array<std::uint64_t, 2> words{};
    const bool is_whole = key.size() - done >= 16;
    // A copy of a fixed length is two loads, and any other is a call.
    is_whole ? std::memcpy(words.data(), key.data() + done, 16)
             : std::memcpy(words.data(), key.data() + done, key.size() - done);
    a ^= detail::murmur::stir_first(words[0]);
    if (is_whole) a = (std::rotl(a, 27) + b) * 5 + 0x52DCE729;
    b ^= detail::murmur::stir_second(words[1]);
    if (is_whole) b = (std::rotl(b, 31) + a) * 5 + 0x38495AB5;
  }
  return detail::murmur::finish(a, b, key.size());
}

}  // namespace bsi
