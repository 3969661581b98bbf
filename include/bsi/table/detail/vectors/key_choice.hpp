// Chooses the key space for a column of Arrow keys.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <limits>
#include <span>

#include "bsi/table/detail/vectors/keys.hpp"

namespace bsi::detail::tabular {

/// The keys that are given, or else 32-bit ones that are signed only if one turns out to be negative. Those
/// are read as their low bits.
class KeyChoice {
 public:
  KeyChoice(const KeysPointer& given, const Options& options);

  [[nodiscard]] const Keying& keying() const noexcept { return keying_; }
  [[nodiscard]] auto namer() const noexcept {
    return [this](Position position) { return keys()->key_text(position ^ flip()); };
  }

  // Once they have been read.

  [[nodiscard]] KeysPointer keys() const {
    return has_negative_ ? Keys::direct(type_code<std::int32_t>) : keys_;
  }
  /// What the positions still lack.
  [[nodiscard]] Position flip() const noexcept { return has_negative_ ? DirectKeys<std::int32_t>::flip : 0; }

 private:
  void watch(std::span<const Code> keys);

  KeysPointer keys_;
  Keying keying_;
  std::atomic<bool> has_negative_ = false;
  std::atomic<bool> has_large_ = false;
};

inline KeyChoice::KeyChoice(const KeysPointer& given, const Options& options)
    : keys_(given != nullptr ? given : Keys::direct(type_code<std::uint32_t>)),
      keying_(keys_->keying(options)) {
  if (given != nullptr) return;
  keying_.layout = {.int_bits = 64, .is_signed = true};
  keying_.watch = [this](std::span<const Code> keys) { watch(keys); };
}

inline void KeyChoice::watch(std::span<const Code> keys) {
  Code bits = 0;
#pragma GCC unroll 8
  for (const Code key : keys) bits |= key;
  if ((bits >> 31) == 0) return;
  if ((bits >> 32) == 0 && !has_negative_) {
    has_large_ = true;
    return;
  }
  const auto [least, most] =
      std::ranges::minmax(keys, {}, [](Code key) { return static_cast<std::int64_t>(key); });
  const auto low = static_cast<std::int64_t>(least);
  const auto high = static_cast<std::int64_t>(most);
  if (low < 0) has_negative_ = true;
  if (high > std::numeric_limits<std::int32_t>::max()) has_large_ = true;
  const bool is_too_low = low < std::numeric_limits<std::int32_t>::min();
  if (is_too_low || high > std::numeric_limits<std::uint32_t>::max())
    throw ValueError("the key " + number_text(is_too_low ? low : high) + " does not fit 32 bits" +
                     keying_.advice);
  if (has_negative_ && has_large_)
    throw ValueError("some keys are negative and others from 2**31 up, so they do not fit 32 bits" +
                     keying_.advice);
}

}  // namespace bsi::detail::tabular
