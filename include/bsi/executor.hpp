// The hook by which operations run on a thread pool of the caller's.
#pragma once

#include <cstddef>

#include "bsi/detail/base/function_ref.hpp"

namespace bsi {

/// Visible under -fvisibility=hidden, so that a shared object can export a pool that derives from it.
class __attribute__((visibility("default"))) Executor {
 public:
  /// Called as `task(index)`. It never throws: the operation carries its errors to its own caller.
  using Task = detail::FunctionRef<void(std::size_t)>;

  virtual ~Executor() = default;

  /// Calls the task once for each index below `count`, on any threads and in any order, and returns when all
  /// those calls have. No task waits for another, so running them one by one is correct.
  virtual void run(std::size_t count, Task task) = 0;
};

}  // namespace bsi
