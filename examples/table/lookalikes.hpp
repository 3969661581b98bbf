// Finds labels that are different text but may be meant as one.
#pragma once

#include <span>
#include <string>

namespace examples {

/// A remark on the first such labels, or nothing.
[[nodiscard]] std::string describe_lookalikes(std::span<const std::string> labels);

}  // namespace examples
