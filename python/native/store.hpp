// Converts a store's enumerations from Python's numbers for them.
#pragma once

#include <bsi/study/detail/store/write/job.hpp>

#include "native/casters.hpp"

namespace nanobind::detail {

// NOLINTBEGIN(readability-identifier-naming): the name is nanobind's.
template <>
struct type_caster<bsi::detail::tabular::IdType> : NumberedCaster<bsi::detail::tabular::IdType> {};
template <>
struct type_caster<bsi::detail::tabular::StoredKind> : NumberedCaster<bsi::detail::tabular::StoredKind> {};
// NOLINTEND(readability-identifier-naming)

}  // namespace nanobind::detail
