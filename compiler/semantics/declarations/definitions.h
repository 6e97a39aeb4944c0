#pragma once

#include "compiler/semantics/declarations/lowering.h"

namespace popc::semantics {

/// The first round of lowering: all that formulas can read, in order of dependence.
void lowerDefinitions(Lowering& lowering);

}  // namespace popc::semantics
