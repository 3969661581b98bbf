// The program's commands. Each takes the arguments after its name, and throws on failure.
#pragma once

#include <span>
#include <string>

#include "csv/library.hpp"

namespace bsi::apps {

/// A command adds to `notes`, which are printed to standard error even if it then fails.
void run_scorecard(std::span<const std::string> arguments, Notes& notes);
void run_summarize(std::span<const std::string> arguments, Notes& notes);
void run_inspect(std::span<const std::string> arguments, Notes& notes);

}  // namespace bsi::apps
