// The extension `bsi._core`: the library's untyped core. The Python package is its only caller.

#include <bsi/error.hpp>
#include <bsi/isa.hpp>
#include <exception>
#include <string>
#include <string_view>

#include <bsi/table/detail/errors.hpp>
#include "native/binding.hpp"

namespace bsi::python {
namespace {

void raise_as(const char* type, std::string_view message) {
  message.remove_prefix(message.starts_with("bsi: ") ? 5 : 0);
  // A path, or a text that was cut short, need not be UTF-8.
  const nb::object text = nb::steal(PyUnicode_DecodeUTF8(message.data(), std::ssize(message), "replace"));
  PyErr_SetObject(nb::module_::import_("bsi._errors").attr(type).ptr(), text.ptr());
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const OverflowError& error) {
    raise_as("RangeError", error.what());
  } catch (const FormatError& error) {
    raise_as("FormatError", error.what());
  } catch (const IoError& error) {
    raise_as("IoError", error.what());
  } catch (const EncodingError& error) {
    raise_as("EncodingError", error.what());
  } catch (const tabular::ColumnError& error) {
    raise_as("ColumnError", error.what());
  } catch (const Error& error) {
    raise_as("InputError", error.what());
  }
}

void bind_all(nb::module_& module) {
  // Objects that live until the interpreter ends are no leak.
  nb::set_leak_warnings(false);
  nb::register_exception_translator(translate);
  module.def("isa", [] { return std::string(active_isa()); });
  nb::class_<Options>(module, "Options")
      .def("__init__", [](Options* made, std::uint8_t overflow, std::size_t threads) {
        new (made) Options{.overflow = static_cast<Overflow>(overflow), .threads = threads};
      });
  for (const auto bind :
       {bind_keys, bind_columns, bind_reading, bind_arithmetic, bind_aggregates, bind_indexes, bind_files,
        bind_study, bind_experiments, bind_scorecard, bind_store, bind_store_writing})
    bind(module);
}

}  // namespace
}  // namespace bsi::python

// NOLINTNEXTLINE: the macro's names and parameter are nanobind's.
NB_MODULE(_core, module) { bsi::python::bind_all(module); }
