#pragma once

#include "compiler/ir/kernel.h"
#include "compiler/ir/traverse.h"

namespace popc::passes {

/// Replaces each largest expression of parameters alone by a new scalar, and returns their definitions.
std::vector<ir::Assignment> hoistConstants(ir::Exprs& roots);

/// Replaces each largest expression of the axis and parameters by a new array, and returns their definitions.
std::vector<ir::Assignment> hoistTables(ir::Exprs& roots);

}  // namespace popc::passes
