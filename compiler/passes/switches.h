#pragma once

#include <vector>

#include "compiler/ir/graph.h"

namespace popc::passes {

/// An operation that changes branch where `distance` changes sign.
struct Switch {
  ir::Expr node;
  ir::Expr distance;
  ir::Expr size;  ///< of the values that are compared
};

/// The switches under `roots`, inner ones first.
std::vector<Switch> findSwitches(const ir::Exprs& roots);

}  // namespace popc::passes
