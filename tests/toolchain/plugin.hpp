// A shared object that is built with -fvisibility=hidden.
#pragma once

#include <cstddef>
#include <typeinfo>

namespace plugin {

/// Throws the error that error.hpp declares at this place, from 0.
[[gnu::visibility("default")]] void raise(std::size_t place);

[[nodiscard, gnu::visibility("default")]] const std::type_info& executor_type();

}  // namespace plugin
