// The error for a key that its type cannot hold.
#pragma once

#include <limits>
#include <string_view>

#include "bsi/detail/base/numbers.hpp"
#include "bsi/error.hpp"

namespace bsi::detail {

template <Integer Key>
[[noreturn, gnu::cold]] void throw_outside_key_type(std::string_view key, std::string_view advice = {}) {
  throw ValueError(concatenate({"bsi: key ", key, " is outside the key type's range [",
                                number_text(std::numeric_limits<Key>::min()), ", ",
                                number_text(std::numeric_limits<Key>::max()), "]", advice}));
}

}  // namespace bsi::detail
