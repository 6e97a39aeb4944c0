#pragma once

#include "compiler/ir/graph.h"

namespace popc::passes {

/// How large the expression would be if none of its terms cancelled. Its errors are in proportion to that.
ir::Expr magnitude(ir::Expr expression);

}  // namespace popc::passes
