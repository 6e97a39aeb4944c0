#pragma once

#include "compiler/model/model.h"
#include "runtime/level/level.h"
#include "runtime/start/run_state.h"

namespace popc {

/// The axes, densities and states of a level.
RunState stateOf(const Model& model, const Level& level);

}  // namespace popc
