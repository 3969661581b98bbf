// Arrow columns from Python, and what has to be found out before they can be read.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <optional>
#include <vector>

#include "native/column.hpp"

namespace bsi::python {

/// It is read once, by one thread.
struct ArrowSource {
  ArrowSource(ArrowColumns its_columns, nb::object its_progress) noexcept
      : columns(std::move(its_columns)), progress(std::move(its_progress)) {}
  ArrowSource(const ArrowSource&) = delete;
  ArrowSource& operator=(const ArrowSource&) = delete;

  /// Now and then takes the GIL, to call `progress` and to let Ctrl-C through.
  void report(std::uint64_t rows);
  [[nodiscard]] auto reporter() noexcept {
    return [this](std::uint64_t rows) { report(rows); };
  }

  /// The scales of some columns, unless `decimals` is given. For floats and wide decimals that takes a first
  /// pass, so a stream's batches are then kept.
  [[nodiscard]] std::vector<Meaning> meanings(const std::vector<std::size_t>& which,
                                              std::optional<std::int32_t> decimals);

  ArrowColumns columns;
  nb::object progress;
  std::chrono::steady_clock::time_point reported = std::chrono::steady_clock::now();
};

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

}  // namespace bsi::python
