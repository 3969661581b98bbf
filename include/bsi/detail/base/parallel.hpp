// Splits work into parts and runs them. It uses POSIX threads, which compile far faster than <thread>.
#pragma once

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>

#include "bsi/detail/base/buffer.hpp"
#include "bsi/detail/base/function_ref.hpp"
#include "bsi/detail/base/interruption.hpp"
#include "bsi/options.hpp"

namespace bsi::detail {

[[nodiscard]] inline std::size_t thread_count(const Options& options) noexcept {
  if (options.threads > 1 || (options.threads == 1 && options.executor == nullptr)) return options.threads;
  return static_cast<std::size_t>(std::max(::sysconf(_SC_NPROCESSORS_ONLN), 1L));
}

/// How many parts to cut some work into, counted in keys. A few for each thread even out their loads.
[[nodiscard]] inline std::size_t part_count(const Options& options, std::uint64_t work) noexcept {
  // The cheapest operations take about as long on this many keys as starting a thread does.
  constexpr std::uint64_t least_work = 131072;
  const std::size_t threads = thread_count(options);
  return threads == 1 ? 1 : std::clamp<std::size_t>(work / least_work, 1, 4 * threads);
}

/// Where a part starts, when `size` items are shared out evenly.
[[nodiscard]] constexpr std::size_t part_start(std::size_t size, std::size_t part,
                                               std::size_t parts) noexcept {
  return size / parts * part + std::min(part, size % parts);
}

class Lock {
 public:
  explicit Lock(pthread_mutex_t& mutex) noexcept : mutex_(mutex) { ::pthread_mutex_lock(&mutex); }
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;
  ~Lock() { ::pthread_mutex_unlock(&mutex_); }

 private:
  pthread_mutex_t& mutex_;
};

/// The parts of one job, which workers take in order.
class Parts {
 public:
  Parts(std::size_t count, FunctionRef<void(std::size_t)> task) noexcept
      : task_(task), count_(count), failed_(count) {}

  void work() noexcept {
    const Interruption::Scope scope(interruption_);
    for (std::size_t part = next_++; part < count_; part = next_++) {
      try {
        task_(part);
      } catch (...) {
        // Every earlier part has been taken, so the first error is still found, as it is by one thread.
        next_ = count_;
        const Lock lock(mutex_);
        if (part < failed_) {
          failed_ = part;
          error_ = std::current_exception();
        }
      }
    }
  }

  /// Works on this thread and on new ones. If the system refuses a thread, the others do its share.
  void work_on_threads(std::size_t workers) {
    const Buffer<pthread_t> threads(workers);
    const auto entry = [](void* parts) -> void* {
      static_cast<Parts*>(parts)->work();
      return nullptr;
    };
    std::size_t started = 0;
    while (started + 1 < workers && ::pthread_create(threads.data() + started, nullptr, entry, this) == 0)
      ++started;
    work();
    while (started > 0) ::pthread_join(threads.data()[--started], nullptr);
  }

  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  FunctionRef<void(std::size_t)> task_;
  /// That of the thread whose job this is.
  Interruption* interruption_ = Interruption::current();
  std::size_t count_;
  std::atomic<std::size_t> next_ = 0;
  pthread_mutex_t mutex_ = PTHREAD_MUTEX_INITIALIZER;
  std::size_t failed_;
  std::exception_ptr error_;
};

/// Runs a task for each part, and throws the error of the first that fails.
inline void run_parts(std::size_t count, const Options& options, FunctionRef<void(std::size_t)> task) {
  if (count == 0) return;
  if (count == 1) return task(0);
  Parts parts(count, task);
  const std::size_t workers = std::min(count, thread_count(options));
  if (options.executor != nullptr && workers > 1) {
    options.executor->run(workers, [&parts](std::size_t /*worker*/) { parts.work(); });
  } else {
    parts.work_on_threads(workers);
  }
  parts.rethrow();
}

}  // namespace bsi::detail
