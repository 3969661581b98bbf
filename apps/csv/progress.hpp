// A one-line progress display for long files.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <ostream>
#include <string>

namespace bsi::apps {

struct ProgressOptions {
  std::ostream* terminal = nullptr;  ///< Nothing is shown without one.
  /// The time before the first update and between two, so a short file shows none.
  std::chrono::milliseconds interval{400};
};

/// Rewrites one line in place, and wipes it at the end so that results and errors start clean.
class Progress {
 public:
  explicit Progress(ProgressOptions options) : options_(options) {}
  Progress(const Progress&) = delete;
  Progress(Progress&&) = delete;
  Progress& operator=(const Progress&) = delete;
  Progress& operator=(Progress&&) = delete;
  ~Progress() { clear(); }

  /// `total_bytes` is 0 where the length is unknown, as on a pipe.
  void update(std::uint64_t done_bytes, std::uint64_t total_bytes) {
    if (options_.terminal == nullptr || Clock::now() - last_update_ < options_.interval) {
      return;
    }
    last_update_ = Clock::now();
    std::string line = "Reading: " + std::to_string(done_bytes / 1'000'000) + " MB";
    if (total_bytes != 0 && done_bytes <= total_bytes) {
      line += " (" + std::to_string(done_bytes * 100 / total_bytes) + "%)";
    }
    shown_ = true;
    *options_.terminal << wipe << line << std::flush;
  }

  void clear() {
    if (shown_) {
      *options_.terminal << wipe << std::flush;
      shown_ = false;
    }
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr const char* wipe = "\r\x1B[K";

  ProgressOptions options_;
  Clock::time_point last_update_ = Clock::now();
  bool shown_ = false;
};

}  // namespace bsi::apps
