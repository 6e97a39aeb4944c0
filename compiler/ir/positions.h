#pragma once

#include <unordered_map>

#include "compiler/ir/graph.h"

namespace popc::ir {

/// Finds the axes and integration variables along which expressions vary, before their readings become arrays.
class Positions {
 public:
  /// The first two, if there are more.
  Exprs of(Expr expression);

 private:
  std::unordered_map<Expr, Exprs> known_;
};

}  // namespace popc::ir
