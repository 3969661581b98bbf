// The program's command line.
#pragma once

#include <span>

#include "cli/command_line.hpp"
#include "cli/scorecard/plan.hpp"

namespace bsi::apps {

/// Those beside `reading_options`.
[[nodiscard]] std::span<const Option> scorecard_options() noexcept;

/// Throws `UsageError`.
[[nodiscard]] Plan to_plan(const CommandLine& command_line);

}  // namespace bsi::apps
