#pragma once

#include <unordered_map>

#include "compiler/ir/graph.h"

namespace popc::passes {

/// Finds the axes and integration variables along which expressions vary, before their readings become arrays.
class Positions {
 public:
  /// The first two, if there are more.
  ir::Exprs of(ir::Expr expression);

 private:
  std::unordered_map<ir::Expr, ir::Exprs> known_;
};

}  // namespace popc::passes
