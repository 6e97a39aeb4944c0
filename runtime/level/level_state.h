#pragma once

#include "runtime/level/level.h"
#include "runtime/problem/problem.h"
#include "runtime/start/run_state.h"

namespace popc {

/// Gives `state` the axes, densities and states of a level.
void describeLevel(const Problem& problem, const Level& level, RunState& state);

}  // namespace popc
