// What every part of the extension needs of nanobind: wide integers, bytes, and calls that release the GIL.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <array>
#include <bsi/detail/base/interruption.hpp>
#include <bsi/detail/base/wide.hpp>
#include <bsi/options.hpp>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace bsi::python {

namespace nb = nanobind;
using namespace detail;

/// Releases the GIL for a call. At the library's checkpoints it takes the GIL back ten times a second to run
/// Python's signal handlers, so that Ctrl-C stops the call with KeyboardInterrupt.
class InterruptibleCall {
  using Clock = std::chrono::steady_clock;

  struct Poll {
    mutable Clock::time_point last = Clock::now();

    void operator()() const {
      if (Clock::now() - last < std::chrono::milliseconds(100)) return;
      const nb::gil_scoped_acquire gil;
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      last = Clock::now();
    }
  };

  Poll poll_;
  Interruption interruption_{poll_};
  nb::gil_scoped_release release_;
};

using WithoutGil = nb::call_guard<InterruptibleCall>;

/// A Python int. On the way in, one beyond 2^100 becomes that, which is past any code or key.
struct Whole {
  Wide value;

  [[nodiscard]] Int128 narrow() const noexcept {
    return static_cast<Int128>((Uint128{(value >> 64).low()} << 64) | value.low());
  }
};

/// A view of a Python `bytes` or `memoryview`, which the call keeps alive, and a new one.
struct BytesView {
  std::span<const std::byte> bytes;
};
struct Bytes {
  std::vector<std::byte> bytes;
};

void bind_keys(nb::module_& module);
void bind_columns(nb::module_& module);
void bind_reading(nb::module_& module);
void bind_arithmetic(nb::module_& module);
void bind_aggregates(nb::module_& module);
void bind_indexes(nb::module_& module);
void bind_files(nb::module_& module);
void bind_experiments(nb::module_& module);
void bind_study(nb::module_& module);
void bind_store(nb::module_& module);
void bind_store_writing(nb::module_& module);
void bind_scorecard(nb::module_& module);

}  // namespace bsi::python

namespace nanobind::detail {

// NOLINTBEGIN(readability-identifier-naming): the macro's names are nanobind's.
template <>
struct type_caster<bsi::python::Whole> {
  NB_TYPE_CASTER(bsi::python::Whole, const_name("int"))

  bool from_python(handle source, std::uint32_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    if (PyLong_Check(source.ptr()) == 0) return false;
    const object high = steal(PyNumber_Rshift(source.ptr(), int_(64).ptr()));
    if (!high.is_valid()) return false;
    constexpr std::int64_t most = std::int64_t{1} << 36;
    std::int32_t beyond = 0;
    const std::int64_t upper = PyLong_AsLongLongAndOverflow(high.ptr(), &beyond);
    value.value = (bsi::detail::Wide{beyond != 0 ? beyond * most : std::clamp(upper, -most, most)} << 64) +
                  PyLong_AsUnsignedLongLongMask(source.ptr());
    return true;
  }

  static handle from_cpp(const bsi::python::Whole& whole, rv_policy /*policy*/,
                         cleanup_list* /*cleanup*/) noexcept {
    if (const auto word = static_cast<std::int64_t>(whole.value.low()); whole.value == word)
      return PyLong_FromLongLong(word);
    constexpr std::uint32_t count = 2 * sizeof(bsi::detail::Wide);
    std::array<char, count + 2> digits{whole.value.is_negative() ? '-' : '+'};
    for (std::uint32_t i = 0; i < count; ++i)
      digits[count - i] = "0123456789abcdef"[(whole.value.magnitude() >> (4 * i)).low() % 16];
    return PyLong_FromString(digits.data(), nullptr, 16);
  }
};

template <>
struct type_caster<bsi::python::BytesView> {
  NB_TYPE_CASTER(bsi::python::BytesView, const_name("bytes"))

  bool from_python(handle source, std::uint32_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    if (PyMemoryView_Check(source.ptr()) != 0) {
      const Py_buffer& view = *PyMemoryView_GET_BUFFER(source.ptr());
      value.bytes = {static_cast<const std::byte*>(view.buf), static_cast<std::size_t>(view.len)};
      return PyBuffer_IsContiguous(&view, 'C') != 0;
    }
    if (PyBytes_Check(source.ptr()) == 0) return false;
    value.bytes = {reinterpret_cast<const std::byte*>(PyBytes_AsString(source.ptr())),
                   static_cast<std::size_t>(PyBytes_Size(source.ptr()))};
    return true;
  }
};

template <>
struct type_caster<bsi::python::Bytes> {
  NB_TYPE_CASTER(bsi::python::Bytes, const_name("bytes"))

  static handle from_cpp(const bsi::python::Bytes& own, rv_policy /*policy*/,
                         cleanup_list* /*cleanup*/) noexcept {
    return PyBytes_FromStringAndSize(reinterpret_cast<const char*>(own.bytes.data()), std::ssize(own.bytes));
  }
};
// NOLINTEND(readability-identifier-naming)

}  // namespace nanobind::detail
