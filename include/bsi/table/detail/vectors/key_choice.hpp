// Chooses the key space for a column of Arrow keys.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <limits>
#include <span>
#include <string>

#include "bsi/table/detail/vectors/keys.hpp"

namespace bsi::detail::tabular {

/// How a reader tells its front end what is happening.
struct ReadListener {
  Progress progress = no_progress;
  /// Is given a sentence about input that was accepted, but may not be what the user meant.
  FunctionRef<void(std::string)> warn;
};

/// The keys that are given, or else 32-bit ones that are signed only if one turns out to be negative. Those
/// are read as their low bits.
class KeyChoice {
 public:
  KeyChoice(const Field& field, const KeysPointer& given, const Options& options);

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

  /// Warns if the keys are floating numbers so large that their type cannot tell neighbouring integers apart.
  void warn_of_rounding(const ReadListener& listener) const;

 private:
  void watch(std::span<const Code> keys);
  void watch_floats(std::span<const Code> keys) noexcept;

  const Field& field_;
  /// The binary digits of a floating key, or 0 for any other.
  std::uint32_t float_digits_;
  std::atomic<bool> has_rounded_ = false;
  KeysPointer keys_;
  Keying keying_;
  std::atomic<bool> has_negative_ = false;
  std::atomic<bool> has_large_ = false;
};

inline KeyChoice::KeyChoice(const Field& field, const KeysPointer& given, const Options& options)
    : field_(field),
      float_digits_(field.type != Field::Type::floating ? 0
                    : field.bytes == 8                  ? 53
                    : field.bytes == 4                  ? 24
                                                        : 11),
      keys_(given != nullptr ? given : Keys::direct(type_code<std::uint32_t>)),
      keying_(keys_->keying(options)) {
  if (given == nullptr) keying_.layout = {.int_bits = 64, .is_signed = true};
  keying_.watch = [this, chooses = given == nullptr](std::span<const Code> keys) {
    if (float_digits_ > 0) watch_floats(keys);
    if (chooses) watch(keys);
  };
}

inline void KeyChoice::watch_floats(std::span<const Code> keys) noexcept {
  // The limit itself is in doubt, since the integer after it rounds to it.
  const Int128 limit = Int128{1} << float_digits_;
  for (const Code key : keys) {
    if (const Int128 number = keying_.layout.widen(key); number >= limit || number <= -limit)
      has_rounded_ = true;
  }
}

inline void KeyChoice::warn_of_rounding(const ReadListener& listener) const {
  if (!has_rounded_) return;
  listener.warn(concatenate({field_.title, " holds floating numbers of 2**", number_text(float_digits_),
                             " or more, which are rounded, so ids that differed may now be one key. Load the "
                             "ids as integers or as text"}));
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
