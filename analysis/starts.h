#pragma once

#include "compiler/model/model.h"
#include "runtime/simulation/simulation.h"

namespace popc {

/// What a Simulation of the model needs for `from = "equilibrium"` and `"stable"`. It costs nothing until it is used.
/// The model must outlive it.
StartFinder steadyStarts(const Model& model);

}  // namespace popc
