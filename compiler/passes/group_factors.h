#pragma once

#include "compiler/ir/graph.h"

namespace popc::passes {

/// Reorders each product as (factors that are the same in every cell) * (factors that depend on the axis alone)
/// * (the rest), so that the first group can leave the loop and the second can become one table.
ir::Exprs groupFactors(const ir::Exprs& roots);

}  // namespace popc::passes
