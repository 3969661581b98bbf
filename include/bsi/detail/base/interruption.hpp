// Lets a front end stop a long call, for example when its user presses Ctrl-C.
#pragma once

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <exception>
#include <span>
#include <utility>

#include "bsi/detail/base/function_ref.hpp"

namespace bsi::detail {

/// The rows that may be worked through between two polls. They take a few milliseconds at most.
inline constexpr std::size_t rows_between_polls = 65536;

/// While one exists, long work on the thread that made it calls `poll` now and then. If `poll` throws, that
/// thread and its workers all stop with that exception.
class Interruption {
 public:
  /// Makes an interruption, or none, the calling thread's own until the scope ends.
  class Scope {
   public:
    explicit Scope(Interruption* interruption) noexcept : outer_(std::exchange(own(), interruption)) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { own() = outer_; }

   private:
    Interruption* outer_;
  };

  /// The function that `poll` refers to must outlive this.
  explicit Interruption(FunctionRef<void()> poll) noexcept : poll_(poll), scope_(this) {}

  /// The calling thread's, or null.
  [[nodiscard]] static Interruption* current() noexcept { return own(); }

  /// Counts some rows of work. Only the thread that made the interruption polls; its workers learn of a stop
  /// here.
  [[gnu::noinline]] void advance(std::size_t rows) {
    if (has_stopped_.load(std::memory_order_acquire)) std::rethrow_exception(cause_);
    if (::pthread_equal(owner_, ::pthread_self()) == 0 || (rows_ += rows) < rows_between_polls) return;
    rows_ = 0;
    try {
      // A poll may run a signal handler that calls the library again.
      const Scope none(nullptr);
      poll_();
    } catch (...) {
      cause_ = std::current_exception();
      has_stopped_.store(true, std::memory_order_release);
      throw;
    }
  }

 private:
  [[nodiscard]] static Interruption*& own() noexcept {
    static thread_local Interruption* interruption = nullptr;
    return interruption;
  }

  FunctionRef<void()> poll_;
  pthread_t owner_ = ::pthread_self();
  std::size_t rows_ = 0;
  std::exception_ptr cause_;
  std::atomic<bool> has_stopped_ = false;
  Scope scope_;
};

/// Marks a point, after work on some rows, where an interruption may throw. Call it once for a batch of rows.
inline void checkpoint(std::size_t rows) {
  if (Interruption* const interruption = Interruption::current()) interruption->advance(rows);
}

/// Visits every index below `count`, with a checkpoint after each block of them.
template <std::invocable<std::size_t> Visit>
void for_each_index_checked(std::size_t count, Visit visit) {
  for (std::size_t first = 0; first < count; first += rows_between_polls) {
    const std::size_t end = std::min(count, first + rows_between_polls);
    for (std::size_t i = first; i < end; ++i) visit(i);
    checkpoint(end - first);
  }
}

/// The same for every item.
template <class T, std::invocable<T&> Visit>
void for_each_checked(std::span<T> items, Visit visit) {
  for_each_index_checked(items.size(), [&](std::size_t i) { visit(items[i]); });
}

/// Counts the steps of a loop that cannot be cut into blocks, and makes a checkpoint now and then.
class Steps {
 public:
  void take() {
    if (++count_ % rows_between_polls == 0) [[unlikely]]
      checkpoint(rows_between_polls);
  }

 private:
  std::size_t count_ = 0;
};

}  // namespace bsi::detail
