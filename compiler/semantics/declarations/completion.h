#pragma once

#include "compiler/semantics/declarations/lowering.h"

namespace popc::semantics {

/// The second round of lowering: what no formula can read, in the order in which it is written. Then it lists the
/// series: those of the populations, the weights, the states and the outputs.
void completeDeclarations(Lowering& lowering);

}  // namespace popc::semantics
