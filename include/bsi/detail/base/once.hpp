// A value that is worked out when it is first asked for, by any thread, and then kept.
#pragma once

#include <atomic>
#include <concepts>
#include <memory>

namespace bsi::detail {

/// It takes no lock, since an executor may run another call on a thread that waits. Threads that race each
/// work the value out, and one's is kept. A copy starts empty.
template <class T>
class Once {
 public:
  Once() = default;
  Once(const Once& /*other*/) noexcept {}
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment, cert-oop54-cpp): forgetting is always safe.
  Once& operator=(const Once& /*other*/) noexcept {
    delete value_.exchange(nullptr);
    return *this;
  }
  ~Once() { delete value_.load(); }

  template <std::invocable Make>
  [[nodiscard]] const T& get(Make make) const {
    const T* kept = value_.load();
    if (kept != nullptr) return *kept;
    auto made = std::make_unique<const T>(make());
    return value_.compare_exchange_strong(kept, made.get()) ? *made.release() : *kept;
  }

  /// Null until it has been asked for.
  [[nodiscard]] const T* peek() const noexcept { return value_.load(); }

 private:
  mutable std::atomic<const T*> value_ = nullptr;
};

}  // namespace bsi::detail
