// Converts the library's keys, scalars, numbers and enumerations from and to Python's objects.
#pragma once

#include <bsi/experiment/detail/estimators.hpp>
#include <bsi/table/detail/vectors/predicates.hpp>
#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>

#include "native/keys.hpp"

namespace bsi::python {

/// The bytes of a `bytes`, or the UTF-8 of a `str`.
[[nodiscard]] inline std::optional<std::string> text_in(nb::handle source) {
  if (PyBytes_Check(source.ptr()) != 0)
    return std::string(PyBytes_AsString(source.ptr()), static_cast<std::size_t>(PyBytes_Size(source.ptr())));
  std::string text;
  return nb::try_cast(source, text) ? std::optional(std::move(text)) : std::nullopt;
}

}  // namespace bsi::python

namespace nanobind::detail {

// NOLINTBEGIN(readability-identifier-naming): the macro's names are nanobind's.

/// An enumeration comes as its number, which bsi/_codes.py gives it.
template <class Enumeration>
requires std::is_enum_v<Enumeration>
struct NumberedCaster {
  NB_TYPE_CASTER(Enumeration, const_name("int"))

  bool from_python(handle source, std::uint32_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    std::uint8_t number = 0;
    if (!try_cast(source, number)) return false;
    value = static_cast<Enumeration>(number);
    return true;
  }
};

template <>
struct type_caster<bsi::Combine> : NumberedCaster<bsi::Combine> {};
template <>
struct type_caster<bsi::Overlap> : NumberedCaster<bsi::Overlap> {};
template <>
struct type_caster<bsi::Variance> : NumberedCaster<bsi::Variance> {};
template <>
struct type_caster<bsi::detail::Method> : NumberedCaster<bsi::detail::Method> {};
template <>
struct type_caster<bsi::IndexEncoding> : NumberedCaster<bsi::IndexEncoding> {};
template <>
struct type_caster<bsi::detail::Pointwise> : NumberedCaster<bsi::detail::Pointwise> {};
template <>
struct type_caster<bsi::detail::Relation> : NumberedCaster<bsi::detail::Relation> {};
template <>
struct type_caster<bsi::detail::SetOperation> : NumberedCaster<bsi::detail::SetOperation> {};
template <>
struct type_caster<bsi::detail::Statistic> : NumberedCaster<bsi::detail::Statistic> {};
template <>
struct type_caster<bsi::detail::tabular::ListMatch> : NumberedCaster<bsi::detail::tabular::ListMatch> {};

template <>
struct type_caster<bsi::python::AnyKey> {
  NB_TYPE_CASTER(bsi::python::AnyKey, const_name("int | float | str | bytes"))

  bool from_python(handle source, std::uint32_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    if (bsi::python::Whole whole; try_cast(source, whole)) {
      value = whole.narrow();
    } else if (PyFloat_Check(source.ptr()) != 0) {
      value = PyFloat_AsDouble(source.ptr());
    } else if (std::optional<std::string> text = bsi::python::text_in(source)) {
      value = std::move(*text);
    } else {
      return false;
    }
    return true;
  }
};

/// A scalar comes as a pair: the number of its kind, and its text.
template <>
struct type_caster<bsi::detail::tabular::AnyScalar> {
  NB_TYPE_CASTER(bsi::detail::tabular::AnyScalar, const_name("tuple[int, str | bytes]"))

  bool from_python(handle source, std::uint32_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    std::pair<std::uint8_t, object> parts;
    if (PyTuple_Check(source.ptr()) == 0 || !try_cast(source, parts)) return false;
    std::optional<std::string> text = bsi::python::text_in(parts.second);
    if (text) value = {static_cast<Value::Kind>(parts.first), std::move(*text)};
    return text.has_value();
  }
};

template <>
struct type_caster<bsi::detail::tabular::ExactNumber> {
  NB_TYPE_CASTER(bsi::detail::tabular::ExactNumber, const_name("int | decimal.Decimal"))

  static handle from_cpp(const Value& number, rv_policy /*policy*/, cleanup_list* /*cleanup*/) noexcept {
    // A list of millions of these takes seconds to make, and the GIL is held meanwhile.
    if (PyErr_CheckSignals() != 0) return {};
    if (number.is_integer) return PyLong_FromString(number.text.c_str(), nullptr, 10);
    // Reading a text is exact, where Decimal's arithmetic would round to 28 digits.
    return PyObject_CallFunction(decimal_type, "s", number.text.c_str());
  }

  /// It is set when the module is loaded, and is never released.
  static inline PyObject* decimal_type = nullptr;
};
// NOLINTEND(readability-identifier-naming)

}  // namespace nanobind::detail
