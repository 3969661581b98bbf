// The job itself: each group becomes a mask, each metric a vector, and bsi compares them.
#pragma once

#include "scorecard/log.hpp"
#include "scorecard/results.hpp"
#include "scorecard/settings.hpp"

namespace examples {

/// The settings have passed their check. Throws `InputError`.
[[nodiscard]] Results study(const Log& log, const Settings& settings);

}  // namespace examples
