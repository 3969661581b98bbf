// The library's key spaces and vectors of any type, under the names that the bindings use.
#pragma once

#include <bsi/table/detail/vectors/column.hpp>

#include "native/binding.hpp"

namespace bsi::python {

using tabular::AnyColumn;
using tabular::AnyKey;
using tabular::Keys;
using tabular::KeysPointer;
using tabular::MaybeColumn;
using tabular::Origin;
using tabular::ValueType;

/// Arrow columns on their way to Python.
struct Exported {
  ExportedTable table;
};

}  // namespace bsi::python
