#pragma once

#include <functional>
#include <map>
#include <string>

#include "compiler/ir/graph.h"

namespace popc::semantics {

struct Builtin {
  std::size_t fewestArguments = 0;
  std::size_t maxArguments = 0;  ///< 0 for a constant
  std::function<ir::Expr(ir::Graph&, const ir::Exprs&)> build;
};

/// The built-in constants and functions. `t`, and forms such as `integral` and `sum`, are not among them.
const std::map<std::string, Builtin>& builtins();

}  // namespace popc::semantics
