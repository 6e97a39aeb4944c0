#pragma once

#include "compiler/ir/graph.h"

namespace popc::passes {

/// The derivative with respect to the leaf `variable`, between break points: jumps contribute nothing.
ir::Expr differentiate(ir::Expr expression, ir::Expr variable);

/// The change of an operation `f`, given the changes `d` of its operands.
ir::Expr chainRule(ir::Expr f, const ir::Exprs& d);

}  // namespace popc::passes
