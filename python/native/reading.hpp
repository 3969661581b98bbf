// Arrow columns from Python, and the calls back to Python while they are read.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "native/keys.hpp"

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

/// Gives a UserWarning at the line that called the Python function that called the extension.
inline constexpr auto warn_caller = [](const std::string& message) {
  const nb::gil_scoped_acquire gil;
  if (PyErr_WarnEx(PyExc_UserWarning, message.c_str(), 2) != 0) throw nb::python_error();
};

}  // namespace bsi::python
