// The apps are faces on the library's rules for tables, and use those by their short names.
#pragma once

#include <bsi/table/detail/errors.hpp>

namespace bsi::apps {

using namespace detail::tabular;

}  // namespace bsi::apps
