#pragma once

#include "compiler/ir/graph.h"

namespace popc::passes {

/// The derivative with respect to the leaf `variable`, between break points: jumps contribute nothing.
ir::Expr differentiate(ir::Expr expression, ir::Expr variable);

}  // namespace popc::passes
