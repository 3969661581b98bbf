// Which shard an id belongs to. It is `pmod(xxhash64(id), shards)` in Spark SQL, and is part of the store's
// format. The hash is XXH64, as the xxHash specification defines it, with Spark's seed.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "bsi/detail/base/numbers.hpp"

namespace bsi::detail::tabular {
namespace xxh64 {

inline constexpr std::uint64_t seed = 42;
inline constexpr std::uint64_t prime_1 = 0x9E37'79B1'85EB'CA87, prime_2 = 0xC2B2'AE3D'27D4'EB4F,
                               prime_3 = 0x1656'67B1'9E37'79F9, prime_4 = 0x85EB'CA77'C2B2'AE63,
                               prime_5 = 0x27D4'EB2F'1656'67C5;

[[nodiscard]] constexpr std::uint64_t stirred(std::uint64_t lane, std::uint64_t word) noexcept {
  return std::rotl(lane + word * prime_2, 31) * prime_1;
}

[[nodiscard]] constexpr std::uint64_t with_word(std::uint64_t hash, std::uint64_t word) noexcept {
  return std::rotl(hash ^ stirred(0, word), 27) * prime_1 + prime_4;
}

[[nodiscard]] constexpr std::uint64_t finished(std::uint64_t hash) noexcept {
  hash = (hash ^ (hash >> 33)) * prime_2;
  hash = (hash ^ (hash >> 29)) * prime_3;
  return hash ^ (hash >> 32);
}

/// Removes a little-endian number from the start of a text.
template <Integer T>
[[nodiscard]] std::uint64_t take(std::string_view& text) noexcept {
  T number = 0;
  std::memcpy(&number, text.data(), sizeof number);
  text.remove_prefix(sizeof number);
  return number;
}

}  // namespace xxh64

/// Of an integer's eight bytes.
[[nodiscard]] constexpr std::uint64_t spark_hash(std::uint64_t id) noexcept {
  return xxh64::finished(xxh64::with_word(xxh64::seed + xxh64::prime_5 + sizeof id, id));
}

[[nodiscard]] inline std::uint64_t spark_hash(std::string_view id) noexcept {
  using namespace xxh64;
  const std::uint64_t length = id.size();
  std::uint64_t hash = seed + prime_5;
  if (length >= 32) {
    std::array lanes{seed + prime_1 + prime_2, seed + prime_2, seed, seed - prime_1};
    while (id.size() >= 32) {
      for (std::uint64_t& lane : lanes) lane = stirred(lane, take<std::uint64_t>(id));
    }
    hash =
        std::rotl(lanes[0], 1) + std::rotl(lanes[1], 7) + std::rotl(lanes[2], 12) + std::rotl(lanes[3], 18);
    for (const std::uint64_t lane : lanes) hash = (hash ^ stirred(0, lane)) * prime_1 + prime_4;
  }
  hash += length;
  while (id.size() >= 8) hash = with_word(hash, take<std::uint64_t>(id));
  if (id.size() >= 4) hash = std::rotl(hash ^ (take<std::uint32_t>(id) * prime_1), 23) * prime_2 + prime_3;
  while (!id.empty()) hash = std::rotl(hash ^ (take<std::uint8_t>(id) * prime_5), 11) * prime_1;
  return finished(hash);
}

/// Spark takes the hash as a signed number, and its remainder as a positive one.
[[nodiscard]] constexpr std::uint32_t shard_of(std::uint64_t hash, std::uint32_t shards) noexcept {
  if (std::has_single_bit(shards)) return static_cast<std::uint32_t>(hash & (shards - 1));
  const std::int64_t rest = static_cast<std::int64_t>(hash) % shards;
  return static_cast<std::uint32_t>(rest < 0 ? rest + shards : rest);
}

}  // namespace bsi::detail::tabular
