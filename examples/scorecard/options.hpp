// The program's command line.
#pragma once

#include <span>

#include "command/command_line.hpp"
#include "scorecard/plan.hpp"

namespace examples {

/// Those beside `reading_options`.
[[nodiscard]] std::span<const Option> scorecard_options() noexcept;

/// Throws `UsageError`.
[[nodiscard]] Plan to_plan(const CommandLine& command_line);

}  // namespace examples
