#pragma once

#include <string>

#include "compiler/ir/frame.h"
#include "compiler/model/model.h"
#include "runtime/start/run_state.h"

namespace popc {

/// Throws Failure, with the difference, unless a run of the model can go on from the state that `file` holds.
/// Positions keep their meaning, so an axis may have other ends if that loses nobody.
void requireSameModel(const RunState& state, const std::string& file, const Model& model, const ir::Frame& parameters);

}  // namespace popc
