// Arrow columns from Python, and the calls back to Python while they are read.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "native/keys.hpp"

namespace bsi::python {

/// From the capsule of a stream, or those of a schema and an array.
[[nodiscard]] ArrowInput input_of(const std::vector<nb::capsule>& capsules);

/// A Python function that shows how many rows have been read.
class ProgressCalls {
 public:
  explicit ProgressCalls(nb::object&& progress) noexcept : progress_(std::move(progress)) {}

  /// Five times a second it takes the GIL, to call the function and to let Ctrl-C through.
  void report(std::uint64_t rows);

 private:
  nb::object progress_;
  std::chrono::steady_clock::time_point reported_ = std::chrono::steady_clock::now();
};

/// It is read once, by one thread.
struct ArrowSource {
  ArrowSource(ArrowColumns its_columns, nb::object its_progress) noexcept
      : columns(std::move(its_columns)), progress(std::move(its_progress)) {}
  ArrowSource(const ArrowSource&) = delete;
  ArrowSource& operator=(const ArrowSource&) = delete;

  [[nodiscard]] auto reporter() noexcept {
    return [this](std::uint64_t rows) { progress.report(rows); };
  }

  ArrowColumns columns;
  ProgressCalls progress;
};

/// Gives a UserWarning at the line that called the Python function that called the extension.
inline constexpr auto warn_caller = [](const std::string& message) {
  const nb::gil_scoped_acquire gil;
  if (PyErr_WarnEx(PyExc_UserWarning, message.c_str(), 2) != 0) throw nb::python_error();
};

}  // namespace bsi::python
