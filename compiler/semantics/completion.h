#pragma once

#include "compiler/semantics/lowering.h"

namespace popc::semantics {

/// The second round of lowering: what no formula can read, in the order in which it is written. Returns the weights,
/// states and outputs as series, in that order.
std::vector<Series> completeDeclarations(Lowering& lowering);

}  // namespace popc::semantics
