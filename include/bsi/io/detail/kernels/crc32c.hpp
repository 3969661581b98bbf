// CRC-32C (Castagnoli), the checksum of stored files. It is apart from the table of kernels so that programs
// that store nothing do not compile it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include "bsi/detail/kernels/dispatch.hpp"

namespace bsi::detail {
namespace crc {

inline constexpr std::size_t stripes = 6;
inline constexpr std::size_t stripe_bytes = 16384;
/// The least that is summed at full speed.
inline constexpr std::size_t round_bytes = stripes * stripe_bytes;

/// Polynomials are held with their bits reversed, so 1 is the top bit and a shift right multiplies by x.
[[nodiscard]] constexpr std::uint32_t times_x(std::uint32_t value) noexcept {
  return (value >> 1) ^ (0x82F63B78 & (0 - (value & 1)));
}

[[nodiscard]] constexpr std::uint32_t multiply(std::uint32_t a, std::uint32_t b) noexcept {
  std::uint32_t product = 0;
  for (; a != 0; a <<= 1, b = times_x(b)) product ^= b & (0 - (a >> 31));
  return product;
}

[[nodiscard]] inline std::uint64_t word_at(const std::byte* bytes) noexcept {
  std::uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

[[nodiscard]] inline std::uint32_t by_table(std::uint32_t state, std::span<const std::byte> bytes) noexcept {
  // tables[n][b] is what byte b leaves in the state after n more bytes.
  static const auto tables = [] {
    std::array<std::array<std::uint32_t, 256>, 8> made{};
    for (std::uint32_t byte = 0; byte < 256; ++byte) {
      std::uint32_t value = byte;
      for (auto& table : made) table[byte] = value = multiply(0x80000000 >> 8, value);
    }
    return made;
  }();
  for (; bytes.size() >= 8; bytes = bytes.subspan(8)) {
    const std::uint64_t word = word_at(bytes.data()) ^ state;
    state = 0;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < 8; ++i) state ^= tables[7 - i][(word >> (8 * i)) & 0xFF];
  }
  for (const std::byte byte : bytes)
    state = (state >> 8) ^ tables[0][(state ^ static_cast<std::uint32_t>(byte)) & 0xFF];
  return state;
}

#ifdef __x86_64__
/// Each instruction waits for the one before it, so several stripes run side by side and are joined after.
[[nodiscard, gnu::target("sse4.2")]] inline std::uint32_t by_instruction(
    std::uint32_t state, std::span<const std::byte> bytes) noexcept {
  constexpr std::uint32_t past_a_stripe = [] {
    std::uint32_t power = times_x(0x80000000);
    for (std::size_t bits = 1; bits < 8 * stripe_bytes; bits *= 2) power = multiply(power, power);
    return power;
  }();
  for (; bytes.size() >= round_bytes; bytes = bytes.subspan(round_bytes)) {
    std::array<std::uint64_t, stripes> states{state};
    for (std::size_t at = 0; at < stripe_bytes; at += 8) {
#pragma GCC unroll 6
      for (std::size_t i = 0; i < stripes; ++i)
        states[i] = _mm_crc32_u64(states[i], word_at(bytes.data() + i * stripe_bytes + at));
    }
    state = 0;
    for (const std::uint64_t each : states)
      state = multiply(past_a_stripe, state) ^ static_cast<std::uint32_t>(each);
  }
  for (; bytes.size() >= 8; bytes = bytes.subspan(8))
    state = static_cast<std::uint32_t>(_mm_crc32_u64(state, word_at(bytes.data())));
  for (const std::byte byte : bytes) state = _mm_crc32_u8(state, static_cast<std::uint8_t>(byte));
  return state;
}
#endif

}  // namespace crc

/// The checksum of some bytes, or of earlier bytes whose checksum was `before` and then these.
[[nodiscard]] inline std::uint32_t crc32c(std::span<const std::byte> bytes, std::uint32_t before = 0) {
#ifdef __x86_64__
  if (&active_kernels() != &portable::table && __builtin_cpu_supports("sse4.2"))
    return ~crc::by_instruction(~before, bytes);
#endif
  return ~crc::by_table(~before, bytes);
}

}  // namespace bsi::detail
